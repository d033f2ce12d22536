// Turns the reports of the algorithms, which may fall back, into progress that only moves forward.
#pragma once

#include <algorithm>
#include <chrono>
#include <map>
#include <string>
#include <utility>

#include <epsqcd/result.hpp>

namespace epsqcd {

class ProgressMeter {
  /// Reports from 0 to 1 stand for the fractions from `begin` to `end`, and for `stage` if it is not empty.
  struct Frame {
    std::string_view stage;
    double begin = 0;
    double end = 1;
  };

 public:
  /// While it lives, all reports belong to one of several equal parts of the work.
  class Part {
   public:
    /// A `stage` replaces the name of each report.
    Part(ProgressMeter& meter, int index, int count, std::string_view stage = {})
        : meter_(&meter), outer_(meter.frame_) {
      const double width = (outer_.end - outer_.begin) / count;
      meter.frame_ = {outer_.stage.empty() ? stage : outer_.stage, outer_.begin + index * width,
                      outer_.begin + (index + 1) * width};
    }
    Part(const Part&) = delete;
    Part& operator=(const Part&) = delete;
    ~Part() { meter_->frame_ = outer_; }

   private:
    ProgressMeter* meter_;
    Frame outer_;
  };

  /// A new computation begins, in which each stage starts from 0.
  void restart() {
    stages_.clear();
    current_ = nullptr;
  }

  /// The fraction may be anything, also NaN.
  [[nodiscard]] Progress advance(std::string_view stage, double fraction) {
    const auto now = std::chrono::steady_clock::now();
    if (current_ != nullptr) current_->seconds += std::chrono::duration<double>(now - last_).count();
    last_ = now;
    if (!frame_.stage.empty()) stage = frame_.stage;
    current_ = &stages_[std::string(stage)];
    const double placed =
        frame_.begin + (frame_.end - frame_.begin) * (fraction > 0 ? std::min(fraction, 1.0) : 0);
    const double done = current_->fraction = std::clamp(placed, current_->fraction, 1.0);
    if (done < least_telling_fraction) return {stage, done};
    return {stage, done, current_->seconds * (1 - done) / done};
  }

 private:
  /// Before this much of a stage is done, its pace says little.
  static constexpr double least_telling_fraction = 0.03;

  struct Stage {
    double fraction = 0;
    double seconds = 0;
  };

  Frame frame_;
  std::map<std::string, Stage> stages_;
  Stage* current_ = nullptr;
  std::chrono::steady_clock::time_point last_;
};

}  // namespace epsqcd
