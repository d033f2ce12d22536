// epsqcd spectrum
#include <fmt/format.h>

#include "cli/commands/commands.hpp"
#include "cli/commands/overlap_command.hpp"
#include "cli/output/multiprecision.hpp"
#include "ensemble/plots/density_files.hpp"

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

template <class Real>
void add_densities(const Eigenvectors<Real>& found, Report& report) {
  Json participation = Json::array();
  Json modes = Json::array();
  Rows rows{{"  k", "participation", "error of the vector", ""}};
  for (const auto* list : {&found.zero_modes, &found.modes}) {
    for (int n = 0; n < std::ssize(*list); ++n) {
      const Eigenvector<Real>& mode = (*list)[n];
      const int first = list == &found.modes ? mode.cluster + 1 : 0;
      const int k = list == &found.modes ? n + 1 : 0;
      const Number number = to_number(mode.participation);
      if (k > 0) participation.push(bounded_json(number));
      modes.push(
          Json()
              .set("k", k)
              .set("cluster", first)
              .set("bound", mode.bound)
              .set("real",
                   bounded_json(to_number(Bounded<Real>{mode.eigenvalue.real(), mode.eigenvalue_bound})))
              .set("imag",
                   bounded_json(to_number(Bounded<Real>{mode.eigenvalue.imag(), mode.eigenvalue_bound})))
              .set("participation", bounded_json(number)));
      rows.push_back({fmt::format("{:3}", k), bounded_text(number), "<= " + upper_text(mode.bound),
                      k == 0      ? "zero mode"
                      : first < k ? fmt::format("in a cluster with {}", first)
                                  : ""});
    }
  }
  const std::vector<Number> charges = to_numbers(found.charge_by_slice);
  Rows slices{{"  t", " charge of these modes"}};
  for (const Number& charge : charges)
    slices.push_back({fmt::format("{:3}", slices.size() - 1), sign_aligned(bounded_text(charge))});
  report.json.set("participation", std::move(participation))
      .set("charge_by_slice", bounded_list_json(charges))
      .set("eigenvectors", std::move(modes))
      .set("vector_accuracy_reached", found.accuracy_reached);
  report.text +=
      "\n" + table_text(rows) +
      (found.accuracy_reached ? "" : "Rounding keeps an error above the accuracy; all bounds hold.\n") +
      "\n" + table_text(slices);
}

class SpectrumCommand final : public OverlapCommand {
  void declare_own(Options& options) override {
    declare_eigenvalues(options, count_, "How many non-zero eigenvalues, one of each pair [{}]", accuracy_,
                        "The largest bound, relative to the eigenvalue [{}]");
    options.group("Eigenvectors");
    options.flag("--densities", densities_, "Their participation, and the charge by time slice");
    ensemble::declare_vector_accuracy(options, vector_accuracy_)
        .needs("--densities, --out, --vtk or --picture", [this] { return with_vectors(); });
    options.value("--out", "FILE", out_, "Write them and their densities to an HDF5 file")
        .writes(FileKind::result);
    files_.declare(options, count_);
  }
  [[nodiscard]] bool with_vectors() const { return densities_ || !out_.empty() || files_.wanted(); }
  Workload workload() const override { return {.dirac_modes = true, .dirac_eigenvalues = count_}; }

  std::vector<Propagator<double>> compute(FieldOverlap& overlap, Report& report) override {
    files_.check(overlap.field().dims(), host.inputs);
    overlap.visit([&](auto& chosen) {
      const auto spectrum = chosen.spectrum(count_, accuracy_).value();
      add_dirac_spectrum(spectrum, report);
      stored_.index = spectrum.index;
      stored_.spectrum = ensemble::in_doubles(spectrum);
      if (!with_vectors()) return;
      auto vectors = chosen.eigenvectors(count_, vector_accuracy_).value();
      add_densities(vectors, report);
      stored_.eigenvectors = ensemble::in_doubles(std::move(vectors));
    });
    try {
      if (stored_.eigenvectors) files_.write(*stored_.eigenvectors, overlap.field().file.partition);
    } catch (const InputError& error) {
      report.error = error.what();
    }
    return {};
  }

  int count_ = 4;
  double accuracy_ = 1e-6;
  bool densities_ = false;
  double vector_accuracy_ = ensemble::Measurement().vector_accuracy;
  ensemble::DensityFiles files_;
};

}  // namespace

CommandEntry spectrum_command() {
  return {"spectrum", "The index, and the lowest non-zero eigenvalues of the overlap operator",
          "  epsqcd spectrum field.nersc --count 4\n"
          "  epsqcd spectrum field.nersc --count 8 --accuracy 1e-9 --json\n"
          "  epsqcd spectrum instanton:8x8x8x8:1.5 --count 1 --picture zero.png --out vectors.h5",
          std::make_unique<SpectrumCommand>()};
}

}  // namespace epsqcd::cli
