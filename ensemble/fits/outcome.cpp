#include "ensemble/fits/outcome.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "ensemble/theory/random_matrix.hpp"

namespace epsqcd::ensemble {

std::string to_string(Verdict verdict) {
  switch (verdict) {
    case Verdict::described:
      return "described";
    case Verdict::rejected:
      return "rejected";
    case Verdict::untested:
      return "untested";
    case Verdict::no_fit:
      break;
  }
  return "no fit";
}

FitOutcome without_fit(std::string why) {
  FitOutcome outcome;
  outcome.fit.statement = std::move(why);
  return outcome;
}

FitOutcome judged_fit(const Streams& streams, const FitSolution& solution, const Observable& value,
                      std::string_view theory, std::string_view data) {
  FitOutcome outcome;
  Fit& fit = outcome.fit;
  fit.chi_squared = solution.chi_squared;
  fit.degrees_of_freedom = solution.degrees_of_freedom;
  fit.probability = solution.probability;
  if (value.value > 0 && std::isfinite(value.value)) {
    outcome.value = value;
    fit.value = streams.estimate(value);
  }
  if (fit.probability < least_fit_probability) {
    fit.verdict = Verdict::rejected;
    fit.statement = fmt::format("{} does not describe {}", theory, data);
  } else if (!fit.value) {
    fit.statement = fmt::format("the fit to {} gives no positive value", data);
  } else if (fit.degrees_of_freedom == 0) {
    fit.verdict = Verdict::untested;
    fit.statement = fmt::format("no degree of freedom is left to test whether {} describes {}", theory, data);
  } else {
    fit.verdict = Verdict::described;
    fit.statement = fmt::format("{} describes {}", theory, data);
  }
  return outcome;
}

SectorBlocks::SectorBlocks(const Streams& streams, const Physics& physics)
    : streams_(streams),
      max_sector_(std::min(physics.max_sector.value_or(max_predicted_sector), max_predicted_sector)) {}

void SectorBlocks::offer(int sector, std::vector<Observable> points, int fields) {
  std::string cause = fmt::format("the fit ends at |nu| = {}", max_sector_);
  if (sector <= max_sector_) {
    cause = block_obstacle(static_cast<int>(points.size()), fields);
    if (std::optional<FitBlock> block = fit_block(streams_, std::move(points), fields)) {
      blocks_.push_back(std::move(*block));
      sectors_.push_back(sector);
      fields_ += fields;
      return;
    }
  }
  left_out_[cause].first.push_back(sector);
  left_out_[cause].second += fields;
}

FitOutcome SectorBlocks::accounted(FitOutcome outcome) const {
  Fit& fit = outcome.fit;
  fit.fields = fields_;
  if (fields_ > 0)
    fit.notes.push_back(fmt::format("{} fields with |nu| = {}", fields_, fmt::join(sectors_, ", ")));
  for (const auto& [cause, lost] : left_out_) {
    fit.notes.push_back(fmt::format("left out: {} field{} with |nu| = {}; {}", lost.second,
                                    lost.second == 1 ? "" : "s", fmt::join(lost.first, ", "), cause));
  }
  return outcome;
}

std::string block_obstacle(int points, int fields) {
  if (fields >= least_fields_to_fit(points))
    return "the fields are too correlated, or too much alike, to estimate a covariance";
  return fmt::format("it takes {} fields to estimate the covariance", least_fields_to_fit(points));
}

int first_fitted_time(const Dims& dims, const Physics& physics) {
  return physics.t_min.value_or((dims[3] + 2) / 3);
}

std::string window_text(const Dims& dims, int t_min) {
  return fmt::format("t = {} to {}", t_min, dims[3] - t_min);
}

}  // namespace epsqcd::ensemble
