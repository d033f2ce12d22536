// The clover term and the twisted links, from their definitions, at the precision in force.
#pragma once

#include "verify/truth/wide.hpp"

namespace epsqcd::verify {

/// clover (i / 4) times the sum of sigma_mu,nu F_mu,nu at a site: 12 x 12 entries, row by row.
[[nodiscard]] WideVector wide_clover_term(const GaugeField& field, std::int64_t site, double clover);

/// exp(i pi angle) times the link.
[[nodiscard]] WideVector wide_twisted_link(const Link& link, double angle);

}  // namespace epsqcd::verify
