#include "verify/truth/ground_truth.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

#include "core/lattice/geometry.hpp"
#include "core/numerics/interval.hpp"
#include "core/numerics/real.hpp"
#include "core/require.hpp"

namespace epsqcd::verify {
namespace {

int checked_dimension(const Dims& dims) {
  const std::int64_t dimension = site_components * volume(dims);
  require_input(dimension <= std::numeric_limits<int>::max(), "the lattice is too large for a ground truth");
  return static_cast<int>(dimension);
}

std::vector<int> first_positions(int count) {
  std::vector<int> positions(count);
  std::iota(positions.begin(), positions.end(), 0);
  return positions;
}

}  // namespace

GroundTruth::GroundTruth(const Dims& dims, const KernelParameters& parameters, int digits)
    : dimension_(checked_dimension(dims)), s_(parameters.s), digits_(digits) {
  require_input(std::abs(s_) < 1, "s must lie strictly between -1 and 1, not {}", s_);
}

void GroundTruth::require_mass(double mass) const {
  require_input(mass >= 0 && mass <= 2 + 2 * s_, "the mass must be from 0 to {}, not {}", 2 + 2 * s_, mass);
}

const TrueValues& GroundTruth::eigenvalues(Hermitian which) const {
  const DigitsScope scope(digits_);
  return find_eigenvalues(which);
}

Bounded<double> GroundTruth::kernel_norm() const {
  const TrueValues& spectrum = eigenvalues(Hermitian::kernel);
  const double norm = std::abs(to_double(spectrum.values.back()));
  return {norm, (Interval(norm) * unit_roundoff<double>() + spectrum.error).upper()};
}

int GroundTruth::index() const {
  const DigitsScope scope(digits_);
  const TrueValues& spectrum = find_eigenvalues(Hermitian::kernel);
  require_premise(abs(spectrum.values.front()) > spectrum.error,
                  "the ground truth cannot tell an eigenvalue of the kernel from zero");
  const auto negative = [](const Multiprecision& value) { return value < 0; };
  return static_cast<int>(std::ranges::count_if(spectrum.values, negative)) - dimension_ / 2;
}

TrueModes GroundTruth::modes(Hermitian which, const std::vector<int>& positions) const {
  const DigitsScope scope(digits_);
  const TrueValues& spectrum = find_eigenvalues(which);
  const int size = static_cast<int>(spectrum.values.size());
  if (positions.empty()) return {};
  require_input(positions.front() >= 0 && positions.back() < size &&
                    std::ranges::adjacent_find(positions, std::greater_equal()) == positions.end(),
                "the positions of modes must rise, from 0 to at most {}", size - 1);
  std::vector<int> order = first_positions(size);
  std::ranges::sort(order, [&](int a, int b) { return spectrum.values[a] < spectrum.values[b]; });
  double gap = std::numeric_limits<double>::max();
  for (int k = 1; k < size; ++k) {
    if (std::ranges::binary_search(positions, order[k - 1]) !=
        std::ranges::binary_search(positions, order[k])) {
      gap = std::min(gap, to_double(spectrum.values[order[k]] - spectrum.values[order[k - 1]]));
    }
  }
  require_premise(gap > 4 * spectrum.error, "the chosen modes split a level of the ground truth");
  return find_modes(which, positions, (Interval::around(gap) - 2 * spectrum.error).lower());
}

TrueModes GroundTruth::low_modes(Hermitian which, int count) const {
  const DigitsScope scope(digits_);
  const auto& [values, error] = find_eigenvalues(which);
  const int size = static_cast<int>(values.size());
  require_input(count >= 0 && count <= size, "the count of modes must be from 0 to {}, not {}", size, count);
  while (count > 0 && count < size && !(abs(values[count]) - abs(values[count - 1]) > 5 * error)) ++count;
  return modes(which, first_positions(count));
}

TrueModes GroundTruth::zero_modes(Hermitian which) const {
  require_input(which != Hermitian::kernel, "zero modes belong to D+ or D-");
  const DigitsScope scope(digits_);
  const TrueValues& spectrum = find_eigenvalues(which);
  const auto vanishes = [&](const Multiprecision& value) { return abs(value) <= spectrum.error; };
  return modes(which, first_positions(static_cast<int>(std::ranges::count_if(spectrum.values, vanishes))));
}

TrueField GroundTruth::project(const TrueModes& modes, const QuarkField<Multiprecision>& field) const {
  const DigitsScope scope(digits_);
  const WideVector source = to_wide(field, dimension_);
  WideVector sum(dimension_);
  for (const auto& mode : modes.vectors) {
    const WideVector vector = to_wide(mode, dimension_);
    add_multiple(sum, dot(vector, source), vector);
  }
  const Interval rounding =
      Interval(4.0 * dimension_) * modes.vectors.size() * unit_roundoff<Multiprecision>();
  return {to_field(sum), ((rounding + modes.projector_error) * norm(source)).upper()};
}

TrueField GroundTruth::sign(const QuarkField<Multiprecision>& field) const {
  const DigitsScope scope(digits_);
  const WideResult result = apply_sign(to_wide(field, dimension_));
  return {to_field(result.value), result.error};
}

GroundTruth::WideResult GroundTruth::apply_dirac(const WideVector& field, double mass) const {
  const Multiprecision weight = radius() - mass / 2;
  const WideResult sign = apply_sign(field);
  WideVector result(dimension_);
  add_multiple(result, {weight + mass, 0}, field);
  add_multiple(result, {weight, 0}, gamma5(sign.value));
  const Interval rounding = Interval(32 * unit_roundoff<Multiprecision>()) * norm(field);
  return {std::move(result), (abs(Interval::around(weight)) * sign.error + rounding).upper()};
}

TrueField GroundTruth::dirac(const QuarkField<Multiprecision>& field, double mass) const {
  require_mass(mass);
  const DigitsScope scope(digits_);
  const WideResult result = apply_dirac(to_wide(field, dimension_), mass);
  return {to_field(result.value), result.error};
}

// In each chirality, Dm^+ Dm = m^2 + (2 (1 + s) - m^2 / (2 + 2 s)) D+-.
double GroundTruth::inverse_norm(double mass) const {
  require_mass(mass);
  const auto lowest = [this](Hermitian which) {
    const TrueValues& spectrum = eigenvalues(which);
    return Interval::around(spectrum.values.front()) - spectrum.error;
  };
  const Interval diameter = 2 * (1 + Interval(s_));
  const Interval least = max(min(lowest(Hermitian::plus), lowest(Hermitian::minus)), 0);
  const double bound = (1 / sqrt(square(mass) + (diameter - square(mass) / diameter) * least)).upper();
  require_premise(std::isfinite(bound), "the ground truth has a zero mode, so Dm has no inverse at mass {}",
                  mass);
  return bound;
}

TrueField GroundTruth::solve(const QuarkField<Multiprecision>& field, double mass, double enough) const {
  const DigitsScope scope(digits_);
  const WideVector source = to_wide(field, dimension_);
  const double amplification = inverse_norm(mass);
  WideVector solution(dimension_);
  WideVector residual = source;
  for (double previous = HUGE_VAL;;) {
    add_multiple(solution, {1, 0}, approx_solve(residual, mass));
    const WideResult image = apply_dirac(solution, mass);
    residual = source;
    add_multiple(residual, {-1, 0}, image.value);
    const double length = norm(residual);
    if (!(length > image.error && length < previous / 2 && length * amplification > enough)) {
      return {to_field(solution), ((Interval(length) + image.error) * amplification).upper()};
    }
    previous = length;
  }
}

Matrix<double> GroundTruth::approx_sign(const Matrix<double>& fields) const {
  require_input(fields.rows() == dimension_, "a field has {} entries, not {}", fields.rows(), dimension_);
  const DigitsScope scope(digits_);
  Matrix<double> result(fields.rows(), fields.columns());
  for (int j = 0; j < fields.columns(); ++j) {
    const Matrix<double> column = to_column(apply_sign(from_column(fields, j)).value);
    std::copy_n(column.data(), dimension_, &result(0, j));
  }
  return result;
}

}  // namespace epsqcd::verify
