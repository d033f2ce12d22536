#include "papers/finding.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

namespace epsqcd::papers {
namespace {

std::string joined_conditions(const std::vector<Condition>& conditions,
                              std::string (Condition::*text)() const) {
  std::string result;
  for (const Condition& condition : conditions) result += (result.empty() ? "" : "; ") + (condition.*text)();
  return result;
}

}  // namespace

bool Condition::holds() const { return std::isfinite(value) && least <= value && value <= most; }

std::string Condition::measured() const { return fmt::format("{}: {:.3g}", quantity, value); }

std::string Condition::criterion() const {
  if (least == most) return fmt::format("= {:.3g}", most);
  if (std::isinf(least)) return fmt::format("≤ {:.3g}", most);
  if (std::isinf(most)) return fmt::format("≥ {:.3g}", least);
  return fmt::format("{:.3g} to {:.3g}", least, most);
}

Condition about(std::string quantity, double value, double stated) {
  return {std::move(quantity), value, stated / about_factor, stated * about_factor};
}

Condition at_most(std::string quantity, double value, double most) {
  return {std::move(quantity), value, -HUGE_VAL, most};
}

Condition at_least(std::string quantity, double value, double least) {
  return {std::move(quantity), value, least, HUGE_VAL};
}

Check check_of(const Certificate& certificate, std::string_view id) {
  const auto found = std::ranges::find(certificate.checks, id, &Check::id);
  if (found != certificate.checks.end()) return *found;
  Check missing;
  missing.measured = missing.bound = std::nan("");
  return missing;
}

Condition within_bound(std::string quantity, const Certificate& certificate, std::string_view id) {
  const Check check = check_of(certificate, id);
  return at_most(std::move(quantity), check.trials > 0 ? check.ratio() : std::nan(""), 1);
}

std::string_view to_string(Verdict verdict) {
  if (verdict == Verdict::confirmed) return "confirmed";
  return verdict == Verdict::corrected ? "corrected" : "not reached";
}

bool Finding::holds() const {
  return !conditions.empty() && std::ranges::all_of(conditions, &Condition::holds);
}

std::string Finding::reason() const {
  if (!obstacle.empty()) return obstacle;
  if (conditions.empty() ||
      !std::ranges::all_of(conditions, [](const auto& c) { return std::isfinite(c.value); }))
    return "A measurement is missing or not finite.";
  return holds() ? "" : excuse;
}

Verdict Finding::verdict() const {
  if (!reason().empty()) return Verdict::not_reached;
  return holds() ? Verdict::confirmed : Verdict::corrected;
}

std::string Finding::measured() const { return joined_conditions(conditions, &Condition::measured); }

std::string Finding::criterion() const { return joined_conditions(conditions, &Condition::criterion); }

std::string Finding::comment() const {
  const std::string why = reason();
  return why + (why.empty() || remark.empty() ? "" : " ") + remark;
}

Finding undecided_finding(std::string_view id, std::string_view statement, const Undecided& why) {
  return {.id = std::string(id),
          .paper = std::string(statement),
          .conditions = {},
          .obstacle = fmt::format("Undecided: {}.", why.what())};
}

}  // namespace epsqcd::papers
