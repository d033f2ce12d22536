// Shares jobs of equally many steps among threads, with no barrier. It decides the speed, and never a result.
#pragma once

#include <algorithm>
#include <mutex>
#include <numeric>
#include <optional>
#include <vector>

namespace epsqcd::fast {

/// The first jobs go through whole. The last ones, which outnumber the threads, change hands so that they all
/// end together, even if the threads do not divide them or one core is slower than another.
class Relay {
 public:
  /// The steps of a job from `begin` up to `end`. The job keeps its place until its last step.
  struct Leg {
    int job;
    int place;
    int begin;
    int end;
  };

  Relay(int jobs, int steps, int threads)
      : jobs_(jobs),
        steps_(steps),
        places_(std::min(jobs, threads == 1 ? 1 : threads + std::max(1, jobs % threads))),
        whole_jobs_(places_ > threads ? jobs - places_ : jobs),
        free_places_(places_) {
    std::iota(free_places_.begin(), free_places_.end(), 0);
    waiting_.reserve(places_);
  }

  /// The most jobs that are under way at once.
  [[nodiscard]] int places() const { return places_; }

  /// Each thread asks until it gets nothing, and returns the leg that it has just run. Allocates nothing.
  [[nodiscard]] std::optional<Leg> next(const std::optional<Leg>& done) {
    const std::scoped_lock lock(mutex_);
    if (done && done->end == steps_) free_places_.push_back(done->place);
    if (done && done->end < steps_) waiting_.push_back(*done);
    if (started_ < jobs_ && !free_places_.empty()) {
      const int place = free_places_.back();
      free_places_.pop_back();
      return leg(started_++, place, 0);
    }
    if (waiting_.empty()) return std::nullopt;
    const auto hindmost = std::ranges::min_element(waiting_, {}, &Leg::end);
    const Leg last = *hindmost;
    waiting_.erase(hindmost);
    return leg(last.job, last.place, last.end);
  }

 private:
  /// A leg has this part of the steps that are left: few changes of hands, and short legs at the end.
  static constexpr int parts = 4;

  [[nodiscard]] Leg leg(int job, int place, int begin) const {
    return {job, place, begin, job < whole_jobs_ ? steps_ : begin + (steps_ - begin + parts - 1) / parts};
  }

  int jobs_;
  int steps_;
  int places_;
  int whole_jobs_;
  std::mutex mutex_;
  int started_ = 0;
  std::vector<int> free_places_;
  std::vector<Leg> waiting_;  ///< the last legs of the jobs that no thread has
};

}  // namespace epsqcd::fast
