#include "core/lattice/random.hpp"

#include <Random123/philox.h>

namespace epsqcd {

std::array<std::uint64_t, 4> random_bits(const RandomStream& stream,
                                         const std::array<std::uint64_t, 4>& counter) {
  const std::uint64_t name = static_cast<std::uint64_t>(stream.purpose) << 32 | stream.number;
  r123::Philox4x64::ctr_type place{};
  for (int i = 0; i < 4; ++i) place[i] = counter[i] ^ stream.offset[i];
  const auto bits = r123::Philox4x64()(place, {{stream.seed, name}});
  return {bits[0], bits[1], bits[2], bits[3]};
}

std::array<float, 24> random_site(const RandomStream& stream, int field, std::int64_t site) {
  std::array<float, 24> reals{};
  for (std::uint64_t part = 0; part < 3; ++part) {
    const auto bits =
        random_bits(stream, {static_cast<std::uint64_t>(site), static_cast<std::uint64_t>(field), part, 0});
    for (int i = 0; i < 8; ++i) {
      // The centre of one of 2^24 equal cells of [-1, 1], which a float holds exactly.
      const auto cell = static_cast<double>(bits[i / 2] >> (32 * (i % 2)) & 0xffffff);
      reals[8 * part + i] = static_cast<float>((2 * cell + 1) * random_field_grid - 1);
    }
  }
  return reals;
}

}  // namespace epsqcd
