// What all algorithms on one gauge field share.
#pragma once

#include <algorithm>
#include <cmath>

#include <epsqcd/overlap.hpp>

#include "core/lattice/algebra.hpp"

namespace epsqcd {

template <class Real>
class Context {
 public:
  Context(const Backend<Real>& backend, Settings settings)
      : algebra_(backend), settings_(std::move(settings)) {}

  [[nodiscard]] const Algebra<Real>& algebra() const { return algebra_; }
  [[nodiscard]] const Backend<Real>& backend() const { return algebra_.backend(); }
  [[nodiscard]] const Settings& settings() const { return settings_; }
  /// The precision in which to search.
  [[nodiscard]] Precision search_precision() const {
    return settings_.low_precision ? Precision::low : Precision::full;
  }

  /// Fresh start vectors for a finder.
  [[nodiscard]] Block start_vectors(int size, Sector sector) {
    return algebra_.restricted(backend().random(size, {settings_.seed, Purpose::finding, finding_streams_++}),
                               sector);
  }

  /// Fresh random vectors for one certificate, and the probability of failure that it may use.
  struct Draw {
    RandomStream stream;
    double probability;
  };
  /// Draw n gets the share 8 / ((n + 7)(n + 8)), and the shares of all draws add up to 1.
  [[nodiscard]] Draw draw() {
    const double n = ++draws_;
    const double probability = (Interval(settings_.failure_probability) * 8 / ((n + 7) * (n + 8))).lower();
    spent_ += probability;
    return {{settings_.seed, Purpose::certifying, draws_}, probability};
  }

  /// Bounds the probability that any certificate so far is false. Failed attempts count too.
  [[nodiscard]] double failure_probability() const {
    if (settings_.assurance == Assurance::estimated) return 1;
    return draws_ == 0 ? 0 : spent_.upper();
  }

  void report(std::string_view stage, double fraction) const {
    if (settings_.progress) settings_.progress({stage, fraction > 0 ? std::min(fraction, 1.0) : 0});
  }
  /// Reports how far an error has come, on a logarithmic scale, from 1 to its target.
  void report_error(std::string_view stage, double error, double target) const {
    report(stage, std::log(error) / std::log(target));
  }

 private:
  Algebra<Real> algebra_;
  Settings settings_;
  std::uint32_t finding_streams_ = 0;
  std::uint32_t draws_ = 0;
  Interval spent_ = 0;
};

}  // namespace epsqcd
