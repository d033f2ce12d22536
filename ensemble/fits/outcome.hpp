// What all fits share: the choice of the data, and the verdict.
#pragma once

#include <string_view>

#include "ensemble/statistics/correlated_fit.hpp"
#include "ensemble/statistics/means.hpp"

namespace epsqcd::ensemble {

/// A theory is rejected if chi^2 has a lower probability.
inline constexpr double least_fit_probability = 0.01;

/// A fit for the user, and its value for the fits that follow.
struct FitOutcome {
  Fit fit;
  std::optional<Observable> value{};
  std::vector<FittedCurve> curves{};
};

[[nodiscard]] FitOutcome without_fit(std::string why);

/// `theory` and `data` make a sentence with "describes". `value` is dropped unless it is positive and finite.
[[nodiscard]] FitOutcome judged_fit(const Streams& streams, const FitSolution& solution,
                                    const Observable& value, std::string_view theory, std::string_view data);

/// Gathers the blocks of a fit over sectors, and keeps account of those that cannot enter.
class SectorBlocks {
 public:
  SectorBlocks(const Streams& streams, const Physics& physics);

  void offer(int sector, std::vector<Observable> points, int fields);

  [[nodiscard]] const std::vector<FitBlock>& blocks() const { return blocks_; }
  [[nodiscard]] const std::vector<int>& sectors() const { return sectors_; }

  /// Adds the number of fields, and notes on the sectors.
  [[nodiscard]] FitOutcome accounted(FitOutcome outcome) const;

 private:
  const Streams& streams_;
  int max_sector_;
  std::vector<FitBlock> blocks_;
  std::vector<int> sectors_;
  int fields_ = 0;
  std::map<std::string, std::pair<std::vector<int>, int>>
      left_out_;  // by cause: the sectors, and their fields
};

/// Why fit_block() gives none.
[[nodiscard]] std::string block_obstacle(int points, int fields);

/// The first time that enters a fit. Those up to T / 2 follow, folded.
[[nodiscard]] int first_fitted_time(const Dims& dims, const Physics& physics);

/// Such as "t = 3 to 6".
[[nodiscard]] std::string window_text(const Dims& dims, int t_min);

}  // namespace epsqcd::ensemble
