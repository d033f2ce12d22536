// How the low eigenvalues and the effort of CG change with the volume.
#pragma once

#include "papers/chart.hpp"
#include "papers/finding.hpp"
#include "papers/laboratory.hpp"
#include "papers/stored/numbers.hpp"

namespace epsqcd::papers {

/// The "index" and the "eigenvalues".
[[nodiscard]] Quantities quantities_of(const DiracSpectrum<double>& spectrum);

/// Adds the "iterations" of the CG of section 9, on a field of this extent whose "index" is there: without
/// modes, and with sqrt(V) / 9 of them. The system is that of light_system().
void count_iterations(Diagnostics& diagnostics, int extent, Quantities& quantities);

/// Quenched fields of several volumes.
struct VolumeScan {
  std::vector<std::pair<double, Quantities>> fields;  ///< each with its sites, rising
  std::string origin;                                 ///< in a sentence
  std::string obstacle;                               ///< if the volumes are not large
};

/// One field for each extent of the setup if that asks for them, and otherwise the stored ones.
[[nodiscard]] VolumeScan volume_scan(Laboratory& lab, bool with_iterations);

/// The power p of a fit y = c x^p, against the range that a statement gives it.
/// A miss by less than two standard errors, or without an error, has an excuse.
void judge_power(const Line& logarithms, double least, double most, Finding& finding);

}  // namespace epsqcd::papers
