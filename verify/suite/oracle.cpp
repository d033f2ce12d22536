#include "verify/suite/oracle.hpp"

#include <omp.h>

#include "core/lattice/geometry.hpp"
#include "core/require.hpp"

namespace epsqcd::verify {

Measurement Known::distance_to(const Columns& computed) const {
  return {length_between(computed, value), error + double_unit * (length(value) + length(computed)), truth};
}

TruthThreads::TruthThreads(int threads) : before_(omp_get_max_threads()) {
  if (threads > 0) omp_set_num_threads(threads);
}

TruthThreads::~TruthThreads() { omp_set_num_threads(before_); }

Oracle::Oracle(const GaugeField& field, const KernelParameters& parameters, DenseMethod method, int digits)
    : truth_(dense_truth(field, parameters, method, digits)),
      name_(method == DenseMethod::multiprecision ? "dense, MPFR" : "dense, refined"),
      radius_(1 + parameters.s),
      dimension_(static_cast<int>(site_components * field.sites())) {}

double Oracle::value(Hermitian which, int j) const {
  return static_cast<double>(truth_->eigenvalues(which).values.at(j));
}

const TrueModes& Oracle::low_modes(Hermitian which, int count) {
  TrueModes& modes = modes_[static_cast<int>(which)];
  if (modes.values.size() < count) modes = truth_->low_modes(which, count);
  return modes;
}

KnownValues Oracle::values(Hermitian which, int count, double accuracy) {
  const TrueValues& all = truth_->eigenvalues(which);
  if (all.error <= accuracy) {
    const bool in_double = all.error > double_unit;
    return {{all.values.begin(), all.values.begin() + count}, all.error, in_double ? lapack_truth : name_};
  }
  const TrueModes& modes = low_modes(which, count);
  return {{modes.values.begin(), modes.values.begin() + count}, modes.value_error, name_};
}

Known Oracle::modes(Hermitian which, int count) {
  const TrueModes& modes = low_modes(which, count);
  std::vector<Columns> vectors(count);
  for (int k = 0; k < count; ++k) vectors[k] = rounded(modes.vectors[k]);
  return {side_by_side(vectors), modes.value_error, name_};
}

int Oracle::zero_modes(Sector sector) const {
  int count = 0;
  while (value(operator_of(sector), count) <= error(operator_of(sector))) ++count;
  return count;
}

double Oracle::dirac_gap() const {
  const double least = value(Hermitian::minus, zero_modes(Sector::minus));
  return sqrt(2 * Interval::around(radius_) * (Interval::around(least) - error(Hermitian::minus))).lower();
}

Measurement Oracle::distance_from_zero_modes(const Columns& field) {
  const Sector sector = index() > 0 ? Sector::plus : Sector::minus;
  const int count = zero_modes(sector);
  const Known exact = modes(operator_of(sector), count);
  const double each = exact.error * 2 * radius_ / std::pow(dirac_gap(), 2) + 8 * double_unit;
  return {length(without(exact.value, field)), std::sqrt(count) * each, name_};
}

Known Oracle::each_column(const Columns& fields,
                          const std::function<TrueField(const QuarkField<Multiprecision>&)>& map) const {
  std::vector<Columns> results;
  Interval error = 0;
  for (int j = 0; j < fields.columns(); ++j) {
    if (!std::isfinite(length(columns_of(fields, j)))) throw Undecided("a field is not finite");
    const TrueField exact = map(widened(field_of<double>(fields, j)));
    results.push_back(rounded(exact.value));
    error = max(error, exact.error);
  }
  return {side_by_side(results), error.upper(), name_};
}

Known Oracle::sign(const Columns& fields, double bound) const {
  // The eigenvalues of D+ inherit 1 + s times the error of the sign function in double precision.
  const double coarse = length(fields) * error(Hermitian::plus) / radius_;
  if (coarse < 1e-5 * bound) return {approx_sign(fields), coarse, lapack_truth};
  return each_column(fields, [this](const auto& field) { return truth_->sign(field); });
}

Known Oracle::dirac(const Columns& fields, double mass, double bound) const {
  const double coarse = length(fields) * error(Hermitian::plus);
  if (!(coarse < 1e-5 * bound))
    return each_column(fields, [&](const auto& field) { return truth_->dirac(field, mass); });
  const Columns hops = by_chirality(approx_sign(fields), 1, -1);
  return {blend(radius_ - mass / 2, hops, radius_ + mass / 2, fields), 2 * coarse, lapack_truth};
}

Known Oracle::solve(const Columns& sources, double mass) const {
  // A thousandth of the tolerance of the solves. At the largest mass, rounding is their only error.
  const double enough = mass < radius_ ? 1e-13 : 0;
  Known known = each_column(sources, [&](const auto& source) { return truth_->solve(source, mass, enough); });
  require_premise(known.error < 1e-10 * length(known.value),
                  "the solve of the ground truth did not converge");
  return known;
}

const Known& Oracle::propagator(double mass) {
  if (!propagators_.contains(mass)) {
    Columns sources(dimension_, site_components);
    for (int j = 0; j < site_components; ++j) sources(j, j) = 1;
    constexpr int half = site_components / 2;
    const Known plus = solve(columns_of(sources, 0, half), mass);
    const Known minus = solve(columns_of(sources, half, half), mass);
    Known whole{side_by_side({plus.value, minus.value}), max(Interval(plus.error), minus.error).upper(),
                name_};
    if (index() != 0 && !has_paired_zero_modes()) {
      // An error is a residual over the mass, but the chirality without zero modes divides it by the gap
      // instead.
      const Interval least =
          sqrt(square(mass) + max(1 - square(Interval(mass) / (2 * radius_)), 0) * square(dirac_gap()));
      const Known& singular = index() > 0 ? plus : minus;
      const Known& regular = index() > 0 ? minus : plus;
      whole.left_handed_error = max(singular.error * (mass / least), regular.error).upper();
    }
    propagators_.emplace(mass, std::move(whole));
  }
  return propagators_.at(mass);
}

}  // namespace epsqcd::verify
