// Low-mode averaging on made-up operators: its values against sums over all pairs of sites, and its bounds
// against their formulas.
#include "core/physics/averages.hpp"

#include "core/lattice/dirac_matrices.hpp"
#include "core/physics/correlators.hpp"
#include "tests/core/certify/derivation.hpp"

namespace epsqcd::testing {
namespace {

using Channel = std::vector<Bounded<double>>;
using Channels = AveragedCorrelators<double>;

/// gamma_mu for mu from 0, times gamma5 if `five`.
struct Spin {
  int mu;
  bool five;

  [[nodiscard]] std::pair<int, std::complex<double>> entry_of_row(int i) const {
    const int column = mu < 0 ? i : 3 * gamma_matrices[mu][i / 3].column + i % 3;
    return {column, (mu < 0 ? 1.0 : gamma_matrices[mu][i / 3].value) * (five && column >= 6 ? -1.0 : 1.0)};
  }
};

class AverageBounds : public ::testing::Test {
 protected:
  static constexpr int times = 3;
  static constexpr int sites = 8 * times;
  static constexpr Exact u = coarse.unit;
  static constexpr double high = 1.7;
  using Dense = std::vector<QuarkField<double>>;  // by column

  [[nodiscard]] Block random(int count, const Sectors& sectors = {}) {
    Block block = backend.random(count, {9, Purpose::checking, ++streams});
    if (!sectors.empty()) block = algebra.restricted(std::move(block), sectors);
    algebra.approx_normalise(block);
    return block;
  }
  [[nodiscard]] LowPart part_of(const Sectors& sectors, double reach, double error) {
    const auto count = static_cast<int>(sectors.size());
    return {random(count, sectors), sectors, random(count), reach, error};
  }
  [[nodiscard]] Established<LowPropagator> stated_low(bool with_whole = true) {
    LowPropagator stated{5,
                         part_of({Sector::plus, Sector::minus}, 1.1, 0.004),
                         part_of(Sectors(2, Sector::minus), 1.2, 0.002),
                         {},
                         high};
    if (with_whole) stated.whole = part_of({Sector::plus, Sector::minus, Sector::minus}, 1.3, 0.03);
    return Seal::on(std::move(stated));
  }
  [[nodiscard]] Dense dense(const LowPart& part) const {
    Dense units(std::size_t{12} * sites, QuarkField<double>(std::size_t{12} * sites));
    for (int j = 0; j < 12 * sites; ++j) units[j][j] = 1;
    return backend.export_fields(
        algebra.times(part.modes, backend.gram(part.duals, backend.import_fields(units))));
  }
  [[nodiscard]] Exact frobenius(const Block& block) const {
    Exact squares = 0;
    for (const Interval& norm : algebra.norms(block)) squares += squared(norm.upper());
    return std::sqrt(squares);
  }

  /// The mean over y of the sum over x of Re tr[sink a(x, y) source b(y, x)].
  [[nodiscard]] static std::array<double, times> summed(Spin sink, const Dense& a, Spin source,
                                                        const Dense& b) {
    std::array<double, times> sums{};
    for (int i = 0; i < 12 * sites; ++i) {
      const auto [k, first] = sink.entry_of_row(i % 12);
      for (int j = 0; j < 12 * sites; ++j) {
        const auto [l, second] = source.entry_of_row(j % 12);
        sums[(i / 96 - j / 96 + times) % times] +=
            (first * a[j][i - i % 12 + k] * second * b[i][j - j % 12 + l]).real() / sites;
      }
    }
    return sums;
  }

  /// Applies `propagator`, and notes the lengths of the solutions by call.
  [[nodiscard]] FurtherSolve solver() {
    return [this](const Established<Sources>& sources, bool left_handed) {
      QuarkSolution solution{
          algebra.times(propagator.modes, backend.gram(propagator.duals, sources->fields.centre))};
      for (int j = 0; j < solution.centre.size(); ++j) solution.whole.push_back(1e-3 * (j + 1));
      solution.left_handed = left_handed;
      lengths.push_back(frobenius(solution.centre));
      return Seal::on(std::move(solution));
    };
  }

