// What the referee takes and gives, as plain values.
#pragma once

#include <nanobind/stl/complex.h>

#include "ensemble/check/request.hpp"
#include "python/bindings/results.hpp"

namespace epsqcd::python {

/// An enumeration comes as its place in the list of its words.
inline Conventions to_conventions(const nb::dict& options) {
  return {static_cast<GammaBasis>(entry<int>(options, "basis")),
          entry<bool>(options, "adjoint"),
          static_cast<Normalisation>(entry<int>(options, "normalisation")),
          entry<double>(options, "scale"),
          entry<bool>(options, "subtracted"),
          entry<bool>(options, "transposed")};
}

template <class Real>
nb::dict plain(const PropagatorCheck<Real>& found) {
  auto result = nb::cast<nb::dict>(plain(std::vector<Propagator<Real>>{found})[0]);
  result["residual_lower"] = found.residual_lower;
  result["column_residuals"] = found.column_residuals;
  return result;
}

inline nb::dict plain(const VectorCheck& found) {
  nb::dict result;
  result["eigenvalues"] = list_of(found.vectors, [](const auto& one) { return one.eigenvalue; });
  result["residuals"] = list_of(found.vectors, [](const auto& one) { return one.residual; });
  result["chiralities"] = list_of(found.vectors, [](const auto& one) { return one.chirality; });
  result["independent"] = found.independent;
  result["threshold"] = found.threshold;
  result["below"] = found.below;
  result["missed"] = bounded_list(found.missed);
  return result;
}

inline nb::dict plain_verdict(const ensemble::CheckReport& report) {
  nb::dict result;
  result["passed"] = report.passed;
  result["verdict"] = report.verdict;
  result["format"] = report.format;
  result["propagator"] = report.propagator ? nb::object(plain(*report.propagator)) : nb::none();
  result["vectors"] = report.vectors ? nb::object(plain(*report.vectors)) : nb::none();
  result["diagnosis"] = report.diagnosis ? nb::cast(report.diagnosis->options) : nb::none();
  result["assurance"] = to_string(report.assurance);
  result["failure_probability"] = report.failure_probability;
  return result;
}

}  // namespace epsqcd::python
