#include "core/find/solvers/block_cg.hpp"
#include "core/find/workspace.hpp"
#include "tests/support/cases.hpp"
#include "tests/support/overlaps.hpp"

namespace epsqcd::testing {
namespace {

/// The stored propagators come from a dense inversion in double precision, with a condition number of 3 /
/// mass.
void expect_stored(const std::vector<Bounded<double>>& found, const nlohmann::json& exact, double mass,
                   double widest) {
  double scale = 0;
  for (const double value : exact) scale = std::max(scale, std::abs(value));
  ASSERT_EQ(found.size(), exact.size());
  for (std::size_t t = 0; t < found.size(); ++t) {
    EXPECT_TRUE(encloses(found[t], exact[t], (1e-10 + 1e-13 / mass) * scale, widest * scale)) << "t = " << t;
  }
}

class StoredPropagators : public ::testing::TestWithParam<const char*> {};

TEST_P(StoredPropagators, CorrelatorsAreEnclosed) {
  const StoredCase stored(GetParam());
  PropagatorOptions options;
  options.weak = true;
  const auto propagators = stored.overlap().propagators({0.1, 0.01, 0.0001}, options).value();
  for (int i = 0; i < 3; ++i) {
    const auto& found = propagators[i];
    const auto& exact = stored.expected["propagators"][i];
    ASSERT_EQ(found.mass, exact["mass"]);
    EXPECT_LE(found.residual, 1e-10);
    EXPECT_TRUE(found.tolerance_reached);
    EXPECT_EQ(found.separated_zero_modes, std::abs(stored.expected["index"].get<int>()));
    expect_stored(found.pion, exact["pion"], found.mass, 1e-5);
    expect_stored(found.left_current, exact["left_current"], found.mass, 1e-6);
    if (!exact.contains("weak_plus")) continue;
    for (std::size_t t = 0; t < found.weak_plus.size(); ++t) {
      expect_stored(found.weak_plus[t], exact["weak_plus"][t], found.mass, 1e-5);
      expect_stored(found.weak_minus[t], exact["weak_minus"][t], found.mass, 1e-5);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Cases, StoredPropagators,
                         ::testing::Values("tiny", "odd", "charge_minus", "crossing_above"));

TEST(Propagator, EachTechniqueCanBeSwitchedOff) {
  const StoredCase stored("crossing_above");
  auto overlap = stored.overlap();
  const auto& exact = stored.expected["propagators"][1];
  std::vector<SolverOptions> variants{{.solver = Solver::plain}};
  for (const Solver solver : {Solver::automatic, Solver::adapted}) {
    for (SolverOptions options :
         {SolverOptions{}, SolverOptions{.separate_zero_modes = Use::always},
          SolverOptions{.precondition = Use::never},
          SolverOptions{.separate_zero_modes = Use::always, .precondition = Use::never},
          SolverOptions{.adapt_degree = false}, SolverOptions{.carry_direction = false}}) {
      options.solver = solver;
      variants.push_back(options);
    }
  }
  for (const SolverOptions& options : variants) {
    const auto found = overlap.propagators({0.01}, {options}).value()[0];
    EXPECT_LE(found.residual, 1e-10);
    EXPECT_EQ(found.separated_zero_modes, options.separate_zero_modes == Use::always ? 1 : 0);
    EXPECT_EQ(found.preconditioner_modes > 0,
              options.precondition != Use::never && options.solver != Solver::plain);
    expect_stored(found.pion, exact["pion"], 0.01, 1e-5);
    expect_stored(found.left_current, exact["left_current"], 0.01, 1e-6);
  }
}

TEST(Propagator, AdaptedPrecisionSavesWork) {
  const auto work = [](Solver solver) {
    auto overlap = StoredCase("tiny").overlap();
    EXPECT_TRUE(overlap.kernel_modes().decided());
    const std::int64_t before = overlap.cost().kernel_applications;
    EXPECT_TRUE(overlap.propagators({0.01}, {{.solver = solver}}).decided());
    return overlap.cost().kernel_applications - before;
  };
  const std::int64_t adapted = work(Solver::adapted);
  EXPECT_LT(adapted, work(Solver::plain) / 2);
  EXPECT_LT(work(Solver::automatic), adapted);
}

// Zero modes at a light mass make the solution so long that its rounding errors rival the last residuals.
TEST(Propagator, DoesNotStallOnZeroModes) {
  auto overlap = StoredCase("charge_minus").overlap();
  for (const double mass : {0.005, 0.007, 0.01, 0.014, 0.02})
    EXPECT_LT(overlap.propagators({mass}).value()[0].iterations, 45) << mass;
}

// A is 1, and this preconditioner only gives directions that are orthogonal to the residual, so CG cannot
// move.
TEST(BlockCg, NoticesThatItHasStalled) {
  const auto backend = one_thread(rough_field({2, 2, 2, 2}, 1));
  Workspace<double> workspace(*backend, {});
  const Algebra<double>& algebra = workspace.context().algebra();
  const Block vectors = algebra.approx_orthonormal(workspace.context().start_vectors(3, Sector::plus));
  int iterations = 0;
  BlockCg<double> cg(
      {.sign = &workspace.sign(1e-9),
       .precision = Precision::full,
       .rough = false,
       .sensitivity = 1,
       .lowest = 1,
       .condition = 1,
       .approx_apply = [&](const Block& x, const auto&) { return algebra.copy(x); },
       .precondition = [&](const Block&) { return algebra.slice(vectors, 1 + iterations % 2, 1); }},
      {}, [&](double) { ++iterations; });
  const Block found = cg.cycle(algebra.slice(vectors, 0, 1), {1e-8}, 1);
  EXPECT_LT(algebra.approx_norms(found)[0], 1e-3);  // it did stall
  EXPECT_LT(iterations, 10);
}

TEST(Propagator, EarlierMassesSaveIterationsAndChangeNoResult) {
  auto overlap = StoredCase("charge_minus").overlap();
  const std::vector masses{0.01, 0.1, 0.002, 0.03, 0.01, 2.8, 0.005};
  PropagatorOptions options;
  const auto chained = overlap.propagators(masses, options).value();
  options.use_earlier_masses = false;
  const auto apart = overlap.propagators(masses, options).value();
  int saved = 0;
  for (std::size_t i = 0; i < masses.size(); ++i) {
    EXPECT_EQ(chained[i].mass, masses[i]);
    EXPECT_LE(chained[i].residual, 1e-10);
    EXPECT_LT(chained[i].iterations, 100);
    saved += apart[i].iterations - chained[i].iterations;
    for (std::size_t t = 0; t < apart[i].pion.size(); ++t)
      EXPECT_TRUE(encloses(chained[i].pion[t], apart[i].pion[t].value, apart[i].pion[t].bound, 1e-5));
  }
  EXPECT_GT(saved, 30);
}

TEST(Propagator, LeftHandedBlocksStayFiniteDownToMassZero) {
  for (const char* name : {"crossing_above", "charge_minus"}) {  // zero modes of either chirality
    const StoredCase stored(name);
    auto overlap = stored.overlap();
    PropagatorOptions options;
    options.left_handed = true;
    const auto light = overlap.propagators({0.0001, 1e-12}, options).value();
    EXPECT_TRUE(light[0].pion.empty());
    expect_stored(light[0].left_current, stored.expected["propagators"][2]["left_current"], 0.0001, 1e-7);
    const auto massless = overlap.propagators({0}).value()[0];
    EXPECT_TRUE(massless.pion.empty());
    for (std::size_t t = 0; t < massless.left_current.size(); ++t) {
      // The correlator is below 0.1, and its relative slope in the mass is below 1.
      const auto& near = light[1].left_current[t];
      EXPECT_TRUE(encloses(massless.left_current[t], near.value, near.bound + 1e-13, 1e-8));
    }
  }
}

TEST(Propagator, AtTheHeaviestMassIsTheSourceOverTheMass) {
  Overlap overlap(one_thread(rough_field({2, 3, 2, 3}, 1)));
  for (const auto kind : {Source::Kind::point, Source::Kind::wall, Source::Kind::noise}) {
    PropagatorOptions options;
    options.source = {kind, {1, 2, 0, 2}};
    const auto pion = overlap.propagators({2.8}, options).value()[0].pion;
    const double sites = kind == Source::Kind::point ? 1 : 12;
    for (int t = 0; t < 3; ++t)
      EXPECT_TRUE(encloses(pion[t], t == 0 ? 12 * sites / 2.8 / 2.8 : 0, 1e-14, 1e-8));
  }
}

TEST(Propagator, IsGaugeInvariantAndMovesWithTheSource) {
  const Dims dims{2, 2, 3, 3};
  const GaugeField field = rough_field(dims, 2);
  GaugeField shifted(dims);
  for (std::int64_t site = 0; site < field.sites(); ++site) {
    for (int mu = 0; mu < 4; ++mu) shifted.link((site + 12) % field.sites(), mu) = field.link(site, mu);
  }
  PropagatorOptions later;
  later.source.position = {0, 0, 0, 1};
  const auto a = Overlap(one_thread(field)).propagators({0.05}).value()[0];
  const auto b = Overlap(one_thread(gauge_transformed(shifted, random_gauge_transformation(dims, 3))))
                     .propagators({0.05}, later)
                     .value()[0];
  for (int t = 0; t < 3; ++t) {
    EXPECT_TRUE(encloses(a.pion[t], b.pion[t].value, b.pion[t].bound, 1e-7));
    EXPECT_TRUE(encloses(a.left_current[t], b.left_current[t].value, b.left_current[t].bound, 1e-7));
  }
}

// On unit links the zero momentum alone gives 12 / (V T m^2) on each slice; the other momenta add less
// than 12.
TEST(Propagator, SaysWhenRoundingKeepsTheResidualAboveTheTolerance) {
  Overlap overlap(one_thread(GaugeField({2, 2, 2, 4})));
  const auto found = overlap.propagators({1e-6}).value()[0];
  EXPECT_FALSE(found.tolerance_reached);
  EXPECT_GT(found.residual, 1e-10);
  const double pole = 12 / (32 * 4 * 1e-12);
  for (const auto& value : found.pion)
    EXPECT_TRUE(encloses(value, pole, 12 + 2 * std::sqrt(12 * pole), 1e-4 * pole));
  EXPECT_NE(overlap.propagators({0}).reason().find("both chiralities"), std::string::npos);
}

// At a tiny mass, the errors of the separated zero modes leave a residual far above that of the remainder.
TEST(Propagator, FullResidualIsThatOfTheReturnedColumns) {
  auto overlap = StoredCase("crossing_above").overlap();
  PropagatorOptions options;
  options.keep_columns = true;
  for (const double mass : {0.1, 1e-6}) {
    const auto found = overlap.propagators({mass}, options).value()[0];
    double worst = 0;
    for (int j = 0; j < 12; ++j) {
      auto image = overlap.apply_dirac(found.columns[j].field, mass, 1e-11).value();
      image.field[j] -= 1;
      worst = std::max(worst, field_norm(image.field));
      EXPECT_LE(field_norm(image.field), found.full_residual + image.bound);
    }
    EXPECT_LE(found.residual, 1e-10);
    EXPECT_EQ(worst > found.residual, found.separated_zero_modes > 0);
    EXPECT_LT(found.full_residual, 1e-11 / mass + 1e-10);
  }
}

TEST(Propagator, StopsAndSaysWhy) {
  auto overlap = StoredCase("tiny").overlap();
  EXPECT_NE(overlap.propagators({0.1}, {{.tolerance = 1e-17}}).reason().find("rounding"), std::string::npos);
  EXPECT_NE(overlap.propagators({0.1}, {{.max_iterations = 2}}).reason().find("iterations"),
            std::string::npos);
  EXPECT_TRUE(overlap.propagators({0.1}).decided());
}

// More sources than one block holds, of either chirality or both, and linearly dependent.
TEST(Solve, TakesDependentSourcesOfAnyChirality) {
  const GaugeField field = rough_field({2, 2, 3, 3}, 4);
  Overlap overlap(one_thread(field));
  std::vector<QuarkField<double>> sources;
  for (int j = 0; j < 15; ++j) {
    sources.push_back(random_quark_field(field.dims(), j % 2));
    for (std::size_t i = 0; i < sources[j].size(); ++i) {
      if (static_cast<int>(i / 6 % 2) == j % 3) sources[j][i] = 0;
    }
  }
  const auto solution = overlap.solve(sources, 0.02).value();
  for (int j = 0; j < 15; ++j) {
    const auto image = overlap.apply_dirac(solution.columns[j].field, 0.02, 1e-11).value();
    EXPECT_LE(field_distance(image.field, sources[j]),
              solution.residual * field_norm(sources[j]) + image.bound);
  }
  EXPECT_LE(solution.residual, 1e-10);
  EXPECT_LT(solution.iterations, 2 * 12 * field.sites());  // CG without rounding needs half of this at most
}

TEST(Solve, InvertsTheOperatorOnAnySource) {
  const StoredCase stored("crossing_above");
  auto overlap = stored.overlap();
  std::vector sources{random_quark_field(stored.field.dims(), 1), random_quark_field(stored.field.dims(), 2)};
  for (auto& entry : sources[1]) entry *= 1e-20;
  for (const double mass : {0.5, 0.001}) {
    const auto solution = overlap.solve(sources, mass, {.tolerance = 1e-8}).value();
    for (int j = 0; j < 2; ++j) {
      const auto& [field, bound] = solution.columns[j];
      const auto image = overlap.apply_dirac(field, mass).value();
      EXPECT_LE(field_distance(image.field, sources[j]),
                2 * 1.58 * bound + image.bound);  // the norm of Dm is 2 + 2 s
      EXPECT_LE(bound, 1e-5 * field_norm(field));
    }
  }
  EXPECT_NE(overlap.solve(sources, 0).reason().find("zero modes"), std::string::npos);
}

}  // namespace
}  // namespace epsqcd::testing
