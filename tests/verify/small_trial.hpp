// The checks on a 2^4 field, where all of them take seconds.
#pragma once

#include <gmock/gmock.h>

#include "verify/suite/checks.hpp"

namespace epsqcd::verify {

inline constexpr Dims small_dims{2, 2, 2, 2};
inline constexpr KernelParameters small_parameters{0.7, TimeBoundary::antiperiodic};

inline Machine<double> sound_machine() {
  return {"sound", [](const GaugeField& field, const KernelParameters& parameters) {
            return fast_backend(field, parameters, {.threads = 1});
          }};
}

inline Trial<double> small_trial(const GaugeField& field, std::vector<Machine<double>> machines, Plan plan) {
  Trial<double> trial{field, small_parameters, {}, std::move(plan), std::move(machines)};
  trial.oracle.emplace(field, small_parameters, DenseMethod::refined, default_truth_digits);
  return trial;
}

/// The ids of the violated checks, and "undecided" if a part was.
inline std::vector<std::string> complaints(const Certificate& certificate) {
  std::vector<std::string> ids;
  for (const Check& check : certificate.checks) {
    if (check.violated()) ids.push_back(check.id);
  }
  if (!certificate.undecided.empty()) ids.emplace_back("undecided");
  return ids;
}

}  // namespace epsqcd::verify
