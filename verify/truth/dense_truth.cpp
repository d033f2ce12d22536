#include <algorithm>
#include <array>
#include <optional>

#include "core/lattice/geometry.hpp"
#include "core/numerics/interval.hpp"
#include "core/numerics/real.hpp"
#include "core/require.hpp"
#include "verify/truth/double_eigensystem.hpp"
#include "verify/truth/ground_truth.hpp"
#include "verify/truth/refined_modes.hpp"
#include "verify/truth/refined_sign.hpp"
#include "verify/truth/sparse_kernel.hpp"
#include "verify/truth/wide_eigensystem.hpp"

namespace epsqcd::verify {
namespace {

constexpr int refinement_digits = 37;

// Where component i of the space of this operator lies in a quark field.
int field_entry(Hermitian which, int i) {
  constexpr int half = site_components / 2;
  if (which == Hermitian::kernel) return i;
  return site_components * (i / half) + i % half + (which == Hermitian::plus ? 0 : half);
}

Matrix<double> chiral_rows(Hermitian which, const Matrix<double>& fields, int first, int end) {
  Matrix<double> result(fields.rows() / 2, end - first);
  for (int j = 0; j < result.columns(); ++j) {
    for (int i = 0; i < result.rows(); ++i) result(i, j) = fields(field_entry(which, i), first + j);
  }
  return result;
}

DoubleEigensystem diagonalise_in_double(const SparseKernel& kernel) {
  Matrix<double> matrix(kernel.dimension(), kernel.dimension());
  for (int i = 0; i < kernel.dimension(); ++i) {
    for (const auto& [column, value] : kernel.row(i)) matrix(i, column) += value;
  }
  return {matrix, (kernel.terms_in_an_entry() - 1) * unit_roundoff<double>() * kernel.row_sum()};
}

WideEigensystem diagonalise_in_mpfr(const SparseKernel& kernel) {
  std::vector<WideVector> columns(kernel.dimension(), WideVector(kernel.dimension()));
  for (int i = 0; i < kernel.dimension(); ++i) {
    for (const auto& [column, value] : kernel.row(i)) {
      columns[column][i].re += value.real();
      columns[column][i].im += value.imag();
    }
  }
  return WideEigensystem(std::move(columns));
}

template <class Eigensystem, class Values>
TrueValues by_rising_modulus(const Eigensystem& system, const Values& values, double error) {
  TrueValues result{{}, error};
  for (const int position : system.order()) result.values.emplace_back(values[position]);
  return result;
}

// The parts that cost time are made on first use. GroundTruth's DigitsScope keeps other threads out
// meanwhile.
class DenseTruth final : public GroundTruth {
 public:
  DenseTruth(const GaugeField& field, const KernelParameters& parameters, DenseMethod method, int digits)
      : GroundTruth(field.dims(), parameters, digits), method_(method), kernel_(field, parameters, digits) {
    require_input(kernel_.row_sum() <= max_kernel_row_sum,
                  "the links are too large for a dense ground truth");
  }

  [[nodiscard]] Matrix<double> approx_sign(const Matrix<double>& fields) const override {
    require_input(fields.rows() == dimension(), "a field has {} entries, not {}", fields.rows(), dimension());
    const DigitsScope scope(digits());
    // 1 - 2 (the projector on the negative modes), which takes half of the vectors.
    const lapack::Factor negative = in_double(Hermitian::kernel).columns(0, negatives());
    Matrix<double> result = thin_product(negative, thin_product(negative.adjoint(), fields));
    for (int j = 0; j < fields.columns(); ++j) {
      for (int i = 0; i < dimension(); ++i) result(i, j) = fields(i, j) - 2.0 * result(i, j);
    }
    return result;
  }

 private:
  [[nodiscard]] int negatives() const { return dimension() / 2 + index(); }

