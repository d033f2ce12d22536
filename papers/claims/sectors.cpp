// Section 6: the spectra of the two chiralities, and the cost of the index.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "papers/claims.hpp"

namespace epsqcd::papers {
namespace {

constexpr int compared_modes = 4;

/// Each Ritz value is within its gradient of an eigenvalue.
Finding equal_spectra_finding(const RitzValues& regular, const RitzValues& singular, int surplus) {
  double apart = 0;
  double worst = 0;
  for (int k = 0; k < compared_modes + surplus; ++k) {
    const bool zero = k < surplus;
    const double difference = std::abs(singular.values[k] - (zero ? 0 : regular.values[k - surplus]));
    apart = std::max(difference, apart);
    worst =
        std::max(difference / (singular.gradients[k] + (zero ? 0 : regular.gradients[k - surplus])), worst);
  }
  return {.id = "6.1-spectra",
          .paper = "D⁺ and D⁻ have the same low spectrum, apart from the zero modes",
          .conditions = {at_most("difference / gradients", worst, 1)},
          .remark = fmt::format("{} eigenvalues from separate searches, and {} zero, agree to {:.0e}.",
                                compared_modes, surplus, apart),
          .rigorous = true};
}

/// The last stage serves as the truth, for errors well above that of the operator.
Evidence temple_evidence(const std::vector<RitzValues>& stages) {
  Curve gradient{"the gradient", "with lines lc 7 lw 2"};
  Curve temple{"Temple's estimate", "with linespoints lc 2 pt 6 lw 2"};
  Curve error{"the true error", "with points lc 1 pt 7"};
  double covered = std::nan("");
  double gain = std::nan("");
  for (const auto& [values, gradients] : std::span(stages).first(stages.size() - 1)) {
    gradient.add(gradients[0], gradients[0]);
    error.add(gradients[0], values[0] - stages.back().values[0]);
    const double estimate = gradients[0] * gradients[0] / (values[1] - gradients[1] - values[0]);
    if (!(estimate > 1e-11)) continue;
    temple.add(gradients[0], estimate);
    covered = std::fmax(covered, error.points.back()[1] / estimate);
    gain = estimate / gradients[0];
  }
  return {
      {{.id = "6.4-temple",
        .paper = "Temple's inequality estimates the error more accurately than the gradient",
        .conditions = {at_most("true error / Temple", covered, 1), at_most("Temple / gradient", gain, 1)},
        .remark =
            "For the lowest eigenvalue: the first is the largest along a search, the second at its end."}},
      {chart("temple", "The error of the lowest Ritz value of D±", {"gradient", "error", "xy"},
             {gradient, temple, error})}};
}

struct IndexCost {
  double applications;
  double seconds;
};

/// Of the search alone, on one thread: without the low modes of Q, and without certificates.
IndexCost index_cost(const Specimen& specimen, bool reduced_degree, bool low_precision, int repeats) {
  IndexCost cost{0, HUGE_VAL};
  for (int repeat = 0; repeat < repeats; ++repeat) {
    Overlap<double> overlap = specimen.overlap(
        {.assurance = Assurance::estimated, .low_precision = low_precision, .reduced_degree = reduced_degree},
        1);
    static_cast<void>(overlap.kernel_modes().value());
    const std::int64_t before = overlap.cost().kernel_applications;
    const double start = processor_time();
    static_cast<void>(overlap.index().value());
    cost = {static_cast<double>(overlap.cost().kernel_applications - before),
            std::min(cost.seconds, processor_time() - start)};
  }
  return cost;
}

}  // namespace

Evidence sectors_claim(Laboratory& lab) {
  Specimen& specimen = lab.charged(4);
  const int surplus = std::abs(specimen.spectrum().index);
  const int regular = specimen.system(0).chirality;
  const auto stages = specimen.diagnostics().sector_search(regular, compared_modes,
                                                           {1e-1, 3e-2, 1e-2, 1e-3, 3e-4, 1e-4, 1e-7});
  const auto singular = specimen.diagnostics().sector_search(-regular, compared_modes + surplus, {1e-7});

  const IndexCost full = index_cost(specimen, false, false, 1);
  const IndexCost reduced = index_cost(specimen, true, false, timed_repeats);
  const IndexCost single = index_cost(specimen, true, true, timed_repeats);
  Evidence evidence = temple_evidence(stages);
  evidence.findings.insert(
      evidence.findings.begin(),
      {equal_spectra_finding(stages.back(), singular[0], surplus),
       {.id = "6.3-degree",
        .paper = "Polynomials of reduced precision lower the effort for the index",
        .conditions = {at_least("gain", full.applications / reduced.applications, about_factor)},
        .remark =
            fmt::format("{} applications of Q against {} at the full degree, in the library's search on the "
                        "{} field.",
                        reduced.applications, full.applications, specimen.name())},
       {.id = "6.3-single",
        .paper = "Single precision saves almost a factor of 2 in that time",
        .conditions = {about("gain in time", reduced.seconds / single.seconds, 2)},
        .excuse = timing_excuse}});
  return evidence;
}

}  // namespace epsqcd::papers
