// Cryptographic digests of operators and fields, which key the random starts of the certifiers.
//
// A digest depends on the numbers alone, and not on threads, ranks or the sign of a zero.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <functional>
#include <string_view>
#include <type_traits>
#include <vector>

#include <epsqcd/gauge_field.hpp>

namespace epsqcd {

class Partition;

/// A SHA-256.
using Digest = std::array<std::uint64_t, 4>;

/// Collects words and hashes them.
class Hasher {
 public:
  /// Digests of different subjects are unrelated.
  explicit Hasher(std::string_view subject);

  Hasher& word(std::uint64_t value);
  Hasher& digest(const Digest& value);

  /// Takes in all digits of a number of any precision.
  template <class Real>
  Hasher& number(const Real& value) {
    if constexpr (std::is_same_v<Real, double>) {
      return real(value);
    } else {
      int exponent = 0;
      Real rest = frexp(value, &exponent);
      word(exponent);
      for (double part = 1; std::isnormal(part); rest -= part) real(part = static_cast<double>(rest));
      return *this;
    }
  }

  [[nodiscard]] Digest result() const;

 private:
  Hasher& real(double value);

  std::vector<std::uint64_t> words_;
};

/// The digest of what `add` takes in for each site. Every rank calls it with its own sites.
[[nodiscard]] Digest digest_of_sites(const Partition& partition,
                                     const std::function<void(Hasher&, std::int64_t)>& add);

/// The digest of all that defines Q. `part` is this rank's part of the field, as in core/gauge/parts.hpp.
[[nodiscard]] Digest digest_of_kernel(const GaugeField& part, const Partition& partition,
                                      const KernelParameters& parameters);

}  // namespace epsqcd
