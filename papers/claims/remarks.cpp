// Section 5.3: what accuracy is reached in practice.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "papers/claims.hpp"

namespace epsqcd::papers {

Evidence remarks_claim(Laboratory& lab) {
  Specimen& specimen = lab.smallest();
  const KernelSpectrum<double> modes = specimen.overlap().kernel_spectrum(8, 1e-12).value();

  std::vector<double> factors;
  for (const Certificate& stage : lab.kernel_search())
    factors.push_back(1 / check_of(stage, "lemma-5.2").ratio());
  std::ranges::sort(factors);

  Curve rounding{"measured", "with linespoints lc 1 pt 7 lw 1.5"};
  Curve allowance{"5n × 1e-7", "with lines lc 8 dt 2"};
  double per_degree = 0;
  for (int decade = 1; decade <= 12; ++decade) {
    const auto [degree, error] = specimen.diagnostics().single_rounding(std::pow(10.0, -decade));
    rounding.add(degree, error);
    allowance.add(degree, 5e-7 * degree);
    per_degree = std::max(error / degree, per_degree);
  }
  const auto [last_degree, last_error] = rounding.points.back();

  return {{{.id = "5.3-kappa",
            .paper = "κ± reaches 1e-10 without difficulty",
            .conditions = {at_most("κ", std::max(modes.kappa_plus, modes.kappa_minus), 1e-10)},
            .remark = fmt::format("Certified for {} modes of the {} field.", modes.eigenvalues.size(),
                                  specimen.name())},
           {.id = "5.3-factor",
            .paper = "The true error is below Lemma 5.2 by a factor of 10 at least",
            .conditions = {at_least("least factor", factors.front(), 10)},
            .remark = fmt::format(
                "Along the search of section 5.1 the median is {:.2g} and the largest {:.2g}. For modes that "
                "are spoiled on purpose it is {:.2g}, so 10 is at best a typical factor.",
                factors[factors.size() / 2], factors.back(),
                1 / check_of(lab.certificate(), "lemma-5.2").ratio())},
           {.id = "5.3-rounding",
            .paper = "In single precision, about 5n × 1e-7 should be added to δ",
            .conditions = {at_most("largest error / n", per_degree, 5e-7)},
            .remark = fmt::format("Read as an allowance. On a random field the error is {:.1e} at n = {} and "
                                  "{:.1e} at n = {}, which is {:.0f} times less than allowed.",
                                  rounding.points[0][1], rounding.points[0][0], last_error, last_degree,
                                  5e-7 * last_degree / last_error)}},
          {chart("rounding", "The rounding error of the sign function in single precision",
                 {"degree n", "error on a random field of norm 1", "y"}, {rounding, allowance})}};
}

}  // namespace epsqcd::papers
