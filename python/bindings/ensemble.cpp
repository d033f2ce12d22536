// Ensembles. Their keywords come as text, and go through the declarations that the command uses.
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/variant.h>

#include "core/require.hpp"
#include "ensemble/options/declarations.hpp"
#include "ensemble/text.hpp"
#include "python/bindings/checks.hpp"

namespace epsqcd::python {
namespace {

using ensemble::printable;

/// Each key with the items of its value.
using Keywords = std::vector<std::pair<std::string, std::vector<nb::bytes>>>;

template <class Values>
Values from_keywords(const Keywords& keywords) {
  Values values;
  ensemble::Options options;
  declare(options, values);
  for (const auto& [key, items] : keywords) {
    ensemble::Option* const option = options.find_key(key);
    if (option == nullptr)
      throw nb::type_error(("unexpected keyword '" + key + "'" + options.suggest_key(key)).c_str());
    std::vector<std::string> texts;
    for (const nb::bytes& item : items) texts.emplace_back(item.c_str(), item.size());
    if (!option->is_flag() || texts != std::vector<std::string>{"false"}) option->assign_list(texts);
  }
  options.check();
  return values;
}

/// The key, the placeholder and the help of each option.
template <class Values>
nb::list described_options() {
  Values values;
  ensemble::Options options;
  declare(options, values);
  return list_of(options.all(),
                 [](const auto& one) { return nb::make_tuple(one.key(), one.placeholder, one.help); });
}

/// The caller keeps the listener alive.
class ListeningMonitor final : public ensemble::Monitor {
 public:
  explicit ListeningMonitor(nb::handle listener) : listener_(listener), progress_(to_progress(listener)) {}

  void show(const Progress& now) override {
    progress_({subject_ + std::string(now.stage), now.fraction, now.seconds_left});
  }
  void set_subject(std::string_view subject) override {
    subject_ = subject.empty() ? "" : std::string(subject) + ", ";
  }
  void log(std::string_view line) override { tell("log", line); }
  void warn(std::string_view line) override { tell("warn", line); }

 private:
  void tell(const char* method, std::string_view line) const {
    const nb::gil_scoped_acquire acquire;
    listener_.attr(method)(printable(line));
  }

