// The scales of the Wilson flow, from the action density of one field or from its mean over many.
#pragma once

#include <optional>
#include <span>

namespace epsqcd {

/// The first time at which t^2 E reaches 0.3 (arXiv:1006.4518), interpolated. Times rise from 0.
[[nodiscard]] std::optional<double> flow_t0(std::span<const double> times, std::span<const double> density);

/// The root of the first time at which t d(t^2 E) / dt reaches 0.3 (arXiv:1203.4469), from differences.
[[nodiscard]] std::optional<double> flow_w0(std::span<const double> times, std::span<const double> density);

}  // namespace epsqcd
