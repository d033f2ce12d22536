// Eigenvectors and their files, low-mode averages, several sources, and folders that grow.
#include <gmock/gmock.h>

#include <bit>
#include <numbers>
#include <set>

#include "ensemble/measure/source_positions.hpp"
#include "ensemble/store/result_file.hpp"
#include "tests/cli/process.hpp"

namespace epsqcd::test {
namespace {

using ensemble::FieldResult;
using testing::ElementsAre;
using testing::HasSubstr;

void expect_agreement(const Bounded<double>& a, const Document& b) {
  EXPECT_NEAR(a.value, b["value"], a.bound + b["bound"].get<double>());
}

class LowModes : public WithFolder {
 protected:
  [[nodiscard]] Words measure(const std::string& fields = "fields") const {
    return {"measure", at(fields), "--count", "2", "--time-boundary", "antiperiodic", "--out", at("results")};
  }
  void make_fields() const {
    run_json({"generate", "--dims", "2x2x2x2", "--beta", "5.6", "--thermalise", "10", "--interval", "10",
              "--count", "2", "--out", at("fields")});
  }
  [[nodiscard]] FieldResult first_result() const {
    return ensemble::read_whole_result(at("results/field.000010.nersc.h5"), {});
  }
  [[nodiscard]] std::set<double> analysed_masses() const {
    std::set<double> masses;
    const Document analysis = run_json({"analyse", at("results")});
    for (const Document& one : analysis["correlators"]) masses.insert(one["mass"].get<double>());
    return masses;
  }

