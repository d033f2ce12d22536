// Clenshaw's recursion on the threads of one rank. Included by wilson.cpp alone.
#pragma once

#include <optional>

#include "core/numerics/reproducible_sum.hpp"
#include "fast/operations/wilson.hpp"
#include "fast/scheduling/halo.hpp"
#include "fast/scheduling/relay.hpp"

namespace epsqcd::fast {

/// Fields of up to this size are expected in the last cache, which the processor's own prefetching serves
/// best.
inline constexpr std::int64_t cached_bytes = std::int64_t{10} << 20;

/// How many panels a team takes through the lattice at once: as many as stay in a core's own cache with three
/// fields each, or one. That saves meetings and messages on small slabs, and is the same on all ranks.
template <class T>
[[nodiscard]] int batch_size(const Context& context, const FoldedKernel<T>& kernel, const PanelGroup& group) {
  constexpr std::int64_t batch_bytes = std::int64_t{1} << 20;
  const Slab largest{{}, group.folding.folded(context.partition.slab(0).extents)};
  const std::int64_t bytes = 3 * std::int64_t{sizeof(T)} * kernel.reals() * largest.sites();
  return static_cast<int>(std::clamp<std::int64_t>(batch_bytes / bytes, 1, group.panels()));
}

[[nodiscard]] inline double coefficient_of(const KernelSeries<double>& series, int k, int column) {
  return series.coefficients(k, series.coefficients.columns() == 1 ? 0 : column);
}

/// The sums of squares of the fields of a recursion, as the kernels computed them. All others are 0.
class StepSquares {
 public:
  StepSquares(int degree, int columns) : columns_(columns), sums_(std::size_t{2} * (degree + 1) * columns) {}

  /// Of b_k, for k below the degree.
  [[nodiscard]] ReproducibleSum& of_iterate(int k, int column) {
    return sums_[std::size_t{2} * k * columns_ + column];
  }
  /// Of Q b_k, for k from 1 on.
  [[nodiscard]] ReproducibleSum& of_middle(int k, int column) { return of_iterate(k, columns_ + column); }
  [[nodiscard]] std::span<ReproducibleSum> all() { return sums_; }

 private:
  int columns_;
  std::vector<ReproducibleSum> sums_;
};

/// The recursion on one group of panels. All memory is taken before the threads start.
template <class T>
class Recursion {
 public:
  /// `result` is a new block, and `squares` may be null.
  Recursion(const Context& context, const FoldedKernel<T>& kernel, const PanelGroup& group,
            const KernelSeries<double>& series, const Block& block, Block& result, StepSquares* squares)
      : context_(context),
        kernel_(kernel),
        strips_(kernel.strips()),
        group_(group),
        degree_(series.coefficients.rows() - 1),
        sources_(columns_of<const T>(context, block)),
        results_(columns_of<T>(context, result)),
        coefficients_(std::size_t{1} * group.panels() * (degree_ + 1)),
        squares_(squares) {
    const FloatingPointMode mode;
    alpha_ = static_cast<T>(4 / (series.norm * series.norm * (1 - series.eps)));
    beta_ = static_cast<T>(2 * (1 + series.eps) / (1 - series.eps));
    for (int panel = 0; panel < group.panels(); ++panel) {
      for (int lane = 0; lane < group.folding.lanes; ++lane) {
        const int column = group.column(panel, lane);
        for (int k = 0; k <= degree_; ++k)
          coefficients(k, panel)[lane] = static_cast<T>(coefficient_of(series, k, column));
      }
    }
  }

  /// Each thread works alone if the panels can keep them all busy. Otherwise they share the lattice, as they
  /// also do among ranks, since one thread speaks to the others.
  void run() {
    const int count = group_.panels();
    const int batch = batch_size(context_, kernel_, group_);
    const std::int64_t panel_rows = sweep_rows * strips_.sites();
    // A team meets twice in each step, so each member needs enough work in between.
    const int team = std::min(useful_threads(context_.threads, panel_rows * batch), strips_.count());
    if (!context_.partition.is_whole()) {
      halo_.emplace(context_, strips_, batch, team);
      run_together(team, batch);
      halo_->rethrow();
    } else if (team <= count) {
      run_alone(std::min(count, useful_threads(context_.threads, panel_rows * count * (2 * degree_ + 1))));
    } else {
      run_together(team, batch);
    }
  }