  static void add(Channel& sum, const Channel& term, int divisor) {
    sum.resize(term.size());
    for (std::size_t t = 0; t < term.size(); ++t) {
      sum[t].value += term[t].value / divisor;
      sum[t].bound += term[t].bound / std::abs(divisor) +
                      2 * coarse.unit * (std::abs(term[t].value / divisor) + std::abs(sum[t].value));
    }
  }
  static void add(Channel& sum, const std::array<double, times>& values, Exact bound, int divisor) {
    Channel term;
    for (const double value : values) term.push_back({value, static_cast<double>(bound / sites)});
    add(sum, term, divisor);
  }
  /// The expected bounds are sums in double precision, so they may be a few roundings too large.
  static void expect_channel(const Channel& found, const Channel& expected) {
    ASSERT_EQ(found.size(), expected.size());
    for (std::size_t t = 0; t < found.size(); ++t) {
      EXPECT_NEAR(found[t].value, expected[t].value, 1e-14);
      EXPECT_TRUE(is_above(found[t].bound, expected[t].bound * (1 - 1e-15L)));
    }
  }

  void check_mean(const Channel& found, const LowPart& part, const std::vector<std::pair<Spin, Spin>>& terms,
                  int divisor, bool mixed) {
    const Dense x = dense(part);
    const int count = part.modes.size();
    const Exact duals = frobenius(part.duals);
    const Exact norm = part.reach * duals;
    const Exact underflow = count * times * squared(coarse.underflow);
    const Exact size = frobenius(part.modes) * duals;
    const Exact inexact = coarse.sum * size + underflow;
    const Exact low = (2 * norm + part.error) * part.error + (2 * size + inexact) * inexact +
                      growth(count * count * times + 3, u) * squared(size + inexact);
    const auto crossed = [&](Spin vertex) {
      // The left current is solved for first, and then each gamma_mu from none on.
      const int first = divisor < 0 ? 0 : times * (vertex.mu + 2);
      const Exact length = duals * std::sqrt(squared(lengths.at(first)) + squared(lengths.at(first + 1)) +
                                             squared(lengths.at(first + 2)));
      const Exact rounded = coarse.sum * length + underflow;
      return part.error * (norm + part.error + std::sqrt(12.0L * sites) * high) +
             duals * std::sqrt(Exact(times)) *
                 (count == 2 ? length_of({1e-3, 2e-3}) : length_of({1e-3, 2e-3, 3e-3})) +
             rounded + growth(count * times + 1, u) * (length + rounded);
    };
    Channel expected;
    for (const auto& [sink, source] : terms)
      add(expected, summed(sink, x, source, x), low, mixed ? -divisor : divisor);
    for (const auto& [sink, source] : terms) {
      if (!mixed) break;
      add(expected, summed(sink, x, source, whole), crossed(sink), divisor);
      add(expected, summed(sink, whole, source, x), crossed(source), divisor);
    }
    expect_channel(found, expected);
  }

