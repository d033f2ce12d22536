// Between the library's types and the plain values of epsqcd._core: dicts, lists, numbers and arrays.
//
// The reference backend holds a lock for the process while it calls back into Python. So whatever may take
// that lock has to run under without_gil().
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <epsqcd/fast.hpp>
#include <epsqcd/gauge.hpp>
#include <epsqcd/overlap.hpp>
#include <epsqcd/reference.hpp>

namespace epsqcd::python {

namespace nb = nanobind;

using Array = nb::ndarray<const std::complex<double>, nb::c_contig, nb::device::cpu>;

template <class Work>
auto without_gil(const Work& work) {
  const nb::gil_scoped_release release;
  return work();
}

template <class T>
T entry(const nb::dict& options, const char* key) {
  return nb::cast<T>(options[key]);
}

template <class Items, class Convert>
nb::list list_of(const Items& items, const Convert& convert) {
  nb::list result;
  for (const auto& item : items) result.append(convert(item));
  return result;
}

/// A flat NumPy array that owns the entries.
nb::object to_array(std::vector<std::complex<double>> entries);

/// Links have the shape (T, Z, Y, X, 4, 3, 3).
GaugeField to_gauge_field(const Array& links);
nb::object to_links(const GaugeField& field);

nb::dict plain_history(const FlowHistory& history);

/// A float, or for an MPFR number the integers (m, e) that give it exactly as m 2^e.
nb::object exact_number(double x);
nb::object exact_number(const Multiprecision& x);

/// The flat array and its bound, which includes the rounding to double.
nb::object bounded_array(const BoundedField<double>& bounded);
nb::object bounded_array(const BoundedField<Multiprecision>& bounded);

KernelParameters to_kernel_parameters(const nb::dict& options);
FastOptions to_fast_options(const nb::dict& options);

/// Looks for signals, such as Ctrl-C, and calls `listener(stage, fraction)`. The caller keeps the
/// listener alive; a reference held here would hide cycles from the garbage collector.
ProgressCallback to_progress(nb::handle listener);
Settings to_settings(const nb::dict& options, nb::handle listener);

void bind_gauge(nb::module_& module);
void bind_overlap(nb::module_& module);
void bind_certify(nb::module_& module);
void bind_ensemble(nb::module_& module);

}  // namespace epsqcd::python
