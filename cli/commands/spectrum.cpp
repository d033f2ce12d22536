// epsqcd spectrum
#include <fmt/format.h>

#include "cli/commands/commands.hpp"
#include "cli/commands/overlap_command.hpp"
#include "cli/output/multiprecision.hpp"

namespace epsqcd::cli {
namespace {

template <class Real>
void add_dirac_spectrum(const DiracSpectrum<Real>& found, Report& report) {
  const std::vector<Number> eigenvalues = to_numbers(found.eigenvalues);
  report.json.set("index", found.index)
      .set("eigenvalues", bounded_list_json(eigenvalues))
      .set("paired_zero_modes", found.paired_zero_modes)
      .set("paired_zero_bound", found.paired_zero_bound);
  report.text += fmt::format("index  {}\n", found.index);
  if (found.paired_zero_modes > 0) {
    report.text += fmt::format("{} further pairs of modes cannot be told from zero (moduli <= {})\n",
                               found.paired_zero_modes, upper_text(found.paired_zero_bound));
  }
  report.text += "\n";
  report.text += eigenvalue_table("modulus of the eigenvalue of D", eigenvalues);
}

class SpectrumCommand final : public OverlapCommand {
  void declare_own(Options& options) override {
    declare_eigenvalues(options, count_, "How many non-zero eigenvalues, one of each pair [{}]", accuracy_,
                        "The largest bound, relative to the eigenvalue [{}]");
  }
  Workload workload() const override { return {.dirac_modes = true, .dirac_eigenvalues = count_}; }

  std::vector<Propagator<double>> compute(FieldOverlap& overlap, Report& report) override {
    overlap.visit(
        [&](auto& chosen) { add_dirac_spectrum(chosen.spectrum(count_, accuracy_).value(), report); });
    return {};
  }

  int count_ = 4;
  double accuracy_ = 1e-6;
};

}  // namespace

CommandEntry spectrum_command() {
  return {"spectrum", "The index, and the lowest non-zero eigenvalues of the overlap operator",
          "  epsqcd spectrum field.nersc --count 4\n"
          "  epsqcd spectrum field.nersc --count 8 --accuracy 1e-9 --json",
          std::make_unique<SpectrumCommand>()};
}

}  // namespace epsqcd::cli
