#include <epsqcd/result.hpp>

namespace epsqcd {

std::string_view version() { return EPSQCD_VERSION; }

std::string_view to_string(Assurance assurance) {
  if (assurance == Assurance::proved) return "proved";
  return assurance == Assurance::probable ? "probable" : "estimated";
}

}  // namespace epsqcd