 private:
  /// The fields of a panel in progress.
  struct Workspace {
    Pool::Buffer source;
    std::array<Pool::Buffer, 2> iterates;  ///< b_k for even and for odd k
    Pool::Buffer middle;                   ///< Q b_k, in the slots of a schedule
    /// The squares of each strip, for the two applications of Q in two successive steps.
    std::vector<Row<T>> squares;
  };

  /// The panels from `first` on, one for each workspace, with one of the threads that work on them.
  struct Batch {
    const Schedule& schedule;
    Member member;
    int first;
    std::span<Workspace> spaces;

    [[nodiscard]] int size() const { return static_cast<int>(spaces.size()); }
  };

  /// `busy` of them are worked on at a time.
  [[nodiscard]] std::vector<Workspace> workspaces(int count, int busy, const Schedule& schedule) {
    prefetch_ = 3 * std::int64_t{sizeof(T)} * kernel_.reals() * strips_.sites() * busy > cached_bytes;
    std::vector<Workspace> list;
    list.reserve(count);
    const auto field = [&] { return kernel_.new_sites(strips_.sites()); };
    for (int i = 0; i < count; ++i) {
      list.push_back({field(),
                      {field(), field()},
                      kernel_.new_sites(std::int64_t{strips_.max_sites()} * schedule.slot_count),
                      std::vector<Row<T>>(squares_ != nullptr ? 4 * strips_.count() : 0)});
    }
    return list;
  }

  void run_alone(int threads) {
    Relay relay(group_.panels(), degree_, threads);
    const Schedule schedule = strips_.schedule(1);
    auto spaces = workspaces(relay.places(), threads, schedule);
    run_team(threads, [&](Member) {
      for (auto leg = relay.next({}); leg; leg = relay.next(leg)) {
        const Batch batch{schedule, {}, leg->job, std::span(spaces).subspan(leg->place, 1)};
        if (leg->begin == 0) start(batch);
        for (int step = leg->begin; step < leg->end; ++step) run_step(batch, degree_ - 1 - step);
        if (leg->end == degree_) finish(batch);
      }
    });
  }

  void run_together(int threads, int most) {
    const Schedule schedule = strips_.schedule(threads);
    auto spaces = workspaces(most, most, schedule);
    run_team(threads, [&](Member member) {
      for (int first = 0; first < group_.panels(); first += most) {
        const Batch batch{schedule, member, first,
                          std::span(spaces).first(std::min(most, group_.panels() - first))};
        start(batch);
        for (int k = degree_ - 1; k >= 0; --k) {
          if (!run_step(batch, k)) return;
        }
        finish(batch);
      }
    });
  }

  /// Calls work(place, strip) on this member's share. It is the same in start() and finish(), so the team
  /// need not meet between two batches.
  template <class Work>
  void for_strips(const Batch& batch, const Work& work) const {
    for (int place = 0; place < batch.size(); ++place) {
      for (auto strip = batch.member.begin(strips_.count()); strip < batch.member.end(strips_.count());
           ++strip)
        work(place, static_cast<int>(strip));
    }
  }

  /// Folds the source, sets b_degree, and clears the iterate before it.
  void start(const Batch& batch) {
    for_strips(batch, [&](int place, int strip) {
      const Workspace& space = batch.spaces[place];
      const int sites = strips_[strip].sites;
      T* const source = kernel_.strip_of(space.source, strip);
      context_.kernels<T>().fold(kernel_.lanes(sources_, group_, batch.first + place, strip), source);
      context_.kernels<T>().scale(coefficients(degree_, batch.first + place), source,
                                  iterate(space, degree_, strip), sites);
      std::fill_n(iterate(space, degree_ + 1, strip), kernel_.reals() * sites, 0);
      if (halo_) halo_->pack(place, strip, iterate(space, degree_, strip));
    });
    batch.member.wait_for_team();
  }

  void finish(const Batch& batch) const {
    for_strips(batch, [&](int place, int strip) {
      context_.kernels<T>().unfold(iterate(batch.spaces[place], 0, strip),
                                   kernel_.lanes(results_, group_, batch.first + place, strip));
    });
  }

