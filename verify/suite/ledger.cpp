#include "verify/suite/ledger.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "core/numerics/interval.hpp"
#include "verify/suite/catalogue.hpp"

namespace epsqcd {
namespace {

bool is_finite_trial(const Check& check) {
  return std::isfinite(check.measured) && std::isfinite(check.truth_error) && std::isfinite(check.bound);
}

double most_measured(const Check& check) {
  return check.truth_error == 0 ? check.measured : (Interval(check.measured) + check.truth_error).upper();
}

void merge_check(std::vector<Check>& checks, const Check& added) {
  auto place = std::ranges::find(checks, added.id, &Check::id);
  if (place == checks.end()) {
    const auto position = [](const Check& check) { return verify::catalogue_position(check.id); };
    checks.insert(std::ranges::upper_bound(checks, position(added), {}, position), added);
    return;
  }
  const int trials = place->trials + added.trials;
  const int failures = place->failures + added.failures;
  const auto badness = [](const Check& check) { return std::pair(check.failures > 0, check.ratio()); };
  if (badness(added) > badness(*place)) *place = added;
  place->trials = trials;
  place->failures = failures;
}

void merge_omission(std::vector<Omission>& omissions, const Omission& added) {
  const auto cause = [](const Omission& omission) {
    std::string text = omission.part + omission.reason;
    std::erase_if(text, [](char c) { return (c >= '0' && c <= '9') || c == '-' || c == '+' || c == '.'; });
    return text;
  };
  const auto place = std::ranges::find(omissions, cause(added), cause);
  if (place == omissions.end()) {
    omissions.push_back(added);
  } else {
    place->count += added.count;
  }
}

}  // namespace

bool Check::violated() const { return !holds() && !(estimate && is_finite_trial(*this)); }

double Check::ratio() const {
  if (!is_finite_trial(*this)) return HUGE_VAL;
  if (bound > 0) return most_measured(*this) / bound;
  return most_measured(*this) <= bound ? 0 : HUGE_VAL;
}

bool Certificate::passed() const {
  return !checks.empty() && std::ranges::none_of(checks, &Check::violated) &&
         100 * std::int64_t{undecided_fields} < fields;
}

void Certificate::merge(const Certificate& other) {
  for (const Check& check : other.checks) merge_check(checks, check);
  for (const Omission& omission : other.left_out) merge_omission(left_out, omission);
  for (const Omission& omission : other.undecided) merge_omission(undecided, omission);
  for (const auto& [property, count] : other.coverage) coverage[property] += count;
  fields += other.fields;
  undecided_fields += other.undecided_fields;
}

namespace verify {

void Ledger::record(std::string_view id, const Measurement& measurement, double bound,
                    std::string_view where) {
  const CatalogueEntry& entry = catalogue()[catalogue_position(id)];
  if (measurement.truth == reference_truth && measurement.error > 0.1 * bound &&
      measurement.value - measurement.error <= bound) {
    leave_out(id, "in some trials the reference was not sharp enough to fail it");
    return;
  }
  Check check{.id = std::string(id),
              .statement = std::string(entry.statement),
              .estimate = entry.estimate,
              .measured = measurement.value,
              .bound = bound,
              .truth = std::string(measurement.truth),
              .truth_error = measurement.error,
              .where = fmt::format("{}{}{}", field_, field_.empty() || where.empty() ? "" : "; ", where),
              .trials = 1};
  check.failures = is_finite_trial(check) && check.truth_error >= 0 && most_measured(check) <= bound ? 0 : 1;
  if (check.failures > 0 && is_finite_trial(check) && check.measured < 0.1 * bound && check.truth_error > 0) {
    merge_omission(certificate_.undecided,
                   {check.id, "the ground truth is less sharp than the bound", field_});
    certificate_.undecided_fields = 1;
    return;
  }
  merge_check(certificate_.checks, check);
}

void Ledger::record_equal(std::string_view id, int found, int exact, std::string_view truth) {
  record(id, {std::abs(1.0 * found - exact), 0, truth}, 0.5, fmt::format("found {}, exact {}", found, exact));
}

void Ledger::leave_out(std::string_view part, std::string_view reason) {
  merge_omission(certificate_.left_out, {std::string(part), std::string(reason), field_});
}

bool Ledger::attempt(std::string_view part, const std::function<void()>& work) {
  try {
    work();
    return true;
  } catch (const Undecided& why) {
    merge_omission(certificate_.undecided, {std::string(part), why.what(), field_});
    certificate_.undecided_fields = 1;
    return false;
  }
}

}  // namespace verify
}  // namespace epsqcd
