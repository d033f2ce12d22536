// The checks of the suites, in the order in which they are reported.
#pragma once

#include <span>
#include <string_view>

namespace epsqcd::verify {

struct CatalogueEntry {
  std::string_view id;
  std::string_view statement;
  bool estimate = false;
};

[[nodiscard]] std::span<const CatalogueEntry> catalogue();

/// The place of a check in the catalogue. Throws std::logic_error if it has none.
[[nodiscard]] int catalogue_position(std::string_view id);

}  // namespace epsqcd::verify
