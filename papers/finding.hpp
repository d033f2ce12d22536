// One statement of the paper beside its measurement, and the verdict that follows from the two.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <epsqcd/certify.hpp>

namespace epsqcd::papers {

/// A measured number and the closed range that the statement gives it. Either end may be infinite.
struct Condition {
  std::string quantity;
  double value;
  double least;
  double most;

  /// False unless the value is finite.
  [[nodiscard]] bool holds() const;
  /// Such as "δ: 0.0493".
  [[nodiscard]] std::string measured() const;
  /// Such as "0.045 to 0.055" or "≤ 1".
  [[nodiscard]] std::string criterion() const;
};

/// "About", "roughly", "nearly" and "almost" are read as within this factor, everywhere.
inline constexpr double about_factor = 1.5;

[[nodiscard]] Condition about(std::string quantity, double value, double stated);
[[nodiscard]] Condition at_most(std::string quantity, double value, double most);
[[nodiscard]] Condition at_least(std::string quantity, double value, double least);
/// The measured error of a check over its bound, in the worst trial. NaN if the certificate lacks the check.
[[nodiscard]] Condition within_bound(std::string quantity, const Certificate& certificate,
                                     std::string_view id);

/// The check of this id. If there is none, its numbers are NaN.
[[nodiscard]] Check check_of(const Certificate& certificate, std::string_view id);

enum class Verdict { confirmed, corrected, not_reached };

[[nodiscard]] std::string_view to_string(Verdict verdict);

struct Finding {
  std::string id;
  std::string paper;  ///< the statement
  std::vector<Condition> conditions;
  std::string remark{};  ///< what else was measured; where the paper errs, the right value
  /// The statement is a rigorous bound, so that a failed condition fails the run.
  bool rigorous = false;
  /// If set, the statement reports an experience or a limit, and this is why a failed condition here does not
  /// show it to be wrong.
  std::string excuse{};
  /// If set, why this run can show nothing, whatever it measured.
  std::string obstacle{};

  /// There are conditions, and all hold.
  [[nodiscard]] bool holds() const;
  [[nodiscard]] Verdict verdict() const;
  /// Why the verdict is not_reached; empty if it is another.
  [[nodiscard]] std::string reason() const;
  [[nodiscard]] bool violates_bound() const { return rigorous && !holds(); }

  /// Those of the conditions, in order.
  [[nodiscard]] std::string measured() const;
  [[nodiscard]] std::string criterion() const;
  /// The reason, and then the remark.
  [[nodiscard]] std::string comment() const;
};

/// Stands for a measurement that the library could not settle.
[[nodiscard]] Finding undecided_finding(std::string_view id, std::string_view statement,
                                        const Undecided& why);

}  // namespace epsqcd::papers
