// Section 10: several masses, and the cost against the volume.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "papers/claims.hpp"

namespace epsqcd::papers {

namespace {

/// The paper only proposes this, and of the library's solvers the default one has it.
Finding earlier_masses_finding(const Specimen& specimen) {
  Overlap<double> overlap = specimen.overlap();
  static_cast<void>(overlap.kernel_modes().value());  // so that they are not counted
  const auto cost = [&overlap](bool use_earlier_masses) {
    PropagatorOptions options;
    options.tolerance = 1e-8;
    options.use_earlier_masses = use_earlier_masses;
    const std::int64_t before = overlap.cost().kernel_applications;
    static_cast<void>(overlap.propagators({0.01, 0.015, 0.02, 0.025}, options).value());
    return static_cast<double>(overlap.cost().kernel_applications - before);
  };
  const double together = cost(true);
  const double separate = cost(false);
  return {.id = "10-masses",
          .paper = "Linear combinations of earlier propagators should save significantly at the next mass",
          .conditions = {at_least("gain", separate / together, about_factor)},
          .remark = fmt::format("{} applications of Q against {}, for all of four masses from 0.01 to 0.025, "
                                "with block CG to a residual of 1e-8 on the {} field.",
                                together, separate, specimen.name()),
          .excuse = "The gain depends on the masses and on the tolerance."};
}

}  // namespace

Evidence outlook_claim(Laboratory& lab) {
  Curve plain{"without modes", "with linespoints lc 7 pt 7 lw 1.5"};
  Curve preconditioned{"with √V / 9 modes", "with linespoints lc 1 pt 7 lw 1.5"};
  Curve square{"V²", "with lines lc 8 dt 2"};
  for (const int extent : lab.setup().extents) {
    Specimen& specimen = lab.quenched(extent);
    // The degree is left out: it follows the gap of Q, which is a matter of how many of its modes are
    // separated.
    const auto cost = [&](int modes) {
      const SolveTrace trace = specimen.diagnostics().solve(specimen.system(modes),
                                                            {.adapt_degree = false, .low_precision = false});
      return specimen.sites() * static_cast<double>(trace.steps.size());
    };
    plain.add(specimen.sites(), cost(0));
    preconditioned.add(specimen.sites(), cost(std::min((extent * extent + 4) / 9, 64)));
    square.add(specimen.sites(), plain.points[0][1] * std::pow(specimen.sites() / plain.points[0][0], 2));
  }
  const std::string obstacle = volume_obstacle(series_beta, lab.smallest().sites());
  return {{earlier_masses_finding(lab.smallest()),
           {.id = "10-volume",
            .paper = "At large volumes, the effort of standard CG grows roughly as V²",
            .conditions = {{"power of V", fitted_power(plain), 1.75, 2.25}},
            .remark = "Sites times iterations at mΣV = 0.1, on one field for each volume.",
            .excuse = "Single fields scatter widely.",
            .obstacle = obstacle},
           {.id = "10-preconditioned",
            .paper = "With low-mode preconditioning the growth may be more favourable",
            .conditions = {at_most("power of V", fitted_power(preconditioned), fitted_power(plain))},
            .remark = "With √V / 9 modes, whose search is not counted.",
            .excuse = "The paper holds it for possible only.",
            .obstacle = obstacle}},
          {chart("volume", "The effort of CG at mΣV = 0.1",
                 {"sites V", "sites times iterations", "xy", short_logarithmic_axes},
                 {plain, preconditioned, square})}};
}

}  // namespace epsqcd::papers
