// epsqcd modes
#include "cli/commands/commands.hpp"
#include "cli/commands/overlap_command.hpp"
#include "cli/output/multiprecision.hpp"

namespace epsqcd::cli {
namespace {

template <class Real>
void add_kernel_spectrum(const KernelSpectrum<Real>& found, Report& report) {
  const std::vector<Number> eigenvalues = to_numbers(found.eigenvalues);
  report.json.set("kernel_norm_upper", found.norm_upper)
      .set("eigenvalues", bounded_list_json(eigenvalues))
      .set("gap", found.gap)
      .set("residual", found.residual)
      .set("kappa_plus", found.kappa_plus)
      .set("kappa_minus", found.kappa_minus);
  report.text += eigenvalue_table("eigenvalue of Q", eigenvalues) + "\n";
  report.text += table_text({{"all other moduli", ">= " + lower_text(found.gap, 6)},
                             {"norm of Q", "<= " + upper_text(found.norm_upper, 6)},
                             {"residual", "<= " + upper_text(found.residual)},
                             {"kappa+", "<= " + upper_text(found.kappa_plus)},
                             {"kappa-", "<= " + upper_text(found.kappa_minus)}});
}

class ModesCommand final : public OverlapCommand {
  void declare_own(Options& options) override {
    declare_eigenvalues(options, count_, "How many eigenvalues; the list goes on to a gap [{}]", accuracy_,
                        "The largest bound on an eigenvalue [{}]");
  }
  Workload workload() const override { return {.kernel_modes = count_}; }

  std::vector<Propagator<double>> compute(FieldOverlap& overlap, Report& report) override {
    overlap.visit([&](auto& chosen) {
      add_kernel_spectrum(chosen.kernel_spectrum(count_, accuracy_).value(), report);
    });
    return {};
  }

  int count_ = 8;
  double accuracy_ = 1e-8;
};

}  // namespace

CommandEntry modes_command() {
  return {"modes", "The eigenvalues of the kernel Q that are nearest to zero",
          "  epsqcd modes field.nersc --count 12\n"
          "  epsqcd modes field.nersc --count 4 --backend reference --digits 40 --accuracy 1e-25",
          std::make_unique<ModesCommand>()};
}

}  // namespace epsqcd::cli
