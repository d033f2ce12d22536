// The findings of epsqcd reproduce, as text, JSON, Markdown and HTML.
#pragma once

#include <filesystem>

#include "cli/output/json.hpp"
#include "cli/output/table.hpp"
#include "cli/output/terminal.hpp"
#include "papers/claims.hpp"

namespace epsqcd::cli {

struct Reproduction {
  Rows record;  ///< a name and a value in each row
  std::vector<papers::ClaimResult> claims{};

  [[nodiscard]] bool passed() const;
  [[nodiscard]] Json findings_json() const;
  [[nodiscard]] std::string text() const;

  /// Claims all files that write() may write. The folder must exist.
  static void claim_outputs(const std::filesystem::path& folder, ensemble::Outputs& outputs);

  /// Writes report.html, verdicts.md and figures/. If gnuplot fails, this says so and goes on without images.
  void write(const std::filesystem::path& folder, Terminal& terminal) const;
};

}  // namespace epsqcd::cli
