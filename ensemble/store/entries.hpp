// The parts of a propagator under their names. Result files, the JSON and Python all take them from here.
#pragma once

#include <epsqcd/overlap.hpp>

namespace epsqcd::ensemble {

/// Calls visit(name, member) for each member of a SolveReport.
template <class Visit, class Report>
void for_each_solve_entry(const Visit& visit, Report& report) {
  visit("residual", report.residual);
  visit("full_residual", report.full_residual);
  visit("tolerance_reached", report.tolerance_reached);
  visit("iterations", report.iterations);
  visit("separated_zero_modes", report.separated_zero_modes);
  visit("preconditioner_modes", report.preconditioner_modes);
}

/// Calls visit(name, that member of each propagator...) for each correlator. A member is a list by time, or a
/// list of such lists, and is empty if it was not computed.
template <class Visit, class... Propagators>
void for_each_correlator(const Visit& visit, Propagators&... propagators) {
  visit("pion", propagators.pion...);
  visit("left_current", propagators.left_current...);
  visit("weak_plus", propagators.weak_plus...);
  visit("weak_minus", propagators.weak_minus...);
  visit("scalar", propagators.scalar...);
  visit("vector", propagators.vector...);
  visit("axial", propagators.axial...);
  visit("axial_pion", propagators.axial_pion...);
}

}  // namespace epsqcd::ensemble
