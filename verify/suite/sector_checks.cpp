// The low modes of D: sections 6.4 and 7.3.
#include "verify/suite/checks.hpp"

namespace epsqcd::verify {
namespace {

/// The number of modes below a wide gap, among the first few, that has a non-zero mode below it or ends
/// the zero modes.
int count_below_gap(const Oracle& oracle, Sector sector) {
  const auto width = [&](int count) {
    return oracle.value(operator_of(sector), count) - oracle.value(operator_of(sector), count - 1);
  };
  int best = std::max(1, oracle.zero_modes(sector));
  for (int count = best + 1; count <= 6 || width(best) < 1e-3; ++count) {
    if (width(count) > width(best)) best = count;
  }
  return best;
}

/// Searches until the first `count` Ritz values are well below the next true eigenvalue.
template <class Real>
void search_below(const Oracle& oracle, const Dirac<Real>& dirac, SectorFinder<Real>& finder, int count,
                  double target) {
  const double last = oracle.value(operator_of(finder.sector()), count - 1);
  const double next = oracle.value(operator_of(finder.sector()), count);
  if (finder.size() == 0) finder.grow(dirac, count + 4);
  for (int attempt = 0; attempt < 8; ++attempt, target /= 4) {
    finder.converge(dirac, count, target);
    if (finder.value(count - 1) + finder.residual(count - 1) < (last + next) / 2) return;
  }
  throw Undecided("the search for low modes of D misses one");
}

template <class Real>
void check_count_refusal(Trial<Real>& trial, const Dirac<Real>& dirac, const SectorFinder<Real>& finder,
                         int count) {
  Settings settings = trial.settings;
  if (settings.assurance == Assurance::estimated) settings.assurance = Assurance::probable;
  Context<Real> context(*trial.backend, settings);
  const Hermitian which = operator_of(finder.sector());
  const double threshold = trial.truth().value(which, count) + 2 * trial.truth().error(which) + 1e-6;
  const auto accepted = certify_sector_count(
      context, dirac.sign(),
      {finder.sector(), context.algebra().slice(finder.vectors(), 0, count), finder.value(count - 1),
       threshold, threshold + 0.05 * (trial.top() - threshold)});
  trial.ledger.record_equal("false-count", accepted.has_value(), 0, lapack_truth);
}

template <class Real>
void check_zero_mode_refinement(Trial<Real>& trial, Context<Real>& context, const Dirac<Real>& dirac,
                                const LowModes<Real>& regular) {
  Oracle& oracle = trial.truth();
  const Backend<Real>& backend = *trial.backend;
  const DiracGap gap{oracle.index(), oracle.dirac_gap()};
  const int count = std::abs(gap.index);
  const Sector sector = opposite(regular.sector);
  // The bound is sharp for an error along the first non-zero mode. D takes that from the other sector.
  const Block partner = dirac.approx_apply(context.algebra().slice(regular.vectors, 0, 1),
                                           dirac.sign().level(1e-4 * gap.modulus, Precision::full));
  const Columns first = orthonormal(in_sector(rounded(backend, partner), sector));
  const Columns poor = orthonormal(blend(1, oracle.modes(operator_of(sector), count).value,
                                         0.1 / std::sqrt(count), times(first, trial.random(1, count))));
  check_null_space(trial, *enclose_null_space(dirac.sign(), from_truth(gap), block_of(backend, poor), 1e-5));

  constexpr double accuracy = 1e-6;
  const ChiralSystem<Real> system(dirac, dirac.normal(regular.sector), regular);
  const auto invert = [&](Block source, const std::vector<double>& targets) {
    return system.solve(std::move(source), targets, {}).fields;
  };
  const Columns refined =
      rounded(backend, approx_project_on_zero_modes(dirac, gap, invert, block_of(backend, poor), accuracy));
  // The shares of the accuracy that approx_project_on_zero_modes() gives to the inversion and to D.
  const double residual = accuracy / 4;
  const double omega =
      trial.top() / 2 * dirac.sign().level(accuracy / 8 * gap.modulus, Precision::full).approx_error;
  for (int k = 0; k < count; ++k) {
    trial.ledger.record("7.8", oracle.distance_from_zero_modes(columns_of(refined, k)),
                        residual + 2 * omega / gap.modulus);
  }
}

}  // namespace

template <class Real>
void check_temple(Trial<Real>& trial, const Dirac<Real>& dirac, Block vectors, const SectorCount& count) {
  const Hermitian which = operator_of(count.sector);
  const double accuracy = 1e-4 * (count.threshold - trial.truth().value(which, count.count - 1));
  const auto moduli = enclose_dirac_moduli(enclose_ritz_values(dirac.sign(), count.sector, std::move(vectors),
                                                               std::abs(accuracy)),
                                           from_truth(count))
                          ->modes;
  for (int j = 0; j < count.count; ++j) {
    // Compared as squares, since the truth knows those also for zero modes. The enclosure is not centred.
    const double lower = std::pow(moduli[j].lower, 2) / trial.top();
    const double upper = std::pow(moduli[j].upper, 2) / trial.top();
    const bool zero = j < trial.truth().zero_modes(count.sector);
    if (zero && lower == 0) continue;
    const KnownValues exact = trial.truth().values(which, count.count, 1e-4 * (upper - lower));
    const double below = upper - to_double(exact.values[j]);
    trial.ledger.record("temple", {below >= 0 ? below : upper - lower - below, exact.error, exact.truth},
                        upper - lower, fmt::format("mode {}", j));
  }
}

template <class Real>
void check_null_space(Trial<Real>& trial, const NullSpace& null) {
  const Columns vectors = rounded(*trial.backend, null.basis.vectors());
  for (int k = 0; k < vectors.columns(); ++k) {
    trial.ledger.record("7.8-footnote", trial.truth().distance_from_zero_modes(columns_of(vectors, k)),
                        null.errors[k]);
  }
}

template <class Real>
void check_low_modes(Trial<Real>& trial, Context<Real>& context, const Dirac<Real>& dirac) {
  Oracle& oracle = trial.truth();
  const Algebra<Real>& algebra = context.algebra();
  const Sector sector = regular_sector(oracle.index());
  const Hermitian which = operator_of(sector);
  const int count = count_below_gap(oracle, sector);
  const double next = oracle.value(which, count) - oracle.error(which);
  const double width = next - oracle.value(which, count - 1);

  SectorFinder<Real> finder(context, sector);
  search_below(oracle, dirac, finder, count, 0.2 * width / std::sqrt(count));
  check_temple(trial, dirac, algebra.slice(finder.vectors(), 0, count), {sector, count, next});
  for (int j = 0; j < count; ++j) {
    const double error = std::abs(finder.value(j) - oracle.value(which, j));
    trial.ledger.record("temple-finder", {error, oracle.error(which), lapack_truth}, finder.approx_error(j));
  }
  if (trial.plan.includes(0, 2)) check_count_refusal(trial, dirac, finder, count);

  // Section 8.3 asks for relative residuals of 0.2 / sqrt(count).
  const double lowest = std::max(oracle.value(which, 0), 0.0) + 1e-3;
  search_below(oracle, dirac, finder, count, 0.2 * std::min(lowest, width) / std::sqrt(count));
  const Columns vectors = rounded(*trial.backend, finder.vectors());
  check_preconditioner(trial, dirac, sector, columns_of(vectors, 0, count), columns_of(vectors, count));

  if (oracle.has_paired_zero_modes() || oracle.index() == 0) {
    trial.ledger.leave_out("7.8 and its footnote", oracle.has_paired_zero_modes()
                                                       ? "both chiralities have zero modes"
                                                       : "the field has no zero modes");
    return;
  }
  check_zero_mode_refinement(
      trial, context, dirac,
      approx_low_modes(dirac, sector, algebra.slice(finder.vectors(), 0, count), {}, 1e-9));
}

template void check_temple(Trial<double>&, const Dirac<double>&, Block, const SectorCount&);
template void check_temple(Trial<Multiprecision>&, const Dirac<Multiprecision>&, Block, const SectorCount&);
template void check_null_space(Trial<double>&, const NullSpace&);
template void check_null_space(Trial<Multiprecision>&, const NullSpace&);
template void check_low_modes(Trial<double>&, Context<double>&, const Dirac<double>&);
template void check_low_modes(Trial<Multiprecision>&, Context<Multiprecision>&, const Dirac<Multiprecision>&);

}  // namespace epsqcd::verify
