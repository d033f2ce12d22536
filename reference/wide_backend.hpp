// A Backend on one kind of wide numbers. Threads share out whole columns, and Boost's numbers stay on the
// calling thread.
#pragma once

#include <epsqcd/reference.hpp>

#include "core/lattice/backend.hpp"

namespace epsqcd::reference {

/// Up to so many decimal digits, fields are double-double numbers.
inline constexpr int max_double_double_digits = 30;

/// It has one precision under both names.
class WideBackend : public Backend<Multiprecision> {
 public:
  /// Exact. Full precision.
  [[nodiscard]] virtual Block import_doubles(std::span<const QuarkField<double>> fields) const = 0;
  /// Rounds.
  [[nodiscard]] virtual QuarkField<double> export_doubles(const Column& column) const = 0;
};

/// On double-double numbers if those have enough digits and the options allow it, and otherwise on MPFR.
[[nodiscard]] std::shared_ptr<WideBackend> wide_backend(const GaugeField& field,
                                                        const KernelParameters& parameters,
                                                        const ReferenceOptions& options);

}  // namespace epsqcd::reference
