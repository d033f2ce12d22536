// The overlap operator and the minmax polynomial, on both backends.
#include <nanobind/stl/filesystem.h>

#include <epsqcd/minmax.hpp>

#include "ensemble/store/modes_file.hpp"
#include "ensemble/store/outputs.hpp"
#include "python/bindings/checks.hpp"

namespace epsqcd::python {
namespace {

SolverOptions to_solver_options(const nb::dict& options) {
  return {.tolerance = entry<double>(options, "tolerance"),
          .solver = entry<Solver>(options, "solver"),
          .separate_zero_modes = entry<Use>(options, "separate_zero_modes"),
          .precondition = entry<Use>(options, "precondition"),
          .adapt_degree = entry<bool>(options, "adapt_degree"),
          .carry_direction = entry<bool>(options, "carry_direction"),
          .max_iterations = entry<int>(options, "max_iterations")};
}

PropagatorOptions to_propagator_options(const nb::dict& options) {
  return {to_solver_options(options),
          {entry<Source::Kind>(options, "source"), entry<Dims>(options, "position")},
          entry<bool>(options, "left_handed"),
          entry<bool>(options, "weak"),
          entry<bool>(options, "keep_columns"),
          entry<bool>(options, "use_earlier_masses"),
          entry<Averaging>(options, "average"),
          entry<int>(options, "low_modes"),
          entry<double>(options, "low_mode_accuracy")};
}

/// Holds the least precision that takes a double exactly. Only MPFR numbers need one.
template <class Real>
std::optional<DigitsScope> exact_import_scope() {
  if constexpr (std::is_same_v<Real, double>) return std::nullopt;
  return std::optional<DigitsScope>(std::in_place, std::numeric_limits<double>::max_digits10);
}

/// One field for each entry of the first axis. Call it without the GIL.
template <class Real>
std::vector<QuarkField<Real>> to_quark_fields(const Array& fields) {
  const auto scope = exact_import_scope<Real>();
  std::vector<QuarkField<Real>> result(fields.ndim() > 0 ? fields.shape(0) : 0);
  const std::complex<double>* next = fields.data();
  for (auto& field : result) {
    const std::size_t size = fields.size() / result.size();
    field.reserve(size);
    for (; field.size() < size; ++next) field.emplace_back(Real(next->real()), Real(next->imag()));
  }
  return result;
}

/// Computes without the GIL. Returns the plain result, or throws Undecided.
template <class Work>
nb::object decided(const Work& work) {
  return plain(without_gil(work).value());
}

/// The columns go out as doubles, and `full_residual` has to hold for those.
template <class Real>
nb::dict solved(Overlap<Real>& overlap, const Array& sources, double mass, const nb::dict& options) {
  const SolverOptions chosen = to_solver_options(options);
  return plain(without_gil([&] {
    Solution<Real> solution = overlap.solve(to_quark_fields<Real>(sources), mass, chosen).value();
    if constexpr (!std::is_same_v<Real, double>)
      solution.full_residual = ensemble::in_doubles(solution, to_quark_fields<double>(sources)).full_residual;
    return solution;
  }));
}

/// Returns how many vectors there are, and how many of them have converged.
template <class Real>
nb::tuple save_modes(Overlap<Real>& overlap, const std::filesystem::path& path, const Dims& dims,
                     const std::string& hash, const nb::dict& options) {
  const KernelParameters kernel = to_kernel_parameters(options);
  const SavedModes<double> saved = without_gil([&] {
    ensemble::Outputs().claim_writable(path, ensemble::FileKind::modes);
    SavedModes<double> modes = ensemble::in_doubles(overlap.kernel_modes().value());
    ensemble::write_modes(path, Partition(dims), hash, kernel, modes);
    return modes;
  });
  return nb::make_tuple(saved.vectors.size(), saved.converged);
}

template <class Real>
void load_modes(Overlap<Real>& overlap, const std::filesystem::path& path, const Dims& dims,
                const std::string& hash, const nb::dict& options) {
  const KernelParameters kernel = to_kernel_parameters(options);
  without_gil([&] {
    const SavedModes<double> modes = ensemble::read_modes(path, Partition(dims), hash, kernel);
    const auto scope = exact_import_scope<Real>();
    ensemble::start_from(overlap, modes);
  });
}

template <class Real>
void bind_operator(nb::module_& module, const char* name) {
  using Self = Overlap<Real>;
  nb::class_<Self>(module, name)
      .def("kernel_spectrum",
           [](Self& self, int count, double accuracy) {
             return decided([&] { return self.kernel_spectrum(count, accuracy); });
           })
      .def("index", [](Self& self) { return decided([&] { return self.index(); }); })
      .def("spectrum",
           [](Self& self, int count, double accuracy) {
             return decided([&] { return self.spectrum(count, accuracy); });
           })
      .def("zero_modes",
           [](Self& self, double accuracy) { return decided([&] { return self.zero_modes(accuracy); }); })
      .def("eigenvectors",
           [](Self& self, int count, double accuracy) {
             return decided([&] { return self.eigenvectors(count, accuracy); });
           })
      .def("propagators",
           [](Self& self, const std::vector<double>& masses, const nb::dict& options) {
             const PropagatorOptions chosen = to_propagator_options(options);
             return decided([&] { return self.propagators(masses, chosen); });
           })
      .def("solve", solved<Real>)
      .def("apply_sign",
           [](Self& self, const Array& one, double accuracy) {
             return decided([&] { return self.apply_sign(to_quark_fields<Real>(one).at(0), accuracy); });
           })
      .def("apply_dirac",
           [](Self& self, const Array& one, double mass, double accuracy) {
             return decided(
                 [&] { return self.apply_dirac(to_quark_fields<Real>(one).at(0), mass, accuracy); });
           })
      .def("check_propagator",
           [](Self& self, const Array& columns, double mass, const nb::dict& options) {
             const PropagatorCheckOptions chosen{
                 to_conventions(options),
                 {entry<Source::Kind>(options, "source"), entry<Dims>(options, "position")},
                 entry<bool>(options, "use_gap")};
             return decided(
                 [&] { return self.check_propagator(to_quark_fields<Real>(columns), mass, chosen); });
           })
      .def("check_vectors",
           [](Self& self, const Array& vectors, int of, const nb::dict& options) {
             const VectorCheckOptions chosen{static_cast<CheckedOperator>(of), to_conventions(options)};
             return decided([&] { return self.check_vectors(to_quark_fields<Real>(vectors), chosen); });
           })
      .def("kernel_modes", [](Self& self) { return decided([&] { return self.kernel_modes(); }); })
      .def("start_from",
           [](Self& self, const Array& modes) {
             without_gil([&] { self.start_from({to_quark_fields<Real>(modes)}); });
           })
      .def("save_modes", save_modes<Real>)
      .def("load_modes", load_modes<Real>)
      .def("failure_probability", &Self::failure_probability)
      .def("cost", [](const Self& self) {
        const Cost cost = self.cost();
        return nb::make_tuple(cost.seconds, cost.solve_seconds, cost.kernel_applications,
                              cost.low_precision_applications);
      });
}

nb::object make_overlap(const Array& links, const nb::dict& options, nb::handle listener) {
  const KernelParameters parameters = to_kernel_parameters(options);
  const Settings settings = to_settings(options, listener);
  const FastOptions fast = to_fast_options(options);
  const auto digits = entry<std::optional<int>>(options, "digits");
  if (!digits) {
    return nb::cast(without_gil(
        [&] { return Overlap(fast_backend(to_gauge_field(links), parameters, fast), settings); }));
  }
  const ReferenceOptions reference{*digits, fast.threads, entry<bool>(options, "plain_loops")};
  return nb::cast(without_gil(
      [&] { return Overlap(reference_backend(to_gauge_field(links), parameters, reference), settings); }));
}

template <class Real>
nb::tuple minmax_in(double eps, std::optional<int> degree, double delta, std::optional<int> digits) {
  const auto polynomial = without_gil([&] {
    std::optional<DigitsScope> scope;
    if (digits) scope.emplace(*digits);
    return (degree ? minmax_of_degree<Real>(eps, *degree) : minmax_of_accuracy<Real>(eps, delta)).value();
  });
  return nb::make_tuple(list_of(polynomial.coefficients, [](const Real& c) { return exact_number(c); }),
                        polynomial.delta_lower, polynomial.delta_upper);
}

nb::tuple find_minmax(double eps, std::optional<int> degree, double delta, std::optional<int> digits) {
  return (digits ? minmax_in<Multiprecision> : minmax_in<double>)(eps, degree, delta, digits);
}

}  // namespace

void bind_overlap(nb::module_& module) {
  bind_operator<double>(module, "FastOverlap");
  bind_operator<Multiprecision>(module, "ReferenceOverlap");
  module.def("overlap", make_overlap);
  module.def("correlator_names", [] {
    std::vector<std::string> names;
    ensemble::for_each_correlator([&names](const char* name) { names.emplace_back(name); });
    return names;
  });
  module.def("minmax", find_minmax, nb::arg(), nb::arg().none(), nb::arg(), nb::arg().none());
}

}  // namespace epsqcd::python
