#include "papers/laboratory.hpp"

#include <algorithm>
#include <cmath>
#include <ctime>

#include <epsqcd/gauge.hpp>

#include "core/require.hpp"
#include "ensemble/theory/scale.hpp"

namespace epsqcd::papers {
namespace {

constexpr int series_sweeps = 100;

}  // namespace

double lattice_spacing(double beta) { return ensemble::r0_in_fm / ensemble::wilson_r0(beta); }

double assumed_sigma_volume(double spacing, double sites) {
  return std::pow(250 * spacing / ensemble::hbar_c, 3) * sites;
}

std::string volume_obstacle(double beta, double sites) {
  const double physical = sites * std::pow(lattice_spacing(beta), 4);
  if (physical >= ensemble::least_physical_volume) return "";
  return fmt::format("A volume of {:.2g} fm⁴ is below the {} fm⁴ at which large volumes begin.", physical,
                     ensemble::least_physical_volume);
}

SectorSystem light_system(int index, double sites, int modes) {
  return {.chirality = index < 0 ? 1 : -1,
          .mass = 0.1 / assumed_sigma_volume(lattice_spacing(series_beta), sites),
          .modes = modes};
}

void check_extents(const std::vector<int>& extents) {
  require_input(extents.size() >= 2 &&
                    std::ranges::adjacent_find(extents, std::greater_equal()) == extents.end() &&
                    extents.front() >= 3 && extents.back() <= 64,
                "the extents must be at least two rising numbers from 3 to 64");
}

double processor_time() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

Specimen::Specimen(std::string name, GaugeField field, const Setup& setup)
    : name_(std::move(name)),
      field_(std::move(field)),
      setup_(&setup),
      diagnostics_(field_, {}, setup.seed, {.threads = setup.threads}) {}

Overlap<double> Specimen::overlap(Settings settings, std::optional<int> threads) const {
  settings.seed = setup_->seed;
  settings.progress = setup_->progress;
  return Overlap(fast_backend(field_, {}, {.threads = threads.value_or(setup_->threads)}),
                 std::move(settings));
}

const DiracSpectrum<double>& Specimen::spectrum() {
  return spectrum_ ? *spectrum_ : spectrum_.emplace(overlap().spectrum(4, 1e-2).value());
}

Laboratory::Laboratory(Setup setup) : setup_(std::move(setup)) { check_extents(setup_.extents); }

Specimen& Laboratory::quenched(int extent) {
  if (quenched_.contains(extent)) return quenched_.at(extent);
  GaugeField field = random_field({extent, extent, extent, extent}, setup_.seed);
  for (int sweep = 0; sweep < series_sweeps; ++sweep) {
    if (setup_.progress) setup_.progress({"heat bath", 1.0 * sweep / series_sweeps});
    quenched_sweep(field, {series_beta, setup_.seed}, sweep, setup_.threads);
  }
  return quenched_.try_emplace(extent, fmt::format("quenched {}⁴", extent), std::move(field), setup_)
      .first->second;
}

Specimen& Laboratory::charged(int extent) {
  return charged_
      .try_emplace(extent, fmt::format("charged {}⁴", extent),
                   built_in_field({extent, extent, extent, extent}), setup_)
      .first->second;
}

const Certificate& Laboratory::certificate() {
  if (certificate_) return *certificate_;
  return certificate_.emplace(
      certify_field(charged(3).field(), {},
                    {{.seed = setup_.seed, .progress = setup_.progress}, {.threads = setup_.threads}}));
}

const std::vector<Certificate>& Laboratory::kernel_search() {
  if (!kernel_search_.empty()) return kernel_search_;
  std::vector<double> residuals;
  for (int decade = 2; decade <= 13; ++decade) residuals.push_back(std::pow(10.0, -decade));
  kernel_search_ =
      check_kernel_search(quenched(3).field(), residuals, {}, setup_.seed, {.threads = setup_.threads});
  std::erase_if(kernel_search_, [](const Certificate& stage) { return stage.undecided_fields > 0; });
  require_premise(!kernel_search_.empty(), "no stage of the search for low modes of Q was decided");
  return kernel_search_;
}

}  // namespace epsqcd::papers
