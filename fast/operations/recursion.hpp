// Clenshaw's recursion on the threads of one rank. Included by wilson.cpp alone.
#pragma once

#include <cstring>

#include "core/numerics/reproducible_sum.hpp"
#include "fast/memory/folding.hpp"
#include "fast/operations/wilson.hpp"
#include "fast/scheduling/halo.hpp"
#include "fast/scheduling/relay.hpp"

namespace epsqcd::fast {

/// Applying Q to a site of a panel costs as much as reading this many rows.
inline constexpr std::int64_t sweep_rows = 32;
/// Narrow panels go through the lattice together, and share each load of a link, up to this size of a row.
inline constexpr int batch_bytes = 64;
/// Fields and links of up to this size are expected in the last cache, which the processor's own prefetching
/// serves best.
inline constexpr std::int64_t cached_bytes = std::int64_t{10} << 20;

/// How many panels of the greatest width share each load of a link.
template <class T>
int panels_sharing_links(const Context& context) {
  return std::max<int>(1, batch_bytes / (sizeof(T) * quad * context.kernels<T>().width));
}

/// The recursion on one block. All memory is taken before the threads start.
template <class T>
class Wilson<T>::Recursion {
 public:
  Recursion(const Wilson& wilson, const KernelSeries<double>& series, const Block& block, bool measure)
      : wilson_(wilson),
        context_(wilson.context_),
        strips_(wilson.strips_),
        series_(series),
        degree_(series.coefficients.rows() - 1),
        result_(new_block<T>(context_, block.size())),
        sources_(panels<T>(context_, block)),
        results_(panels<T>(context_, result_)),
        measure_(measure),
        columns_(block.size()),
        squares_(measure ? std::size_t{2} * (degree_ + 3) * columns_ : 0) {
    const FloatingPointMode mode;
    alpha_ = static_cast<T>(4 / (series.norm * series.norm * (1 - series.eps)));
    beta_ = static_cast<T>(2 * (1 + series.eps) / (1 - series.eps));
    coefficient_rows_.reserve(sources_.size() * (degree_ + 1));
    for (const Panel<T>& panel : sources_) {
      for (int k = 0; k <= degree_; ++k) {
        coefficient_rows_.push_back(panel.row([&](int column) { return coefficient(k, column); }));
      }
    }
  }

  Block run() {
    fold_last_panel();
    if (!sources_.empty()) context_.partition.is_whole() ? run_whole() : run_split();
    if (folded_) {
      copy_lines<Folding::unfold>(context_, folded_->result.data(), results_.back().data(), context_.sites,
                                  results_.back().site_reals());
    }
    if (measure_) context_.partition.communicator().add_up(std::span(squares_));
    return std::move(result_);
  }

  /// The sum of squares of b_k (`second`) or of Q b_k, as the kernels computed it, for k >= 1.
  [[nodiscard]] double squares(bool second, int k, int column) const {
    return squares_[sum_index(second, k, column)].value();
  }

  [[nodiscard]] double coefficient(int k, int column) const {
    return series_.coefficients(k, series_.coefficients.columns() == 1 ? 0 : column);
  }

 private:
  /// What a panel needs beside its source and its result.
  struct Workspace {
    Panel<T> odd;         ///< b_k for odd k; the result holds it for even k
    Pool::Buffer middle;  ///< Q b_k, in the slots of a schedule
    /// The squares of each strip, for the two applications of Q in two successive steps.
    std::vector<Row<T>> squares;
  };

  /// What stands for the last panel during the recursion, if that is folded.
  struct Folded {
    Panel<T> source;
    Panel<T> result;
  };

  /// A panel on its way through the recursion, at step k.
  struct Step {
    const Schedule& schedule;
    Member member;
    std::int64_t place;  ///< in its batch
    std::int64_t panel;
    Workspace& space;
    int k;
  };

  void fold_last_panel() {
    const int fold = fold_of<T>(context_);
    if (fold == 1 || degree_ == 0 || sources_.empty() || sources_.back().width > 1) return;
    wilson_.fold_links();
    const Panel<T>& last = sources_.back();
    folded_ = Folded{{context_, last.first, 1, fold}, {context_, last.first, 1, fold}};
    copy_lines<Folding::fold>(context_, last.data(), folded_->source.data(), context_.sites,
                              last.site_reals());
  }

  [[nodiscard]] const Panel<T>& source_panel(std::int64_t panel) const {
    return folded_ && panel + 1 == std::ssize(sources_) ? folded_->source : sources_[panel];
  }

  [[nodiscard]] const Panel<T>& result_panel(std::int64_t panel) const {
    return folded_ && panel + 1 == std::ssize(results_) ? folded_->result : results_[panel];
  }

  [[nodiscard]] std::vector<Workspace> workspaces(int count, const Schedule& schedule) const {
    std::vector<Workspace> list;
    list.reserve(count);
    const Panel<T>& widest = sources_.front();
    const std::size_t slot_bytes = sizeof(T) * widest.site_reals() * strips_.max_sites();
    for (int i = 0; i < count; ++i) {
      list.push_back({{context_, 0, widest.width},
                      context_.pool->acquire(slot_bytes * schedule.slot_count),
                      std::vector<Row<T>>(measure_ ? 4 * strips_.count() : 0)});
    }
    return list;
  }