  CoarseBackend backend{one_thread(GaugeField({2, 2, 2, times}))};
  Algebra<double> algebra{backend};
  std::uint32_t streams = 0;
  LowPart propagator{random(5), {}, random(5)};
  Dense whole = dense(propagator);
  std::vector<Exact> lengths;
};

TEST_F(AverageBounds, MeansOverAllSources) {
  const auto low = stated_low();
  ASSERT_TRUE(low->whole);
  const LowPart& part = *low->whole;  // NOLINT(bugprone-unchecked-optional-access): asserted
  for (const bool mixed : {false, true}) {
    const auto mean = mean_over_sources(algebra, low, false, mixed ? solver() : FurtherSolve());
    const Channels& found = mean->correlators;
    EXPECT_EQ(mean->mixed, mixed);
    EXPECT_EQ(found.low_modes, 5);
    EXPECT_EQ(lengths.size(), mixed ? 6 * times : 0);
    const auto both = [](int mu, bool five) { return std::pair{Spin{mu, five}, Spin{mu, five}}; };
    check_mean(found.left_current, low->flipping, {both(3, false)}, -1, mixed);
    check_mean(found.pion, part, {both(-1, true)}, 1, mixed);
    check_mean(found.scalar, part, {both(-1, false)}, 1, mixed);
    check_mean(found.vector, part, {both(0, false), both(1, false), both(2, false)}, 3, mixed);
    check_mean(found.axial, part, {both(3, true)}, 1, mixed);
    check_mean(found.axial_pion, part, {{{3, true}, {-1, true}}}, 1, mixed);
  }
}

TEST_F(AverageBounds, LeftHandedMeansAndRefusals) {
  const auto left = mean_over_sources(algebra, stated_low(false), true, solver());
  EXPECT_TRUE(left->correlators.pion.empty());
  EXPECT_EQ(left->correlators.left_current.size(), times);
  EXPECT_EQ(lengths.size(), times);
  EXPECT_UNDECIDED(mean_over_sources(algebra, stated_low(false), false), "no inverse at mass 0");
  for (const int columns : {1, 2}) {
    const auto wrong = [&](const Established<Sources>&, bool left_handed) {
      return Seal::on(QuarkSolution{random(columns), {}, {}, {}, columns == 1 ? left_handed : !left_handed});
    };
    EXPECT_UNDECIDED(mean_over_sources(algebra, stated_low(), true, wrong), "not those of the modes");
  }

  lengths.clear();
  const auto none = mean_over_sources(algebra, Seal::on(LowPropagator{}), true, solver());
  EXPECT_TRUE(lengths.empty());
  EXPECT_EQ(none->correlators.left_current.at(times - 1).value, 0);
}

TEST_F(AverageBounds, Estimators) {
  const auto low = stated_low();
  ASSERT_TRUE(low->whole);
  const LowPart& part = *low->whole;  // NOLINT(bugprone-unchecked-optional-access): asserted
  Sectors chiralities(6, Sector::plus);
  chiralities.resize(12, Sector::minus);
  Sectors flipped = chiralities;
  std::ranges::reverse(flipped);
  const auto sources = Seal::on(Sources{Enclosure(random(12, chiralities)), chiralities, {}});
  const Block columns = random(12);
  const auto solved = [&](bool left_handed) {
    return Seal::on(QuarkSolution{algebra.copy(columns), std::vector(12, 1e-3), std::vector(12, 2e-3),
                                  std::vector(12, 5e-3), left_handed});
  };
  const auto solution_of = [](Enclosure x) {
    return Seal::on(QuarkSolution{std::move(x.centre), x.radii, x.radii, x.radii});
  };
  for (const bool mixed : {false, true}) {
    const Channel some(times, {0.25, 0.001});
    Channels expected{5, some, some, some, some, some, some};
    const auto mean = Seal::on(SourceMean<double>{mixed, expected});
    Bounded<double> last;
    const auto add_mesons = [&](Enclosure x, int sign) {
      const Mesons<double> mesons = meson_correlators(algebra, solution_of(std::move(x)), 1);
      last = mesons.pion[0];
      add(expected.pion, mesons.pion, sign);
      add(expected.scalar, mesons.scalar, sign);
      add(expected.vector, mesons.vector, sign);
      add(expected.axial, mesons.axial, sign);
      add(expected.axial_pion, mesons.axial_pion, sign);
    };
    const auto add_current = [&](Enclosure x, int sign) {
      add(expected.left_current,
          left_current_correlator(current_blocks(algebra, solution_of(std::move(x)), 1)), sign);
    };
    Enclosure all(algebra.copy(columns), std::vector(12, 5e-3));
    Enclosure all_low = apply_low_part(algebra, part, sources->fields);
    Enclosure left(algebra.restricted(algebra.copy(columns), flipped), std::vector(6, 2e-3));
    left.radii.resize(12, 1e-3);
    Enclosure left_low = apply_low_part(algebra, low->paired, sources->fields);
    left_low.centre = algebra.restricted(std::move(left_low.centre), flipped);
    if (mixed) {
      add_mesons(algebra.sum({1}, std::move(all), {-1}, all_low), 1);
      add_current(algebra.sum({1}, std::move(left), {-1}, left_low), 1);
    } else {
      add_mesons(std::move(all), 1);
      add_mesons(std::move(all_low), -1);
      add_current(std::move(left), 1);
      add_current(std::move(left_low), -1);
    }
    const Channels found = averaged_correlators(algebra, low, mean, sources, solved(false), 1);
    for (const auto channel : {&Channels::pion, &Channels::left_current, &Channels::scalar, &Channels::vector,
                               &Channels::axial, &Channels::axial_pion})
      expect_channel(found.*channel, expected.*channel);
    if (mixed) {  // one addition, to the last bit
      const Exact rounded = 2 * u * (std::abs(last.value) + std::abs(found.pion[0].value));
      EXPECT_TRUE(is_above(found.pion[0].bound, Exact(some[0].bound) + last.bound + rounded));
    }

    EXPECT_UNDECIDED(averaged_correlators(algebra, low, mean, sources, solved(true), 1),
                     "different channels");
    const Channels only = averaged_correlators(
        algebra, low, Seal::on(SourceMean<double>{mixed, {5, {}, some}}), sources, solved(true), 1);
    EXPECT_TRUE(only.pion.empty());
    expect_channel(only.left_current, expected.left_current);
  }
}

}  // namespace
}  // namespace epsqcd::testing
