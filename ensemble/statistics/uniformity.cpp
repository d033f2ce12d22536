#include "ensemble/statistics/uniformity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace epsqcd::ensemble {
namespace {

/// The values of an attribute on the fields that have it, rising, each with the name of its field.
template <class Value = double>
std::vector<std::pair<Value, std::string>> sorted_values(const Sample& sample, const std::string& name) {
  std::vector<std::pair<Value, std::string>> values;
  for (const NamedResult& result : sample.fields) {
    const auto found = result.field.find(name);
    const Value* value = found != result.field.end() ? std::get_if<Value>(&found->second) : nullptr;
    if (value == nullptr) continue;
    if constexpr (std::is_same_v<Value, double>) {
      if (!std::isfinite(*value)) continue;
    }
    values.emplace_back(*value, result.name);
  }
  std::ranges::sort(values);
  return values;
}

}  // namespace

std::vector<std::string> signs_of_mixing(const Sample& sample) {
  std::vector<std::string> signs;
  const auto betas = sorted_values(sample, "beta");
  // A header may have the coupling in single precision.
  if (!betas.empty() && betas.back().first - betas.front().first > 1e-6 * std::abs(betas.back().first)) {
    signs.push_back(
        fmt::format("the headers differ in beta: {} has {} and {} has {}. The averages mix these ensembles",
                    betas.front().second, betas.front().first, betas.back().second, betas.back().first));
  }
  for (const char* label : {"sea_quarks", "ensemble_label"}) {
    const auto texts = sorted_values<std::string>(sample, label);
    if (texts.empty() || texts.front().first == texts.back().first) continue;
    signs.push_back(
        fmt::format("the headers differ: {} has '{}' and {} has '{}'. The averages may mix two ensembles",
                    texts.front().second, texts.front().first, texts.back().second, texts.back().first));
  }

  // Smearing hides the differences, so the plaquettes before it count if all results have them.
  auto plaquettes = sorted_values(sample, "stored_plaquette");
  if (plaquettes.size() < sample.fields.size()) plaquettes = sorted_values(sample, "plaquette");
  if (plaquettes.empty()) return signs;
  // With the Wilson action, the plaquette of V sites has a standard deviation of about 0.1 to 0.17 / sqrt(V).
  const double limit = 1 / std::sqrt(static_cast<double>(volume(sample.fields[0].dims())));
  const double median = plaquettes[plaquettes.size() / 2].first;
  const auto distance = [median](const auto& one) { return std::abs(one.first - median); };
  const auto far = std::ranges::count_if(plaquettes, [&](const auto& one) { return distance(one) > limit; });
  if (far == 0) return signs;
  const auto& [value, name] = *std::ranges::max_element(plaquettes, {}, distance);
  signs.push_back(fmt::format(
      "{} of {} fields differ in their plaquette by more than {:.2g} from the median, {:.4f}; {} has {:.4f}. "
      "They may belong to another ensemble, or not be thermalised",
      far, plaquettes.size(), limit, median, name, value));
  return signs;
}

}  // namespace epsqcd::ensemble
