// The results of Overlap as plain values.
#pragma once

#include "ensemble/field/doubles.hpp"
#include "ensemble/store/entries.hpp"
#include "python/bindings/convert.hpp"

namespace epsqcd::python {

template <class Real>
nb::tuple bounded_list(const Bounded<Real>& number) {
  return nb::make_tuple(exact_number(number.value), number.bound);
}

/// A list of (number, bound), or a list of such lists.
template <class Entry>
nb::list bounded_list(const std::vector<Entry>& entries) {
  return list_of(entries, [](const Entry& entry) { return bounded_list(entry); });
}

template <class Real>
nb::list bounded_arrays(const std::vector<BoundedField<Real>>& fields) {
  return list_of(fields, [](const auto& one) { return bounded_array(one); });
}

inline nb::dict plain(const SolveReport& report) {
  nb::dict result;
  ensemble::for_each_solve_entry([&result](const char* name, auto value) { result[name] = value; }, report);
  return result;
}

inline nb::int_ plain(int index) { return nb::int_(index); }

template <class Real>
nb::object plain(const BoundedField<Real>& field) {
  return bounded_array(field);
}

template <class Real>
nb::dict plain(const KernelSpectrum<Real>& spectrum) {
  nb::dict result;
  result["norm_upper"] = spectrum.norm_upper;
  result["eigenvalues"] = bounded_list(spectrum.eigenvalues);
  result["gap"] = spectrum.gap;
  result["residual"] = spectrum.residual;
  result["kappa_plus"] = spectrum.kappa_plus;
  result["kappa_minus"] = spectrum.kappa_minus;
  return result;
}

template <class Real>
nb::dict plain(const DiracSpectrum<Real>& spectrum) {
  nb::dict result;
  result["index"] = spectrum.index;
  result["eigenvalues"] = bounded_list(spectrum.eigenvalues);
  result["paired_zero_modes"] = spectrum.paired_zero_modes;
  result["paired_zero_bound"] = spectrum.paired_zero_bound;
  return result;
}

template <class Real>
nb::tuple plain(const ZeroModes<Real>& zero) {
  return nb::make_tuple(zero.index, bounded_arrays(zero.modes));
}

inline nb::tuple plain(const Density<double>& density) {
  const auto* bytes = reinterpret_cast<const char*>(density.values.data());
  return nb::make_tuple(nb::bytes(bytes, sizeof(double) * density.values.size()), density.bound);
}

/// The bounded numbers keep their digits, and all else becomes doubles.
template <class Real>
nb::dict plain(const Eigenvectors<Real>& exact) {
  const Eigenvectors<double> rounded = ensemble::in_doubles(exact);
  const auto modes = [](const auto& list, const auto& exact_list) {
    return list_of(list, [&](const Eigenvector<double>& mode) {
      return nb::make_tuple(bounded_array(mode), mode.eigenvalue.real(), mode.eigenvalue.imag(),
                            mode.eigenvalue_bound, mode.cluster,
                            bounded_list(exact_list[&mode - list.data()].participation), plain(mode.scalar),
                            plain(mode.chiral));
    });
  };
  nb::dict result;
  result["index"] = exact.index;
  result["zero_modes"] = modes(rounded.zero_modes, exact.zero_modes);
  result["modes"] = modes(rounded.modes, exact.modes);
  result["accuracy_reached"] = exact.accuracy_reached;
  result["charge"] = plain(rounded.charge);
  result["charge_by_slice"] = bounded_list(exact.charge_by_slice);
  return result;
}

template <class Real>
nb::list plain(const SavedModes<Real>& modes) {
  return list_of(modes.vectors, [](const auto& one) { return bounded_array(BoundedField<Real>{one}); });
}

template <class Real>
nb::dict plain(const Solution<Real>& solution) {
  nb::dict result = plain(static_cast<const SolveReport&>(solution));
  result["columns"] = bounded_arrays(solution.columns);
  return result;
}

template <class Real>
nb::list plain(const std::vector<Propagator<Real>>& propagators) {
  return list_of(propagators, [](const Propagator<Real>& one) {
    nb::dict result = plain(static_cast<const SolveReport&>(one));
    result["mass"] = one.mass;
    ensemble::for_each_correlator(
        [&result](const char* name, const auto& values) { result[name] = bounded_list(values); }, one);
    if (one.averaged) {
      nb::dict averaged;
      averaged["low_modes"] = one.averaged->low_modes;
      ensemble::for_each_channel(
          [&averaged](const char* name, const auto& values) { averaged[name] = bounded_list(values); },
          *one.averaged);
      result["averaged"] = averaged;
    }
    if constexpr (!std::is_same_v<Real, double>)
      result["full_residual"] = ensemble::in_doubles(one).full_residual;
    result["columns"] = bounded_arrays(one.columns);
    return result;
  });
}

}  // namespace epsqcd::python
