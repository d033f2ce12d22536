#include "verify/suite/true_eigenvectors.hpp"

#include "core/certify/dirac/index.hpp"
#include "core/lattice/geometry.hpp"
#include "core/numerics/dense.hpp"
#include "verify/suite/true_correlators.hpp"
#include "verify/truth/double_eigensystem.hpp"

namespace epsqcd::verify {
namespace {

Columns scaled_columns(Columns a, const std::vector<std::complex<double>>& factors) {
  for (int j = 0; j < a.columns(); ++j) {
    for (int i = 0; i < a.rows(); ++i) a(i, j) *= factors[j];
  }
  return a;
}

/// The sum of factor v v^+ over the columns v.
Columns outer_sum(const Columns& vectors, const std::vector<std::complex<double>>& factors, int dimension) {
  return factors.empty() ? Columns(dimension, dimension)
                         : times(scaled_columns(vectors, factors), adjoint(vectors));
}

/// The channels for the source at a site. `all` has a column for each source.
TrueCorrelators from_site(const Known& all, int site, int slices) {
  const int rows = all.value.rows();
  const int first = site * site_components;
  const int shift = first - first % (rows / slices);
  Known moved{Columns(rows, site_components), all.error, all.truth, all.left_handed_error};
  for (int j = 0; j < site_components; ++j) {
    for (int i = 0; i < rows; ++i) moved.value(i, j) = all.value((i + shift) % rows, first + j);
  }
  return true_correlators(moved, slices);
}

void add_channels(AveragedCorrelators<double>& sum, double weight, const TrueCorrelators& term) {
  const auto add = [weight](std::vector<Bounded<double>>& to, const std::vector<Bounded<double>>& from) {
    to.resize(from.size());
    for (std::size_t t = 0; t < from.size(); ++t) {
      to[t].value += weight * from[t].value;
      to[t].bound += std::abs(weight) * from[t].bound + 2 * double_unit * std::abs(to[t].value);
    }
  };
  add(sum.pion, term.pion);
  add(sum.left_current, term.left_current);
  add(sum.scalar, term.mesons[0]);
  add(sum.vector, term.mesons[1]);
  add(sum.axial, term.mesons[2]);
  add(sum.axial_pion, term.mesons[3]);
}

}  // namespace

TrueEigenvectors true_eigenvectors(Oracle& oracle, int dimension, double top, int count) {
  const Sector regular = regular_sector(oracle.index());
  const Known chiral = oracle.modes(operator_of(regular), count);
  const KnownValues values = oracle.values(operator_of(regular), count, 0);
  TrueEigenvectors result{Columns(dimension, 0), {}, {}, 0, chiral.truth};
  double zero_error = 0;
  if (oracle.index() != 0) {
    const Known zero = oracle.modes(operator_of(opposite(regular)), std::abs(oracle.index()));
    result.zero_modes = in_sector(zero.value, opposite(regular));
    zero_error = zero.error;
  }
  std::vector<std::complex<double>> factors;
  for (const Multiprecision& value : values.values) {
    const auto d = static_cast<double>(value);
    factors.push_back(std::complex(0.0, -1.0) /
                      result.eigenvalues.emplace_back(d, std::sqrt(d * (top - d))).imag());
  }
  const Known image = oracle.dirac(chiral.value, 0, 0);
  result.modes = blend(std::sqrt(0.5), in_sector(chiral.value, regular), std::sqrt(0.5),
                       scaled_columns(in_sector(image.value, opposite(regular)), factors));
  const double least = std::min(result.eigenvalues[0].imag(), result.eigenvalues.back().imag());
  const double next = oracle.value(operator_of(regular), count) - result.eigenvalues.back().real();
  const double inexact = std::max(chiral.error, zero_error) / std::min(next, least * least / top);
  result.error = (image.error + top * (inexact + values.error + 8 * double_unit)) / least;
  return result;
}

// gamma5 (Dm + P) is hermitian, and as well conditioned as Dm is beside the low modes.
AveragedCorrelators<double> true_averages(const Oracle& oracle, const TrueEigenvectors& low, int slices,
                                          double top, double mass, Averaging average) {
  const int dimension = low.modes.rows();
  const Columns vectors = side_by_side({low.modes, by_chirality(low.modes, 1, -1), low.zero_modes});
  std::vector<std::complex<double>> inverses;
  for (const bool conjugate : {false, true}) {
    for (const auto& value : low.eigenvalues)
      inverses.push_back(1.0 / ((1 - mass / top) * (conjugate ? std::conj(value) : value) + mass));
  }
  const double paired_error = 4 * low.error * std::abs(inverses[0]) * (1 + std::abs(inverses[0]));
  inverses.resize(vectors.columns(), 1 / mass);
  const Known part{outer_sum(vectors, inverses, dimension),
                   paired_error + (low.zero_modes.columns() > 0 ? 4 * low.error / mass : 0), low.truth,
                   paired_error};

  const Columns one = identity<double>(dimension);
  const Columns projector =
      outer_sum(vectors, std::vector<std::complex<double>>(vectors.columns(), 1.0), dimension);
  const Columns hops = by_chirality(oracle.approx_sign(one), 1, -1);
  Columns eigenvectors =
      by_chirality(blend(1, blend((top - mass) / 2, hops, (top + mass) / 2, one), 1, projector), 1, -1);
  std::vector<std::complex<double>> reciprocals;
  double largest = 0;
  for (const double value : lapack::diagonalise(eigenvectors))
    largest = std::max(largest, std::abs(reciprocals.emplace_back(1 / value)));
  const Known high{times(outer_sum(eigenvectors, reciprocals, dimension),
                         by_chirality(blend(1, one, -1, projector), 1, -1)),
                   (2 * oracle.error(Hermitian::plus) + 4 * low.error) * largest * (1 + largest),
                   lapack_truth};
  const Known whole{blend(1, part.value, 1, high.value), part.error + high.error, lapack_truth,
                    paired_error + high.error};

  AveragedCorrelators<double> sum;
  const int sites = dimension / site_components;
  const bool mixed = average == Averaging::mixed;
  add_channels(sum, 1, from_site(mixed ? high : whole, 0, slices));
  if (!mixed) add_channels(sum, -1, from_site(part, 0, slices));
  for (int site = 0; site < sites; ++site) {
    add_channels(sum, 1.0 / sites, from_site(mixed ? whole : part, site, slices));
    if (mixed) add_channels(sum, -1.0 / sites, from_site(high, site, slices));
  }
  return sum;
}

}  // namespace epsqcd::verify
