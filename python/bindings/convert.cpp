#include "python/bindings/convert.hpp"

#include <algorithm>
#include <chrono>

#include "core/numerics/interval.hpp"
#include "core/require.hpp"
#include "ensemble/store/flow_group.hpp"

namespace epsqcd::python {

nb::object to_array(std::vector<std::complex<double>> entries) {
  using Entries = decltype(entries);
  auto owned = std::make_unique<Entries>(std::move(entries));
  const nb::capsule owner(owned.get(), [](void* kept) noexcept { delete static_cast<Entries*>(kept); });
  Entries& kept = *owned.release();
  return nb::ndarray<nb::numpy, std::complex<double>>(kept.data(), {kept.size()}, owner).cast();
}

GaugeField to_gauge_field(const Array& links) {
  require_input(links.ndim() == 7, "links must have 7 axes, not {}", links.ndim());
  Dims dims{};
  for (int mu = 0; mu < 4; ++mu) dims[mu] = static_cast<int>(links.shape(3 - mu));
  std::vector<Link> copy(links.size() / 9);
  for (std::size_t i = 0; i < copy.size(); ++i) std::copy_n(links.data() + 9 * i, 9, copy[i].begin());
  return {dims, std::move(copy)};
}

nb::object to_links(const GaugeField& field) {
  std::vector<std::complex<double>> entries;
  entries.reserve(9 * field.links().size());
  for (const Link& link : field.links()) entries.insert(entries.end(), link.begin(), link.end());
  const auto [x, y, z, t] = field.dims();
  return to_array(std::move(entries)).attr("reshape")(t, z, y, x, 4, 3, 3);
}

nb::dict plain_history(const FlowHistory& history) {
  nb::dict result;
  ensemble::for_each_flow_list([&result](const char* name, const auto& list) { result[name] = list; },
                               history);
  result["t0"] = history.t0;
  result["w0"] = history.w0;
  return result;
}

nb::object exact_number(double x) { return nb::float_(x); }

nb::object exact_number(const Multiprecision& x) {
  require_premise(mpfr_number_p(x.backend().data()) != 0, "a result is not finite");
  if (x.is_zero()) return nb::make_tuple(0, 0);
  boost::multiprecision::mpz_int mantissa;
  const long exponent = mpfr_get_z_2exp(mantissa.backend().data(), x.backend().data());
  return nb::make_tuple(nb::int_(nb::str(mantissa.str().c_str())), exponent);
}

nb::object bounded_array(const BoundedField<double>& bounded) {
  return nb::make_tuple(to_array(bounded.field), bounded.bound);
}

nb::object bounded_array(const BoundedField<Multiprecision>& bounded) {
  std::vector<std::complex<double>> rounded;
  rounded.reserve(bounded.field.size());
  Interval squares = 0;
  for (const auto& exact : bounded.field) {
    const auto& near = rounded.emplace_back(mpfr_get_d(exact.real().backend().data(), MPFR_RNDN),
                                            mpfr_get_d(exact.imag().backend().data(), MPFR_RNDN));
    squares += square(near.real()) + square(near.imag());
  }
  // Each square is at least the least normal number, which more than covers an entry that underflows.
  const Interval rounding = sqrt(squares) * (std::numeric_limits<double>::epsilon() / 2);
  return nb::make_tuple(to_array(std::move(rounded)), (rounding + bounded.bound).upper());
}

KernelParameters to_kernel_parameters(const nb::dict& options) {
  return {entry<double>(options, "s"), entry<TimeBoundary>(options, "time_boundary"),
          entry<double>(options, "clover"), entry<std::array<double, 4>>(options, "twist")};
}

FastOptions to_fast_options(const nb::dict& options) {
  return {entry<int>(options, "threads"), entry<std::string>(options, "instruction_set")};
}

ProgressCallback to_progress(nb::handle listener) {
  using Clock = std::chrono::steady_clock;
  // Taking the GIL may mean waiting for another thread, so it is done only so often within one stage.
  return [listener, stage = std::string(), due = Clock::time_point()](const Progress& now) mutable {
    if (now.stage == stage && Clock::now() < due) return;
    stage = now.stage;
    const nb::gil_scoped_acquire acquire;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    listener(now.stage, now.fraction, now.seconds_left);
    due = Clock::now() + std::chrono::milliseconds(100);
  };
}

Settings to_settings(const nb::dict& options, nb::handle listener) {
  return {.assurance = entry<Assurance>(options, "assurance"),
          .failure_probability = entry<double>(options, "failure_probability"),
          .seed = entry<std::uint64_t>(options, "seed"),
          .kernel_modes = entry<std::optional<int>>(options, "kernel_modes"),
          .low_precision = entry<bool>(options, "low_precision"),
          .reduced_degree = entry<bool>(options, "reduced_degree"),
          .progress = to_progress(listener),
          .low_memory = entry<bool>(options, "low_memory")};
}

}  // namespace epsqcd::python
