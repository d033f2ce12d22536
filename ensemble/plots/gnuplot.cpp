#include "ensemble/plots/gnuplot.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <sstream>
#include <system_error>

#include "core/require.hpp"
#include "ensemble/store/folder.hpp"
#include "ensemble/text.hpp"

namespace epsqcd::ensemble {
namespace {

std::string image_name(const std::string& name, PlotFormat format) {
  return name + (format == PlotFormat::png ? ".png" : ".pdf");
}

// The lines of a script, from 0: the encoding, the terminal, the output, and then what is shown.
constexpr int output_line = 2;

std::size_t start_of_line(std::string_view script, int line) {
  std::size_t start = 0;
  for (int i = 0; i < line; ++i) start = std::min(script.find('\n', start), script.size() - 1) + 1;
  return start;
}

std::string content_of(const std::string& script) {
  return script.substr(start_of_line(script, output_line + 1));
}

// Empty unless draw_plots() wrote it.
std::string earlier_script(const std::filesystem::path& folder, const std::string& name) {
  std::error_code error;
  if (!is_regular_file(folder / (name + ".gp"), error)) return "";
  std::ostringstream text;
  text << std::ifstream(folder / (name + ".gp")).rdbuf();
  return text.view().starts_with(figure_script_start) ? text.str() : "";
}

void remove_image(const std::filesystem::path& path) {
  std::error_code error;
  if (!is_regular_file(path, error)) return;
  std::string start(4, ' ');
  std::ifstream(path, std::ios::binary).read(start.data(), 4);
  if (start == "\x89PNG" || start == "%PDF") std::filesystem::remove(std::filesystem::canonical(path));
}

class Descriptor {
 public:
  explicit Descriptor(int number) : number_(number) {
    if (number < 0) throw std::system_error(errno, std::generic_category(), "cannot start gnuplot");
  }
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() { close(number_); }
  operator int() const { return number_; }

 private:
  int number_;
};

pid_t start_gnuplot(const std::filesystem::path& folder, int script, int image) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, script, STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, image, STDOUT_FILENO);
  std::string program = "gnuplot";
  std::string defaults = "--default-settings";
  const std::array<char*, 3> arguments{program.data(), defaults.data(), nullptr};
  pid_t child = 0;
  const int cause = posix_spawnp(&child, program.c_str(), &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  require_input(cause == 0, "cannot start gnuplot: {}. Install it (on Debian, gnuplot-nox){}",
                std::strerror(cause), folder.empty() ? "" : "; the scripts are in " + folder.string());
  return child;
}

// The size is in pixels of a PNG. A PDF is 7 inches wide for each 1000 of them.
Plot whole_script(const std::string& name, PlotFormat format, int width, int height,
                  const std::string& rest) {
  const std::string image = image_name(name, format);
  const std::string terminal =
      format == PlotFormat::png
          ? fmt::format("pngcairo size {},{}", width, height)
          : fmt::format("pdfcairo pointscale 0.6 size {:.3g},{:.3g}", 0.007 * width, 0.007 * height);
  return {name, image,
          fmt::format("{}{} noenhanced font 'sans,12'\nset output '{}'\n{}", figure_script_start, terminal,
                      image, rest)};
}

}  // namespace

// gnuplot does not notice a full disk, so the image comes through a pipe.
std::string drawn_image(const Plot& plot, const std::filesystem::path& folder) {
  const std::string text =
      plot.script.substr(0, start_of_line(plot.script, output_line)) + "\n" + content_of(plot.script);
  const Descriptor script(memfd_create("script", MFD_CLOEXEC));
  require_input(pwrite(script, text.data(), text.size(), 0) == std::ssize(text),
                "cannot write the script {}.gp for gnuplot", plot.name);
  std::array ends{-1, -1};
  const Descriptor output(pipe2(ends.data(), O_CLOEXEC) == 0 ? ends[0] : -1);
  const pid_t child = start_gnuplot(folder, script, Descriptor(ends[1]));
  std::string image;
  std::array<char, 4096> piece{};
  for (ssize_t count = 1; count > 0 || (count < 0 && errno == EINTR);) {
    count = read(output, piece.data(), piece.size());
    image.append(piece.data(), std::max<ssize_t>(count, 0));
  }
  int status = -1;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
  const std::string end = image.substr(image.size() - std::min<std::size_t>(image.size(), 12));
  require_input(status == 0 && end.find(plot.image.ends_with(".png") ? "IEND" : "%%EOF") != std::string::npos,
                "gnuplot failed on {}", (folder / (plot.name + ".gp")).string());
  return image;
}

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
  labels_ += label.empty() ? 0 : 1;
  data_ += fmt::format("$curve{} << END\n{}END\n", curves_.size(), rows);
  curves_.push_back(fmt::format("$curve{} {} title {}", curves_.size(), style, gnuplot_text(label)));
}

