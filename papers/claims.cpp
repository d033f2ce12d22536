#include "papers/claims.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "core/require.hpp"
#include "ensemble/options/spelling.hpp"

namespace epsqcd::papers {

std::vector<Claim> chosen_claims(const std::vector<std::string>& names) {
  using ensemble::is_same_word;
  const auto is_called = [](const Claim& claim, std::string_view name) {
    return !name.empty() && (is_same_word(name, claim.name) || is_same_word(name, claim.alias));
  };
  std::vector<std::string> known;
  std::vector<Claim> chosen;
  for (const Claim& claim : all_claims) {
    known.emplace_back(claim.name);
    if (names.empty() || std::ranges::any_of(names, [&](const auto& name) { return is_called(claim, name); }))
      chosen.push_back(claim);
  }
  for (const std::string& name : names) {
    require_input(std::ranges::any_of(chosen, [&](const Claim& claim) { return is_called(claim, name); }),
                  "there is no claim '{}'. The claims are {}{}", name, fmt::join(known, ", "),
                  ensemble::suggestion(name, known));
  }
  return chosen;
}

bool ClaimResult::passed() const {
  return !undecided && std::ranges::none_of(findings, &Finding::violates_bound);
}

ClaimResult examine(const Claim& claim, Laboratory& lab) {
  try {
    return {claim.measure(lab), claim};
  } catch (const Undecided& why) {
    return {{{undecided_finding(claim.name, claim.title, why)}}, claim, true};
  }
}

}  // namespace epsqcd::papers