  const std::string tiny_ = stored("tiny.nersc");
};

TEST_F(LowModes, TheZeroModeOfAnInstantonSitsAtItsCentreAndGoesToAllFiles) {
  const Document found =
      run_json({"spectrum", "instanton:4x4x4x4:1.2", "--count", "1", "--time-boundary", "antiperiodic", "--s",
                "0.8", "--out", at("vectors.h5"), "--vtk", at("vtk"), "--picture", at("zero.png")});
  const Eigenvectors<double> vectors = ensemble::read_eigenvectors(at("vectors.h5"));
  ASSERT_EQ(vectors.index, 1);
  const Eigenvector<double>& zero = vectors.zero_modes.at(0);
  EXPECT_EQ(found["eigenvectors"][0]["bound"], zero.bound);
  EXPECT_EQ(found["participation"].size(), vectors.modes.size());
  const auto peak = std::ranges::max_element(zero.scalar.values) - zero.scalar.values.begin();
  // In space only: four slices are too few to hold it in an antiperiodic time.
  for (const int stride : {1, 4, 16}) EXPECT_THAT(peak / stride % 4, testing::AnyOf(1, 2));
  EXPECT_EQ(zero.chiral.values[peak], vectors.index * zero.scalar.values[peak]);
  double charge = 0;
  for (const Bounded<double>& slice : vectors.charge_by_slice) charge += slice.value;
  EXPECT_NEAR(charge, vectors.index, vectors.charge.bound);
  EXPECT_TRUE(bytes_of(at("zero.png")).starts_with("\x89PNG"));

  const std::string vtk = bytes_of(at("vtk/densities.2.vtk"));
  EXPECT_THAT(vtk, HasSubstr("DIMENSIONS 4 4 4\n"));
  const std::string heading = "SCALARS scalar_0 double 1\nLOOKUP_TABLE default\n";
  std::uint64_t bits = 0;
  for (const unsigned char byte : vtk.substr(vtk.find(heading) + heading.size() + 40, 8))
    bits = bits << 8 | byte;
  EXPECT_EQ(std::bit_cast<double>(bits), zero.scalar.values[128 + 5]);
  run_json(
      {"spectrum", "unit:2x2x2x3", "--count", "1", "--time-boundary", "antiperiodic", "--vtk", at("vtk")});
  EXPECT_FALSE(std::filesystem::exists(at("vtk/densities.3.vtk")));
}

// The action 8 pi^2 / g^2, less what the lattice takes from so small an instanton.
TEST_F(LowModes, AnInstantonHasItsClassicalAction) {
  const double plaquette = run_json({"info", "instanton:12x12x12x12:1.5"})["plaquette"];
  EXPECT_NEAR(36 * std::pow(12, 4) * (1 - plaquette) / (8 * std::pow(std::numbers::pi, 2)), 0.95, 0.05);
}

// The lowest level of the free field has two momenta, two spins and three colours, and is flat.
TEST_F(LowModes, ADegenerateLevelIsTakenWhole) {
  const Words field{"unit:2x2x2x4", "--time-boundary", "antiperiodic"};
  const Document found = run_json(Words{"spectrum", "--count", "2", "--densities"} + field);
  ASSERT_EQ(found["eigenvectors"].size(), 12);
  for (const Document& mode : found["eigenvectors"]) {
    EXPECT_EQ(mode["cluster"], 1);
    expect_agreement({1, 0}, mode["participation"]);
  }
  // Every source gives the same correlator there, so the average changes nothing.
  const Document one = run_json(Words{"propagator", "--mass", "0.1", "--average", "low", "--low-modes", "2"} +
                                field)["propagators"][0];
  EXPECT_EQ(one["averaged"]["low_modes"], 12);
  for (const auto* name : {"pion", "left_current", "scalar", "vector", "axial", "axial_pion"}) {
    for (int t = 0; t < 4; ++t)
      expect_agreement({one[name][t]["value"], one[name][t]["bound"]}, one["averaged"][name][t]);
  }
}

TEST_F(LowModes, BadRequestsAreRefused) {
  const Words solve{"propagator", tiny_, "--mass", "0.1"};
  expect_refusal(solve + Words{"--low-modes", "4"}, "--low-modes needs --average");
  expect_refusal(solve + Words{"--average", "low", "--source", "wall"}, "--average needs --source point");
  expect_refusal(solve + Words{"--average", "low", "--low-modes", "33"}, "from 0 to 32");
  const Words draw{"spectrum", tiny_, "--count", "1", "--picture", at("a.png")};
  expect_refusal(draw + Words{"--plane", "xx"}, "two of x, y, z and t");
  expect_refusal(draw + Words{"--through", "0,0,2,0"}, "outside the 2x2x2x4 lattice");
  expect_refusal(draw + Words{"--mode", "2"}, "--mode must be from 0");
  EXPECT_THAT(run(draw + Words{"--mode", "0"}).err, HasSubstr("has no zero mode"));
  expect_refusal({"info", "instanton:4x4x4x4:0"}, "radius of an instanton");
  EXPECT_THAT(run({"spectrum", "unit:2x2x2x4", "--densities"}).err, HasSubstr("both chiralities"));
}

// These are part of the stored format: a folder gains further sources on the strength of them.
TEST(SourcePositions, StayAsTheyAre) {
  EXPECT_THAT(ensemble::source_positions({4, 4, 4, 8}, {Source::Kind::point, {1, 0, 0, 7}}, 3),
              ElementsAre(Dims{1, 0, 0, 7}, Dims{3, 2, 2, 3}, Dims{1, 0, 0, 3}));
  EXPECT_THAT(ensemble::source_positions({4, 4, 4, 4}, {Source::Kind::wall, {}}, 4),
              ElementsAre(Dims{}, Dims{0, 0, 0, 2}, Dims{0, 0, 0, 3}, Dims{0, 0, 0, 1}));
  EXPECT_THROW(static_cast<void>(ensemble::source_positions({4, 4, 4, 4}, {Source::Kind::noise, {}}, 5)),
               InputError);
}

// Over all sites as sources, each estimator has the mean of the plain correlator.
TEST_F(LowModes, AveragesAreUnbiased) {
  make_fields();
  for (const auto* average : {"low", "mixed"}) {
    std::filesystem::remove_all(at("results"));
    run_json(measure("fields/field.000010.nersc") + Words{"--mass", "0.3", "--sources", "16", "--average",
                                                          average, "--low-modes", "1", "--tolerance",
                                                          "1e-7"});
    const FieldResult result = first_result();
    const AveragedCorrelators<double> single =
        result.by_source.at(0).at(3).averaged.value_or(AveragedCorrelators<double>{});
    EXPECT_GT(std::abs(single.pion.at(1).value - result.by_source[0][3].pion[1].value), 1e-4);
    const Document with = run_json({"analyse", at("results")});
    const Document without = run_json({"analyse", at("results"), "--no-average"});
    EXPECT_EQ(with["average"], average);
    EXPECT_EQ(without["average"], "none");
    EXPECT_NE(with["correlators"][0], without["correlators"][0]);
    for (std::size_t n = 0; n < with["correlators"].size(); ++n) {
      const Document& plain = without["correlators"][n]["values"][1];
      if (plain.is_array()) continue;
      expect_agreement({plain["value"], plain["bound"]}, with["correlators"][n]["values"][1]);
      EXPECT_LT(with["correlators"][n]["values"][1]["bound"], 1e-4);
    }
  }
}

TEST_F(LowModes, AFolderGrowsAndKeepsWhatItHas) {
  make_fields();
  const Words spectrum = measure() + Words{"--densities", "--keep-vectors"};
  const Words solves = spectrum + Words{"--keep-propagator", "--mass"};
  run_json(spectrum);
  const FieldResult bare = first_result();
  run_json(solves + Words{"0.5"});
  const FieldResult one = first_result();
  EXPECT_EQ(run_json(solves + Words{"0.2", "--sources", "2"})["cost"]["fields_measured"], 2);
  EXPECT_EQ(run_json(solves + Words{"0.2,0.5"})["cost"]["fields_measured"], 0);
  EXPECT_THAT(bytes_of(at("results/measure.toml")),
              testing::AllOf(HasSubstr("mass = [0.5, 0.2]\n"), HasSubstr("sources = 2\n")));
  expect_refusal(spectrum, "mass is [0.5, 0.2] there and unset here");
  expect_refusal(solves + Words{"0.1", "--tolerance", "1e-6"}, "tolerance is");
  expect_refusal(solves + Words{"0.1", "--retry-undecided"}, "a retry adds no masses");

  const FieldResult all = first_result();
  const auto vector_of = [](const FieldResult& result) {
    return result.eigenvectors.value_or(Eigenvectors<double>{}).modes.at(1);
  };
  EXPECT_EQ(vector_of(all).field, vector_of(bare).field);
  EXPECT_EQ(vector_of(all).chiral.values, vector_of(bare).chiral.values);
  EXPECT_EQ(all.by_source.at(0).at(0).columns.at(7).field, one.propagators.at(0).columns.at(7).field);
  EXPECT_EQ(all.attempts, 3);
  EXPECT_GT(all.failure_probability, one.failure_probability);
  const Document second = run_json({"propagator", at("fields/field.000010.nersc"), "--mass", "0.2",
                                    "--position", "1,1,1,1", "--time-boundary", "antiperiodic"});
  const auto& sources = all.by_source.at(1);
  expect_agreement(sources.at(1).pion.at(1), second["propagators"][0]["pion"][1]);
  const Bounded<double>& mean = all.propagators.at(1).pion.at(1);
  EXPECT_DOUBLE_EQ(mean.value, (sources[0].pion[1].value + sources[1].pion[1].value) / 2);
  EXPECT_GE(mean.bound, (sources[0].pion[1].bound + sources[1].pion[1].bound) / 2);
}

TEST_F(LowModes, AHalfExtendedFolderGivesItsEarlierAverages) {
  make_fields();
  run_json(measure() + Words{"--mass", "0.5"});
  const Document before = run_json({"analyse", at("results")});
  const Words more{"--mass", "0.2,0.5", "--sources", "2"};
  const std::string kept = bytes_of(at("results/field.000010.nersc.h5"));
  expect_refusal(measure() + more, "File too large", {.file_size = kept.size()});
  EXPECT_TRUE(bytes_of(at("results/field.000010.nersc.h5")) == kept);
  run_json(measure("fields/field.000010.nersc") + more);
  const Document between = run_json({"analyse", at("results")});
  EXPECT_EQ(between["correlators"], before["correlators"]);
  EXPECT_THAT(between["warnings"].dump(), testing::AllOf(HasSubstr("mass 0.2 is left out, since only 1 of 2"),
                                                         HasSubstr("have 2 sources")));
  EXPECT_EQ(run_json(measure() + more)["cost"]["fields_measured"], 1);
  EXPECT_THAT(analysed_masses(), ElementsAre(0.2, 0.5));
}

// At the largest mass one iteration is enough.
TEST_F(LowModes, AnUndecidedExtensionKeepsTheEarlierMasses) {
  make_fields();
  const Words starved{"--max-iterations", "1", "--tolerance", "1e-4", "--mass"};
  run_json(measure() + starved + Words{"2.8"});
  const double pion = first_result().propagators.at(0).pion.at(0).value;
  run_json(measure() + starved + Words{"0.1"}, 1);
  EXPECT_EQ(first_result().status, ensemble::Status::undecided);
  EXPECT_EQ(first_result().propagators.at(0).pion.at(0).value, pion);
  run_json(measure() + Words{"--tolerance", "1e-4", "--mass", "0.1", "--retry-undecided"});
  EXPECT_EQ(first_result().propagators.at(0).pion.at(0).value, pion);
  EXPECT_THAT(analysed_masses(), ElementsAre(0.1, 2.8));
}

TEST_F(LowModes, AnalyseCountsTheEigenvaluesThatAllFieldsHave) {
  make_fields();
  run_json(measure() + Words{"--densities"});
  const ensemble::Sample sample = ensemble::read_sample(at("results"));
  std::vector<Eigenvector<double>> modes;
  for (const auto& field : sample.fields) {
    const auto vectors = field.eigenvectors.value_or(Eigenvectors<double>{});
    modes.insert(modes.end(), vectors.modes.begin(), vectors.modes.end());
  }
  EXPECT_TRUE(modes.at(0).field.empty());
  const Document found = run_json({"analyse", at("results"), "--plots", at("figures")});
  const Document& bin = found["spectral_density"].at(0);
  const double reach = std::min(std::abs(modes.at(1).eigenvalue), std::abs(modes.at(3).eigenvalue));
  EXPECT_NEAR(bin["to"], reach, 1e-5);
  std::erase_if(modes, [&](const auto& mode) { return std::abs(mode.eigenvalue) > bin["to"]; });
  double sum = 0;
  for (const auto& mode : modes) sum += mode.participation.value;
  EXPECT_EQ(bin["modes"], modes.size());
  EXPECT_NEAR(bin["density"]["value"], static_cast<double>(modes.size()) / (2 * 16 * reach), 1e-6);
  EXPECT_NEAR(bin["participation"]["value"], sum / static_cast<double>(modes.size()), 1e-12);
  EXPECT_THAT(found["plots"].dump(),
              testing::AllOf(HasSubstr("participation.png"), HasSubstr("spectral_density.png")));
}

}  // namespace
}  // namespace epsqcd::test
