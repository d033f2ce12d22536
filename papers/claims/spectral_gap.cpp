// Section 2.3: the size of the spectral gap, and how it scales.
#include <cmath>

#include <fmt/format.h>

#include "ensemble/theory/random_matrix.hpp"
#include "papers/claims.hpp"
#include "papers/volumes.hpp"

namespace epsqcd::papers {

Evidence spectral_gap_claim(Laboratory& lab) {
  const auto zeta = [](int sector) { return ensemble::approx_mean_scaled_eigenvalues(sector, 1)[0]; };
  const double unit = 1 / assumed_sigma_volume(0.1, std::pow(32, 4));

  const VolumeScan scan = volume_scan(lab, false);
  Curve measured{"measured, one point for each field", "with points lc 1 pt 7"};
  Curve expected{"1/(ΣV), Σ = (250 MeV)³", "with lines lc 2 lw 1.5"};
  for (const auto& [sites, quantities] : scan.fields) {
    const int sector = static_cast<int>(std::abs(quantities.at("index").at(0).value));
    const auto zetas = ensemble::approx_mean_scaled_eigenvalues(sector, 4);
    double scale = 0;
    for (int k = 0; k < 4; ++k) scale += quantities.at("eigenvalues").at(k).value / zetas[k] / 4;
    measured.add(sites, scale);
    expected.add(sites, 1 / assumed_sigma_volume(lattice_spacing(series_beta), sites));
  }
  Finding scaling{.id = "2.3-scaling",
                  .paper = "At large volumes the low eigenvalues scale as 1/(ΣV)",
                  .conditions = {},
                  .remark = "Four eigenvalues, each over its ⟨ζ⟩ in the sector of its field. " + scan.origin,
                  .obstacle = scan.obstacle};
  judge_power(fitted_power(measured), -1.25, -0.75, scaling);

  // Each massless flavour acts on the spectrum as one more unit of the index does.
  return {
      {{.id = "2.3-unit",
        .paper = "On 32⁴ at a = 0.1 fm, with Σ = (250 MeV)³, the scale of the gap is about 5e-4",
        .conditions = {about("1/(ΣV)", unit, 5e-4)}},
       {.id = "2.3-gap",
        .paper = "The expectation value of that gap is about 5e-4",
        .conditions = {about("⟨ζ₁⟩/(ΣV)", zeta(0) * unit, 5e-4)},
        .remark = fmt::format("From random matrix theory, quenched and at index 0, where the gap is least. "
                              "With three massless flavours it is {:.2g}. ⟨ζ₁⟩ is {:.6f}, {:.6f} and {:.6f} "
                              "for |ν| = 0, 1 and 2.",
                              zeta(3) * unit, zeta(0), zeta(1), zeta(2))},
       scaling},
      {chart("gap", "The scale of the low eigenvalues of D",
             {"sites V", "mean of λ / ⟨ζ⟩ over four eigenvalues", "xy", short_logarithmic_axes},
             {measured, expected})}};
}

}  // namespace epsqcd::papers
