#include "core/io/labels.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "core/io/text.hpp"

namespace epsqcd::io {
namespace {

/// It goes into results and messages.
constexpr std::size_t longest_ensemble_label = 200;

/// The numbers that a header gives, by their names in capitals.
using Numbers = std::map<std::string, std::set<double>>;

void note(Numbers& numbers, std::string_view name, std::string_view text) {
  // MILC puts values in quotation marks.
  text.remove_prefix(std::min(text.find_first_not_of(" \""), text.size()));
  const double value = parse_printed(take_until(text, "\", <=")).value;
  if (std::isfinite(value)) numbers[upper_case(name)].insert(value);
}

/// tmLQCD goes on after the coupling with ", kappa = ...", and MILC has all its lines in one record of XML.
void note_inner_assignments(Numbers& numbers, std::string_view text) {
  for (std::string_view before = take_until(text, "="); !text.empty(); before = take_until(text, "="))
    note(numbers, before.substr(before.find_last_of(" ,>") + 1), text.substr(0, text.find('=')));
}

Numbers numbers_in(const std::vector<HeaderEntry>& header) {
  Numbers numbers;
  for (const auto& [key, value] : header) {
    note(numbers, key, value);
    note_inner_assignments(numbers, value);
    for (const char* element : {"beta", "kappa", "mu", "sequence_number", "trajectory", "update_no"})
      note(numbers, element, xml_value(value, element).value_or(""));
  }
  return numbers;
}

/// The one number that stands under any of these names.
std::optional<double> labelled_number(const Numbers& numbers, std::initializer_list<std::string_view> names) {
  std::set<double> found;
  for (const std::string_view name : names) {
    const auto values = numbers.find(upper_case(name));
    if (values != numbers.end()) found.insert(values->second.begin(), values->second.end());
  }
  return found.size() == 1 ? std::optional(*found.begin()) : std::nullopt;
}

std::string sea_quarks_in(const Numbers& numbers) {
  std::vector<std::string> given;
  for (const char* name :
       {"mass", "kappa", "mu", "mubar", "epsilonbar", "quark.mass", "quark.mass1", "quark.mass2"}) {
    // Six digits are those that single precision keeps.
    if (const auto value = labelled_number(numbers, {name}))
      given.push_back(fmt::format("{} = {:.6g}", name, *value));
  }
  return fmt::format("{}", fmt::join(given, ", "));
}

}  // namespace

std::vector<HeaderEntry> Labels::entries() const {
  std::vector<HeaderEntry> result;
  if (beta) result.push_back({"BETA", fmt::format("{}", *beta)});
  if (sequence_number) result.push_back({"SEQUENCE_NUMBER", fmt::format("{}", *sequence_number)});
  return result;
}

Labels labels_of(const std::vector<HeaderEntry>& header) {
  const Numbers numbers = numbers_in(header);
  Labels labels;
  labels.beta = labelled_number(numbers, {"beta", "gauge.beta11"});
  labels.sea_quarks = sea_quarks_in(numbers);
  for (const auto& [key, value] : header) {
    if (upper_case(key) == "ENSEMBLE_LABEL") labels.ensemble = value.substr(0, longest_ensemble_label);
  }
  // Release 0.1 wrote the sweeps beside a sequence number of 0.
  auto number = labelled_number(numbers, {"sweeps"});
  if (!number)
    number = labelled_number(numbers, {"sequence_number", "trajectory nr", "trajectory", "update_no"});
  if (number && *number >= 0 && *number < 0x1p53 && *number == std::floor(*number))
    labels.sequence_number = static_cast<std::int64_t>(*number);
  return labels;
}

}  // namespace epsqcd::io
