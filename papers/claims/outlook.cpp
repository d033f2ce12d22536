// Section 10: several masses, and the cost against the volume.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "papers/claims.hpp"
#include "papers/volumes.hpp"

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
  const VolumeScan scan = volume_scan(lab, true);
  Curve plain{"without modes", "with points lc 7 pt 7"};
  Curve preconditioned{"with √V / 9 modes", "with points lc 1 pt 4"};
  Curve square{"V²", "with lines lc 8 dt 2"};
  Curve gain{};
  Curve gap{};
  for (const auto& [sites, quantities] : scan.fields) {
    // The degree is left out: it follows the gap of Q, which is a matter of how many of its modes are
    // separated.
    const std::vector<Bounded<double>>& iterations = quantities.at("iterations");
    plain.add(sites, sites * iterations.at(0).value);
    preconditioned.add(sites, sites * iterations.at(1).value);
    square.add(sites, plain.points[0][1] * std::pow(sites / plain.points[0][0], 2));
    gain.add(sites, iterations[1].value / iterations[0].value);
    gap.add(sites, quantities.at("eigenvalues").at(0).value);
  }
  Finding standard{
      .id = "10-volume",
      .paper = "At large volumes, the effort of standard CG grows roughly as V²",
      .conditions = {},
      .remark = fmt::format("Sites times iterations to 1e-6, at mΣV = 0.1. The lowest eigenvalue of "
                            "these fields, whatever their index, goes as V to the {:.2f}. {}",
                            fitted_power(gap).slope, scan.origin),
      .obstacle = scan.obstacle};
  judge_power(fitted_power(plain), 1.75, 2.25, standard);
  const Line relative = fitted_power(gain);
  Finding favourable{.id = "10-preconditioned",
                     .paper = "With low-mode preconditioning the growth may be more favourable",
                     .conditions = {},
                     .remark = "With √V / 9 modes, whose search is not counted. " + scan.origin,
                     .excuse = "The paper holds it for possible only.",
                     .obstacle = scan.obstacle};
  judge_power({0, fitted_power(preconditioned).slope, relative.slope_error}, -HUGE_VAL,
              fitted_power(plain).slope, favourable);
  return {{earlier_masses_finding(lab.smallest()), standard, favourable},
          {chart("volume", "The effort of CG at mΣV = 0.1",
                 {"sites V", "sites times iterations", "xy",
                  std::string(short_logarithmic_axes) + "set format y '%.1e'\n"},
                 {plain, preconditioned, square})}};
}

}  // namespace epsqcd::papers
