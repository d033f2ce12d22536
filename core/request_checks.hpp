// Checks of the arguments of Overlap. Each throws InputError with the cause.
#pragma once

#include <cmath>
#include <string_view>

#include <epsqcd/overlap.hpp>

#include "core/lattice/backend_checks.hpp"
#include "core/parallel/partition.hpp"
#include "core/require.hpp"

namespace epsqcd {

inline void check_accuracy(std::string_view name, double accuracy) {
  require_input(accuracy >= 1e-90 && accuracy <= 0.1, "the {} must be from 1e-90 to 0.1, not {}", name,
                accuracy);
}

inline void check_count(std::string_view name, const Dims& dims, int count, int least) {
  const std::int64_t most = std::min<std::int64_t>(max_eigenvalue_count, volume(dims));
  require_input(count >= least && count <= most, "the {} must be from {} to {} on this lattice, not {}", name,
                least, most, count);
}

inline void check_settings(const Dims& dims, const Settings& settings) {
  require_input(settings.failure_probability >= 1e-100 && settings.failure_probability <= 0.1,
                "the failure probability must be from 1e-100 to 0.1, not {}", settings.failure_probability);
  if (settings.kernel_modes) check_count("count of kernel modes", dims, *settings.kernel_modes, 0);
}

inline void check_dense_proofs(const Dims& dims, const Settings& settings) {
  require_input(
      settings.assurance != Assurance::proved || volume(dims) <= max_proved_sites,
      "the assurance 'proved' is limited to {} sites (6^4) for all but the index, and this lattice has "
      "{}; use 'probable'",
      max_proved_sites, volume(dims));
}

inline void check_mass(const KernelParameters& parameters, double mass) {
  // The decimal spelling of 2 + 2 s may round to just above it, which the bounds allow for.
  require_input(mass >= 0 && mass <= (2 + 2 * parameters.s) * (1 + 1e-15),
                "the mass must be from 0 to 2 + 2 s = {:g}, not {}", 2 + 2 * parameters.s, mass);
}

inline void check_solver_options(const SolverOptions& options) {
  check_accuracy("tolerance", options.tolerance);
  require_input(options.max_iterations > 0, "the limit on iterations must be positive, not {}",
                options.max_iterations);
}

inline void check_average(const Dims& dims, const PropagatorOptions& options) {
  if (options.average == Averaging::none) return;
  require_input(options.source.kind == Source::Kind::point, "low-mode averaging needs a point source");
  check_count("count of low modes", dims, options.low_modes, 0);
  check_accuracy("accuracy of the low modes", options.low_mode_accuracy);
}

/// The limits on the entries keep all squares and their errors clear of overflow and underflow.
template <class Real>
void check_field(const Backend<Real>& backend, const QuarkField<Real>& field) {
  check_field_size(field.size(), backend.partition());
  double largest = 0;
  for (const auto& entry : field) {
    const double modulus = std::hypot(static_cast<double>(entry.real()), static_cast<double>(entry.imag()));
    require_input(modulus <= 1e30, "the entries of a quark field must be finite and at most 1e30, not {}",
                  modulus);
    largest = std::max(largest, modulus);
  }
  require_input(backend.partition().communicator().largest(largest) >= 1e-30,
                "a quark field is zero, or all its entries are below 1e-30");
}

}  // namespace epsqcd
