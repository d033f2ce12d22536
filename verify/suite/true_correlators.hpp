// The correlators of an exact propagator, from their definitions in docs/conventions.md.
#pragma once

#include "verify/suite/oracle.hpp"

namespace epsqcd::verify {

/// Each bound is the error that the propagator and the sums leave.
struct TrueCorrelators {
  std::vector<Bounded<double>> pion;
  /// `scalar`, `vector`, `axial` and `axial_pion`.
  std::array<std::vector<Bounded<double>>, 4> mesons;
  std::vector<Bounded<double>> left_current;
  std::vector<std::vector<Bounded<double>>> weak_plus;
  std::vector<std::vector<Bounded<double>>> weak_minus;
};

/// For a source on the first of `slices` time slices.
[[nodiscard]] TrueCorrelators true_correlators(const Known& propagator, int slices);

/// The blocks of a propagator that change chirality.
[[nodiscard]] Columns left_handed_part(const Columns& propagator);

}  // namespace epsqcd::verify
