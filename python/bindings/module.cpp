// epsqcd._core, the compiled part of the Python package. The modules beside it are the public interface.
#include <system_error>

#include <epsqcd/gauge_file.hpp>

#include "python/bindings/convert.hpp"

namespace epsqcd::python {
namespace {

void bind_errors(nb::module_& module) {
  nb::exception<InputError>(module, "InputError", PyExc_ValueError).attr("__doc__") =
      "An argument or a file is unusable. The message names the cause.";
  nb::exception<Undecided>(module, "Undecided", PyExc_RuntimeError).attr("__doc__") =
      "A premise could not be established, or an accuracy could not be reached. The message says which.";
  for (const char* name : {"InputError", "Undecided"}) module.attr(name).attr("__module__") = "epsqcd";
  nb::register_exception_translator([](const std::exception_ptr& thrown, void*) {
    try {
      std::rethrow_exception(thrown);
    } catch (const std::system_error& error) {
      PyErr_SetObject(PyExc_OSError, nb::make_tuple(error.code().value(), error.what()).ptr());
    }
  });
}

void bind_choices(nb::module_& module) {
  nb::enum_<Assurance>(module, "Assurance")
      .value("estimated", Assurance::estimated)
      .value("probable", Assurance::probable)
      .value("proved", Assurance::proved);
  nb::enum_<TimeBoundary>(module, "TimeBoundary")
      .value("periodic", TimeBoundary::periodic)
      .value("antiperiodic", TimeBoundary::antiperiodic);
  nb::enum_<Solver>(module, "Solver")
      .value("automatic", Solver::automatic)
      .value("adapted", Solver::adapted)
      .value("plain", Solver::plain);
  nb::enum_<Use>(module, "Use")
      .value("automatic", Use::automatic)
      .value("always", Use::always)
      .value("never", Use::never);
  nb::enum_<Source::Kind>(module, "Source")
      .value("point", Source::Kind::point)
      .value("wall", Source::Kind::wall)
      .value("noise", Source::Kind::noise);
  nb::enum_<Averaging>(module, "Averaging")
      .value("none", Averaging::none)
      .value("low", Averaging::low)
      .value("mixed", Averaging::mixed);
  nb::enum_<OutputFormat>(module, "Format")
      .value("nersc", OutputFormat::nersc)
      .value("ildg", OutputFormat::ildg)
      .value("openqcd", OutputFormat::openqcd);
}

}  // namespace
}  // namespace epsqcd::python

NB_MODULE(_core, module) {
  using namespace epsqcd::python;
  module.def("version", &epsqcd::version);
  module.def("instruction_sets", &epsqcd::instruction_sets);
  bind_errors(module);
  bind_choices(module);
  bind_gauge(module);
  bind_overlap(module);
  bind_certify(module);
  bind_ensemble(module);
}
