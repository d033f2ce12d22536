// Quark fields as the columns of a matrix of doubles, on which the suites measure without a backend.
#pragma once

#include <functional>
#include <initializer_list>
#include <vector>

#include "core/lattice/algebra.hpp"

namespace epsqcd::verify {

using Columns = Matrix<double>;
using LinearMap = std::function<Columns(const Columns&)>;

/// Rounding to double moves a field by at most this times its norm.
inline constexpr double double_unit = 0x1p-53;

/// Each of norm 1.
[[nodiscard]] Columns random_columns(int rows, int count, const RandomStream& stream);
[[nodiscard]] Columns columns_of(const Columns& a, int first, int count = 1);
[[nodiscard]] Columns side_by_side(const std::vector<Columns>& parts);

/// a x + b y.
[[nodiscard]] Columns blend(double a, Columns x, double b, const Columns& y);
[[nodiscard]] Columns times(const Columns& a, const Matrix<double>& c);
/// a^+ b.
[[nodiscard]] Matrix<double> overlaps(const Columns& a, const Columns& b);
/// (1 - V V^+) a.
[[nodiscard]] Columns without(const Columns& basis, Columns a);
/// Multiplies the components of each chirality.
[[nodiscard]] Columns by_chirality(Columns a, double plus, double minus);
[[nodiscard]] Columns in_sector(Columns a, Sector sector);

/// The Frobenius norm.
[[nodiscard]] double length(const Columns& a);
[[nodiscard]] double length_between(const Columns& a, const Columns& b);

/// Gram-Schmidt. A column that depends on the earlier ones becomes zero.
[[nodiscard]] Columns orthonormal(Columns a);

/// The unit vector c that makes |a c| largest. Undecided if an entry is not finite, here and below.
[[nodiscard]] Matrix<double> worst_combination(const Columns& a);
[[nodiscard]] double spectral_norm(const Columns& a);

/// Orthonormal columns after some steps of the power method.
[[nodiscard]] Columns power_iterated(const LinearMap& map, Columns start, int steps);

struct SpectralEnds {
  double lowest;
  double highest;
};

/// The extreme Ritz values of a hermitian map after Lanczos steps, so both lie within its spectrum.
/// `project` keeps the vectors in the subspace on which the map acts.
[[nodiscard]] SpectralEnds spectral_ends(const LinearMap& map, const LinearMap& project, const Columns& start,
                                         int steps);

}  // namespace epsqcd::verify
