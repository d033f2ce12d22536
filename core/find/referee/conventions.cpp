#include "core/find/referee/conventions.hpp"

#include "core/lattice/geometry.hpp"
#include "core/numerics/real.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace {

/// A multiple of the orthogonal U for which U gamma_mu U^T of the other basis is our gamma_mu.
struct SpinRotation {
  std::array<std::array<int, 4>, 4> rows;
  int squared_norm;
};

SpinRotation spin_rotation(const Conventions& conventions) {
  constexpr std::array<SpinRotation, 4> by_basis{{
      {{{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}}}, 1},
      {{{{0, 0, 0, -1}, {0, 0, 1, 0}, {0, 1, 0, 0}, {-1, 0, 0, 0}}}, 1},
      {{{{1, 0, 1, 0}, {0, 1, 0, 1}, {-1, 0, 1, 0}, {0, -1, 0, 1}}}, 2},
      {{{{1, 0, -1, 0}, {0, 1, 0, -1}, {-1, 0, -1, 0}, {0, -1, 0, -1}}}, 2},
  }};
  const auto basis = static_cast<std::size_t>(conventions.basis);
  require_input(basis < by_basis.size(), "the basis of the Dirac matrices is unknown");
  SpinRotation rotation = by_basis[basis];
  // gamma5 changes the sign of each gamma_mu.
  for (int spin = 2; conventions.adjoint && spin < 4; ++spin) {
    for (int& entry : rotation.rows[spin]) entry = -entry;
  }
  return rotation;
}

}  // namespace

template <class Real>
QuarkField<Real> in_own_basis(const QuarkField<Real>& vector, const Conventions& conventions) {
  const SpinRotation rotation = spin_rotation(conventions);
  QuarkField<Real> result(vector.size());
  for (std::size_t i = 0; i < vector.size(); ++i) {
    const std::size_t own = i % site_components;
    for (int spin = 0; spin < 4; ++spin) {
      const int weight = rotation.rows[own / 3][spin];
      if (weight != 0) result[i] += vector[i - own + 3 * spin + own % 3] * Real(weight);
    }
  }
  return result;
}

template <class Real>
QuarkField<Real> column_in_own_basis(const std::vector<QuarkField<Real>>& columns, int j,
                                     const Conventions& conventions) {
  const SpinRotation rotation = spin_rotation(conventions);
  QuarkField<Real> column(columns[0].size());
  for (int spin = 0; spin < 4; ++spin) {
    const Real weight = Real(rotation.rows[j / 3][spin]) / rotation.squared_norm;
    const int source = 3 * spin + j % 3;
    for (std::size_t i = 0; weight != 0 && i < column.size(); ++i) {
      const std::size_t sink = i % site_components;
      column[i] += (conventions.transposed ? columns[sink][i - sink + source] : columns[source][i]) * weight;
    }
  }
  return in_own_basis(column, conventions);
}

template QuarkField<CompiledReal> in_own_basis(const QuarkField<CompiledReal>&, const Conventions&);
template QuarkField<CompiledReal> column_in_own_basis(const std::vector<QuarkField<CompiledReal>>&, int,
                                                      const Conventions&);

}  // namespace epsqcd
