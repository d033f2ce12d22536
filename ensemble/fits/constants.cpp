// The fits in their order, what each takes from the earlier ones, and physical units.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "core/require.hpp"
#include "ensemble/fits/fits.hpp"
#include "ensemble/theory/scale.hpp"

namespace epsqcd::ensemble {
namespace {

std::string theory_in_words(const Physics& physics) {
  if (physics.flavours == 0) return "quenched (Nf = 0); for dynamical fields give --flavours and --sea-mass";
  return fmt::format("Nf = {}, with the sea mass{} {}", physics.flavours,
                     physics.sea_mass.size() == 1 ? "" : "es", fmt::join(physics.sea_mass, ", "));
}

void set_scale(const Means& means, const Physics& physics, Constants& constants) {
  constants.scale = "not known; give --spacing, --r0 or --beta";
  std::string origin;
  if (physics.spacing) constants.spacing = *physics.spacing;
  if (const std::optional<double> r0 = physics.beta ? wilson_r0(*physics.beta) : physics.r0) {
    constants.spacing = r0_in_fm / *r0;
    origin = fmt::format(", from r0 = {} fm and r0 / a = {:.4g}", r0_in_fm, *r0);
  }
  if (physics.beta) origin += fmt::format(" (Wilson action at beta = {})", *physics.beta);
  if (std::isnan(constants.spacing)) return;
  constants.scale = fmt::format("a = {:.4g} fm{}", constants.spacing, origin);
  constants.volume = means.sites() * std::pow(constants.spacing, 4);
}

class ConstantFitter {
 public:
  ConstantFitter(const Means& means, const Physics& physics) : means_(means), physics_(physics) {
    Constants& constants = found_.constants;
    constants.theory = theory_in_words(physics);
    if (physics.flavours > 0)
      constants.sea_m_sigma_v = scaled_sea(physics, sigma_v_from_lowest(means, physics));
    constants.t_min = first_fitted_time(means.dims, physics);
    set_scale(means, physics, constants);
    constants.susceptibility_in_mev = in_mev(1 / means.sites() * means.squared_index, 4);

    FitOutcome sigma = fit_sigma(means, physics);
    if (sigma.value) sigma_v_ = sigma.value->value * means.sites();
    constants.sigma = kept("Sigma", sigma, 3);
    // Z needs fewer fields than a fit of Sigma, and the choice of its masses only a rough value.
    const double rough_sigma_v = sigma.value ? sigma_v_ : sigma_v_from_lowest(means, physics);
    FitOutcome z = physics.z ? given_z(*physics.z) : fit_z(means, physics, rough_sigma_v);
    constants.z = kept("Z", z, 0);
    add_f(sigma, z);
    for (Fit* fit : {&constants.sigma, &constants.f}) {
      if (!fit->value || !(constants.volume < least_physical_volume)) continue;
      fit->notes.push_back(fmt::format("the volume, {:.2g} fm^4, is below the {} fm^4 that the theory needs",
                                       constants.volume, least_physical_volume));
    }
    for (const double mass : means.masses) add_pion(mass);
  }

  [[nodiscard]] FittedConstants result() && { return std::move(found_); }

 private:
  // The root of a quantity of this mass dimension.
  [[nodiscard]] std::optional<Estimate> in_mev(const Observable& x, int dimension) const {
    if (dimension == 0 || std::isnan(found_.constants.spacing) || !(x.value > 0)) return std::nullopt;
    return means_.streams.estimate(hbar_c / found_.constants.spacing * power(x, 1.0 / dimension));
  }

  Fit kept(const std::string& name, FitOutcome& outcome, int dimension) {
    if (outcome.value) {
      outcome.fit.in_mev = in_mev(*outcome.value, dimension);
      found_.observables.emplace_back(name, *outcome.value);
    }
    std::ranges::copy(outcome.curves, std::back_inserter(found_.constants.curves));
    return outcome.fit;
  }

  [[nodiscard]] FitOutcome given_z(double z) const {
    FitOutcome outcome = without_fit("given with --z, and taken as exact");
    outcome.fit.verdict = Verdict::untested;
    outcome.fit.value = {z, 0, 0};
    outcome.value = {z, std::valarray<double>(means_.index.fluctuations.size())};
    return outcome;
  }

  void add_f(const FitOutcome& sigma, const FitOutcome& z) {
    const bool applies_z = z.value && z.fit.verdict != Verdict::rejected;
    FitOutcome f = without_fit(means_.masses.empty() ? "no correlators were measured" : "it takes Sigma");
    if (sigma.value && !means_.masses.empty())
      f = fit_f(means_, physics_, *sigma.value, applies_z ? z.value : std::nullopt);
    std::vector<std::string>& notes = f.fit.notes;
    if (f.value) {
      notes.insert(notes.begin(), applies_z ? fmt::format("Z = {:.4g} is applied", z.value->value)
                                            : "bare: no Z is applied, so this is F / Z; give one with --z");
      if (sigma.fit.verdict == Verdict::rejected) {
        if (f.fit.verdict == Verdict::described) f.fit.verdict = Verdict::untested;
        f.fit.statement = "it rests on a Sigma that was rejected. Given that, " + f.fit.statement;
      }
      // Beyond about 10, a flavour has all but left the zero modes of the pion field.
      const Sea sea = scaled_sea(physics_, sigma_v_);
      if (std::ranges::any_of(sea, [](double mu) { return mu > 10; }))
        notes.emplace_back(
            "the correction for the volume counts each sea quark as light, but one has m Sigma V > 10");
    }
    found_.constants.f_is_bare = !applies_z;
    found_.constants.f = kept(applies_z ? "F" : "F / Z", f, 1);
  }

  void add_pion(double mass) {
    const bool trusts_sigma = found_.constants.sigma.verdict != Verdict::rejected;
    FitOutcome pion =
        trusts_sigma && mass * sigma_v_ <= physics_.epsilon_limit
            ? without_fit("this mass is in the epsilon-regime, where the pion does not fall as a cosh")
            : fit_pion(means_, physics_, mass);
    found_.constants.masses.push_back(
        {mass, mass * sigma_v_, kept(fmt::format("pion_mass m={}", mass), pion, 1)});
    for (const auto& [key, series] : means_.correlators) {
      const auto& [name, own_mass, sector] = key;
      if (name != "pion" || own_mass != mass) continue;
      EffectiveMass& one = found_.constants.effective_masses.emplace_back(EffectiveMass{mass, sector, {}});
      for (int t = 0; 2 * (t + 1) <= means_.dims[3]; ++t)
        one.values.push_back(means_.streams.estimate(effective_mass(series, t)));
    }
  }

  const Means& means_;
  const Physics& physics_;
  double sigma_v_ = unknown;
  FittedConstants found_;
};

}  // namespace

FittedConstants fit_constants(const Means& means, const Physics& physics) {
  require_input(2 * physics.t_min.value_or(0) <= means.dims[3], "--t-min must be at most T / 2 = {}",
                means.dims[3] / 2);
  return ConstantFitter(means, physics).result();
}

}  // namespace epsqcd::ensemble
