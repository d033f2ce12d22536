#include "ensemble/plots/gnuplot.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cstring>

#include "core/require.hpp"
#include "ensemble/store/folder.hpp"
#include "ensemble/text.hpp"

namespace epsqcd::ensemble {
namespace {

std::string image_name(const std::string& name, PlotFormat format) {
  return name + (format == PlotFormat::png ? ".png" : ".pdf");
}

void run_gnuplot(const std::filesystem::path& folder, std::string script) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
  std::string program = "gnuplot";
  std::string defaults = "--default-settings";
  const std::array<char*, 4> arguments{program.data(), defaults.data(), script.data(), nullptr};
  pid_t child = 0;
  const int cause = posix_spawnp(&child, program.c_str(), &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  require_input(cause == 0,
                "cannot start gnuplot: {}. Install it (on Debian, gnuplot-nox); the scripts are in {}",
                std::strerror(cause), folder.string());
  int status = 0;
  require_input(waitpid(child, &status, 0) == child && status == 0, "gnuplot failed on {}",
                (folder / script).string());
}

}  // namespace

std::string gnuplot_text(std::string_view text) {
  std::string result = "\"";
  for (const unsigned char c : printable(text)) {
    const bool plain = c >= 0x80 || std::isalnum(c) != 0 || std::strchr(" .,:=+-/()", c) != nullptr;
    // After a leading zero, gnuplot reads four octal digits in all.
    result += plain ? std::string(1, static_cast<char>(c)) : fmt::format("\\{:0{}o}", c, c < 64 ? 4 : 3);
  }
  return result + '"';
}

void Figure::add(const std::string& rows, std::string_view style, std::string_view label) {
  if (rows.empty()) return;
  data_ += fmt::format("$curve{} << END\n{}END\n", curves_.size(), rows);
  curves_.push_back(fmt::format("$curve{} {} title {}", curves_.size(), style, gnuplot_text(label)));
}

Plot Figure::plot(const std::string& name, std::string_view title, PlotFormat format) const {
  const bool is_png = format == PlotFormat::png;
  const std::string image = image_name(name, format);
  return {name, image,
          fmt::format("{}{} noenhanced font 'sans,12'\nset output '{}'\n"
                      "set title {}\nset key outside right top Left reverse\nset grid ytics\n{}{}plot {}\n",
                      figure_script_start, is_png ? "pngcairo size 1000,600" : "pdfcairo size 7,4", image,
                      gnuplot_text(title), settings_, data_, fmt::join(curves_, ", \\\n     "))};
}

void claim_plot(Outputs& outputs, const std::filesystem::path& folder, const std::string& name,
                PlotFormat format) {
  outputs.claim(folder / (name + ".gp"), FileKind::figure_script);
  outputs.claim(folder / image_name(name, format), format == PlotFormat::png ? FileKind::png : FileKind::pdf);
}

void draw_plots(const std::vector<Plot>& plots, const std::filesystem::path& folder) {
  create_folder(folder);
  for (const Plot& plot : plots) write_text_file(folder / (plot.name + ".gp"), plot.script);
  for (const Plot& plot : plots) run_gnuplot(folder, plot.name + ".gp");
}

}  // namespace epsqcd::ensemble
