// The kernel Q, and Chebyshev series in its square, on one quark field.
#pragma once

#include "reference/terms.hpp"

namespace epsqcd::reference {

/// Quark fields are Numbers in the order of QuarkField. Safe to use from several threads.
class Wilson {
 public:
  /// Requires at least the 53 bits of a double.
  Wilson(const GaugeField& field, const KernelParameters& parameters, mpfr_prec_t bits);

  [[nodiscard]] double norm_limit() const { return norm_limit_; }
  [[nodiscard]] const Rounding& rounding() const { return rounding_; }

  /// out = Q in. They are different fields.
  void apply(const Numbers& in, Numbers& out) const;

  /// Backend::series with the real parts of `coefficients`. `step_errors` is null, or has room for as many.
  [[nodiscard]] Numbers series(double norm, double eps, const Numbers& coefficients, const Numbers& source,
                               double* step_errors) const;

 private:
  struct Workspace;

  void hop(const Numbers& in, std::int64_t site, int mu, int step, Workspace& space) const;
  void add_clover(const Numbers& in, std::int64_t site, Numbers& out, Workspace& space) const;
  [[nodiscard]] double bound_norm(const Numbers& field) const;

  Dims dims_;
  mpfr_prec_t bits_;
  Terms terms_;
  Numbers diagonal_;  ///< 3 - s
  double norm_limit_;
  Rounding rounding_;
};

}  // namespace epsqcd::reference
