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

/// The same for the correlators that have an average over the low modes. It takes AveragedCorrelators too.
template <class Visit, class... Correlators>
void for_each_channel(const Visit& visit, Correlators&... correlators) {
  visit("pion", correlators.pion...);
  visit("left_current", correlators.left_current...);
  visit("scalar", correlators.scalar...);
  visit("vector", correlators.vector...);
  visit("axial", correlators.axial...);
  visit("axial_pion", correlators.axial_pion...);
}

}  // namespace epsqcd::ensemble