  nb::handle listener_;
  ProgressCallback progress_;
  std::string subject_;
};

/// Defines `name(keywords, inputs, listener)` as `plain(work(options, host))`, and `name_options()`.
template <class Values, class Work, class Plain>
void define_with_keywords(nb::module_& module, const std::string& name, Work work, Plain plain) {
  module.def((name + "_options").c_str(), described_options<Values>);
  module.def(name.c_str(),
             [work, plain](const Keywords& keywords, const std::vector<std::filesystem::path>& inputs,
                           nb::handle listener) {
               const auto values = from_keywords<Values>(keywords);
               const ensemble::Host host{std::make_shared<ListeningMonitor>(listener), nullptr, inputs};
               return plain(without_gil([&] { return work(values, host); }));
             });
}

nb::object file_name(const std::string& name) {
  return nb::steal(PyUnicode_DecodeFSDefaultAndSize(name.data(), std::ssize(name)));
}

nb::dict plain_attributes(const ensemble::Attributes& attributes) {
  nb::dict result;
  for (const auto& [name, value] : attributes) {
    const std::string* text = std::get_if<std::string>(&value);
    result[printable(name).c_str()] = text != nullptr ? nb::cast(printable(*text)) : nb::cast(value);
  }
  return result;
}

nb::tuple plain_generation(const ensemble::GenerateReport& report) {
  return nb::make_tuple(report.files, report.written, plain_attributes(report.parameters));
}

nb::tuple plain_measurement(const ensemble::MeasureReport& report) {
  const auto outcome = [](const ensemble::FieldOutcome& one) {
    return nb::make_tuple(file_name(one.file), file_name(one.name), one.status, printable(one.reason),
                          one.index, one.failure_probability, one.measured);
  };
  return nb::make_tuple(report.passed(), list_of(report.fields, outcome), plain_attributes(report.parameters),
                        plain_attributes(report.method));
}

nb::dict plain_result(const ensemble::FieldResult& found) {
  nb::dict result;
  result["status"] = to_string(found.status);
  result["reason"] = printable(found.reason);
  result["field"] = plain_attributes(found.field);
  result["parameters"] = plain_attributes(found.parameters);
  result["method"] = plain_attributes(found.method);
  result["assurance"] = to_string(found.assurance);
  result["failure_probability"] = found.failure_probability;
  result["attempts"] = found.attempts;
  result["index"] = found.index;
  result["flow"] = found.flow.time.empty() ? nb::none() : nb::object(plain_history(found.flow));
  result["spectrum"] = found.spectrum ? nb::object(plain(*found.spectrum)) : nb::none();
  result["propagators"] = plain(found.propagators);
  result["by_source"] = list_of(found.by_source, [](const auto& sources) { return plain(sources); });
  result["eigenvectors"] = found.eigenvectors ? nb::object(plain(*found.eigenvectors)) : nb::none();
  return result;
}

nb::tuple plain_left_out(const ensemble::LeftOut& one) {
  return nb::make_tuple(file_name(one.name), one.cause, printable(one.reason));
}

nb::dict plain_estimate(const ensemble::Estimate& x) {
  nb::dict result;
  result["value"] = x.value;
  result["error"] = x.error;
  result["gamma_error"] = x.gamma_error;
  result["tau_int"] = x.tau_int;
  result["tau_int_error"] = x.tau_int_error;
  return result;
}

nb::dict plain_average(const ensemble::Average& x) {
  nb::dict result = plain_estimate(x);
  result["bound"] = x.bound;
  return result;
}

nb::object plain_if_any(const std::optional<ensemble::Estimate>& x) {
  return x ? nb::object(plain_estimate(*x)) : nb::none();
}

nb::dict plain_fit(const ensemble::Fit& fit) {
  nb::dict result;
  result["verdict"] = to_string(fit.verdict);
  result["statement"] = fit.statement;
  result["notes"] = fit.notes;
  result["value"] = plain_if_any(fit.value);
  result["in_mev"] = plain_if_any(fit.in_mev);
  result["chi_squared"] = fit.chi_squared;
  result["degrees_of_freedom"] = fit.degrees_of_freedom;
  result["probability"] = fit.probability;
  result["fields"] = fit.fields;
  return result;
}

nb::dict plain_constants(const ensemble::Constants& found) {
  nb::dict result;
  result["theory"] = found.theory;
  result["sea_m_sigma_v"] = found.sea_m_sigma_v;
  result["scale"] = found.scale;
  result["spacing"] = found.spacing;
  result["volume"] = found.volume;
  result["susceptibility_in_mev"] = plain_if_any(found.susceptibility_in_mev);
  result["t_min"] = found.t_min;
  result["sigma"] = plain_fit(found.sigma);
  result["z"] = plain_fit(found.z);
  result["f"] = plain_fit(found.f);
  result["f_is_bare"] = found.f_is_bare;
  result["masses"] = list_of(found.masses, [](const auto& one) {
    return nb::make_tuple(one.mass, one.m_sigma_v, plain_fit(one.pion));
  });
  result["curves"] = list_of(found.curves, [](const auto& one) {
    return nb::make_tuple(one.name, one.mass, one.sector, one.values);
  });
  result["effective_masses"] = list_of(found.effective_masses, [](const auto& one) {
    return nb::make_tuple(one.mass, one.sector, list_of(one.values, plain_estimate));
  });
  return result;
}

nb::dict plain_flow(const ensemble::FlowAnalysis& flow) {
  nb::dict result;
  result["time"] = flow.time;
  result["t_squared_e"] = list_of(flow.t_squared_e, plain_estimate);
  result["t0"] = plain_if_any(flow.t0);
  result["w0"] = plain_if_any(flow.w0);
  result["charges"] = flow.charges;
  result["agreeing"] = flow.agreeing;
  result["mean_squared_charge"] = plain_estimate(flow.mean_squared_charge);
  result["mean_squared_difference"] = plain_estimate(flow.mean_squared_difference);
  return result;
}

nb::dict plain_analysis(const ensemble::Analysis& found) {
  const auto eigenvalue = [](const ensemble::EigenvalueAverage& one) {
    return nb::make_tuple(one.sector, one.k, one.fields, plain_average(one.mean), plain_estimate(one.ratio),
                          one.predicted_zeta, one.predicted_ratio, plain_estimate(one.sigma));
  };
  const auto correlator = [](const ensemble::CorrelatorAverage& one) {
    return nb::make_tuple(one.name, one.mass, one.sector, one.fields, one.two_times,
                          list_of(one.values, plain_average));
  };
  nb::dict result;
  result["dims"] = found.dims;
  result["parameters"] = plain_attributes(found.parameters);
  result["fields"] = found.fields;
  result["bins"] = found.bins;
  result["assurance"] = to_string(found.assurance);
  result["failure_probability"] = found.failure_probability;
  result["left_out"] = list_of(found.left_out, plain_left_out);
  result["history"] = list_of(
      found.history, [](const auto& one) { return nb::make_tuple(file_name(one.first), one.second); });
  result["histogram"] = found.histogram;
  result["mean_index"] = plain_estimate(found.mean_index);
  result["mean_squared_index"] = plain_estimate(found.mean_squared_index);
  result["susceptibility"] = plain_estimate(found.susceptibility);
  result["sigma"] = plain_if_any(found.sigma);
  result["eigenvalues"] = list_of(found.eigenvalues, eigenvalue);
  result["correlators"] = list_of(found.correlators, correlator);
  result["plots"] = found.plots;
  result["flow"] = found.flow ? nb::object(plain_flow(*found.flow)) : nb::none();
  result["streams"] = list_of(
      found.streams, [](const auto& one) { return nb::make_tuple(file_name(one.first), one.second); });
  result["spectral_density"] = list_of(found.spectral_density, [](const auto& bin) {
    return nb::make_tuple(bin.sector, bin.from, bin.to, bin.modes, plain_estimate(bin.density),
                          plain_if_any(bin.participation));
  });
  result["participations"] = found.participations;
  result["average"] = found.average;
  result["short_chain"] = found.short_chain;
  result["constants"] = plain_constants(found.constants);
  return result;
}

nb::tuple sample_in(const std::filesystem::path& folder, int skip) {
  const ensemble::Sample sample = without_gil([&] { return ensemble::read_sample(folder, skip); });
  return nb::make_tuple(list_of(sample.fields, [](const auto& one) { return file_name(one.name); }),
                        list_of(sample.fields, plain_result), list_of(sample.left_out, plain_left_out),
                        sample.warnings);
}

/// What measure_field() takes.
struct OneField : ensemble::Measurement {
  std::string name;
};

void declare(ensemble::Options& options, OneField& one) {
  options.value("FIELD", "", one.name, "A gauge file, unit:XxYxZxT, flux:XxYxZxT:N,M or instanton:XxYxZxT:R");
  ensemble::declare(options, one);
}

/// What check() takes.
struct OneCheck : ensemble::CheckRequest {
  std::string name;
  ensemble::OverlapOptions overlap;
};

void declare(ensemble::Options& options, OneCheck& one) {
  options.value("FIELD", "", one.name, "A gauge file, or a built-in field");
  ensemble::declare(options, one);
  ensemble::declare(options, one.overlap);
  declare_memory_limit(options, one.overlap);
}

}  // namespace

void bind_ensemble(nb::module_& module) {
  using namespace ensemble;
  define_with_keywords<GenerateOptions>(module, "generate", generate, plain_generation);
  define_with_keywords<MeasureOptions>(module, "measure", measure, plain_measurement);
  define_with_keywords<OneField>(
      module, "measure_field",
      [](const OneField& one, const Host& host) { return measure_field(one.name, one, host); }, plain_result);
  define_with_keywords<OneCheck>(
      module, "check",
      [](const OneCheck& one, const Host& host) { return check(one.name, one, one.overlap, host); },
      plain_verdict);
  define_with_keywords<AnalyseOptions>(
      module, "analyse",
      [](const AnalyseOptions& options, const Host& host) { return analyse(options, host); }, plain_analysis);
  module.def("read_result", [](const std::filesystem::path& path) {
    return plain_result(without_gil([&] { return read_result(path); }));
  });
  module.def("read_sample", sample_in);
  module.def("read_eigenvectors", [](const std::filesystem::path& path) {
    const auto [dims, vectors] =
        without_gil([&] { return std::pair(read_result(path).dims(), read_eigenvectors(path)); });
    return nb::make_tuple(dims, plain(vectors));
  });
  module.def(
      "write_picture",
      [](const std::filesystem::path& path, const Dims& dims, const std::vector<double>& density,
         const std::string& plane, const std::optional<Dims>& through, const std::string& title) {
        without_gil([&] { write_picture(path, dims, density, {plane, through, title}); });
      },
      nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none(), nb::arg());
  module.def("write_vtk", write_vtk, nb::call_guard<nb::gil_scoped_release>());
}

}  // namespace epsqcd::python
