// Suites that hold every bound of the library against ground truth. See docs/certification.md.
//
//   const epsqcd::Certificate certificate = epsqcd::certify_field(epsqcd::built_in_field());
//   for (const auto& check : certificate.checks) std::cout << check.id << ' ' << check.ratio() << '\n';
//   return certificate.passed() ? 0 : 1;
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include <epsqcd/fast.hpp>
#include <epsqcd/overlap.hpp>

namespace epsqcd {

/// All trials of one inequality. The numbers, `truth` and `where` are those of the worst trial.
struct Check {
  std::string id;
  std::string statement;
  bool estimate = false;  ///< a rule of thumb or an assumption of the paper, on which no result rests
  double measured = 0;
  double bound = 0;
  std::string truth;       ///< what `measured` was measured against
  double truth_error = 0;  ///< how far `measured` itself may be off
  std::string where;       ///< such as "poor modes, degree 12"
  int trials = 0;
  int failures = 0;

  /// In every trial, measured + truth_error <= bound, and all three were finite.
  [[nodiscard]] bool holds() const { return trials > 0 && failures == 0; }
  /// It does not hold, and is more than an estimate that was exceeded by a finite amount.
  [[nodiscard]] bool violated() const;
  /// (measured + truth_error) / bound. Infinite if one of them is not finite.
  [[nodiscard]] double ratio() const;
};

/// A part of a suite that gave no verdict.
struct Omission {
  std::string part;
  std::string reason;  ///< of the first case; cases whose reasons differ in their numbers count as one
  std::string where;
  int count = 1;
};

struct Certificate {
  std::vector<Check> checks;
  std::vector<Omission> left_out;   ///< parts that do not apply to a field
  std::vector<Omission> undecided;  ///< parts that apply, and that the library or a truth could not settle
  int fields = 0;
  int undecided_fields = 0;             ///< those with any undecided part
  std::map<std::string, int> coverage;  ///< how many fields have a property, such as "non-zero index"

  /// There are checks, none is violated, and under 1% of the fields are undecided: of 100 or fewer, none.
  [[nodiscard]] bool passed() const;
  /// Adds the trials and the fields of another.
  void merge(const Certificate& other);
};

struct CertifyOptions {
  Settings settings{};  ///< the seed also makes the fields of a sweep
  FastOptions fast{};   ///< `threads` serves both backends
  /// If set, the reference backend with so many digits is checked in place of the fast one.
  std::optional<int> reference_digits{};
  bool plain_loops = false;  ///< of that backend, as in ReferenceOptions
  /// Whether to hold the fast backend's results against the reference's on a lattice without a dense truth.
  /// That takes most of the time there.
  bool reference_truth = true;
};

/// Roughened flux, which has a zero mode at the default extents and parameters.
[[nodiscard]] GaugeField built_in_field(const Dims& dims = {4, 4, 4, 4});

/// The quick suite. Past 512 sites there is no dense truth, and `left_out` says which checks need one.
/// Throws InputError for bad parameters or options.
[[nodiscard]] Certificate certify_field(const GaugeField& field, const KernelParameters& parameters = {},
                                        const CertifyOptions& options = {});

inline constexpr int max_sweep_fields = 10'000'000;

/// The full suite, on `count` small fields from number `first` on. A field depends only on the seed and its
/// number. Each runs on one thread, with the index, the eigenvalues of Q and a fifth of the other checks.
/// Throws InputError for bad options, or unless 0 <= first, 1 <= count and first + count <= max_sweep_fields.
[[nodiscard]] Certificate certify_families(int count, const CertifyOptions& options = {}, int first = 0);

}  // namespace epsqcd
