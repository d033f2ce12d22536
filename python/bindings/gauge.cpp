// Gauge files, gauge fields, and the basis of the Dirac matrices.
#include <nanobind/stl/filesystem.h>

#include <epsqcd/gamma_basis.hpp>
#include <epsqcd/gauge.hpp>
#include <epsqcd/gauge_file.hpp>

#include "ensemble/store/outputs.hpp"
#include "python/bindings/convert.hpp"

namespace epsqcd::python {
namespace {

using Path = std::filesystem::path;

nb::dict read_file(const Path& path, const std::optional<Dims>& dims, bool ignore_checksum) {
  const GaugeFile file = without_gil([&] { return read_gauge_file(path, {dims, ignore_checksum}); });
  nb::dict result;
  result["links"] = to_links(file.field);
  result["format"] = file.format;
  result["precision"] = file.precision;
  result["header"] = list_of(file.header, [](const auto& one) { return nb::make_tuple(one.key, one.value); });
  result["checksum"] = to_string(file.checksum);
  result["plaquette"] = to_string(file.plaquette);
  result["warnings"] = file.warnings;
  return result;
}

void write_file(const Path& path, const Array& links, OutputFormat format, int precision,
                const std::vector<std::array<std::string, 2>>& header) {
  WriteOptions options{format, precision};
  for (const auto& [key, value] : header) options.header.push_back({key, value});
  without_gil([&] {
    ensemble::Outputs().claim(path, ensemble::FileKind::gauge);
    write_gauge_file(path, to_gauge_field(links), options);
  });
}

nb::dict diagnose_links(const Array& links) {
  const Diagnosis found = without_gil([&] { return diagnose(to_gauge_field(links)); });
  nb::dict result;
  result["unitarity_error"] = found.unitarity_error;
  result["determinant_error"] = found.determinant_error;
  result["stored_sign"] = found.stored_sign;
  result["open_boundary"] = found.open_boundary;
  result["notes"] = found.notes;
  return result;
}

/// Defines `name(links, arguments...)` as `function(field, arguments...)`. A field comes back as links.
template <class... Arguments, class Function>
void define_on_links(nb::module_& module, const char* name, Function function) {
  module.def(name, [function](const Array& links, Arguments... arguments) {
    auto result = without_gil([&] { return function(to_gauge_field(links), arguments...); });
    if constexpr (std::is_same_v<decltype(result), GaugeField>) {
      return to_links(result);
    } else {
      return result;
    }
  });
}

}  // namespace

void bind_gauge(nb::module_& module) {
  module.def("read_gauge_file", read_file, nb::arg(), nb::arg().none(), nb::arg());
  module.def("write_gauge_file", write_file);
  module.def("diagnose", diagnose_links);
  module.def("unit_field", [](const Dims& dims) { return to_links(GaugeField(dims)); });
  module.def("flux_field", [](const Dims& dims, int xy, int zt) {
    return to_links(without_gil([&] { return flux_field(dims, xy, zt); }));
  });
  module.def("instanton_field", [](const Dims& dims, double radius) {
    return to_links(without_gil([&] { return instanton_field(dims, radius); }));
  });
  module.def("random_field", [](const Dims& dims, std::uint64_t seed) {
    return to_links(without_gil([&] { return random_field(dims, seed); }));
  });
  define_on_links<int>(module, "plaquette", plaquette);
  define_on_links<>(module, "link_trace", link_trace);
  define_on_links<>(module, "field_hash", field_hash);
  define_on_links<>(module, "without_stored_signs", without_stored_signs);
  define_on_links<int>(module, "reunitarised", reunitarised);
  define_on_links<double, int, int>(module, "stout_smeared",
                                    [](GaugeField field, double rho, int steps, int threads) {
                                      return stout_smeared(std::move(field), {rho, steps}, threads);
                                    });
  define_on_links<std::array<double, 3>, int, int>(
      module, "hyp_smeared", [](GaugeField field, std::array<double, 3> alpha, int steps, int threads) {
        return hyp_smeared(std::move(field), {alpha, steps}, threads);
      });
  define_on_links<double, int>(module, "flowed", flowed);
  module.def("flow_history", [](const Array& links, double time, int threads) {
    return plain_history(without_gil([&] { return flow_history(to_gauge_field(links), time, threads); }));
  });
  define_on_links<double, std::uint64_t, int, std::uint64_t, int>(
      module, "quenched_sweep",
      [](GaugeField field, double beta, std::uint64_t seed, int passes, std::uint64_t sweep, int threads) {
        quenched_sweep(field, {beta, seed, passes}, sweep, threads);
        return field;
      });
  module.def("from_degrand_rossi", [](const Array& field) {
    return to_array(from_degrand_rossi(QuarkField<double>(field.data(), field.data() + field.size())));
  });
}

}  // namespace epsqcd::python
