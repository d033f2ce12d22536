// The error of the sign function, on vectors that the power method finds: eqs. (5.1), (5.9) and (6.3).
#include "verify/suite/checks.hpp"
#include "verify/suite/sign_error.hpp"

namespace epsqcd::verify {
namespace {

constexpr int power_steps = 3;

/// Eq. (5.8) as the paper has it, with the low modes projected out on the left only.
template <class Real>
Columns one_sided(const Backend<Real>& backend, const KernelSeries<Real>& series, const ModeSample& modes,
                  const Columns& fields) {
  const Columns rest =
      rounded(backend, backend.kernel(backend.series(series, block_of(backend, fields), nullptr)));
  Matrix<double> low = overlaps(modes.vectors, fields);
  for (int j = 0; j < low.columns(); ++j) {
    for (int k = 0; k < low.rows(); ++k) low(k, j) *= modes.values[k] > 0 ? 1 : -1;
  }
  return blend(1 / series.norm, without(modes.vectors, rest), 1, times(modes.vectors, low));
}

/// Random fields, and mixtures of the modes and of those just above them, where the polynomial is worst.
template <class Real>
Columns suspect_fields(Trial<Real>& trial, const ModeSample& modes) {
  std::vector<Columns> parts{trial.random(2)};
  for (const Columns* vectors : {&modes.vectors, &modes.next}) {
    const int count = vectors->columns();
    if (count > 0) parts.push_back(times(*vectors, trial.random(count, std::min(count, 3))));
  }
  return side_by_side(parts);
}

}  // namespace

template <class Real>
void check_sign(Trial<Real>& trial, const SignFunction<Real>& sign, const ModeSample& modes,
                const Established<MinmaxPolynomial<Real>>& polynomial) {
  const Backend<Real>& backend = *trial.backend;
  const Oracle& oracle = trial.truth();
  const SignLevel<Real> level{sign.bound(polynomial)};
  const LinearMap approximate = approximation(sign, level);
  const LinearMap error = [&](const Columns& x) {
    return blend(1, approximate(x), -1, oracle.approx_sign(x));
  };
  const Columns basis = power_iterated(error, suspect_fields(trial, modes), power_steps);
  const Columns signs = oracle.approx_sign(basis);
  const Columns worst = times(basis, worst_combination(blend(1, approximate(basis), -1, signs)));

  const std::string where = fmt::format("{}, degree {}", modes.name, polynomial->degree());
  const Enclosure image = sign.apply(Enclosure(block_of(backend, worst)), level.polynomial);
  const Measurement measured = oracle.sign(worst, image.radii[0]).distance_to(rounded(backend, image.centre));
  trial.ledger.record("sign-enclosure", measured, image.radii[0], where);
  if (!modes.ritz) return;

  // The paper's bounds are for exact arithmetic and for exactly orthonormal modes.
  const Interval rounding = Interval(enclose_approximation(sign, level.polynomial, worst).radii[0]) +
                            4 * sign.modes()->basis.defect() + 16 * double_unit;
  const Interval delta = polynomial->delta_upper;
  if (modes.vectors.columns() == 0) {
    trial.ledger.record("5.1", measured, (delta + rounding).upper(), where);
    return;
  }
  const Interval kappa = Interval(sign.projector_error().kappa_plus) + sign.projector_error().kappa_minus;
  trial.ledger.record("5.9-two-sided", measured, (kappa * (3 + 2 * delta) + delta + rounding).upper(), where);
  const Columns images = one_sided(backend, level.polynomial->series, modes, basis);
  const Matrix<double> combination = worst_combination(blend(1, images, -1, signs));
  const double bound = (kappa * (2 + delta) + delta + rounding).upper();
  const Known exact = oracle.sign(times(basis, combination), bound);
  trial.ledger.record("5.9", exact.distance_to(times(images, combination)), bound, where);
}

template <class Real>
void check_sign_rounding(Trial<Real>& trial, const ModeSample& modes, const Established<KernelGap>& gap) {
  const Columns suspects = orthonormal(suspect_fields(trial, modes));
  const Columns field = times(suspects, trial.random(suspects.columns(), 1));
  const Known exact = trial.truth().sign(field, 0);
  for (const Machine<Real>& machine : trial.machines) {
    const auto backend = machine.backend(trial.field, trial.parameters);
    Settings settings = trial.settings;
    settings.low_precision = true;
    const Context<Real> context(*backend, settings);
    const SignFunction<Real> sign = sign_function_of(context, modes, gap);
    const auto polynomial = sign.polynomial_for(1e-13);
    const Enclosure image = sign.apply(Enclosure(block_of(*backend, field)), polynomial);
    trial.ledger.record("sign-enclosure", exact.distance_to(rounded(*backend, image.centre)), image.radii[0],
                        fmt::format("{}, degree {}", machine.name, polynomial->degree()));
    if constexpr (std::is_same_v<Real, double>) {
      const SignLevel<Real> level = sign.level(1e-7, Precision::low);
      const int degree = level.polynomial->degree();
      trial.ledger.record("5.3-single", exact.distance_to(approximation(sign, level)(field)),
                          level.polynomial->error + 5e-7 * degree,
                          fmt::format("{}, degree {}", machine.name, degree));
    } else {
      trial.ledger.leave_out("5.3-single", "the reference backend has no single precision");
    }
  }
}

template <class Real>
Columns worst_in_sector(Trial<Real>& trial, const SignFunction<Real>& sign, const SignLevel<Real>& level,
                        Sector sector) {
  const LinearMap approximate = approximation(sign, level);
  const LinearMap error = [&](const Columns& x) {
    return in_sector(blend(1, approximate(x), -1, trial.truth().approx_sign(x)), sector);
  };
  const ModeSample modes{"", rounded(*trial.backend, sign.modes()->basis.vectors()), {}, {}};
  const Columns basis = power_iterated(error, in_sector(suspect_fields(trial, modes), sector), power_steps);
  return times(basis, worst_combination(error(basis)));
}

template <class Real>
void check_sector_error(Trial<Real>& trial, const Dirac<Real>& dirac, Sector sector, double accuracy) {
  const Backend<Real>& backend = *trial.backend;
  const SignLevel<Real> level = dirac.sign().level(accuracy, Precision::full);
  const Columns worst = worst_in_sector(trial, dirac.sign(), level, sector);
  const auto op = Dirac<Real>::massless(sector);
  const double rounding = enclose_approximation(dirac.sign(), level.polynomial, worst).radii[0];
  const double omega = dirac.sensitivity(op) * (level.polynomial->error + rounding);
  Known exact = trial.truth().dirac(worst, 0, omega);
  exact.value = in_sector(exact.value, sector);
  const Columns image = rounded(backend, dirac.approx_apply(op, block_of(backend, worst), level));
  trial.ledger.record("6.3", exact.distance_to(image), omega,
                      fmt::format("degree {}", level.polynomial->degree()));
}

template void check_sign(Trial<double>&, const SignFunction<double>&, const ModeSample&,
                         const Established<MinmaxPolynomial<double>>&);
template void check_sign(Trial<Multiprecision>&, const SignFunction<Multiprecision>&, const ModeSample&,
                         const Established<MinmaxPolynomial<Multiprecision>>&);
template void check_sign_rounding(Trial<double>&, const ModeSample&, const Established<KernelGap>&);
template void check_sign_rounding(Trial<Multiprecision>&, const ModeSample&, const Established<KernelGap>&);
template Columns worst_in_sector(Trial<double>&, const SignFunction<double>&, const SignLevel<double>&,
                                 Sector);
template Columns worst_in_sector(Trial<Multiprecision>&, const SignFunction<Multiprecision>&,
                                 const SignLevel<Multiprecision>&, Sector);
template void check_sector_error(Trial<double>&, const Dirac<double>&, Sector, double);
template void check_sector_error(Trial<Multiprecision>&, const Dirac<Multiprecision>&, Sector, double);

}  // namespace epsqcd::verify
