#include "core/physics/correlators.hpp"

#include <algorithm>

#include "core/certify/seal.hpp"
#include "core/lattice/dirac_matrices.hpp"
#include "core/lattice/geometry.hpp"
#include "core/numerics/dense.hpp"
#include "core/numerics/real.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace {

constexpr int weyl_components = site_components / 2;

template <class Real>
std::vector<Matrix<Real>> slice_grams(const Algebra<Real>& algebra, const Block& a, const Block& b,
                                      int source_time) {
  auto grams = algebra.backend().gram_by_slice(a, b);
  require_premise(source_time >= 0 && source_time < std::ssize(grams), "the source is not on the lattice");
  std::rotate(grams.begin(), grams.begin() + source_time, grams.end());
  return grams;
}

template <class Real>
std::complex<Real> trace_of(const Matrix<Real>& matrix) {
  std::complex<Real> sum(0);
  for (int i = 0; i < matrix.rows(); ++i) sum += matrix(i, i);
  return sum;
}

/// The relative error of the trace of a block's Gram matrix with itself.
Interval trace_rounding(const Rounding& rounding) {
  return rounding.sum + (1 + Interval(rounding.sum)) * rounding_growth(site_components, rounding.unit);
}

/// Bounds the Frobenius norm of a block on a time slice, from its Gram matrix there.
template <class Real>
Interval slice_norm(const Matrix<Real>& gram, const Rounding& rounding) {
  return sqrt((Interval::around(trace_of(gram).real()) + site_components * square(rounding.underflow)) /
              (1 - trace_rounding(rounding)));
}

/// On spin and colour. Products with these matrices are exact: their entries are powers of i, one in each
/// row.
template <class Real>
Matrix<Real> gamma_matrix(int mu) {
  Matrix<Real> gamma(site_components, site_components);
  for (int i = 0; i < site_components; ++i) {
    const auto& [spin, value] = gamma_matrices[mu][i / 3];
    gamma(i, 3 * spin + i % 3) = std::complex<Real>(value.real(), value.imag());
  }
  return gamma;
}

template <class Real>
Matrix<Real> gamma5_matrix() {
  Matrix<Real> gamma(site_components, site_components);
  for (int i = 0; i < site_components; ++i) gamma(i, i) = Real(i < weyl_components ? 1 : -1);
  return gamma;
}

/// gamma_mu P-, from negative to positive chirality.
template <class Real>
Matrix<Real> left_vertex(int mu) {
  return gamma_matrix<Real>(mu).part(0, weyl_components, weyl_components, weyl_components);
}

/// The matrix G for which the three-point function is Re tr[G A(t')], with the block as A(t).
template <class Real>
Matrix<Real> weak_contraction(const Matrix<Real>& block, int sign) {
  Matrix<Real> sum(weyl_components, weyl_components);
  for (int mu = 0; mu < 4; ++mu) {
    const Matrix<Real> vertex = left_vertex<Real>(mu);
    const Matrix<Real> once = product(vertex, block);
    const Matrix<Real> twice = product(once, vertex);
    const std::complex<Real> trace = trace_of(once);
    for (int j = 0; j < weyl_components; ++j) {
      for (int i = 0; i < weyl_components; ++i) sum(i, j) += trace * vertex(i, j) - twice(i, j) * Real(sign);
    }
  }
  return sum;
}

template <class Real>
Interval frobenius_norm(const Matrix<Real>& matrix) {
  Interval squares = 0;
  for (int j = 0; j < matrix.columns(); ++j) {
    for (int i = 0; i < matrix.rows(); ++i) squares += square(modulus(matrix(i, j)));
  }
  return sqrt(squares);
}

}  // namespace

// C[G, H] is Re tr[(H gamma5) S^+ (gamma5 G) S]. Both matrices are unitary, so all channels have one bound.
template <class Real>
Mesons<Real> meson_correlators(const Algebra<Real>& algebra, const Established<QuarkSolution>& propagator,
                               int source_time) {
  const Block& columns = propagator->centre;
  require_premise(columns.size() == site_components && !propagator->left_handed,
                  "the meson correlators need a whole propagator");
  const auto grams = [&](const Block& image) { return slice_grams(algebra, columns, image, source_time); };
  const auto plain = grams(columns);
  const auto chiral = grams(algebra.gamma5(algebra.copy(columns)));
  const auto timelike = grams(algebra.backend().gamma(time_direction, columns));
  std::array<std::vector<Matrix<Real>>, 3> spacelike;
  for (int k = 0; k < 3; ++k) spacelike[k] = grams(algebra.gamma5(algebra.backend().gamma(k, columns)));
  const auto traced = [](const Matrix<Real>& a, const Matrix<Real>& b) {
    return trace_of(product(a, b)).real();
  };

  const Rounding rounding = algebra.rounding();
  const Interval error = root_sum_square(propagator->whole);
  Mesons<Real> result;
  for (std::size_t t = 0; t < plain.size(); ++t) {
    const Interval norm = slice_norm(plain[t], rounding);
    const double bound = ((2 * norm + error) * error + trace_rounding(rounding) * square(norm) +
                          site_components * square(rounding.underflow))
                             .upper();
    result.pion.push_back({trace_of(plain[t]).real(), bound});
    result.scalar.push_back({traced(gamma5_matrix<Real>(), chiral[t]), bound});
    result.axial.push_back({-traced(gamma_matrix<Real>(time_direction), timelike[t]), bound});
    result.axial_pion.push_back({-trace_of(timelike[t]).real(), bound});
    Real sum = 0;
    for (int k = 0; k < 3; ++k)
      sum += traced(product(gamma_matrix<Real>(k), gamma5_matrix<Real>()), spacelike[k][t]);
    result.vector.push_back(
        {sum / 3, (bound + rounding_growth(3, rounding.unit) * (square(norm) + bound)).upper()});
  }
  return result;
}

