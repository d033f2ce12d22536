// A sum of doubles whose bits do not depend on the order or the grouping of its terms.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>

#include "core/numerics/interval.hpp"
#include "core/require.hpp"

namespace epsqcd {

/// Writes each term in base 2^37, with digits of either sign, and adds these place by place as integers
/// without carries. It keeps the leading place of the largest term and the two below, so which digits are
/// dropped depends on the set of terms alone. Requires rounding to nearest. docs/backends.md derives the
/// error.
class ReproducibleSum {
 public:
  /// More could overflow a place.
  static constexpr std::int64_t max_terms = std::int64_t{1} << 26;

  /// The error of value() is at most this times the sum of the moduli of the terms, plus the least normal
  /// number twice. Throws InputError beyond max_terms.
  [[nodiscard]] static Interval relative_error(std::int64_t terms) {
    require_input(terms <= max_terms, "a sum over this lattice has {} terms; the limit is 2^26", terms);
    return rounding_growth(2, 0x1p-53) + Interval(static_cast<double>(terms)) / (base * base);
  }

  void add(double term) {
    if (!(std::abs(term * scale_) < base / 2)) [[unlikely]] {
      lower_scale(scale_for(term));
      if (scale_ == 0) return;
    }
    add_digits(term * scale_, places_[0], places_[1], places_[2]);
  }

  ReproducibleSum& operator+=(ReproducibleSum other) {
    lower_scale(other.scale_);
    other.lower_scale(scale_);
    for (int i = 0; i < 3; ++i) places_[i] += other.places_[i];
    return *this;
  }

  /// NaN if a term was not finite.
  [[nodiscard]] double value() const {
    if (scale_ == 0) return std::numeric_limits<double>::quiet_NaN();
    constexpr std::int64_t unit = std::int64_t{1} << digit_bits;
    const __int128 high = __int128{places_[0]} * unit + places_[1] + places_[2] / unit;
    return (static_cast<double>(high) + static_cast<double>(places_[2] % unit) / base) / base / scale_;
  }

 private:
  template <int N>
  friend class ReproducibleSums;

  static constexpr int digit_bits = 37;
  static constexpr double base = 0x1p37;

  /// Takes the nearest multiple of `unit` out of `rest`, exactly, and returns the factor.
  static std::int64_t take_digit(double& rest, double unit) {
    const double anchor = 0x1.8p52 * unit;  // its last bit is the unit
    const double anchored = rest + anchor;
    rest -= anchored - anchor;
    return std::bit_cast<std::int64_t>(anchored) - std::bit_cast<std::int64_t>(anchor);
  }

  static void add_digits(double scaled, std::int64_t& first, std::int64_t& second, std::int64_t& third) {
    first += take_digit(scaled, 1);
    second += take_digit(scaled, 1 / base);
    third += take_digit(scaled, 1 / (base * base));
  }

  /// The power of the base that takes a term of at least 2^-1000 into [1/2, base / 2), or 0 if it is not
  /// finite.
  static double scale_for(double term) {
    if (!std::isfinite(term)) return 0;
    const auto exponent = static_cast<int>(std::bit_cast<std::uint64_t>(term) >> 52 & 0x7ff) - 1023;
    const int place = (exponent + 1000) / digit_bits * digit_bits - 999;
    return std::bit_cast<double>(static_cast<std::uint64_t>(1023 - place) << 52);
  }

  void lower_scale(double scale) {
    double reached = scale_;
    for (int i = 0; i < 3 && reached > scale; ++i, reached /= base) places_ = {0, places_[0], places_[1]};
    scale_ = std::min(scale_, scale);
  }

  double scale_ = 0x1p999;  ///< the inverse of the unit of the first place; 0 after a term that is not finite
  std::array<std::int64_t, 3> places_{};
};

/// N such sums side by side, in a layout whose loops a compiler turns into SIMD instructions.
template <int N>
class ReproducibleSums {
 public:
  ReproducibleSums() { scales_.fill(ReproducibleSum().scale_); }

  /// One term for each sum. It is inlined so that it takes its caller's instruction set.
  [[gnu::always_inline]] void add(const double* terms) {
    std::array<double, N> scaled{};
    std::int64_t room = 0;  // negative if a term needs another scale; the bits of moduli are in their order
    for (int i = 0; i < N; ++i) {
      scaled[i] = terms[i] * scales_[i];
      room |= std::bit_cast<std::int64_t>(ReproducibleSum::base / 2) - 1 -
              std::bit_cast<std::int64_t>(std::abs(scaled[i]));
    }
    if (room < 0) [[unlikely]]
      return add_one_by_one(terms);
    for (int i = 0; i < N; ++i)
      ReproducibleSum::add_digits(scaled[i], places_[0][i], places_[1][i], places_[2][i]);
  }

  [[nodiscard]] ReproducibleSum operator[](int i) const {
    ReproducibleSum sum;
    sum.scale_ = scales_[i];
    sum.places_ = {places_[0][i], places_[1][i], places_[2][i]};
    return sum;
  }

 private:
  [[gnu::noinline]] void add_one_by_one(const double* terms) {
    for (int i = 0; i < N; ++i) {
      ReproducibleSum sum = (*this)[i];
      sum.add(terms[i]);
      scales_[i] = sum.scale_;
      for (int place = 0; place < 3; ++place) places_[place][i] = sum.places_[place];
    }
  }

  alignas(64) std::array<double, N> scales_{};
  std::array<std::array<std::int64_t, N>, 3> places_{};
};

}  // namespace epsqcd
