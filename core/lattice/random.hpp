// Counter-based random numbers: the same for any layout, thread count or backend.
#pragma once

#include <array>
#include <cstdint>

namespace epsqcd {

/// What random numbers are drawn for. Different purposes are independent.
enum class Purpose : std::uint32_t { finding, certifying, sources, checking, gauge_fields };

/// Names an independent sequence of random numbers.
struct RandomStream {
  std::uint64_t seed = 0;
  Purpose purpose = Purpose::finding;
  std::uint32_t number = 0;
  std::array<std::uint64_t, 4> offset{};  ///< combined with the counter, to make room for a whole digest
};

/// 256 random bits for each value of the counter (Philox 4x64, 10 rounds).
[[nodiscard]] std::array<std::uint64_t, 4> random_bits(const RandomStream& stream,
                                                       const std::array<std::uint64_t, 4>& counter);

/// Each real of a random field is a uniform number in [-1, 1], moved by at most this onto a grid of floats.
inline constexpr double random_field_grid = 0x1p-24;

/// The 24 independent reals of one site of one random field, as [spin][colour][re, im].
[[nodiscard]] std::array<float, 24> random_site(const RandomStream& stream, int field, std::int64_t site);

}  // namespace epsqcd
