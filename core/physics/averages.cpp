// A channel is C[G, H](t - u) = Re Tr[G_t S H_u S], where G_t is G on the time slice t and 0 elsewhere. So
// its mean over all sources needs only products of fields on single slices. docs/bounds.md derives the
// bounds.
#include "core/physics/averages.hpp"

#include <map>

#include "core/certify/seal.hpp"
#include "core/lattice/geometry.hpp"
#include "core/numerics/real.hpp"
#include "core/parallel/partition.hpp"
#include "core/physics/correlators.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace {

template <class Real>
using Correlator = std::vector<Bounded<Real>>;

/// gamma_mu, or 1 if mu is negative, with or without gamma5 on its right.
struct Vertex {
  int mu;
  bool five;
  auto operator<=>(const Vertex&) const = default;
};
constexpr int no_gamma = -1;

/// One C[sink, source], which enters a channel divided by `divisor`.
template <class Real>
struct Contraction {
  Correlator<Real> AveragedCorrelators<Real>::* channel;
  Vertex sink;
  Vertex source;
  int divisor;
};

template <class Real>
std::vector<Contraction<Real>> meson_contractions() {
  using C = AveragedCorrelators<Real>;
  return {{&C::pion, {no_gamma, true}, {no_gamma, true}, 1},
          {&C::scalar, {no_gamma, false}, {no_gamma, false}, 1},
          {&C::vector, {0, false}, {0, false}, 3},
          {&C::vector, {1, false}, {1, false}, 3},
          {&C::vector, {2, false}, {2, false}, 3},
          {&C::axial, {time_direction, true}, {time_direction, true}, 1},
          {&C::axial_pion, {time_direction, true}, {no_gamma, true}, 1}};
}

template <class Real>
Block times_vertex(const Algebra<Real>& algebra, Vertex vertex, const Block& block) {
  Block result = vertex.five ? algebra.gamma5(algebra.copy(block)) : algebra.copy(block);
  return vertex.mu == no_gamma ? std::move(result) : algebra.backend().gamma(vertex.mu, result);
}

/// sum += term / divisor. An empty sum is zero.
template <class Real>
void accumulate(Correlator<Real>& sum, const Correlator<Real>& term, int divisor, double unit) {
  sum.resize(term.size());
  for (std::size_t t = 0; t < term.size(); ++t) {
    const Interval part = abs(Interval::around(term[t].value)) / std::abs(divisor);
    sum[t].value += term[t].value / divisor;
    sum[t].bound = (sum[t].bound + Interval(term[t].bound) / std::abs(divisor) +
                    2 * (part + abs(Interval::around(sum[t].value))) * unit)
                       .upper();
  }
}

/// The means over all sources that one low part X = modes duals^+ enters.
template <class Real>
class SliceSums {
 public:
  SliceSums(const Algebra<Real>& algebra, const LowPart& part, double high)
      : algebra_(algebra), part_(part), high_(high) {}

  /// The mean of C[sink, source] with S_l in both places.
  [[nodiscard]] Correlator<Real> low_low(Vertex sink, Vertex source) const {
    const auto grams = [&](Vertex vertex) {
      return backend_.gram_by_slice(part_.duals, times_vertex(algebra_, vertex, part_.modes));
    };
    const auto at_sink = grams(sink);
    const auto at_source = sink == source ? at_sink : grams(source);
    std::vector<Real> sums(times_, Real(0));
    for (int t = 0; t < times_; ++t) {
      for (int u = 0; u < times_; ++u) {
        for (int k = 0; k < count_ * count_; ++k) {
          const std::complex<Real>& a = at_sink[(u + t) % times_](k / count_, k % count_);
          const std::complex<Real>& b = at_source[u](k % count_, k / count_);
          sums[t] += a.real() * b.real() - a.imag() * b.imag();
        }
      }
    }
    const Interval size = block_norm(algebra_, part_.modes) * duals_;
    const Interval inexact = rounding_.sum * size + underflow_;
    const Interval growth =
        rounding_growth(static_cast<double>(count_) * count_ * times_ + 3, rounding_.unit);
    return per_site(sums, (2 * norm_ + part_.error) * part_.error + (2 * size + inexact) * inexact +
                              growth * square(size + inexact));
  }

