// Sections 5.1 and 5.2: the true errors and their bounds, along a search for the low modes of Q.
#include <cmath>

#include <fmt/format.h>

#include "papers/claims.hpp"

namespace epsqcd::papers {

Evidence lemmas_claim(Laboratory& lab) {
  const std::vector<Certificate>& stages = lab.kernel_search();
  const auto rho = [](const Certificate& stage) { return check_of(stage, "5.2-rho").measured; };
  Certificate all;
  for (const Certificate& stage : stages) all.merge(stage);
  const std::string range =
      fmt::format("For ϱ from {:.1e} to {:.1e} on the {} field, against dense diagonalisation.",
                  rho(stages.front()), rho(stages.back()), lab.quenched(3).name());

  Evidence evidence;
  std::vector<Curve> curves;
  const auto add = [&](const char* id, const char* check, const char* statement, const char* bound,
                       const char* what) {
    evidence.findings.push_back({.id = id,
                                 .paper = statement,
                                 .conditions = {within_bound("error / bound", all, check)},
                                 .remark = range,
                                 .rigorous = true});
    const std::size_t colour = evidence.findings.size();
    Curve allowed{fmt::format("{}: {}", what, bound), fmt::format("with lines lc {} lw 2", colour)};
    Curve measured{fmt::format("{}: true error", what),
                   fmt::format("with points lc {} pt {} ps 1.3 lw 1.5", colour, 2 * colour + 2)};
    for (const Certificate& stage : stages) {
      const Check one = check_of(stage, check);
      allowed.add(rho(stage), one.bound);
      // Below this, the rounding of the measurement hides the error.
      if (one.measured > 2 * one.truth_error && one.measured > 1e-15) measured.add(rho(stage), one.measured);
    }
    curves.insert(curves.end(), {allowed, measured});
  };
  add("lemma-5.1", "lemma-5.1-rho", "Each Ritz value is within ϱ of an eigenvalue of Q", "Lemma 5.1",
      "eigenvalues");
  add("lemma-5.2", "lemma-5.2", "The error of each projector is within (5.7)", "Lemma 5.2", "projector");
  evidence.findings.back().remark += " The figure has, at each ϱ, the one that is nearer to its bound.";
  add("5.9", "5.9", "The error of the sign function is within 2(κ₊ + κ₋) + δ", "(5.9)", "sign Q");
  evidence.findings.back().remark += " The bound includes rounding and the terms κδ that the paper drops.";
  evidence.charts = {chart("lemmas", "Section 5: bounds and true errors, as the low modes of Q converge",
                           {"residual ϱ", "error", "xy", "set xtics 100\nset ytics 100\n"}, curves)};
  return evidence;
}

}  // namespace epsqcd::papers
