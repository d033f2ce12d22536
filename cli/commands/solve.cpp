// epsqcd solve
#include <fmt/format.h>

#include "cli/commands/commands.hpp"
#include "cli/commands/overlap_command.hpp"
#include "ensemble/field/doubles.hpp"
#include "ensemble/store/quark_file.hpp"

namespace epsqcd::cli {
namespace {

class SolveCommand final : public OverlapCommand {
  void declare_own(Options& options) override {
    declare_masses(options, masses_, overlap_.kernel).required = true;
    options.value("--sources", "FILE", sources_, "HDF5, complex, of shape (n, T, Z, Y, X, 4, 3)")
        .reads()
        .parameter()
        .required = true;
    options.value("--dataset", "NAME", dataset_, "The dataset that holds the sources [{}]").parameter();
    options.value("--out", "FILE", out_, "The HDF5 file for the solutions")
        .writes(FileKind::result)
        .required = true;
    declare_solver(options, solver_, masses_);
  }
  Workload workload() const override {
    return ensemble::solve_workload(masses_, solver_, ensemble::count_quark_fields(sources_, dataset_));
  }

  std::vector<Propagator<double>> compute(FieldOverlap& overlap, Report& report) override {
    host.monitor->profile.enter("reading");
    const auto sources = ensemble::read_quark_fields(sources_, dataset_, overlap.field().file.partition);
    std::vector<Propagator<double>> all;
    Json solutions = Json::array();
    for (const double mass : masses_) {
      Solution<double> found = overlap.visit([&]<class Real>(Overlap<Real>& chosen) {
        return ensemble::in_doubles(chosen.solve(ensemble::widened<Real>(sources), mass, solver_).value(),
                                    sources);
      });
      const auto bound_of = [](const BoundedField<double>& column) { return column.bound; };
      solutions.push(solve_json(mass, found).set("column_bounds", Json::array(found.columns, bound_of)));
      Rows rows{{"source", "bound on the 2-norm of the error"}};
      for (const auto& column : found.columns)
        rows.push_back({fmt::format("{:6}", rows.size() - 1), upper_text(column.bound)});
      report.text += (all.empty() ? "" : "\n") + solve_text(mass, found) + table_text(rows);
      Propagator<double>& stored = all.emplace_back();
      static_cast<SolveReport&>(stored) = found;
      stored.mass = mass;
      stored.columns = std::move(found.columns);
    }
    report.json.set("solutions", std::move(solutions));
    return all;
  }

  std::vector<double> masses_;
  PropagatorOptions solver_;
  std::string sources_;
  std::string dataset_ = "sources";
};

}  // namespace

CommandEntry solve_command() {
  return {"solve", "Solve the massive Dirac equation for your own sources",
          "  epsqcd solve field.nersc --mass 0.01 --sources sources.h5 --out solutions.h5\n"
          "  epsqcd solve field.nersc --mass 0.1 --sources first.h5 --dataset propagators/0/columns --out "
          "second.h5",
          std::make_unique<SolveCommand>()};
}

}  // namespace epsqcd::cli
