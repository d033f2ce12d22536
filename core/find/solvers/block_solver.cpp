#include "core/find/solvers/block_solver.hpp"

#include <utility>

#include "core/find/solvers/block_cg.hpp"
#include "core/find/solvers/columnwise.hpp"
#include "core/lattice/geometry.hpp"
#include "core/numerics/dense.hpp"
#include "core/numerics/real.hpp"

namespace epsqcd {
namespace {

/// Recycled images have about this error anyway.
constexpr double seed_accuracy = 1e-3;
/// After so many stages that gained too little, the search precision is given up,
constexpr int low_precision_setbacks = 2;
/// and after more than these, rounding is what stops the residual.
constexpr int most_stage_setbacks = 3;
/// A stage that gains less is a setback, and scales the errors of the sign function by as much.
constexpr double least_stage_gain = 0.3;
/// Near the heaviest mass the operator is a multiple of 1, and there is nothing to recycle.
constexpr double least_slope = 1e-3;
/// Steps without progress that even a well-conditioned system may need.
constexpr int least_patience = 30;
/// Below this part of its radius, the centre of a residual means nothing.
constexpr double meaningful_share = 0.01;
/// Block CG knows its residual only roughly, so it aims this far below the goal.
constexpr double aim_share = 0.7;
/// The error of an image in units of the aim. The norm of Dm multiplies it twice in the residual.
constexpr double image_share = 0.06;

/// H x.
template <class Real>
Block approx_chiral_sign(const SignFunction<Real>& sign, const Block& x, const Sectors& sectors,
                         const SignLevel<Real>& level) {
  const Algebra<Real>& algebra = sign.context().algebra();
  return algebra.gamma5(algebra.restricted(sign.approx_apply(x, level), sectors));
}

template <class Real>
Enclosure normal_residual(const Dirac<Real>& dirac, const Block& source, const Established<Preimages>& y) {
  Enclosure residual = enclose_normal_image(dirac, y);
  dirac.algebra().combine(-1, residual.centre, 1, source);
  return residual;
}

/// The columns of the sectors in which a residual is above its goal. Finished ones there speed up the others.
std::vector<int> open_columns(const Sectors& sectors, const std::vector<double>& norms,
                              const std::vector<double>& goals) {
  std::array<bool, 2> open{};
  for (std::size_t j = 0; j < sectors.size(); ++j) open[sectors[j] == Sector::minus] |= norms[j] > goals[j];
  std::vector<int> columns;
  for (std::size_t j = 0; j < sectors.size(); ++j) {
    if (open[sectors[j] == Sector::minus]) columns.push_back(static_cast<int>(j));
  }
  return columns;
}

}  // namespace

template <class Real>
BlockSolver<Real>::BlockSolver(const SignFunction<Real>& sign, Block zero_modes, double least,
                               CgControl control, bool recycle)
    : sign_(&sign),
      zero_modes_(std::move(zero_modes)),
      least_(least),
      control_(std::move(control)),
      space_(sign.context().algebra(),
             recycle ? recycled_capacity(volume(sign.context().backend().dims())) : 0) {}

template <class Real>
void BlockSolver<Real>::seed(const Block& fields, Sector sector) {
  const Algebra<Real>& algebra = sign_->context().algebra();
  const Sectors sectors(fields.size(), sector);
  const Block rough = algebra.convert(fields, sign_->context().search_precision());
  space_.offer(rough,
               approx_chiral_sign(*sign_, rough, sectors, sign_->level(seed_accuracy, rough.precision())),
               sectors, false);
  space_.update();
}

template <class Real>
Block BlockSolver<Real>::correction(const Dirac<Real>& dirac, const Established<Preimages>& y, Block residual,
                                    const Sectors& sectors, const std::vector<double>& targets, int setbacks,
                                    const std::function<void(double)>& on_iteration) {
  const Algebra<Real>& algebra = dirac.algebra();
  const Backend<Real>& backend = algebra.backend();
  const Precision precision =
      setbacks < low_precision_setbacks ? sign_->context().search_precision() : Precision::full;
  Elimination gone = eliminate(dirac, y, zero_modes_);
  algebra.approx_project_out(gone.span, residual);
  gone = {algebra.convert(gone.span, precision), algebra.convert(gone.coupling, precision)};
  const auto coefficients = dirac.normal_coefficients();
  const Real& constant = coefficients.constant;
  const Real& slope = coefficients.slope;
  const bool recycle = precision == sign_->context().search_precision() && slope > least_slope * constant;

  Block chiral_images;  // of the last block, under H
  const double least = std::max({dirac.mass(), least_, block_solver_limit});
  // CG gains a factor of e in half the root of the condition number.
  const int patience = least_patience + static_cast<int>(dirac.norm().upper() / least);
  const bool first = std::ranges::max(algebra.approx_norms(y->fields)) == 0;
  BlockSystem<Real> system{sign_, precision, std::abs(to_double(slope)), patience, first, {}, {}, {}, {}, {}};
  system.lowest = [&] {
    return recycle && space_.dimension() > 0 ? std::numeric_limits<double>::infinity() : least * least;
  };
  system.approx_apply = [&](const Block& x, const SignLevel<Real>& level) {
    chiral_images = approx_chiral_sign(*sign_, x, sectors, level);
    Block image = algebra.copy(chiral_images);
    algebra.combine(slope, image, constant, x);
    algebra.approx_project_out(gone.span, image);
    backend.add_product(image, gone.coupling, negated(backend.gram(gone.coupling, x)));
    return image;
  };
  system.precondition = [&](const Block& x) {
    // Rounding leaves a trace of the eliminated span in the residual, which no step can remove. The
    // preconditioner would magnify it, and the iteration would come to rest at a residual that cancels it.
    Block z = algebra.copy(x);
    algebra.approx_project_out(gone.span, z);
    if (!recycle) return z;
    z = space_.precondition(z, sectors, to_double(Real(constant / slope)));
    algebra.approx_project_out(gone.span, z);
    return z;
  };
  system.on_step = [&](const Block& x, bool far) {
    if (recycle) space_.offer(x, std::exchange(chiral_images, {}), sectors, far);
  };
  system.on_cycle = [&] { space_.update(); };
  return approx_block_cg(system, std::move(residual), targets, control_, std::pow(least_stage_gain, setbacks),
                         on_iteration);
}

template <class Real>
NormalSolution BlockSolver<Real>::solve(const Dirac<Real>& dirac, const Block& source, const Sectors& sectors,
                                        const std::vector<double>& targets) {
  const Algebra<Real>& algebra = dirac.algebra();
  const double start = largest_ratio(algebra.approx_norms(source), targets);
  NormalSolution result{zero_preimages(algebra, sectors)};
  Established<Preimages>& y = result.y;
  const auto on_iteration = [&](double excess) {
    count_iteration(result.iterations, control_.max_iterations, excess);
    sign_->context().report_error("solving", excess / start, 1 / start);
  };
  const auto improved = [&](const Established<Preimages>& guess, const Established<Preimages>& basis) {
    const Matrix<Real> c = galerkin_step(dirac, *basis, normal_residual(dirac, source, guess).centre);
    return add_preimages(algebra, guess, basis, c);
  };
  const bool earlier = first_->fields.size() > 0;
  if (earlier)
    y = improved(y, join_preimages(algebra, first_, std::exchange(last_, Established<Preimages>())));

  double before = std::numeric_limits<double>::infinity();
  for (int stage = 0, setbacks = 0;; ++stage) {
    // The elimination needs a residual that is orthogonal to y.
    if (stage > 0 || earlier) y = improved(y, y);
    Enclosure residual = normal_residual(dirac, source, y);
    std::vector<double> goals = targets;
    for (int j = 0; j < source.size(); ++j)
      goals[j] = std::max(goals[j], meaningful_share * residual.radii[j]);
    const auto norms = algebra.approx_norms(residual.centre);
    const double excess = largest_ratio(norms, goals);
    if (!(excess < least_stage_gain * before)) ++setbacks;
    if (excess <= 1 || setbacks > most_stage_setbacks) return result;
    if (stage > 0) before = excess;  // the first may only have found modes near zero

    const std::vector<int> open = open_columns(sectors, norms, goals);
    Sectors open_sectors;
    std::vector<double> aims;
    for (const int j : open) {
      open_sectors.push_back(sectors[j]);
      aims.push_back(aim_share * goals[j]);
    }
    residual.centre = algebra.select(residual.centre, open);
    Block step = correction(dirac, y, std::move(residual.centre), open_sectors, aims, setbacks, on_iteration);
    algebra.approx_project_out(zero_modes_, step);
    const double accuracy = image_share / largest_ratio(algebra.approx_norms(step), aims);
    Established<Preimages> next = enclose_preimages(*sign_, std::move(step), open_sectors, accuracy);
    Matrix<Real> places(next->fields.size(), source.size());
    for (int k = 0; k < places.rows(); ++k) places(k, open[k]) = Real(1);
    next = add_preimages(algebra, y, next, places);
    // The correction lacks its part in the eliminated span.
    y = improved(next, y);
  }
}

template <class Real>
void BlockSolver<Real>::keep(const Established<Preimages>& y) {
  (first_->fields.size() == 0 ? first_ : last_) = y;
}

template class BlockSolver<CompiledReal>;

}  // namespace epsqcd
