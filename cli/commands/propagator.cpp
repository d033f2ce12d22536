// epsqcd propagator
#include <fmt/format.h>

#include "cli/commands/commands.hpp"
#include "cli/commands/overlap_command.hpp"
#include "cli/output/correlators.hpp"

namespace epsqcd::cli {
namespace {

template <class Real>
std::string three_point_table(const Propagator<Real>& found) {
  Rows rows{{"  t", " t'", " weak_plus", " weak_minus"}};
  for (std::size_t t = 0; t < found.weak_plus.size(); ++t) {
    for (std::size_t u = 0; u < found.weak_plus[t].size(); ++u) {
      rows.push_back({fmt::format("{:3}", t), fmt::format("{:3}", u), bounded_cell(found.weak_plus[t][u]),
                      bounded_cell(found.weak_minus[t][u])});
    }
  }
  return table_text(rows);
}

class PropagatorCommand final : public OverlapCommand {
  void declare_own(Options& options) override {
    declare_masses(options, masses_, overlap_.kernel).required = true;
    declare_sources(options, propagator_, masses_);
    declare_average(options, propagator_, masses_);
    options.flag("--mesons", list_mesons_, "Also list the other meson channels (the JSON always has them)");
    options.flag("--weak", list_weak_, "Also list the three-point functions (the JSON always has them)");
    options.value("--out", "FILE", out_, "Write the full propagator and the correlators to an HDF5 file")
        .writes(FileKind::result);
    declare_solver(options, propagator_, masses_);
  }
  Workload workload() const override { return ensemble::solve_workload(masses_, chosen_options()); }

  [[nodiscard]] PropagatorOptions chosen_options() const {
    PropagatorOptions options = propagator_;
    options.weak = true;
    options.keep_columns = !out_.empty();
    return options;
  }

  std::vector<Propagator<double>> compute(FieldOverlap& overlap, Report& report) override {
    overlap.require_inside(propagator_.source);
    return overlap.visit(
        [&](auto& chosen) { return listed(chosen.propagators(masses_, chosen_options()).value(), report); });
  }

  template <class Real>
  std::vector<Propagator<double>> listed(std::vector<Propagator<Real>> all, Report& report) const {
    std::vector<Propagator<double>> stored;
    Json list = Json::array();
    for (Propagator<Real>& found : all) {
      std::string tables = two_point_table(found);
      if (list_mesons_ && !found.scalar.empty()) tables += "\n" + meson_table(found);
      if (list_weak_) tables += "\n" + three_point_table(found);
      Json json = solve_json(found.mass, found);
      ensemble::for_each_correlator(correlator_setter(json), found);
      if (const auto& averaged = found.averaged) {
        Json channels = Json().set("low_modes", averaged->low_modes);
        ensemble::for_each_channel(correlator_setter(channels), *averaged);
        json.set("averaged", std::move(channels));
        tables += fmt::format("\nAveraged over the zero modes and {} pairs:\n{}", averaged->low_modes,
                              two_point_table(*averaged));
        if (list_mesons_ && !found.scalar.empty()) tables += "\n" + meson_table(*averaged);
      }
      const Propagator<double>& one = stored.emplace_back(ensemble::in_doubles(std::move(found)));
      list.push(std::move(json).set("full_residual", one.full_residual));
      report.text += (stored.size() > 1 ? "\n" : "") + solve_text(one.mass, one, one.pion.empty()) + tables;
    }
    report.json.set("propagators", std::move(list));
    return stored;
  }

  std::vector<double> masses_;
  PropagatorOptions propagator_;
  bool list_mesons_ = false;
  bool list_weak_ = false;
};

}  // namespace

CommandEntry propagator_command() {
  return {"propagator", "The quark propagator and its correlators",
          "  epsqcd propagator field.nersc --mass 0.1,0.01\n"
          "  epsqcd propagator field.nersc --mass 0 --left-handed --json\n"
          "  epsqcd propagator field.nersc --mass 0.01 --average low --low-modes 12\n"
          "  epsqcd propagator field.nersc --mass 0.01 --source wall --position 0,0,0,2 --out propagator.h5",
          std::make_unique<PropagatorCommand>()};
}

}  // namespace epsqcd::cli
