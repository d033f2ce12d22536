// epsqcd minmax
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include <epsqcd/minmax.hpp>

#include "cli/commands/commands.hpp"
#include "cli/output/multiprecision.hpp"
#include "cli/output/results.hpp"
#include "core/require.hpp"

namespace epsqcd::cli {
namespace {

class MinmaxCommand final : public Command {
 public:
  void declare(Options& options) override {
    options.value("--eps", "E", eps_, "The interval is [E, 1], with 0 < E < 1").parameter().required = true;
    options.value("--degree", "N", degree_, fmt::format("The degree, at most {}", max_minmax_degree))
        .parameter();
    options.value("--delta", "D", delta_, "Find the least degree whose error is at most D").parameter();
    options.flag("--coefficients", list_, "Also list the coefficients (the JSON always has them)");
    ensemble::declare(options, backend_);
  }

  void run(const Options& options, Terminal& terminal, Report& report) override {
    require_input(degree_.has_value() != delta_.has_value(), "give either --degree or --delta");
    // The working precision must resolve delta among sums of up to some thousand terms.
    if (const double delta = delta_.value_or(0); !options.given("--digits") && 0 < delta && delta < 1)
      backend_.digits = std::clamp(10 - static_cast<int>(std::log10(delta)), backend_.digits, max_digits);
    report.json.set("parameters", recorded_json(options));
    terminal.profile.enter("polynomial");
    if (!backend_.reference) return find<double>(report);
    const DigitsScope scope(backend_.digits);
    find<Multiprecision>(report);
  }

 private:
  template <class Real>
  void find(Report& report) const {
    const MinmaxPolynomial<Real> found = (degree_ ? minmax_of_degree<Real>(eps_, *degree_)
                                                  : minmax_of_accuracy<Real>(eps_, delta_.value_or(0)))
                                             .value();
    const MinmaxPolynomial<double> rounded = ensemble::in_doubles(found);
    std::vector<std::string> digits;
    for (const Real& c : found.coefficients) {
      if constexpr (std::is_same_v<Real, double>) {
        digits.push_back(fmt::format("{:.16e}", c));
      } else {
        digits.push_back(exact_digits(c));
      }
    }
    report.json.set("degree", found.degree())
        .set("delta_lower", found.delta_lower)
        .set("delta_upper", found.delta_upper)
        .set("exchanges", found.exchanges)
        .set("coefficients", Json::array(rounded.coefficients));
    if (backend_.reference)
      report.json.set("coefficient_digits", Json::array(digits))
          .set("rounded_delta_upper", rounded.delta_upper);
    report.text = table_text(
        {{"eps", fmt::format("{}", eps_)},
         {"degree", fmt::format("{}", found.degree())},
         {"delta_lower", lower_text(found.delta_lower, 6),
          "no polynomial of this degree has a smaller error"},
         {"delta_upper", upper_text(found.delta_upper, 6), "bounds |1 - sqrt(y) P(y)| on [eps, 1]"},
         {"exchanges", fmt::format("{}", found.exchanges)}});
    if (!list_) return;
    report.text += "\n   k   c_k\n";
    for (int k = 0; k <= found.degree(); ++k)
      report.text += fmt::format("{:4}  {}\n", k, sign_aligned(digits[k]));
  }

  double eps_ = 0;
  std::optional<int> degree_;
  std::optional<double> delta_;
  bool list_ = false;
  ensemble::BackendChoice backend_;
};

}  // namespace

CommandEntry minmax_command() {
  return {"minmax", "The minmax polynomial for the sign function, with bounds on its error",
          "  epsqcd minmax --eps 0.0025 --degree 22 --coefficients\n"
          "  epsqcd minmax --eps 1e-4 --delta 1e-8 --json\n"
          "  epsqcd minmax --eps 0.1 --delta 1e-40 --backend reference --digits 50",
          std::make_unique<MinmaxCommand>()};
}

}  // namespace epsqcd::cli
