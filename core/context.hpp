// What all algorithms on one gauge field share.
#pragma once

#include <algorithm>
#include <cmath>

#include <epsqcd/overlap.hpp>

#include "core/certify/premises/draws.hpp"
#include "core/lattice/algebra.hpp"
#include "core/progress_meter.hpp"

namespace epsqcd {

template <class Real>
class Context {
 public:
  Context(const Backend<Real>& backend, Settings settings)
      : algebra_(backend),
        settings_(std::move(settings)),
        draws_(settings_.seed, backend.kernel_digest(), settings_.failure_probability) {}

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

  [[nodiscard]] Draws& draws() { return draws_; }

  /// Bounds the probability that any certificate so far is false. Failed attempts count too.
  [[nodiscard]] double failure_probability() const {
    if (settings_.assurance == Assurance::estimated) return 1;
    return draws_.spent();
  }

  [[nodiscard]] ProgressMeter& meter() const { return meter_; }
  void report(std::string_view stage, double fraction) const {
    if (settings_.progress) settings_.progress(meter_.advance(stage, fraction));
  }
  /// Reports how far an error has come, on a logarithmic scale, from 1 to its target.
  void report_error(std::string_view stage, double error, double target) const {
    report(stage, std::log(error) / std::log(target));
  }

 private:
  Algebra<Real> algebra_;
  Settings settings_;
  std::uint32_t finding_streams_ = 0;
  Draws draws_;
  mutable ProgressMeter meter_;
};

}  // namespace epsqcd