  /// Decides whether to prefetch while this many panels are in progress, with three fields each.
  void plan_prefetch(int panels) {
    const std::int64_t site_reals = 3 * sources_.front().site_reals() * panels + site_link_reals;
    prefetch_ = sizeof(T) * site_reals * context_.sites > cached_bytes;
  }

  /// Each thread works alone if the panels can keep them all busy. Otherwise they share the lattice.
  void run_whole() {
    const int count = static_cast<int>(sources_.size());
    const int batch = panels_sharing_links<T>(context_);
    const std::int64_t panel_rows = sweep_rows * context_.sites;
    const int threads = useful_threads(context_.threads, panel_rows * count * (2 * degree_ + 1));
    // A team meets twice in each step, so each member needs enough work in between.
    const auto team_for = [&](int panels) {
      return std::min(useful_threads(threads, panel_rows * panels), strips_.count());
    };
    const bool large = team_for(batch) == threads;
    const int together = large ? std::min(batch, count) : count;
    const bool uneven = large && sources_.back().width < sources_.front().width;
    if (team_for(together) + (uneven ? 1 : 0) <= count) {
      run_alone(std::min(threads, count), std::clamp(count / threads, 1, batch));
    } else {
      run_together(team_for(together), together);
    }
  }

  /// One team takes all panels, since one thread speaks to the other ranks.
  void run_split() {
    const int batch = Halo<T>::batch_size(context_, sources_, panels_sharing_links<T>(context_));
    const int threads =
        std::min(useful_threads(context_.threads, sweep_rows * context_.sites * batch), strips_.count());
    halo_.emplace(context_, strips_, sources_.front(), batch, threads);
    run_together(threads, batch);
    halo_->rethrow();
  }

  void run_alone(int threads, int batch) {
    const int count = static_cast<int>(sources_.size());
    Relay relay((count + batch - 1) / batch, degree_, threads);
    const Schedule schedule = strips_.schedule(1);
    auto spaces = workspaces(relay.places() * batch, schedule);
    plan_prefetch(threads * batch);
    run_team(threads, [&](Member) {
      for (auto leg = relay.next({}); leg; leg = relay.next(leg)) {
        const int first = batch * leg->job;
        const auto own = std::span(spaces).subspan(batch * leg->place, std::min(batch, count - first));
        if (leg->begin == 0) start_batch(Member{}, first, own);
        for (int step = leg->begin; step < leg->end; ++step)
          run_step(Member{}, schedule, first, own, degree_ - 1 - step);
      }
    });
  }

  void run_together(int threads, int batch) {
    const int count = static_cast<int>(sources_.size());
    const Schedule schedule = strips_.schedule(threads);
    auto spaces = workspaces(batch, schedule);
    plan_prefetch(batch);
    run_team(threads, [&](Member member) {
      for (int first = 0; first < count; first += batch) {
        const auto own = std::span(spaces).first(std::min(batch, count - first));
        start_batch(member, first, own);
        for (int k = degree_ - 1; k >= 0; --k) {
          if (!run_step(member, schedule, first, own, k)) return;
        }
      }
    });
  }

  /// A batch is the panels from `first` on, one for each workspace.
  void start_batch(Member member, std::int64_t first, std::span<Workspace> spaces) {
    const Sites sites{member.begin(context_.sites), member.end(context_.sites)};
    for (std::size_t i = 0; i < spaces.size(); ++i) start(first + i, spaces[i], sites);
    member.wait_for_team();
    for (std::size_t i = 0; halo_ && i < spaces.size(); ++i)
      halo_->pack_faces(member, source_panel(first + i), i, iterate(degree_, first + i, spaces[i]));
  }

  /// Computes b_k of a batch. False if an exchange failed.
  bool run_step(Member member, const Schedule& schedule, std::int64_t first, std::span<Workspace> spaces,
                int k) {
    const auto run = [&](std::vector<Task> Share::* phase) {
      run_phase(member, schedule, phase, first, spaces, k);
    };
    if (halo_) {
      const auto batch = sources_.subspan(first, spaces.size());
      halo_->start(member, batch);
      run(&Share::wavefront);
      if (!halo_->finish(member)) return false;
      run(&Share::middle);
      halo_->start(member, batch);
      run(&Share::sequel);
      if (!halo_->finish(member)) return false;
    } else {
      run(&Share::wavefront);
      member.wait_for_team();
    }
    run(&Share::border);
    member.wait_for_team();
    for (auto i = member.begin(std::ssize(spaces)); measure_ && i < member.end(std::ssize(spaces)); ++i)
      collect_squares(k, source_panel(first + i), spaces[i]);
    return true;
  }

