// What was measured on each field of a chain, and the text that holds it. papers/README.md gives the layout.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include <epsqcd/result.hpp>

namespace epsqcd::papers {

/// By name. A number that has no bound, such as a count of iterations, has an infinite one.
using Quantities = std::map<std::string, std::vector<Bounded<double>>>;

struct FieldNumbers {
  std::string stored_hash;  ///< of the links as they were generated, which is the same on every machine
  std::string hash;         ///< of the smeared links, whose last bits may depend on the C library
  Quantities quantities;
};

/// By the place of the field in its chain, from 1.
using NumberTable = std::map<int, FieldNumbers>;

/// Rounds bounded values to ten digits, and widens their bounds by at least what that loses.
[[nodiscard]] Quantities shortened(Quantities quantities);

/// The numbers read back exactly. Each line of `origin` becomes a comment.
[[nodiscard]] std::string table_text(const NumberTable& table, std::string_view origin);

/// Throws InputError unless the text is such a table, with this origin.
[[nodiscard]] NumberTable parse_table(std::string_view text, std::string_view origin);

/// The largest distance between two bounded values, over the sum of their bounds. If both are right, it is at
/// most 1. NaN unless the two have the same quantities.
[[nodiscard]] double largest_disagreement(const Quantities& a, const Quantities& b);

}  // namespace epsqcd::papers
