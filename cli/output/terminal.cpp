#include "cli/output/terminal.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cstdio>
#include <new>

#include "cli/commands/command.hpp"
#include "cli/job.hpp"
#include "ensemble/text.hpp"

namespace epsqcd::cli {
namespace {

std::string time_left_text(double seconds) {
  if (seconds < 2) return "";
  return seconds < 100 ? fmt::format(", about {:.0f} s left", seconds)
                       : fmt::format(", about {:.0f} min left", seconds / 60);
}

// A failure to write a message must not end the work.
void write_message(const std::string& text) { std::fputs(text.c_str(), stderr); }

std::size_t terminal_width() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

Terminal::Terminal(Use progress) : progress_(progress), interactive_(isatty(STDERR_FILENO) != 0) {}

void Terminal::say(std::string_view line) {
  if (silent_) return;
  clear_progress();
  write_message(fmt::format("epsqcd: {}\n", ensemble::printable(line)));
}

void Terminal::log(std::string_view line) {
  if (progress_ != Use::never) say(line);
}

void Terminal::warn(std::string_view line) { say(fmt::format("warning: {}", line)); }

void Terminal::group_failed(const std::exception& error) {
  say(error_text(error));
  Job::abort(exit_refused);
}

void Terminal::set_subject(std::string_view subject) {
  subject_ = subject.empty() ? "" : fmt::format("{}, ", subject);
}

void Terminal::show(const Progress& progress) {
  using namespace std::chrono_literals;
  if (silent_ || progress_ == Use::never || (progress_ == Use::automatic && !interactive_)) return;
  const auto now = std::chrono::steady_clock::now();
  if (progress.stage == stage_ && now - shown_ < (interactive_ ? 100ms : 30000ms)) return;
  shown_ = now;
  stage_ = progress.stage;
  const std::string line = fmt::format("{}{} {:.0f}%{}", subject_, stage_, 100 * progress.fraction,
                                       time_left_text(progress.seconds_left.value_or(0)));
  if (!interactive_) return say(line);
  write_message(fmt::format("\r{}\x1b[K", ensemble::printable(line).substr(0, terminal_width() - 1)));
  line_open_ = true;
}

void Terminal::clear_progress() {
  if (line_open_) std::fputs("\r\x1b[K", stderr);
  line_open_ = false;
}

std::string_view error_text(const std::exception& error) {
  if (dynamic_cast<const std::bad_alloc*>(&error) == nullptr) return error.what();
  return "out of memory. The job needs a larger machine or limit, more nodes, or a smaller lattice";
}

}  // namespace epsqcd::cli