  void run_phase(Member member, const Schedule& schedule, std::vector<Task> Share::* phase,
                 std::int64_t first, std::span<Workspace> spaces, int k) {
    const auto count = std::ssize(schedule.shares);
    for (auto share = member.begin(count); share < member.end(count); ++share) {
      for (const Task& task : schedule.shares[share].*phase) {
        for (std::int64_t i = 0; i < std::ssize(spaces); ++i)
          run_task({schedule, member, i, first + i, spaces[i], k}, task);
        if (halo_) halo_->poll(member);
      }
    }
  }

  [[nodiscard]] T* iterate(int k, std::int64_t panel, const Workspace& space) const {
    return k % 2 == 0 ? result_panel(panel).data() : space.odd.data();
  }

  [[nodiscard]] const Row<T>& coefficient_row(int k, std::int64_t panel) const {
    return coefficient_rows_[panel * (degree_ + 1) + k];
  }

  [[nodiscard]] std::size_t squares_index(int k, const Task& task) const {
    return (2 * (k % 2) + std::size_t{task.second}) * strips_.count() + task.strip;
  }

  /// Sets b_degree, and clears the iterate before it.
  void start(std::int64_t panel, const Workspace& space, Sites sites) const {
    const Panel<T>& source = source_panel(panel);
    for (const int k : {degree_, degree_ + 1}) {
      std::memset(iterate(k, panel, space) + source.site_reals() * sites.begin, 0,
                  sizeof(T) * source.site_reals() * (sites.end - sites.begin));
    }
    context_.kernels<T>()[source.width].combine({}, iterate(degree_, panel, space),
                                                coefficient_row(degree_, panel), source.data(), sites);
  }

  /// Where a strip of b_k starts.
  [[nodiscard]] T* iterate(const Step& step, int k, int strip) const {
    return iterate(k, step.panel, step.space) + sources_[step.panel].site_reals() * strips_[strip].first;
  }

  [[nodiscard]] const T* source(const Step& step, int strip) const {
    return source_panel(step.panel).data() + sources_[step.panel].site_reals() * strips_[strip].first;
  }

  [[nodiscard]] T* middle(const Step& step, int strip) const {
    return static_cast<T*>(step.space.middle.get()) +
           sources_[step.panel].site_reals() * strips_.max_sites() * step.schedule.slots[strip];
  }

  [[nodiscard]] const T* input(const Step& step, bool second, int strip) const {
    return second ? middle(step, strip) : iterate(step, step.k + 1, strip);
  }

  void run_task(const Step& step, const Task& task) const {
    const Panel<T>& panel = source_panel(step.panel);
    Sweep<T> sweep = wilson_.sweep(
        task.strip, panel, [&](int strip) { return input(step, task.second, strip); },
        task.second ? iterate(step, step.k, task.strip) : middle(step, task.strip));
    if (task.second) {
      sweep.source = source(step, task.strip);
      sweep.last = iterate(step, step.k + 1, task.strip);
      sweep.alpha = step.k == 0 ? alpha_ / 2 : alpha_;
      sweep.beta = step.k == 0 ? beta_ / 2 : beta_;
      sweep.coefficient = coefficient_row(step.k, step.panel).data();
    }
    const bool on_face = strips_[task.strip].on_face;
    if (halo_ && on_face) halo_->attach(step.member, panel, step.place, task.strip, sweep);
    if (measure_) sweep.squares = step.space.squares[squares_index(step.k, task)].data();
    sweep.prefetch = prefetch_;
    const PrecisionKernels<T>& kernels = context_.kernels<T>();
    (panel.fold > 1 ? kernels.folded_sweep : kernels[panel.width].sweep)(sweep);
    if (halo_ && on_face) halo_->pack(panel, step.place, task.strip, sweep.out);
  }

  [[nodiscard]] std::size_t sum_index(bool second, int k, int column) const {
    return (std::size_t{2} * k + std::size_t{second}) * columns_ + column;
  }

  void collect_squares(int k, const Panel<T>& panel, const Workspace& space) {
    for (const bool second : {false, true}) {
      for (int j = 0; j < panel.columns; ++j) {
        ReproducibleSum sum;
        for (int strip = 0; strip < strips_.count(); ++strip) {
          double of_strip = 0;
          for (int part = 0; part < panel.fold; ++part) {
            const T* const lanes = &space.squares[squares_index(k, {strip, second})][quad * (j + part)];
            of_strip += (double{lanes[0]} + lanes[1]) + (double{lanes[2]} + lanes[3]);
          }
          sum.add(of_strip);
        }
        squares_[sum_index(second, second ? k : k + 1, panel.first + j)] = sum;
      }
    }
  }

  const Wilson& wilson_;
  const Context& context_;
  const Strips& strips_;
  const KernelSeries<double>& series_;
  int degree_;
  Block result_;
  std::span<const Panel<T>> sources_;
  std::span<const Panel<T>> results_;
  T alpha_;  ///< 2 Z = alpha Q^2 - beta
  T beta_;
  std::vector<Row<T>> coefficient_rows_;
  bool measure_;
  bool prefetch_ = false;
  int columns_;
  std::vector<ReproducibleSum> squares_;
  std::optional<Folded> folded_;
  std::optional<Halo<T>> halo_;  ///< if the lattice is shared among ranks
};

}  // namespace epsqcd::fast