  // The error of V sign(values) V^+, for the vectors of a matrix within `error` of Q. By the theorem of Davis
  // and Kahan it depends on the distance between the negative and the positive eigenvalues alone.
  [[nodiscard]] double sign_error(double error, double orthogonality) const {
    const auto& values = find_eigenvalues(Hermitian::kernel).values;
    const auto opposite = std::ranges::find_if(values, [&](const auto& x) { return x * values.front() < 0; });
    require_premise(opposite != values.end(), "the kernel has eigenvalues of one sign only");
    const Interval separation = abs(Interval::around(*opposite - values.front())) - 4 * error;
    require_premise(separation.lower() > 0, "the ground truth cannot separate the signs of the kernel");
    return (3 * error / separation + 2 * orthogonality).upper();
  }

  [[nodiscard]] double double_sign_error() const {
    const DoubleEigensystem& system = in_double(Hermitian::kernel);
    return sign_error(system.error, system.orthogonality);
  }

  // D+- = 2 (1 + s) P+- (the projector on the modes of Q of that sign) P+-.
  [[nodiscard]] DoubleEigensystem diagonalise_sector(Hermitian which) const {
    const Matrix<double>& vectors = in_double(Hermitian::kernel).vectors;
    const Matrix<double> rows = which == Hermitian::plus
                                    ? chiral_rows(which, vectors, negatives(), dimension())
                                    : chiral_rows(which, vectors, 0, negatives());
    Matrix<double> sector(rows.rows(), rows.rows());
    lapack::add_product(sector, 2 * to_double(radius()), rows, lapack::Factor(rows).adjoint());
    return {sector, to_double(radius()) * double_sign_error()};
  }

  [[nodiscard]] const DoubleEigensystem& in_double(Hermitian which) const {
    auto& system = in_double_[static_cast<int>(which)];
    if (!system)
      system = which == Hermitian::kernel ? diagonalise_in_double(kernel_) : diagonalise_sector(which);
    return *system;
  }

  [[nodiscard]] const WideEigensystem& in_mpfr() const {
    if (!in_mpfr_) in_mpfr_ = diagonalise_in_mpfr(kernel_);
    return *in_mpfr_;
  }

  [[nodiscard]] bool is_in_mpfr(Hermitian which) const {
    return which == Hermitian::kernel && method_ == DenseMethod::multiprecision;
  }

  [[nodiscard]] const TrueValues& find_eigenvalues(Hermitian which) const override {
    auto& spectrum = spectra_[static_cast<int>(which)];
    if (!spectrum) {
      spectrum = is_in_mpfr(which)
                     ? by_rising_modulus(in_mpfr(), in_mpfr().values(), in_mpfr().error())
                     : by_rising_modulus(in_double(which), in_double(which).values, in_double(which).error);
    }
    return *spectrum;
  }

  [[nodiscard]] WideVector embedded(Hermitian which, const WideVector& vector) const {
    WideVector field(dimension());
    for (int i = 0; i < static_cast<int>(vector.size()); ++i) field[field_entry(which, i)] = vector[i];
    return field;
  }

  [[nodiscard]] TrueModes refined(Hermitian which, const std::vector<int>& chosen, double gap) const {
    double operator_error = kernel_.rounding();
    const auto apply = [&](const WideVector& vector) {
      if (which == Hermitian::kernel) return kernel_.times(vector);
      const WideResult image = apply_dirac(embedded(which, vector), 0);
      operator_error = std::max(operator_error, image.error);
      WideVector part(vector.size());
      for (int i = 0; i < static_cast<int>(part.size()); ++i) part[i] = image.value[field_entry(which, i)];
      return part;
    };
    const double goal = method_ == DenseMethod::refined ? 1e-26 : in_mpfr().error();
    const RefinedModes modes = refine_modes(apply, in_double(which), chosen, goal);
    const Interval count = static_cast<double>(chosen.size());
    const Interval rounding = count * dimension() * 8 * unit_roundoff<Multiprecision>();
    const Interval residual =
        modes.residual + 2 * sqrt(count) * operator_error + rounding * kernel_.row_sum();
    TrueModes result{modes.values, {}, residual.upper(), (residual / gap + rounding).upper()};
    for (const WideVector& vector : modes.vectors)
      result.vectors.push_back(to_field(embedded(which, vector)));
    return result;
  }

