#include "papers/volumes.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "papers/stored/series.hpp"

namespace epsqcd::papers {

Quantities quantities_of(const DiracSpectrum<double>& spectrum) {
  return {{"index", {{static_cast<double>(spectrum.index), 0}}}, {"eigenvalues", spectrum.eigenvalues}};
}

void count_iterations(Diagnostics& diagnostics, int extent, Quantities& quantities) {
  const int index = static_cast<int>(quantities.at("index").at(0).value);
  for (const int modes : {0, std::min((extent * extent + 4) / 9, 64)}) {
    const SolveTrace trace =
        diagnostics.solve(light_system(index, std::pow(extent, 4), modes), {.tolerance = 1e-6});
    quantities["iterations"].push_back({static_cast<double>(trace.steps.size()), HUGE_VAL});
  }
}

VolumeScan volume_scan(Laboratory& lab, bool with_iterations) {
  VolumeScan scan;
  if (lab.setup().own_volumes) {
    for (const int extent : lab.setup().extents) {
      Specimen& specimen = lab.quenched(extent);
      Quantities quantities = quantities_of(specimen.spectrum());
      if (with_iterations) count_iterations(specimen.diagnostics(), extent, quantities);
      scan.fields.emplace_back(specimen.sites(), std::move(quantities));
    }
    scan.origin = "On one field for each volume.";
  } else {
    std::vector<std::string> lattices;
    for (const Series& series : all_series()) {
      if (!series.counts_iterations) continue;
      const NumberTable table = series.stored();
      for (const auto& [place, field] : table)
        scan.fields.emplace_back(volume(series.chain.dims), field.quantities);
      lattices.push_back(fmt::format("{} of {}⁴", table.size(), series.chain.dims[0]));
    }
    scan.origin = fmt::format("From the stored numbers of smeared fields: {}.", fmt::join(lattices, ", "));
  }
  scan.obstacle = volume_obstacle(series_beta, scan.fields.at(0).first);
  return scan;
}

void judge_power(const Line& logarithms, double least, double most, Finding& finding) {
  const double power = logarithms.slope;
  finding.conditions = {{"power of V", power, least, most}};
  if (std::isfinite(logarithms.slope_error))
    finding.remark = fmt::format("Its standard error is {:.2f}. {}", logarithms.slope_error, finding.remark);
  if (!(std::abs(power - std::clamp(power, least, most)) > 2 * logarithms.slope_error))
    finding.excuse = "The fields scatter too widely to tell.";
}

}  // namespace epsqcd::papers
