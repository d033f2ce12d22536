// Messages and progress on standard error.
#pragma once

#include <chrono>
#include <string>
#include <string_view>

#include <epsqcd/host.hpp>
#include <epsqcd/overlap.hpp>

namespace epsqcd::cli {

/// All text passes through printable().
class Terminal final : public ensemble::Monitor {
 public:
  /// Automatic: show progress if standard error is a terminal.
  explicit Terminal(Use progress = Use::automatic);
  Terminal(const Terminal&) = delete;
  Terminal& operator=(const Terminal&) = delete;
  ~Terminal() override { clear_progress(); }

  /// A line that stays, with "epsqcd: " before it.
  void say(std::string_view line);

  /// Shown unless progress is `never`.
  void log(std::string_view line) override;
  void warn(std::string_view line) override;

  /// Tells the error, and ends all ranks.
  void group_failed(const std::exception& error) override;

  /// A silent terminal, that of a rank which another speaks for, shows nothing.
  void set_silent(bool silent) { silent_ = silent; }

  void set_subject(std::string_view subject) override;

  /// On a terminal, one line that is overwritten. Elsewhere, a line for each stage and each half minute.
  void show(const Progress& progress) override;
  [[nodiscard]] ProgressCallback callback() {
    return [this](const Progress& progress) { report(progress); };
  }

  /// Wipes the line of progress, if one is open.
  void clear_progress();

 private:
  Use progress_;
  bool interactive_;
  bool silent_ = false;
  bool line_open_ = false;
  std::string subject_;
  std::string stage_;
  std::chrono::steady_clock::time_point shown_;
};

/// What to tell the user of an exception.
[[nodiscard]] std::string_view error_text(const std::exception& error);

}  // namespace epsqcd::cli
