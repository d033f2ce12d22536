#include "core/find/dirac/low_space.hpp"

#include <algorithm>
#include <utility>

#include "core/find/column_limits.hpp"
#include "core/find/saved_modes.hpp"
#include "core/numerics/real.hpp"

namespace epsqcd {
namespace {

/// Lanczos vectors of each chirality in a step. Fewer converge in fewer applications, but each is slower.
constexpr int space_block = 3;
/// The error of the sign function. Its square enters the Ritz values.
constexpr double space_accuracy = 0.08;
/// The modes of D below this many times that error are mixed by it.
constexpr double blurred_moduli = 2.4;
/// Whatever the limit on its size, the basis may have this many columns for each mode that is wanted.
constexpr int columns_per_wanted_mode = 4;
/// In a smaller sector the basis would be a large part of it, and a plain search is as quick.
constexpr int least_space_dimension = 768;
/// The basis takes at most this part of a sector.
constexpr double most_space_share = 0.25;
/// A restart keeps this many Ritz vectors beyond the resolved ones,
constexpr int least_spare_vectors = 18;
/// or this part of them if that is more. They hold what is known of the next modes.
constexpr double spare_share = 0.6;
/// The fewest new vectors in a round. A restart costs as much algebra as a few steps.
constexpr int least_round = 30;
/// A Ritz value is resolved if its residual is below this part of the distance to the one a block higher.
/// Where Lanczos has only sampled a dense spectrum, the two are about equal.
constexpr double resolved_residual = 0.6;
/// It also has to be below this part of the value, which the first few steps do not reach.
constexpr double resolved_part = 0.2;
/// Inside a degenerate level, this part of the value is enough by itself.
constexpr double level_residual = 0.02;
/// At most this part of the basis counts as resolved,
constexpr double most_resolved_share = 0.6;
/// and this part is kept at a restart.
constexpr double most_kept_share = 0.75;
/// The space grows until it has cost this part of the work that is left. Its edge rises a little more
/// slowly than its cost, so the sum is then least.
constexpr double space_share = 0.3;
/// A solve costs so many rough sign functions, times the root of its condition number.
constexpr double cost_of_solve = 28;
/// Wanted modes converge quickly if this many times as many are resolved.
constexpr double resolved_per_wanted = 1.3;
/// The preconditioner lifts the low modes to this many times the edge, to keep them inside the rest of the
/// spectrum although they are inexact.
constexpr double lifted_to = 2.5;
/// Start vectors are random but for a part along the low modes of Q that is this much longer. The low modes
/// of D overlap with those far more than with a random vector.
constexpr double kernel_mode_bias = 10;

}  // namespace

template <class Real>
LowSpace<Real>::LowSpace(Context<Real>& context)
    : context_(&context),
      lanczos_(context, {Sector::plus, Sector::minus}, space_block),
      top_(2 + 2 * context.backend().parameters().s) {}

template <class Real>
Block LowSpace<Real>::vectors(Sector sector, int first, int count) const {
  const Algebra<Real>& algebra = context_->algebra();
  return algebra.widened(algebra.restricted(algebra.slice(lanczos_.vectors(), first, count), sector));
}

template <class Real>
double LowSpace<Real>::blurred_below() const {
  return std::pow(blurred_moduli * space_accuracy / 2, 2) * top_;
}

template <class Real>
double LowSpace<Real>::stretch(double distance) const {
  const double level = std::min(lifted_to * edge_, top_ / 2);
  return std::max(level / distance, 1.0);
}

template <class Real>
Block LowSpace<Real>::precondition(const Block& block, const Sectors& sectors,
                                   const std::vector<double>& shifts,
                                   const std::array<int, 2>& skipped) const {
  const Algebra<Real>& algebra = context_->algebra();
  if (size() == 0) return algebra.copy(block);
  Block result = algebra.convert(block, lanczos_.vectors().precision());
  Matrix<Real> c = algebra.backend().gram(lanczos_.vectors(), result);
  // The Ritz values are uncertain by about this much.
  const double blur = space_accuracy * space_accuracy * top_ / 2;
  for (int j = 0; j < block.size(); ++j) {
    const int first = skipped[sectors[j] == Sector::minus];
    for (int k = 0; k < size(); ++k)
      c(k, j) *= Real(k < first ? 0 : stretch(std::max(values(sectors[j])[k] - shifts[j], blur)) - 1);
  }
  algebra.backend().add_product(result, lanczos_.vectors(), c);
  result = algebra.restricted(std::move(result), sectors);
  return result.precision() == block.precision() ? std::move(result)
                                                 : algebra.convert(result, block.precision());
}

template <class Real>
Block LowSpace<Real>::start_vectors(const Dirac<Real>& dirac) const {
  const Algebra<Real>& algebra = context_->algebra();
  Block fields = context_->start_vectors(2 * space_block, Sector::whole);
  const Block& modes = dirac.sign().modes()->basis.vectors();
  Block bias = algebra.times(modes, algebra.backend().gram(modes, fields));
  algebra.approx_normalise(bias);
  algebra.approx_normalise(fields);
  algebra.combine(1, fields, Real(kernel_mode_bias), bias);
  return fields;
}

template <class Real>
int LowSpace<Real>::judge(const std::vector<Ritz>& parts) {
  const double blurred = blurred_below();
  const auto total = static_cast<int>(parts.front().values.size());
  int most = 0;
  resolved_ = total;
  edge_ = top_;
  for (const Ritz& part : parts) {
    const auto& values = part.values;
    const auto is_resolved = [&](int k) {
      const double spacing = (values[k + 2 * space_block] - values[k]) / 2;
      const double value = std::max(values[k], blurred);
      return part.residuals[k] <
             std::clamp(resolved_residual * spacing, level_residual * value, resolved_part * value);
    };
    int count = 0;
    while (count < most_resolved_share * total && is_resolved(count)) ++count;
    edge_ = std::min(edge_, std::max(values[count], blurred / 4));
    resolved_ = std::min(resolved_, count);
    most = std::max(most, count);
  }
  return std::min(static_cast<int>(most_kept_share * total),
                  most + std::max(least_spare_vectors, static_cast<int>(spare_share * most)));
}

template <class Real>
void LowSpace<Real>::grow(const Dirac<Real>& dirac, const SpaceDemand& demand) {
  const auto dimension = static_cast<double>(context_->algebra().dimension(Sector::plus));
  if (dimension < least_space_dimension) return;
  const int limit =
      static_cast<int>(std::min<double>(std::max(column_limits(context_->settings().low_memory).dirac_basis,
                                                 columns_per_wanted_mode * demand.modes),
                                        most_space_share * dimension));
  const auto budget = [&] {
    const double lowest = edge_ + demand.mass * demand.mass / top_;
    return space_share * cost_of_solve * demand.solves * std::sqrt(top_ / lowest);
  };
  const double start = spent_;
  const auto images = [&](const Block& block, const Sectors& sectors) {
    const double done = spent_ - start;
    context_->report("space of low modes of D",
                     size() == 0 ? 0 : done / std::max(budget() - start, 1.2 * done + 1));
    spent_ += block.size();
    Block result = dirac.approx_chiral_sign(block, sectors, dirac.sign().rough_level(space_accuracy));
    dirac.algebra().combine(1 + Real(dirac.s()), result, 1 + Real(dirac.s()), block);
    return result;
  };
  while (size() == 0 || spent_ < budget() || resolved_ < resolved_per_wanted * demand.modes) {
    const int vectors = std::min(std::max(least_round, 2 * size() / 3), limit - size());
    if (vectors < least_round / 2 || resolved_ + 3 >= most_resolved_share * limit || spent_ > dimension)
      return;
    if (lanczos_.needs_start()) lanczos_.start_from(start_vectors(dirac));
    lanczos_.round(images, vectors / space_block, [&](const auto& parts) { return judge(parts); });
  }
}

template <class Real>
RoughVectors<Real> LowSpace<Real>::saved() const {
  RoughVectors<Real> result{exported(context_->algebra(), lanczos_.vectors()), values(Sector::plus), edge_,
                            spent_};
  result.values.insert(result.values.end(), values(Sector::minus).begin(), values(Sector::minus).end());
  return result;
}

template <class Real>
void LowSpace<Real>::start_from(const RoughVectors<Real>& saved) {
  Block columns = imported(*context_, saved, {Sector::plus, Sector::minus}, top_);
  const int count = columns.size();
  if (count == 0) return;
  const auto middle = saved.values.begin() + count;
  lanczos_.adopt(std::move(columns), {{saved.values.begin(), middle}, {middle, saved.values.end()}});
  edge_ = saved.edge;
  spent_ = saved.work > 0 ? saved.work : 0;
  resolved_ = std::min(count_below(Sector::plus, edge_), count_below(Sector::minus, edge_));
}

template <class Real>
int LowSpace<Real>::count_below(Sector sector, double value) const {
  return static_cast<int>(std::ranges::lower_bound(values(sector), value) - values(sector).begin());
}

template class LowSpace<CompiledReal>;

}  // namespace epsqcd
