// What the overlap operator of a field really is, found without the algorithms of core or of a backend.
// docs/ground-truth.md gives the methods, their costs, and how each error is obtained.
//
//   const auto truth = dense_truth(field, parameters, DenseMethod::refined);
//   const TrueField exact = truth->sign(widened(source));
//   const bool violated = distance(widened(computed), exact.value) > bound + exact.error;
#pragma once

#include <memory>
#include <vector>

#include <epsqcd/reference.hpp>

#include "core/numerics/matrix.hpp"
#include "verify/truth/wide.hpp"

namespace epsqcd::verify {

/// Q, or D+ or D- of eq. (6.1) on the fields of its own chirality.
enum class Hermitian { kernel, plus, minus };

/// Eigenvalues by rising modulus, with multiplicity.
struct TrueValues {
  std::vector<Multiprecision> values;
  double error = 0;  ///< of each
};

/// Eigenvectors, orthonormal up to projector_error, with their eigenvalues by rising modulus.
struct TrueModes {
  std::vector<Multiprecision> values;
  std::vector<QuarkField<Multiprecision>> vectors;
  double value_error = 0;      ///< of each value, and also the norm of the residual of each vector
  double projector_error = 0;  ///< the operator norm of the error of the projector on all of them
};

/// Every function sets its own precision, so arguments may have any, and calls on several threads take turns.
/// It throws InputError for a bad argument, and Undecided if its precision cannot settle the answer.
class GroundTruth {
 public:
  virtual ~GroundTruth() = default;

  /// All eigenvalues. A dense truth has them to double precision only, apart from those of Q in MPFR.
  [[nodiscard]] const TrueValues& eigenvalues(Hermitian which) const;
  [[nodiscard]] Bounded<double> kernel_norm() const;
  /// -Tr sign(Q) / 2.
  [[nodiscard]] int index() const;

  /// The modes at these rising positions in eigenvalues(), to the full precision of this truth.
  /// Undecided if that splits a degenerate level.
  [[nodiscard]] TrueModes modes(Hermitian which, const std::vector<int>& positions) const;
  /// The first `count` modes, and as many more as complete the last level of equal moduli.
  [[nodiscard]] TrueModes low_modes(Hermitian which, int count) const;
  /// The modes of D+ or D- that eigenvalues() cannot tell from zero. Their values show how small they are.
  [[nodiscard]] TrueModes zero_modes(Hermitian which) const;
  /// Applies the projector on some modes.
  [[nodiscard]] TrueField project(const TrueModes& modes, const QuarkField<Multiprecision>& field) const;

  /// sign(Q) field.
  [[nodiscard]] TrueField sign(const QuarkField<Multiprecision>& field) const;
  /// Dm field, which is D field for mass 0. Requires 0 <= mass <= 2 + 2 s.
  [[nodiscard]] TrueField dirac(const QuarkField<Multiprecision>& field, double mass = 0) const;
  /// Dm^-1 field. Undecided at mass 0 if there is a zero mode.
  /// The refinement ends early at an error of `enough`.
  [[nodiscard]] TrueField solve(const QuarkField<Multiprecision>& field, double mass,
                                double enough = 0) const;
  /// Bounds the norm of Dm^-1.
  [[nodiscard]] double inverse_norm(double mass) const;

  /// sign(Q) times each column, quickly and in double precision: for the search of a worst vector.
  [[nodiscard]] virtual Matrix<double> approx_sign(const Matrix<double>& fields) const;

 protected:
  GroundTruth(const Dims& dims, const KernelParameters& parameters, int digits);

  struct WideResult {
    WideVector value;
    double error;
  };

  [[nodiscard]] int dimension() const { return dimension_; }
  [[nodiscard]] int digits() const { return digits_; }
  /// 1 + s.
  [[nodiscard]] Multiprecision radius() const { return 1 + Multiprecision(s_); }
  [[nodiscard]] WideResult apply_dirac(const WideVector& field, double mass) const;

 private:
  // These run at the precision of the truth, on checked arguments.
  [[nodiscard]] virtual const TrueValues& find_eigenvalues(Hermitian which) const = 0;
  // `gap` separates the modes from the others. They are at least one.
  [[nodiscard]] virtual TrueModes find_modes(Hermitian which, const std::vector<int>& positions,
                                             double gap) const = 0;
  [[nodiscard]] virtual WideResult apply_sign(const WideVector& field) const = 0;
  // Any candidate will do: solve() measures its residual.
  [[nodiscard]] virtual WideVector approx_solve(const WideVector& field, double mass) const = 0;

  void require_mass(double mass) const;

  int dimension_;
  double s_;
  int digits_;
};

enum class DenseMethod {
  unrefined,       ///< LAPACK alone
  refined,         ///< LAPACK, corrected with exact residuals
  multiprecision,  ///< Q is diagonalised in MPFR
};

inline constexpr int max_dense_sites = 512;
inline constexpr int max_multiprecision_sites = 48;
/// Enough for errors below 1e-53.
inline constexpr int default_truth_digits = 64;

/// By dense diagonalisation. `digits` is for DenseMethod::multiprecision alone.
/// Throws InputError past the limits above, or for links that make an absolute row sum of Q exceed 100.
[[nodiscard]] std::unique_ptr<GroundTruth> dense_truth(const GaugeField& field,
                                                       const KernelParameters& parameters, DenseMethod method,
                                                       int digits = default_truth_digits);

/// For unit links, on which the clover term vanishes, in momentum space.
[[nodiscard]] std::unique_ptr<GroundTruth> free_truth(const Dims& dims, const KernelParameters& parameters,
                                                      int digits = default_truth_digits);

}  // namespace epsqcd::verify