  /// Computes b_k. False if an exchange failed.
  bool run_step(const Batch& batch, int k) {
    const Member member = batch.member;
    if (halo_) {
      halo_->start(member, batch.size());
      run_phase(batch, &Share::wavefront, k);
      if (!halo_->finish(member)) return false;
      run_phase(batch, &Share::middle, k);
      halo_->start(member, batch.size());
      run_phase(batch, &Share::sequel, k);
      if (!halo_->finish(member)) return false;
    } else {
      run_phase(batch, &Share::wavefront, k);
      member.wait_for_team();
    }
    run_phase(batch, &Share::border, k);
    member.wait_for_team();
    for (auto place = member.begin(batch.size()); squares_ != nullptr && place < member.end(batch.size());
         ++place)
      collect_squares(batch.spaces[place], batch.first + static_cast<int>(place), k);
    return true;
  }

  void run_phase(const Batch& batch, std::vector<Task> Share::* phase, int k) {
    const auto count = std::ssize(batch.schedule.shares);
    for (auto share = batch.member.begin(count); share < batch.member.end(count); ++share) {
      for (const Task& task : batch.schedule.shares[share].*phase) {
        for (int place = 0; place < batch.size(); ++place) run_task(batch, place, task, k);
        if (halo_) halo_->poll(batch.member);
      }
    }
  }

  void run_task(const Batch& batch, int place, const Task& task, int k) {
    Workspace& space = batch.spaces[place];
    const auto middle = [&](int strip) {
      return static_cast<T*>(space.middle.get()) +
             kernel_.reals() * strips_.max_sites() * batch.schedule.slots[strip];
    };
    const auto last = [&](int strip) { return iterate(space, k + 1, strip); };
    Sweep<T> sweep = task.second ? kernel_.sweep(task.strip, middle, iterate(space, k, task.strip))
                                 : kernel_.sweep(task.strip, last, middle(task.strip));
    if (task.second) {
      sweep.last = last(task.strip);
      sweep.source = kernel_.strip_of(space.source, task.strip);
      sweep.alpha = k == 0 ? alpha_ / 2 : alpha_;
      sweep.beta = k == 0 ? beta_ / 2 : beta_;
      sweep.coefficient = coefficients(k, batch.first + place).data();
    }
    if (halo_) halo_->attach(batch.member, place, task.strip, sweep);
    if (squares_ != nullptr) sweep.squares = space.squares[squares_index(k, task)].data();
    sweep.prefetch = prefetch_;
    kernel_.run(sweep);
    if (halo_) halo_->pack(place, task.strip, sweep.out);
  }

  /// Where a strip of b_k starts.
  [[nodiscard]] T* iterate(const Workspace& space, int k, int strip) const {
    return kernel_.strip_of(space.iterates[k % 2], strip);
  }

  [[nodiscard]] Row<T>& coefficients(int k, std::size_t panel) {
    return coefficients_[panel * (degree_ + 1) + k];
  }

  [[nodiscard]] std::size_t squares_index(int k, const Task& task) const {
    return (2 * (k % 2) + std::size_t{task.second}) * strips_.count() + task.strip;
  }

  void collect_squares(const Workspace& space, int panel, int k) const {
    const int fold = group_.folding.fold();
    for (const bool second : {false, true}) {
      for (int lane = 0; lane < group_.folding.lanes; lane += fold) {
        ReproducibleSum sum;
        for (int strip = 0; strip < strips_.count(); ++strip) {
          const T* const parts = &space.squares[squares_index(k, {strip, second})][lane];
          sum.add(std::accumulate(parts, parts + fold, 0.0));
        }
        const int column = group_.column(panel, lane);
        (second ? squares_->of_iterate(k, column) : squares_->of_middle(k + 1, column)) = sum;
      }
    }
  }

  const Context& context_;
  const FoldedKernel<T>& kernel_;
  const Strips& strips_;
  PanelGroup group_;
  int degree_;
  std::vector<const T*> sources_;
  std::vector<T*> results_;
  T alpha_;  ///< 2 Z = alpha Q^2 - beta
  T beta_;
  std::vector<Row<T>> coefficients_;
  StepSquares* squares_;
  bool prefetch_ = false;
  std::optional<Halo<T>> halo_;  ///< if the lattice is shared among ranks
};

}  // namespace epsqcd::fast
