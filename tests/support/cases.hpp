// The stored gauge fields, with values that were computed independently in double precision.
#pragma once

#include <gtest/gtest.h>

#include <fstream>
#include <nlohmann/json.hpp>
#include <string>

#include <epsqcd/fast.hpp>
#include <epsqcd/gauge_file.hpp>
#include <epsqcd/overlap.hpp>

namespace epsqcd::testing {

struct StoredCase {
  nlohmann::json expected;
  GaugeField field;
  KernelParameters parameters;

  explicit StoredCase(const std::string& name)
      : expected(nlohmann::json::parse(std::ifstream(EPSQCD_TEST_DATA "/" + name + ".json"))),
        field(read_gauge_file(EPSQCD_TEST_DATA "/" + expected["file"].get<std::string>()).field),
        parameters{expected["s"], expected["time_boundary"] == "periodic" ? TimeBoundary::periodic
                                                                          : TimeBoundary::antiperiodic} {}

  [[nodiscard]] Overlap<double> overlap(Settings settings = {}) const {
    return Overlap(fast_backend(field, parameters, {.threads = 1}), std::move(settings));
  }
};

/// Whether the number encloses a value that has an error of `slack`, with a bound of at most `widest`.
template <class Real>
::testing::AssertionResult encloses(const Bounded<Real>& number, double exact, double slack, double widest) {
  const auto value = static_cast<double>(number.value);
  if (std::abs(value - exact) <= number.bound + slack && number.bound <= widest)
    return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure() << value << " +- " << number.bound << " is " << value - exact
                                       << " from " << exact << "; the bound may be " << widest;
}

}  // namespace epsqcd::testing
