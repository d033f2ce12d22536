// The certification suites.
#include <epsqcd/certify.hpp>

#include "python/bindings/convert.hpp"

namespace epsqcd::python {
namespace {

nb::dict plain_check(const Check& check) {
  nb::dict result;
  result["id"] = check.id;
  result["statement"] = check.statement;
  result["estimate"] = check.estimate;
  result["measured"] = check.measured;
  result["bound"] = check.bound;
  result["ratio"] = check.ratio();
  result["holds"] = check.holds();
  result["violated"] = check.violated();
  result["truth"] = check.truth;
  result["truth_error"] = check.truth_error;
  result["where"] = check.where;
  result["trials"] = check.trials;
  result["failures"] = check.failures;
  return result;
}

nb::tuple plain_omission(const Omission& omission) {
  return nb::make_tuple(omission.part, omission.reason, omission.where, omission.count);
}

template <class Suite>
nb::dict run_suite(const nb::dict& options, nb::handle listener, const Suite& suite) {
  const CertifyOptions chosen{to_settings(options, listener), to_fast_options(options),
                              entry<std::optional<int>>(options, "digits"),
                              entry<bool>(options, "plain_loops"), entry<bool>(options, "reference_truth")};
  const Certificate certificate = without_gil([&] { return suite(chosen); });
  nb::dict coverage;
  for (const auto& [property, count] : certificate.coverage) coverage[property.c_str()] = count;
  nb::dict result;
  result["passed"] = certificate.passed();
  result["checks"] = list_of(certificate.checks, plain_check);
  result["left_out"] = list_of(certificate.left_out, plain_omission);
  result["undecided"] = list_of(certificate.undecided, plain_omission);
  result["fields"] = certificate.fields;
  result["undecided_fields"] = certificate.undecided_fields;
  result["coverage"] = coverage;
  return result;
}

}  // namespace

void bind_certify(nb::module_& module) {
  module.def("built_in_field", [](const Dims& dims) { return to_links(built_in_field(dims)); });
  module.def("certify_field", [](const Array& links, const nb::dict& options, nb::handle listener) {
    const KernelParameters parameters = to_kernel_parameters(options);
    return run_suite(options, listener, [&](const CertifyOptions& chosen) {
      return certify_field(to_gauge_field(links), parameters, chosen);
    });
  });
  module.def("certify_families", [](int count, int first, const nb::dict& options, nb::handle listener) {
    return run_suite(options, listener,
                     [&](const CertifyOptions& chosen) { return certify_families(count, chosen, first); });
  });
}

}  // namespace epsqcd::python