  /// Solves for gamma_mu times each mode on each slice, and keeps the sums that low_whole() needs.
  void solve_for(int mu, const std::vector<std::pair<Vertex, Vertex>>& wanted, const FurtherSolve& solve,
                 bool left_handed) {
    const auto modes = backend_.export_fields(times_vertex(algebra_, {mu, false}, part_.modes));
    Interval errors = 0;
    Interval lengths = 0;
    for (const auto& pair : wanted) crossed_[pair].assign(times_, Real(0));
    for (int t = 0; t < times_ && count_ > 0; ++t) {
      const auto solution = solve(enclose_sources<Real>(algebra_, on_slice(modes, t)), left_handed);
      require_premise(solution->centre.size() == count_ && solution->left_handed == left_handed,
                      "the further solutions are not those of the modes");
      errors += square(root_sum_square(solution->whole));
      lengths += square(block_norm(algebra_, solution->centre));
      for (const auto& [first, second] : wanted) {
        const auto grams =
            backend_.gram_by_slice(part_.duals, times_vertex(algebra_, second, solution->centre));
        std::vector<Real>& sums = crossed_[{first, second}];
        for (int u = 0; u < times_; ++u) {
          for (int k = 0; k < count_; ++k)
            sums[(t - u + times_) % times_] +=
                grams[u](k, k).real() * (first.five ? sign_of(part_.sectors[k]) : 1);
        }
      }
    }
    const Interval size = duals_ * sqrt(lengths);
    const Interval inexact = rounding_.sum * size + underflow_;
    const Interval whole = norm_ + part_.error + sqrt(Interval(site_components) * sites_) * high_;
    cross_errors_[mu] =
        part_.error * whole + duals_ * sqrt(errors) + inexact +
        rounding_growth(static_cast<double>(count_) * times_ + 1, rounding_.unit) * (size + inexact);
  }

  /// The mean of Re Tr[first_t S_l second_u S], by t - u.
  [[nodiscard]] Correlator<Real> low_whole(Vertex first, Vertex second) const {
    return per_site(crossed_.at({first, second}), cross_errors_.at(first.mu));
  }

 private:
  [[nodiscard]] std::vector<QuarkField<Real>> on_slice(std::vector<QuarkField<Real>> fields, int t) const {
    const Partition& partition = backend_.partition();
    for (std::int64_t site = 0; site < partition.sites(); ++site) {
      if (site_coordinates(partition.dims(), partition.global_site(site))[time_direction] == t) continue;
      for (QuarkField<Real>& field : fields)
        std::fill_n(field.begin() + site_components * site, site_components, Real(0));
    }
    return fields;
  }

  /// `error` includes the rounding of the division.
  [[nodiscard]] Correlator<Real> per_site(const std::vector<Real>& sums, Interval error) const {
    Correlator<Real> result;
    result.reserve(sums.size());
    for (const Real& sum : sums) result.push_back({sum / Real(sites_), (error / sites_).upper()});
    return result;
  }

  const Algebra<Real>& algebra_;
  const LowPart& part_;
  double high_;
  const Backend<Real>& backend_ = algebra_.backend();
  Rounding rounding_ = algebra_.rounding();
  int count_ = part_.modes.size();
  int times_ = backend_.dims()[time_direction];
  double sites_ = static_cast<double>(volume(backend_.dims()));
  Interval duals_ = block_norm(algebra_, part_.duals);
  Interval norm_ = part_.reach * duals_;  ///< of X, in the Frobenius norm
  Interval underflow_ = Interval(count_) * times_ * square(rounding_.underflow);
  std::map<std::pair<Vertex, Vertex>, std::vector<Real>> crossed_;
  std::map<int, Interval> cross_errors_;
};

// C - C_hh has S_l in the first place, or in the second, less the term with S_l in both.
template <class Real>
void add_means(const Algebra<Real>& algebra, SliceSums<Real> sums, const std::vector<Contraction<Real>>& all,
               const FurtherSolve& solve, bool left_handed, AveragedCorrelators<Real>& result) {
  const double unit = algebra.rounding().unit;
  std::map<int, std::vector<std::pair<Vertex, Vertex>>> wanted;
  for (const auto& [channel, sink, source, divisor] : all) {
    accumulate(result.*channel, sums.low_low(sink, source), solve ? -divisor : divisor, unit);
    wanted[sink.mu].emplace_back(sink, source);
    if (sink != source) wanted[source.mu].emplace_back(source, sink);
  }
  if (!solve) return;
  for (const auto& [mu, pairs] : wanted) sums.solve_for(mu, pairs, solve, left_handed);
  for (const auto& [channel, sink, source, divisor] : all) {
    Correlator<Real> backward = sums.low_whole(source, sink);
    std::reverse(backward.begin() + 1, backward.end());
    accumulate(result.*channel, sums.low_whole(sink, source), divisor, unit);
    accumulate(result.*channel, backward, divisor, unit);
  }
}

