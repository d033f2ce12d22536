// The reference path: results and their bounds in wide numbers, at a precision chosen at run time.
#pragma once

#include <memory>
#include <mutex>

#include <boost/multiprecision/mpfr.hpp>
#include <epsqcd/gauge_field.hpp>

namespace epsqcd {

using Multiprecision = boost::multiprecision::number<boost::multiprecision::mpfr_float_backend<0>,
                                                     boost::multiprecision::et_off>;

inline constexpr int min_digits = 16;
inline constexpr int max_digits = 100;

/// Sets the precision of new Multiprecision numbers while it lives, and then restores it.
///
/// Overlap does this by itself; minmax_of_degree() and minmax_of_accuracy() use the precision in force.
/// Boost keeps one precision for the whole process, so scopes on different threads wait for each other.
class DigitsScope {
 public:
  /// Throws InputError unless min_digits <= digits <= max_digits.
  explicit DigitsScope(int digits);
  DigitsScope(const DigitsScope&) = delete;
  DigitsScope& operator=(const DigitsScope&) = delete;
  ~DigitsScope();

 private:
  std::unique_lock<std::recursive_mutex> lock_;
  unsigned previous_;
};

struct ReferenceOptions {
  int digits = 30;  ///< decimal
  int threads = 0;  ///< 0: as many as OpenMP would use. Results do not depend on it.
  /// By default the searches run on the fast backend, and up to 30 digits the fields are double-double
  /// numbers. If set, everything runs in plain loops on MPFR numbers, which suits a few dozen sites.
  bool plain_loops = false;
};

/// Copies the field. Throws InputError for bad parameters or options.
[[nodiscard]] std::shared_ptr<Backend<Multiprecision>> reference_backend(
    const GaugeField& field, const KernelParameters& parameters = {}, const ReferenceOptions& options = {});

}  // namespace epsqcd
