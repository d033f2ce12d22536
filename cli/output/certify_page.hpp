// A certificate as one HTML page, which loads nothing and runs no script.
#pragma once

#include <epsqcd/certify.hpp>

#include "cli/output/table.hpp"

namespace epsqcd::cli {

/// `record` holds a name and a value in each row, and `verdict` is a sentence. All text is escaped.
[[nodiscard]] std::string certificate_page(const Certificate& certificate, const Rows& record,
                                           const std::string& verdict);

/// "holds", "VIOLATED", or one of the two outcomes of an estimate.
[[nodiscard]] inline std::string outcome_text(const Check& check) {
  if (check.violated()) return "VIOLATED";
  if (!check.estimate) return "holds";
  return check.holds() ? "estimate holds" : "estimate exceeded";
}

/// A heading and a row for each check. `detailed` adds the truth and the place of the worst trial.
[[nodiscard]] Rows check_rows(const Certificate& certificate, bool detailed);

}  // namespace epsqcd::cli