/// Adds the channels of enclosed columns: the left current if they are `left_handed`, or else the others.
template <class Real>
void add_point(const Algebra<Real>& algebra, Enclosure columns, bool left_handed, int source_time, int sign,
               AveragedCorrelators<Real>& result) {
  const double unit = algebra.rounding().unit;
  const auto solution = Seal::on(
      QuarkSolution{std::move(columns.centre), columns.radii, columns.radii, columns.radii, left_handed});
  if (left_handed) {
    accumulate(result.left_current, left_current_correlator(current_blocks(algebra, solution, source_time)),
               sign, unit);
    return;
  }
  const Mesons<Real> mesons = meson_correlators(algebra, solution, source_time);
  accumulate(result.pion, mesons.pion, sign, unit);
  accumulate(result.scalar, mesons.scalar, sign, unit);
  accumulate(result.vector, mesons.vector, sign, unit);
  accumulate(result.axial, mesons.axial, sign, unit);
  accumulate(result.axial_pion, mesons.axial_pion, sign, unit);
}

}  // namespace

// The left current has the same value in either block that changes chirality, and no other block enters it.
template <class Real>
Established<SourceMean<Real>> mean_over_sources(const Algebra<Real>& algebra,
                                                const Established<LowPropagator>& low, bool left_handed,
                                                const FurtherSolve& solve) {
  SourceMean<Real> mean{static_cast<bool>(solve)};
  mean.correlators.low_modes = low->pairs;
  const Vertex timelike{time_direction, false};
  add_means<Real>(algebra, {algebra, low->flipping, low->high},
                  {{&AveragedCorrelators<Real>::left_current, timelike, timelike, -1}}, solve, true,
                  mean.correlators);
  if (left_handed) return Seal::on(std::move(mean));
  const std::optional<LowPart>& whole = low->whole;
  if (!whole) throw Undecided("D has zero modes, so it has no inverse at mass 0");
  add_means<Real>(algebra, {algebra, *whole, low->high}, meson_contractions<Real>(), solve, false,
                  mean.correlators);
  return Seal::on(std::move(mean));
}

template <class Real>
AveragedCorrelators<Real> averaged_correlators(const Algebra<Real>& algebra,
                                               const Established<LowPropagator>& low,
                                               const Established<SourceMean<Real>>& mean,
                                               const Established<Sources>& sources,
                                               const Established<QuarkSolution>& propagator,
                                               int source_time) {
  AveragedCorrelators<Real> result = mean->correlators;
  require_premise(result.pion.empty() == propagator->left_handed,
                  "the mean over the sources and the propagator have different channels");
  const auto add = [&](Enclosure whole, Enclosure part, bool left_handed) {
    if (mean->mixed)
      return add_point(algebra, algebra.sum({1}, std::move(whole), {-1}, part), left_handed, source_time, 1,
                       result);
    add_point(algebra, std::move(whole), left_handed, source_time, 1, result);
    add_point(algebra, std::move(part), left_handed, source_time, -1, result);
  };
  if (const std::optional<LowPart>& part = low->whole; part && !propagator->left_handed) {
    add({algebra.copy(propagator->centre), propagator->whole},
        apply_low_part(algebra, *part, sources->fields), false);
  }

  // The other blocks go before any arithmetic, so that no 1 / m reaches these through rounding.
  Sectors flipped = sources->chiralities;
  std::ranges::transform(flipped, flipped.begin(), opposite);
  Enclosure whole(algebra.restricted(algebra.copy(propagator->centre), flipped));
  for (std::size_t j = 0; j < flipped.size(); ++j)
    whole.radii[j] = (flipped[j] == Sector::plus ? propagator->plus : propagator->minus)[j];
  Enclosure part = apply_low_part(algebra, low->paired, sources->fields);
  part.centre = algebra.restricted(std::move(part.centre), flipped);
  add(std::move(whole), std::move(part), true);
  return result;
}

template Established<SourceMean<CompiledReal>> mean_over_sources(const Algebra<CompiledReal>&,
                                                                 const Established<LowPropagator>&, bool,
                                                                 const FurtherSolve&);
template AveragedCorrelators<CompiledReal> averaged_correlators(const Algebra<CompiledReal>&,
                                                                const Established<LowPropagator>&,
                                                                const Established<SourceMean<CompiledReal>>&,
                                                                const Established<Sources>&,
                                                                const Established<QuarkSolution>&, int);

}  // namespace epsqcd
