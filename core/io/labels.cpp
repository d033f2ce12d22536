#include "core/io/labels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/io/text.hpp"

namespace epsqcd::io {
namespace {

/// The one number that stands under any of the keys, or in any of the XML elements.
std::optional<double> labelled_number(const std::vector<HeaderEntry>& header,
                                      std::initializer_list<std::string_view> keys,
                                      std::initializer_list<std::string_view> elements) {
  std::set<double> found;
  const auto note = [&found](std::string_view text) {
    // MILC puts values in quotation marks, and tmLQCD goes on with ", kappa = ...".
    if (text.starts_with('"')) text.remove_prefix(1);
    const double value = parse_printed(take_until(text, "\", ")).value;
    if (std::isfinite(value)) found.insert(value);
  };
  for (const auto& [key, value] : header) {
    if (std::ranges::find(keys, upper_case(key)) != keys.end()) note(value);
    for (const std::string_view element : elements) note(xml_value(value, element).value_or(""));
  }
  return found.size() == 1 ? std::optional(*found.begin()) : std::nullopt;
}

}  // namespace

std::vector<HeaderEntry> Labels::entries() const {
  std::vector<HeaderEntry> result;
  if (beta) result.push_back({"BETA", fmt::format("{}", *beta)});
  if (sequence_number) result.push_back({"SEQUENCE_NUMBER", fmt::format("{}", *sequence_number)});
  return result;
}

Labels labels_of(const std::vector<HeaderEntry>& header) {
  Labels labels{labelled_number(header, {"BETA", "GAUGE.BETA11"}, {"beta"}), {}};
  // Release 0.1 wrote the sweeps beside a sequence number of 0.
  auto number = labelled_number(header, {"SWEEPS"}, {});
  if (!number) {
    number = labelled_number(header, {"SEQUENCE_NUMBER", "TRAJECTORY NR"},
                             {"sequence_number", "trajectory", "update_no"});
  }
  if (number && *number >= 0 && *number < 0x1p53 && *number == std::floor(*number))
    labels.sequence_number = static_cast<std::int64_t>(*number);
  return labels;
}

}  // namespace epsqcd::io
