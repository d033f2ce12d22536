// Arithmetic on bounds, rounded outward.
#pragma once

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <limits>

#include "core/numerics/strict_arithmetic.hpp"

namespace epsqcd {

/// A closed interval of doubles. Each operation encloses all of its exact results.
///
/// It steps to the neighbouring doubles and leaves the rounding mode alone. An undefined operation gives NaN
/// at both ends, and NaN spreads, so a condition such as `x.upper() < limit` then fails.
class Interval {
 public:
  Interval(double exact = 0) : lower_(exact), upper_(exact) {}
  Interval(double lower, double upper) : lower_(lower), upper_(upper) {
    if (!(lower <= upper)) lower_ = upper_ = std::numeric_limits<double>::quiet_NaN();
  }

  /// Encloses a number of any precision, and also the exact result of the one operation that gave it.
  template <class Real>
  [[nodiscard]] static Interval around(const Real& x) {
    const auto near = static_cast<double>(x);
    const Interval once = outward(near, near);
    return outward(once.lower_, once.upper_);
  }

  [[nodiscard]] double lower() const { return lower_; }
  [[nodiscard]] double upper() const { return upper_; }

  friend Interval operator-(Interval a) { return {-a.upper_, -a.lower_}; }
  friend Interval operator+(Interval a, Interval b) {
    return outward(a.lower_ + b.lower_, a.upper_ + b.upper_);
  }
  friend Interval operator-(Interval a, Interval b) { return a + -b; }
  friend Interval operator*(Interval a, Interval b) {
    return hull(a.lower_ * b.lower_, a.lower_ * b.upper_, a.upper_ * b.lower_, a.upper_ * b.upper_);
  }
  friend Interval operator/(Interval a, Interval b) {
    if (!(b.lower_ > 0 || b.upper_ < 0)) return undefined();
    return hull(a.lower_ / b.lower_, a.lower_ / b.upper_, a.upper_ / b.lower_, a.upper_ / b.upper_);
  }
  Interval& operator+=(Interval b) { return *this = *this + b; }
  Interval& operator*=(Interval b) { return *this = *this * b; }

  friend Interval abs(Interval a) {
    if (a.lower_ < 0 && a.upper_ > 0) return {0, std::max(-a.lower_, a.upper_)};
    return a.upper_ <= 0 ? -a : a;
  }
  /// The root of the part that is not negative.
  friend Interval sqrt(Interval a) {
    const Interval root = outward(std::sqrt(std::max(a.lower_, 0.0)), std::sqrt(a.upper_));
    return {std::max(root.lower_, 0.0), root.upper_};
  }
  /// The larger of two numbers, one from each interval. Unlike std::max, it never drops a NaN.
  friend Interval max(Interval a, Interval b) {
    if (std::isnan(a.lower_) || std::isnan(b.lower_)) return undefined();
    return {std::max(a.lower_, b.lower_), std::max(a.upper_, b.upper_)};
  }
  friend Interval min(Interval a, Interval b) { return -max(-a, -b); }

 private:
  static Interval undefined() { return {std::numeric_limits<double>::quiet_NaN()}; }
  // The smallest normal number is added so that the enclosure also holds where denormals are flushed.
  static Interval outward(double lower, double upper) {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    constexpr double tiny = 2 * std::numeric_limits<double>::min();
    return {std::nextafter(lower - tiny, -infinity), std::nextafter(upper + tiny, infinity)};
  }
  static Interval hull(double a, double b, double c, double d) {
    if (std::isnan(a) || std::isnan(b) || std::isnan(c) || std::isnan(d)) return undefined();
    return outward(std::min({a, b, c, d}), std::max({a, b, c, d}));
  }

  double lower_;
  double upper_;
};

[[nodiscard]] inline Interval square(Interval a) { return abs(a) * abs(a); }

/// The least upper end of several bounds, any of which but the first may be undefined.
[[nodiscard]] inline double least_bound(std::initializer_list<Interval> bounds) {
  double least = bounds.begin()->upper();
  for (const Interval& bound : bounds) {
    if (bound.upper() < least) least = bound.upper();
  }
  return least;
}

/// Bounds the relative error after `count` roundings of size `unit`: count unit / (1 - count unit).
[[nodiscard]] inline Interval rounding_growth(double count, double unit) {
  const Interval total = Interval(count) * unit;
  return total / max(1 - total, 0);
}

}  // namespace epsqcd
