// What Overlap::check_propagator() and check_vectors() take and give. docs/check.md explains them.
#pragma once

#include <complex>
#include <vector>

#include <epsqcd/overlap.hpp>

namespace epsqcd {

enum class GammaBasis { own, degrand_rossi, dirac_pauli, ukqcd };

/// Another code's operator at its mass mu, with V = gamma5 sign Q and rho = 1 + s.
enum class Normalisation {
  own,        ///< (1 - mu / (2 rho)) rho (1 + V) + mu
  unit,       ///< (1 - mu) (1 + V) / 2 + mu
  neuberger,  ///< (1 - mu / 2) (1 + V) + mu
  additive,   ///< rho (1 + V) + mu
};

/// How another code differs from this library. Vectors have only the first two.
struct Conventions {
  GammaBasis basis = GammaBasis::own;
  bool adjoint = false;  ///< its forward hops have 1 + gamma_mu, so that its Dm is our adjoint
  Normalisation normalisation = Normalisation::own;
  double scale = 1;         ///< its propagator has to be multiplied by this
  bool subtracted = false;  ///< its propagator is (1 - D / (2 rho)) / Dm, without the contact term
  bool transposed = false;  ///< the indices of sink and source are exchanged
};

struct PropagatorCheckOptions {
  Conventions conventions{};
  Source source{};
  /// Also certify the gap of D, which costs about as much as the index. At small masses it sharpens the
  /// bounds of the correlators. Implied at mass 0.
  bool use_gap = false;
  double accuracy = 1e-11;  ///< of Dm, relative to the norm of a column
};

/// The mass, the residuals and the correlators are those of the columns after their conversion to the
/// conventions of this library. The exact correlators lie within the bounds.
template <class Real>
struct PropagatorCheck : Propagator<Real> {
  double residual_lower = 0;               ///< the worst column has at least this residual
  std::vector<double> column_residuals{};  ///< bounds, of which `full_residual` is the largest
};

enum class CheckedOperator {
  kernel,         ///< Q
  dirac,          ///< D
  dirac_squared,  ///< D^+ D, whose eigenvectors may have one chirality
};

struct VectorCheckOptions {
  CheckedOperator of = CheckedOperator::kernel;
  Conventions conventions{};
};

struct CheckedVector {
  std::complex<double> eigenvalue{};  ///< the Rayleigh quotient
  double residual = 0;   ///< bounds |A v - eigenvalue v| / |v|. An exact eigenvalue lies within this.
  double chirality = 0;  ///< (v, gamma5 v) / (v, v), with no bound
};

/// For D and D^+ D, a mode is a zero mode or a conjugate pair, and goes by the modulus of its eigenvalue of
/// D.
struct VectorCheck {
  std::vector<CheckedVector> vectors;
  int independent = 0;   ///< the modes in the span of the vectors
  double threshold = 0;  ///< a modulus near the highest of those, or lower where the residuals leave a doubt
  int below = 0;         ///< the operator has exactly so many modes below the threshold
  /// One for each of those that the vectors lack. Their number is certain, and they are the eigenvalues that
  /// are left when each vector has taken the nearest one.
  std::vector<Bounded<double>> missed{};
};

}  // namespace epsqcd
