// Where the time of a command went, as a table and as JSON.
#pragma once

#include <epsqcd/host.hpp>

#include "cli/output/json.hpp"

namespace epsqcd::cli {

struct ProfileReport {
  Json json;
  std::string text;
};

/// All ranks call it together.
[[nodiscard]] ProfileReport profile_report(const ensemble::Profile& profile, Communicator& ranks);

}  // namespace epsqcd::cli
