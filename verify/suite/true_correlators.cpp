#include "verify/suite/true_correlators.hpp"

#include "core/lattice/dirac_matrices.hpp"
#include "core/lattice/geometry.hpp"

namespace epsqcd::verify {
namespace {

std::complex<double> diagonal_sum(const Matrix<double>& matrix) {
  std::complex<double> sum = 0;
  for (int i = 0; i < matrix.rows(); ++i) sum += matrix(i, i);
  return sum;
}

/// gamma_mu on each site of each column.
Columns with_gamma(int mu, const Columns& fields) {
  Columns result(fields.rows(), fields.columns());
  for (int j = 0; j < fields.columns(); ++j) {
    for (int i = 0; i < fields.rows(); ++i) {
      const GammaEntry& entry = gamma_matrices[mu][i % site_components / 3];
      result(i, j) = entry.value * fields(i - i % site_components + 3 * entry.column + i % 3, j);
    }
  }
  return result;
}

/// gamma_mu P-.
Columns with_current(int mu, const Columns& fields) {
  return with_gamma(mu, in_sector(fields, Sector::minus));
}

/// `scalar`, `vector`, `axial` and `axial_pion` on one slice.
std::array<double, 4> meson_channels(const Columns& slice) {
  const LinearMap one = [](const Columns& x) { return x; };
  const LinearMap gamma5 = [](const Columns& x) { return by_chirality(x, 1, -1); };
  const LinearMap axial = [&](const Columns& x) { return with_gamma(time_direction, gamma5(x)); };
  const auto channel = [&](const LinearMap& sink, const LinearMap& source) {
    return diagonal_sum(source(gamma5(overlaps(slice, gamma5(sink(slice)))))).real();
  };
  double vector = 0;
  for (int k = 0; k < 3; ++k) {
    const LinearMap spatial = [k](const Columns& x) { return with_gamma(k, x); };
    vector += channel(spatial, spatial) / 3;
  }
  return {channel(one, one), vector, channel(axial, axial), channel(axial, gamma5)};
}

/// Gamma_mu A(t), with bounds on the sums of the singular values of the block that counts and of its error.
struct SliceCurrents {
  std::array<Matrix<double>, 4> vertices;
  double norm;
  double error;
};

}  // namespace

Columns left_handed_part(const Columns& propagator) {
  constexpr int half = site_components / 2;
  return side_by_side({in_sector(columns_of(propagator, 0, half), Sector::minus),
                       in_sector(columns_of(propagator, half, half), Sector::plus)});
}

TrueCorrelators true_correlators(const Known& propagator, int slices) {
  const int rows = propagator.value.rows() / slices;
  const double inexact = std::sqrt(site_components) * propagator.error;
  // Of a sum of products of entries, given the Frobenius norm of their matrix. Rounding errors of long sums
  // are taken to add up like a random walk.
  const double left_inexact =
      std::sqrt(site_components) * std::min(propagator.error, propagator.left_handed_error);
  const auto error_of = [&](double norm) {
    return (2 * norm + left_inexact) * left_inexact +
           4 * std::sqrt(site_components * rows) * double_unit * norm * norm;
  };
  TrueCorrelators result;
  std::vector<SliceCurrents> currents(slices);
  for (int t = 0; t < slices; ++t) {
    const Columns slice = propagator.value.part(t * rows, 0, rows, site_components);
    long double squares = 0;
    for (int i = 0; i < rows * site_components; ++i)
      squares += std::norm(std::complex<long double>(slice.data()[i]));
    const auto pion = static_cast<double>(squares);
    const double sum_rounding = rows * site_components * std::numeric_limits<long double>::epsilon();
    result.pion.push_back(
        {pion, (2 * std::sqrt(pion) + inexact) * inexact + (3 * double_unit + sum_rounding) * pion});
    const std::array<double, 4> channels = meson_channels(slice);
    const double in_double = 4 * std::sqrt(site_components * rows) * double_unit * pion;
    for (int k = 0; k < 4; ++k) result.mesons[k].push_back({channels[k], result.pion[t].bound + in_double});
    const Matrix<double> a =
        by_chirality(overlaps(slice, by_chirality(with_current(time_direction, slice), 1, -1)), 1, -1);
    for (int mu = 0; mu < 4; ++mu) currents[t].vertices[mu] = with_current(mu, a);
    const double norm = length(left_handed_part(slice));
    currents[t].norm = norm * norm / 2;
    currents[t].error = error_of(norm);
    result.left_current.push_back(
        {-diagonal_sum(currents[t].vertices[time_direction]).real(), currents[t].error});
  }
  for (const SliceCurrents& a : currents) {
    result.weak_plus.emplace_back();
    result.weak_minus.emplace_back();
    for (const SliceCurrents& b : currents) {
      double separate = 0;
      double joined = 0;
      for (int mu = 0; mu < 4; ++mu) {
        separate += (diagonal_sum(a.vertices[mu]) * diagonal_sum(b.vertices[mu])).real();
        joined += diagonal_sum(times(a.vertices[mu], b.vertices[mu])).real();
      }
      const double error = 8 * ((a.norm + a.error) * b.error + a.error * b.norm);
      result.weak_plus.back().push_back({separate - joined, error});
      result.weak_minus.back().push_back({separate + joined, error});
    }
  }
  return result;
}

}  // namespace epsqcd::verify
