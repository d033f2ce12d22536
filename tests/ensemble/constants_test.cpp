// The whole analysis, on ensembles whose constants are known.
#include <epsqcd/analysis.hpp>
#include <epsqcd/measure.hpp>

#include <gmock/gmock.h>

#include <cmath>

#include "ensemble/fits/fits.hpp"
#include "ensemble/report/sections.hpp"
#include "tests/ensemble/scratch.hpp"
#include "tests/ensemble/synthetic.hpp"

namespace epsqcd::ensemble {
namespace {

using test::synthetic_sample;
using test::Truth;
using testing::Contains;
using testing::HasSubstr;

Constants constants_of(const Truth& truth, const Physics& physics = {}, int fields = 400) {
  return analyse(synthetic_sample(truth, fields, 1), 1, physics).constants;
}

double pull(const Fit& fit, double truth) {
  return fit.value ? (fit.value->value - truth) / fit.value->error : HUGE_VAL;
}

void expect_recovered(const Fit& fit, double truth) {
  EXPECT_EQ(fit.verdict, Verdict::described) << fit.statement << ' ' << fit.probability;
  EXPECT_LT(std::abs(pull(fit, truth)), 3) << fit.statement;
}

struct Tally {
  int covered = 0;
  int doubted = 0;

  void add(const Fit& fit, double truth) {
    covered += std::abs(pull(fit, truth)) < 1 ? 1 : 0;
    doubted += fit.probability < 0.1 ? 1 : 0;
  }
};

// Two streams, in which a field repeats the one before with the given chance.
void expect_stated_rates(double persistence, int fields) {
  constexpr int trials = 200;
  const Truth truth{
      .dims = {9, 9, 9, 9}, .sigma = 0.009, .masses = {0.005, 0.02, 0.08, 0.16}, .persistence = persistence};
  std::map<std::string, Tally> tallies;
  for (int trial = 0; trial < trials; ++trial) {
    Sample sample = synthetic_sample(truth, fields / 2, 2 * trial, "a.");
    std::ranges::move(synthetic_sample(truth, fields / 2, 2 * trial + 1, "b.").fields,
                      std::back_inserter(sample.fields));
    const Constants found = analyse(sample, 1).constants;
    tallies["Sigma"].add(found.sigma, truth.sigma);
    tallies["Z"].add(found.z, truth.z);
    tallies["F"].add(found.f, found.f_is_bare ? truth.f / truth.z : truth.f);
    tallies["pion"].add(found.masses[3].pion, Truth::pion_mass(0.16));
  }
  // The margins are three standard deviations. The fit of the pion has no degree of freedom here.
  for (const auto& [name, tally] : tallies) {
    EXPECT_NEAR(tally.covered, 0.683 * trials, 20) << name;
    EXPECT_NEAR(tally.doubted, name == "pion" ? 0 : 0.1 * trials, 13) << name;
  }
}

TEST(Constants, ErrorsCoverTheTruthOnIndependentFields) { expect_stated_rates(0, 200); }
TEST(Constants, ErrorsCoverTheTruthOnCorrelatedFields) { expect_stated_rates(0.5, 400); }

TEST(Constants, AreRecoveredWithTheirUnits) {
  const Truth truth;
  const Constants found = constants_of(truth, {.spacing = 0.1973269804});
  expect_recovered(found.sigma, truth.sigma);
  expect_recovered(found.z, truth.z);
  expect_recovered(found.f, truth.f);
  expect_recovered(found.masses[4].pion, Truth::pion_mass(0.16));
  EXPECT_FALSE(found.f_is_bare);
  EXPECT_THAT(found.theory, HasSubstr("quenched"));
  EXPECT_EQ(found.masses[0].pion.verdict, Verdict::no_fit);
  EXPECT_THAT(rejections(found), testing::IsEmpty());
  EXPECT_NEAR(found.volume, 8748 * std::pow(0.1973269804, 4), 1e-12);
  if (!found.f.in_mev || !found.f.value || !found.sigma.in_mev || !found.sigma.value) FAIL();
  EXPECT_NEAR(found.f.in_mev->error, 1000 * found.f.value->error, 1e-12);
  EXPECT_NEAR(found.sigma.in_mev->value, 1000 * std::cbrt(found.sigma.value->value), 1e-10);
  EXPECT_NEAR(found.masses[1].m_sigma_v, 0.02 * 8748 * found.sigma.value->value, 1e-12);
  EXPECT_EQ(constants_of(truth, {.r0 = 4}, 20).spacing, 0.125);
  EXPECT_THAT(constants_of(truth, {.beta = 6}, 200).sigma.notes, Contains(HasSubstr("0.66 fm^4, is below")));
}

TEST(Constants, FollowTheSeaThatIsStated) {
  const Truth two{.massless_flavours = 2};
  const Physics stated{.flavours = 2, .sea_mass = {0}};
  const Constants found = constants_of(two, stated);
  expect_recovered(found.sigma, two.sigma);
  expect_recovered(found.f, two.f);
  EXPECT_THAT(found.theory, HasSubstr("Nf = 2"));
  EXPECT_EQ(constants_of(two).sigma.verdict, Verdict::rejected);
  EXPECT_EQ(constants_of({}, stated).sigma.verdict, Verdict::rejected);
}

// The predictions then depend on the Sigma that is being fitted.
TEST(Constants, SigmaIsRecoveredWithMassiveSeaQuarks) {
  const Truth truth{.masses = {}};
  const double sigma_v = truth.sigma * 8748;
  Sample sample = synthetic_sample(truth, 1000, 5);
  test::RandomMatrices matrices(0, {4, 8}, 6);
  for (int n = 0; n < 50; ++n) matrices.next();
  for (NamedResult& field : sample.fields) {
    field.index = 0;
    field.spectrum.emplace();
    for (const double zeta : matrices.next()) field.spectrum->eigenvalues.push_back({zeta / sigma_v, 0});
  }
  const Analysis found = analyse(sample, 1, {.flavours = 2, .sea_mass = {4 / sigma_v, 8 / sigma_v}});
  expect_recovered(found.constants.sigma, truth.sigma);
  if (!found.sigma) FAIL();
  EXPECT_NEAR(found.constants.sea_m_sigma_v.at(1), 8 * found.sigma->value / truth.sigma, 1e-6);
  EXPECT_NEAR(found.sigma->value, truth.sigma, 3 * found.sigma->gamma_error);
  EXPECT_EQ(analyse(sample, 1).constants.sigma.verdict, Verdict::rejected);
}

TEST(Constants, WrongDataAreRejectedAndThatComesFirst) {
  // At this mass the current does not depend on Sigma, and so it fits.
  const Constants stretched = constants_of({.masses = {1e-4}, .stretch = 0.85});
  EXPECT_THAT(rejections(stretched), Contains(testing::StartsWith("These data give no Sigma: quenched")));
  EXPECT_EQ(stretched.f.verdict, Verdict::untested);
  EXPECT_THAT(rejections(constants_of({.masses = {0.005, 0.02}, .curvature = 0})),
              testing::ElementsAre(HasSubstr("no F: no Z from")));
  EXPECT_THAT(stretched.f.statement, HasSubstr("a Sigma that was rejected"));
  EXPECT_THAT(rejections(constants_of({.curvature = 2})), testing::ElementsAre(HasSubstr("no F")));
  EXPECT_EQ(constants_of({.excited = 0.02}, {.t_min = 2}).masses[4].pion.verdict, Verdict::rejected);
}

TEST(Constants, FIsBareWithoutAZ) {
  const Truth light{.masses = {0.005, 0.02}};
  const Constants bare = constants_of(light);
  EXPECT_TRUE(bare.f_is_bare);
  EXPECT_THAT(bare.z.statement, HasSubstr("it takes a mass"));
  EXPECT_THAT(bare.f.notes, Contains(HasSubstr("bare")));
  expect_recovered(bare.f, light.f / light.z);

  Sample old = synthetic_sample({}, 400, 1);
  for (NamedResult& field : old.fields) {
    for (Propagator<double>& one : field.propagators) one.axial_pion.clear();
  }
  EXPECT_THAT(analyse(old, 1).constants.z.statement, HasSubstr("axial_pion"));
  const Constants given = analyse(old, 1, {.z = light.z}).constants;
  EXPECT_FALSE(given.f_is_bare);
  expect_recovered(given.f, light.f);
}

TEST(Constants, ZTakesFewerFieldsThanSigma) {
  const Truth heavy{.masses = {0.08, 0.16}};
  const Constants few = constants_of(heavy, {.t_min = 5}, 26);
  EXPECT_EQ(few.sigma.verdict, Verdict::no_fit);
  expect_recovered(few.z, heavy.z);
}

TEST(Constants, ANoiseSourceCountsEachSiteAndAWallGivesNoF) {
  Sample sample = synthetic_sample({}, 200, 1);
  const Fit point = analyse(sample, 1).constants.f;
  for (NamedResult& field : sample.fields) {
    field.parameters["source"] = "noise";
    for (Propagator<double>& one : field.propagators) {
      for (Bounded<double>& x : one.left_current) x.value *= 729;
    }
  }
  EXPECT_NEAR(pull(analyse(sample, 1).constants.f, 0.08), pull(point, 0.08), 1e-4);
  sample.fields[0].parameters["source"] = "wall";
  EXPECT_EQ(analyse(sample, 1).constants.f.verdict, Verdict::no_fit);
}

// Free quarks have Z = 1. This ties the signs and the normalisations of the
// fits to the correlators that are measured.
TEST(Constants, TheFreeFieldMeetsTheWardIdentities) {
  constexpr double mass = 0.1;
  Measurement measurement;
  measurement.count = 0;
  measurement.masses = {mass};
  measurement.overlap.kernel = {.s = 0, .time_boundary = TimeBoundary::antiperiodic};
  measurement.overlap.settings.assurance = Assurance::estimated;
  const Propagator<double> free = measure_field("unit:2x2x2x18", measurement).propagators.at(0);
  const auto current = [&free](int t) { return free.left_current[t].value; };
  // What is left is of the order of m^2.
  EXPECT_NEAR((current(7) - 2 * current(8) + current(9)) / (mass * mass * free.pion[8].value), 1, 0.01);

  Sample sample = synthetic_sample({.dims = {2, 2, 2, 18}, .sigma = 1, .masses = {}}, 100, 1);
  test::Dice dice(1);
  for (NamedResult& field : sample.fields) {
    for (Bounded<double>& x : field.propagators.emplace_back(free).pion) x.value *= 1 + 0.01 * dice.normal();
  }
  const Constants found = analyse(sample, 1).constants;
  EXPECT_NEAR(found.z.value.value_or(Estimate()).value, 1, 0.01);
  EXPECT_THAT(found.z.notes, Contains(HasSubstr("not taken to m = 0")));
}

TEST(Constants, SayWhichFieldsDidNotEnter) {
  const Fit few = constants_of({}, {}, 12).sigma;
  EXPECT_EQ(few.verdict, Verdict::no_fit);
  EXPECT_THAT(few.notes, Contains(HasSubstr("left out: 12 fields")));
  const Analysis one = analyse(synthetic_sample({}, 100, 1), 1, {.fit_eigenvalues = 1, .max_sector = 0});
  EXPECT_EQ(one.constants.sigma.verdict, Verdict::untested);
  EXPECT_EQ(one.constants.sigma.fields, one.histogram.at(0));
  EXPECT_NEAR(pull(one.constants.sigma, one.eigenvalues[0].sigma.value), 0, 1e-4);
  EXPECT_THAT(one.constants.sigma.notes, Contains(HasSubstr("|nu| = 1, 2; the fit ends")));
}

TEST(Constants, AShortChainIsNamed) {
  EXPECT_EQ(analyse(synthetic_sample({}, 200, 1), 1).short_chain, "");
  EXPECT_THAT(analyse(synthetic_sample({.persistence = 0.9}, 200, 1), 1).short_chain, HasSubstr("too short"));
  EXPECT_THAT(analyse(synthetic_sample({.persistence = 1}, 200, 1), 1).short_chain,
              HasSubstr("never changes"));
}

TEST(Constants, BadOptionsAreNamed) {
  const Sample sample = synthetic_sample({}, 3, 1);
  const std::vector<std::pair<Physics, std::string>> cases{
      {{.flavours = 2}, "--sea-mass"},
      {{.sea_mass = {0.1}}, "--flavours"},
      {{.flavours = 3, .sea_mass = {0.1, 0.2}}, "--sea-mass"},
      {{.flavours = 1, .sea_mass = {-1}}, "--sea-mass"},
      {{.flavours = 1, .sea_mass = {1}, .beta = 6}, "quenched"},
      {{.spacing = 0.1, .r0 = 5}, "only one"},
      {{.spacing = 0}, "--spacing"},
      {{.beta = 5.5}, "--beta"},
      {{.z = unknown}, "--z"},
      {{.fit_eigenvalues = 17}, "--fit-eigenvalues"},
      {{.t_min = 7}, "--t-min"},
  };
  for (const auto& one : cases) {
    EXPECT_THAT([&] { static_cast<void>(analyse(sample, 1, one.first)); },
                testing::ThrowsMessage<InputError>(HasSubstr(one.second)));
  }
}

TEST(EffectiveMass, InvertsACoshWithItsDerivative) {
  for (const int times : {9, 64}) {
    for (const double mass : {0.02, 0.7, 5.0}) {
      Series pion;  // its one fluctuation is the derivative by the mass
      for (int t = 0; t < times; ++t) {
        const double x = t - times / 2.0;
        pion.values.push_back({std::cosh(mass * x), {x * std::sinh(mass * x)}});
      }
      for (int t = 0; 2 * (t + 1) <= times; ++t) {
        EXPECT_NEAR(effective_mass(pion, t).value, mass, 1e-11);
        EXPECT_NEAR(effective_mass(pion, t).fluctuations[0], 1, 1e-8);
      }
    }
  }
  EXPECT_TRUE(std::isnan(effective_mass({1, {{1, {0}}, {2, {0}}}}, 0).value));
}

class Reports : public test::WithFolder {};

TEST_F(Reports, HoldTheirFiguresAndKeepTextAsText) {
  std::filesystem::create_directory(at("results"));
  for (const NamedResult& field :
       synthetic_sample({.masses = {0.01, 0.1}, .stretch = 0.6}, 60, 1, "<b>").fields)
    write_result(at("results/" + field.name + ".h5"), field);
  const AnalyseOptions options{.folder = at("results"),
                               .csv = at("a.csv"),
                               .title = "<i>",
                               .report = at("a.html"),
                               .pyerrors = at("a.json")};
  static_cast<void>(analyse(options));
  const auto text_of = [this](const char* name) { return test::bytes_of(at(name)); };
  const std::string page = text_of("a.html");
  int images = 0;
  for (std::size_t place = 0; (place = page.find(" src=", place + 1)) != std::string::npos; ++images)
    EXPECT_EQ(page.substr(place, 33), " src=\"data:image/png;base64,iVBOR");
  EXPECT_EQ(images, 9);
  EXPECT_LT(page.find("These data give no Sigma"), page.find("<table>"));
  EXPECT_EQ(page.find("<b>"), std::string::npos);
  EXPECT_EQ(page.find("<i>"), std::string::npos);
  EXPECT_THAT(text_of("a.csv"), HasSubstr("\"rejected\",\"quenched random matrix theory does not"));
  EXPECT_THAT(text_of("a.json"), HasSubstr("\"pion m=0.1 sector=all t=3\""));
}

}  // namespace
}  // namespace epsqcd::ensemble
