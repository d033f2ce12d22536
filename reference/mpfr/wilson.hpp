// The kernel Q on one quark field of MPFR numbers.
#pragma once

#include "reference/terms.hpp"

namespace epsqcd::reference {

/// Quark fields are Numbers in the order of QuarkField. Safe to use from several threads.
class Wilson {
 public:
  /// Requires at least the 53 bits of a double.
  Wilson(const GaugeField& field, const KernelParameters& parameters, mpfr_prec_t bits);

  [[nodiscard]] const KernelSizes& sizes() const { return terms_.sizes; }

  /// out = Q in. They are different fields.
  void apply(const Numbers& in, Numbers& out) const;

 private:
  struct Workspace;

  void hop(const Numbers& in, std::int64_t site, int mu, int step, Workspace& space) const;
  void add_clover(const Numbers& in, std::int64_t site, Numbers& out, Workspace& space) const;

  Dims dims_;
  mpfr_prec_t bits_;
  Terms terms_;
  Numbers diagonal_;  ///< 3 - s
};

}  // namespace epsqcd::reference