  [[nodiscard]] TrueModes find_modes(Hermitian which, const std::vector<int>& positions,
                                     double gap) const override {
    const std::vector<int> order = is_in_mpfr(which) ? in_mpfr().order() : in_double(which).order();
    std::vector<int> chosen = positions;
    for (int& position : chosen) position = order[position];
    if (method_ != DenseMethod::unrefined && !is_in_mpfr(which)) return refined(which, chosen, gap);

    const TrueValues& spectrum = find_eigenvalues(which);
    const double orthogonality = is_in_mpfr(which) ? in_mpfr().rounding() : in_double(which).orthogonality;
    TrueModes result{{}, {}, spectrum.error, (Interval(spectrum.error) * 2 / gap + orthogonality).upper()};
    for (const int position : positions) {
      const int k = order[position];
      result.values.push_back(spectrum.values[position]);
      result.vectors.push_back(to_field(is_in_mpfr(which)
                                            ? in_mpfr().vector(k)
                                            : embedded(which, from_column(in_double(which).vectors, k))));
    }
    return result;
  }

  [[nodiscard]] WideResult apply_sign(const WideVector& field) const override {
    const Interval length = norm(field);
    if (method_ == DenseMethod::unrefined) {
      return {from_column(approx_sign(to_column(field))), (length * double_sign_error()).upper()};
    }
    (void)index();  // undecided if a sign is
    if (method_ == DenseMethod::refined) {
      if (!refined_sign_) refined_sign_.emplace(kernel_, in_double(Hermitian::kernel));
      return {refined_sign_->apply(field), (length * refined_sign_->error()).upper()};
    }
    WideVector components = in_mpfr().to_eigenbasis(field);
    for (int k = 0; k < dimension(); ++k) {
      if (in_mpfr().values()[k] < 0) components[k] = {-components[k].re, -components[k].im};
    }
    return {in_mpfr().from_eigenbasis(std::move(components)),
            (length * sign_error(in_mpfr().error(), in_mpfr().rounding())).upper()};
  }

  // (Dm^+ Dm)^-1 Dm^+ in double precision, chirality by chirality.
  [[nodiscard]] WideVector approx_solve(const WideVector& field, double mass) const override {
    const double diameter = 2 * to_double(radius());
    const double weight = (diameter - mass) / 2;
    const Matrix<double> plain = to_column(field);
    Matrix<double> column = approx_sign(to_column(gamma5(field)));
    for (int i = 0; i < dimension(); ++i)
      column(i, 0) = weight * column(i, 0) + (weight + mass) * plain(i, 0);
    for (const Hermitian which : {Hermitian::plus, Hermitian::minus}) {
      const DoubleEigensystem& sector = in_double(which);
      std::vector<double> factors = sector.values;
      // Beside a mass that is not itself tiny, even an uncertain eigenvalue is a better guess than zero.
      const double noise = mass > 3e-7 ? std::min(sector.error, 1e-14) : sector.error;
      for (double& factor : factors) {
        const double value = factor > noise ? factor : 0;
        factor = 1 / (mass * mass + (diameter - mass * mass / diameter) * value);
      }
      const Matrix<double> part = sector.apply(factors, chiral_rows(which, column, 0, 1));
      for (int i = 0; i < part.rows(); ++i) column(field_entry(which, i), 0) = part(i, 0);
    }
    require_premise(std::isfinite(frobenius_norm(column)), "the ground truth overflows at mass {}", mass);
    return from_column(column);
  }

  DenseMethod method_;
  SparseKernel kernel_;
  mutable std::array<std::optional<DoubleEigensystem>, 3> in_double_;
  mutable std::array<std::optional<TrueValues>, 3> spectra_;
  mutable std::optional<WideEigensystem> in_mpfr_;
  mutable std::optional<RefinedSign> refined_sign_;
};

}  // namespace

std::unique_ptr<GroundTruth> dense_truth(const GaugeField& field, const KernelParameters& parameters,
                                         DenseMethod method, int digits) {
  const bool in_mpfr = method == DenseMethod::multiprecision;
  const int limit = in_mpfr ? max_multiprecision_sites : max_dense_sites;
  require_input(field.sites() <= limit,
                "this dense ground truth is limited to {} sites, and the field has {}", limit, field.sites());
  return std::make_unique<DenseTruth>(field, parameters, method, in_mpfr ? digits : refinement_digits);
}

}  // namespace epsqcd::verify
