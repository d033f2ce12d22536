// Vectors of complex MPFR numbers, with loops that do not allocate. New numbers have the precision in force.
#pragma once

#include <vector>

#include <epsqcd/reference.hpp>

#include "core/numerics/matrix.hpp"

namespace epsqcd::verify {

struct TrueField {
  QuarkField<Multiprecision> value;
  double error = 0;  ///< in the 2-norm
};

/// Exact, and needs no DigitsScope.
[[nodiscard]] QuarkField<Multiprecision> widened(const QuarkField<double>& field);

/// The 2-norm of a - b, for fields of any precisions. Needs no DigitsScope.
[[nodiscard]] double distance(const QuarkField<Multiprecision>& a, const QuarkField<Multiprecision>& b);

/// Unlike std::complex, it gives access to its parts without a copy.
struct WideComplex {
  Multiprecision re = 0;
  Multiprecision im = 0;
};

using WideVector = std::vector<WideComplex>;

/// Holds the scratch number of a loop.
class Multiplier {
 public:
  /// sum += a b. `sum` is neither a nor b.
  void add(WideComplex& sum, const WideComplex& a, const WideComplex& b);
  /// sum += conj(a) b.
  void add_conjugate(WideComplex& sum, const WideComplex& a, const WideComplex& b);

 private:
  void accumulate(Multiprecision& sum, int sign, const Multiprecision& a, const Multiprecision& b);

  Multiprecision scratch_ = 0;
};

/// Antilinear in a.
[[nodiscard]] WideComplex dot(const WideVector& a, const WideVector& b);
/// Rounded up.
[[nodiscard]] double norm(const WideVector& a);
/// y += factor x.
void add_multiple(WideVector& y, const WideComplex& factor, const WideVector& x);
[[nodiscard]] WideVector scaled(const WideComplex& factor, const WideVector& x);
[[nodiscard]] WideVector gamma5(WideVector field);

/// Rounds to the precision in force. Throws InputError unless the field is finite and has this size.
[[nodiscard]] WideVector to_wide(const QuarkField<Multiprecision>& field, int size);
[[nodiscard]] QuarkField<Multiprecision> to_field(const WideVector& vector);
[[nodiscard]] WideVector from_column(const Matrix<double>& matrix, int column = 0);
[[nodiscard]] Matrix<double> to_column(const WideVector& vector);

}  // namespace epsqcd::verify
