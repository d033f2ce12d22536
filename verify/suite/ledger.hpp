// Collects the trials on one field, and judges them.
#pragma once

#include <functional>
#include <string_view>

#include <epsqcd/certify.hpp>

namespace epsqcd::verify {

inline constexpr std::string_view reference_truth = "reference backend";

struct Measurement {
  double value;
  double error;            ///< of the truth
  std::string_view truth;  ///< its name
};

class Ledger {
 public:
  /// `field` goes before the place of each trial.
  explicit Ledger(std::string field = "") : field_(std::move(field)) { certificate_.fields = 1; }

  /// One trial of a check of the catalogue. Against the reference backend, it is left out if the error of
  /// that is above a tenth of the bound, unless it fails even so. A trial that is far within its bound, and
  /// fails only by the error of a dense truth, is undecided.
  void record(std::string_view id, const Measurement& measurement, double bound, std::string_view where = "");
  void record_equal(std::string_view id, int found, int exact, std::string_view truth);

  void leave_out(std::string_view part, std::string_view reason);
  void cover(const std::string& property) { certificate_.coverage[property] = 1; }

  /// Runs a part of the suite. False, with a note of the reason, if it ends undecided.
  bool attempt(std::string_view part, const std::function<void()>& work);

  [[nodiscard]] const Certificate& certificate() const { return certificate_; }

 private:
  std::string field_;
  Certificate certificate_;
};

}  // namespace epsqcd::verify