// With R = P+ S P- and L = P- S P+, the block is -R^+ gamma_t L, summed over the slice.
template <class Real>
Established<std::vector<CurrentBlock<Real>>> current_blocks(const Algebra<Real>& algebra,
                                                            const Established<QuarkSolution>& propagator,
                                                            int source_time) {
  const Rounding rounding = algebra.rounding();
  require_premise(propagator->centre.size() == site_components, "a propagator has twelve columns");
  const Block left = algebra.backend().gamma(
      time_direction,
      algebra.restricted(algebra.slice(propagator->centre, 0, weyl_components), Sector::minus));
  const Block right =
      algebra.restricted(algebra.slice(propagator->centre, weyl_components, weyl_components), Sector::plus);
  const Interval left_error =
      root_sum_square({propagator->minus.begin(), propagator->minus.begin() + weyl_components});
  const Interval right_error =
      root_sum_square({propagator->plus.begin() + weyl_components, propagator->plus.end()});
  const auto lefts = slice_grams(algebra, left, left, source_time);
  const auto rights = slice_grams(algebra, right, right, source_time);
  const auto products = slice_grams(algebra, right, left, source_time);
  std::vector<CurrentBlock<Real>> blocks;
  for (std::size_t t = 0; t < products.size(); ++t) {
    const Interval l = slice_norm(lefts[t], rounding);
    const Interval r = slice_norm(rights[t], rounding);
    const Interval sums = sqrt(Interval(weyl_components)) *
                          (rounding.sum * l * r + weyl_components * square(rounding.underflow));
    blocks.push_back({negated(products[t]), (l * r + sums).upper(),
                      (l * right_error + r * left_error + left_error * right_error + sums).upper()});
  }
  return Seal::on(std::move(blocks));
}

template <class Real>
std::vector<Bounded<Real>> left_current_correlator(
    const Established<std::vector<CurrentBlock<Real>>>& blocks) {
  const Interval rounding = rounding_growth(weyl_components, unit_roundoff<Real>());
  std::vector<Bounded<Real>> result;
  result.reserve(blocks->size());
  for (const auto& block : *blocks) {
    result.push_back({-trace_of(product(left_vertex<Real>(time_direction), block.matrix)).real(),
                      (block.error + rounding * block.norm).upper()});
  }
  return result;
}

template <class Real>
std::vector<std::vector<Bounded<Real>>> weak_correlator(
    const Established<std::vector<CurrentBlock<Real>>>& blocks, int sign) {
  // In units of a block's `norm`: the terms of G add up to at most 4 (sqrt(6) + 1) < 14 in the Frobenius
  // norm, and pass through at most 10 roundings. The trace with G takes 13 more, and complex products a
  // factor 2.
  const Interval rounding = 2 * 14 * rounding_growth(24, unit_roundoff<Real>());
  std::vector<Matrix<Real>> contractions;
  std::vector<Interval> norms;  // of the exact contractions of the computed blocks
  for (const auto& block : *blocks) {
    contractions.push_back(weak_contraction(block.matrix, sign));
    norms.push_back(frobenius_norm(contractions.back()) + rounding * block.norm);
  }
  std::vector<std::vector<Bounded<Real>>> result(blocks->size());
  for (std::size_t t = 0; t < blocks->size(); ++t) {
    for (std::size_t u = 0; u < blocks->size(); ++u) {
      // The function is bilinear and symmetric, and each of its eight terms is at most the product of the
      // sums of singular values.
      const auto& a = (*blocks)[t];
      const auto& b = (*blocks)[u];
      const Interval bound = norms[t] * b.error + norms[u] * a.error + 8 * Interval(a.error) * b.error +
                             rounding * a.norm * b.norm;
      result[t].push_back({trace_of(product(contractions[t], b.matrix)).real(), bound.upper()});
    }
  }
  return result;
}

template <class Real>
void set_correlators(Propagator<Real>& result, const Algebra<Real>& algebra,
                     const Established<QuarkSolution>& solution, int source_time, bool weak) {
  if (!solution->left_handed) {
    const Mesons<Real> mesons = meson_correlators(algebra, solution, source_time);
    result.pion = mesons.pion;
    result.scalar = mesons.scalar;
    result.vector = mesons.vector;
    result.axial = mesons.axial;
    result.axial_pion = mesons.axial_pion;
  }
  const auto blocks = current_blocks(algebra, solution, source_time);
  result.left_current = left_current_correlator(blocks);
  if (weak) {
    result.weak_plus = weak_correlator(blocks, 1);
    result.weak_minus = weak_correlator(blocks, -1);
  }
}

template void set_correlators(Propagator<CompiledReal>&, const Algebra<CompiledReal>&,
                              const Established<QuarkSolution>&, int, bool);
template Mesons<CompiledReal> meson_correlators(const Algebra<CompiledReal>&,
                                                const Established<QuarkSolution>&, int);
template Established<std::vector<CurrentBlock<CompiledReal>>> current_blocks(
    const Algebra<CompiledReal>&, const Established<QuarkSolution>&, int);
template std::vector<Bounded<CompiledReal>> left_current_correlator(
    const Established<std::vector<CurrentBlock<CompiledReal>>>&);
template std::vector<std::vector<Bounded<CompiledReal>>> weak_correlator(
    const Established<std::vector<CurrentBlock<CompiledReal>>>&, int);

}  // namespace epsqcd