std::string Figure::commands() const {
  return fmt::format("{}{}plot {}\n", settings_, data_, fmt::join(curves_, ", \\\n     "));
}

Plot Figure::plot(const std::string& name, std::string_view title, PlotFormat format, int width) const {
  return whole_script(name, format, width, 600,
                      fmt::format("set title {}\nset key outside right top Left reverse\nset grid ytics\n{}",
                                  gnuplot_text(title), commands()));
}

Plot Figure::panels(const std::vector<Figure>& figures, int columns, const std::string& name,
                    std::string_view title, PlotFormat format) {
  const auto fullest =
      std::ranges::max_element(figures, {}, [](const Figure& one) { return one.curves_.size(); });
  const int rows = static_cast<int>(figures.size() - 1) / columns + 1;
  const int legend_lines = static_cast<int>(fullest->labels_ + 2) / 3;
  const int width = std::max(1000, 440 * columns);
  const double below = 75 + 22 * legend_lines;
  const double height = (rows == 1 ? 400 : 330 * rows) + below;
  std::string script = fmt::format(
      "set multiplot title {} layout {},{} margins screen {:.4f},0.98,{:.4f},{:.4f} spacing screen "
      "{:.4f},{:.4f}\n",
      gnuplot_text(title), rows, columns, 125.0 / width, below / height, 1 - 75 / height, 125.0 / width,
      100 / height);
  for (const Figure& figure : figures) {
    script += &figure == &*fullest
                  ? fmt::format("set key at screen 0.5,0.01 center bottom vertical maxrows {} Left reverse\n",
                                legend_lines)
                  : "unset key\n";
    script += figure.commands();
  }
  return whole_script(name, format, width, static_cast<int>(height), script + "unset multiplot\n");
}

void claim_plot(Outputs& outputs, const std::filesystem::path& folder, const std::string& name,
                PlotFormat format) {
  outputs.claim(folder / (name + ".gp"), FileKind::figure_script);
  outputs.claim(folder / image_name(name, format), format == PlotFormat::png ? FileKind::png : FileKind::pdf);
}

void remove_plot(const std::filesystem::path& folder, const std::string& name) {
  if (earlier_script(folder, name).empty()) return;
  for (const PlotFormat format : {PlotFormat::png, PlotFormat::pdf})
    remove_image(folder / image_name(name, format));
  std::filesystem::remove(std::filesystem::canonical(folder / (name + ".gp")));
}

void draw_plots(const std::vector<Plot>& plots, const std::filesystem::path& folder) {
  create_folder(folder);
  for (const Plot& plot : plots) {
    if (content_of(earlier_script(folder, plot.name)) != content_of(plot.script))
      remove_plot(folder, plot.name);
    remove_image(folder / plot.image);
  }
  for (const Plot& plot : plots) write_text_file(folder / (plot.name + ".gp"), plot.script);
  for (const Plot& plot : plots) {
    const std::string image = drawn_image(plot, folder);
    // A link to /dev/null discards a figure.
    if (std::error_code error; is_character_file(folder / plot.image, error)) {
      std::ofstream(folder / plot.image, std::ios::binary) << image;
    } else {
      write_text_file(folder / plot.image, image);
    }
  }
}

}  // namespace epsqcd::ensemble
