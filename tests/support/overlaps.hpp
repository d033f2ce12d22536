// Small seeded fields, and algebra on the caller's quark fields.
#pragma once

#include <cmath>

#include <epsqcd/fast.hpp>
#include <epsqcd/overlap.hpp>

#include "core/gauge/sample_fields.hpp"
#include "core/lattice/random.hpp"

namespace epsqcd::testing {

[[nodiscard]] inline GaugeField rough_field(const Dims& dims, std::uint64_t seed, double roughness = 0.4) {
  return roughened(GaugeField(dims), roughness, seed);
}

[[nodiscard]] inline std::shared_ptr<Backend<double>> one_thread(const GaugeField& field,
                                                                 const KernelParameters& parameters = {}) {
  return fast_backend(field, parameters, {.threads = 1});
}

[[nodiscard]] inline QuarkField<double> random_quark_field(const Dims& dims, std::uint64_t seed) {
  QuarkField<double> field;
  for (std::int64_t site = 0; site < volume(dims); ++site) {
    const auto reals = random_site({seed, Purpose::checking, 7}, 0, site);
    for (int i = 0; i < 12; ++i) field.emplace_back(reals[2 * i], reals[2 * i + 1]);
  }
  return field;
}

/// The norm of a - factor b.
[[nodiscard]] inline double field_distance(const QuarkField<double>& a, const QuarkField<double>& b,
                                           double factor = 1) {
  double squares = 0;
  for (std::size_t i = 0; i < a.size(); ++i) squares += std::norm(a[i] - factor * b[i]);
  return std::sqrt(squares);
}

[[nodiscard]] inline double field_norm(const QuarkField<double>& a) { return field_distance(a, a, 0); }

}  // namespace epsqcd::testing
