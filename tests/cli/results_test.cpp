// The commands on one field, against values from dense diagonalisation.
#include <gmock/gmock.h>

#include <epsqcd/reference.hpp>

#include "cli/output/numbers.hpp"
#include "ensemble/store/hdf5.hpp"
#include "ensemble/store/quark_file.hpp"
#include "ensemble/store/result_file.hpp"
#include "tests/cli/process.hpp"

namespace epsqcd::test {
namespace {

// The stored values are good to about this, relative to the largest of their kind.
constexpr double stored_error = 1e-10;

class Results : public WithFolder {
 protected:
  static void expect_enclosure(const Document& found, const Document& exact, std::size_t count) {
    ASSERT_GE(found.size(), count);
    for (std::size_t k = 0; k < count; ++k) {
      if (exact[k].is_array()) {
        expect_enclosure(found[k], exact[k], count);
      } else {
        EXPECT_NEAR(found[k]["value"], exact[k], found[k]["bound"].get<double>() + stored_error);
        EXPECT_LT(found[k]["bound"], 1e-5);
      }
    }
  }

  const std::string tiny_ = stored("tiny.nersc");
  const Document truth_ = Document::parse(bytes_of(stored("tiny.json")));
};

TEST_F(Results, MinmaxBracketsTheErrorOfFigureOne) {
  const Document found = run_json({"minmax", "--eps", "0.0025", "--degree", "22"});
  EXPECT_LE(found["delta_lower"], 4.92555981e-2);
  EXPECT_GE(found["delta_upper"], 4.92555979e-2);
  EXPECT_EQ(found["coefficients"].size(), 23);
  EXPECT_EQ(run_json({"minmax", "--eps", "0.0025", "--delta", "1e-3"})["degree"], 57);
}

TEST_F(Results, MinmaxInTheReferenceGoesPastDoublePrecision) {
  const Words words{"minmax", "--eps", "0.5", "--delta", "1e-40"};
  EXPECT_TRUE(run_json(words, 1).contains("undecided"));
  const Document found = run_json(words + Words{"--backend", "reference"});
  EXPECT_LE(found["delta_upper"], 1e-40);
  // At y = 1, the polynomial is the sum of its coefficients.
  const DigitsScope scope(100);
  Multiprecision exact = -1;
  Multiprecision rounded = -1;
  for (const std::string digits : found["coefficient_digits"]) exact += Multiprecision(digits);
  for (const double coefficient : found["coefficients"]) rounded += coefficient;
  EXPECT_TRUE(abs(exact) <= found["delta_upper"].get<double>());
  EXPECT_TRUE(abs(rounded) <= found["rounded_delta_upper"].get<double>());
}

TEST_F(Results, EigenvaluesAndIndexAreEnclosed) {
  expect_enclosure(run_json({"modes", tiny_, "--count", "6"})["eigenvalues"], truth_["kernel_eigenvalues"],
                   6);
  expect_enclosure(run_json({"spectrum", tiny_, "--count", "2"})["eigenvalues"], truth_["dirac_eigenvalues"],
                   2);
  const Document index = run_json({"index", stored("odd.nersc")});
  EXPECT_EQ(index["index"], 1);
  EXPECT_EQ(index["assurance"], "probable");
  EXPECT_LE(index["failure_probability"], 1e-12);
  EXPECT_THAT(run({"index", tiny_, "--assurance", "estimated"}).out, testing::HasSubstr("are estimates"));
  EXPECT_EQ(run_json({"index", tiny_, "--assurance", "proved"})["failure_probability"], 0);
}

TEST_F(Results, TheReferenceAgreesAndGivesItsDigits) {
  const Document field = run_json({"generate", "--dims", "2x2x2x2", "--beta", "5.6", "--out", at("field")});
  const Words words{"modes", field["files"][0], "--count", "1", "--assurance", "estimated"};
  const Document fast = run_json(words)["eigenvalues"][0];
  const Document found = run_json(
      words + Words{"--backend", "reference", "--digits", "18", "--accuracy", "1e-2"})["eigenvalues"][0];
  EXPECT_NEAR(found["value"], fast["value"], found["bound"].get<double>() + fast["bound"].get<double>());
  EXPECT_EQ(std::stod(found["digits"].get<std::string>()), found["value"]);
  EXPECT_LE(found["digits_bound"], found["bound"]);
}

TEST_F(Results, EverySolverEnclosesTheCorrelators) {
  for (const Words& method : std::vector<Words>{
           {},
           {"--solver", "plain", "--isa", "portable"},
           {"--no-adapt-degree", "--no-carry-direction", "--no-low-precision", "--no-reduced-degree",
            "--kernel-modes", "0", "--precondition", "never", "--separate-zero-modes", "never"}}) {
    const Document found = run_json(Words{"propagator", tiny_, "--mass", "0.1,0.01"} + method);
    for (const int m : {0, 1}) {
      for (const char* name : {"pion", "left_current", "weak_plus", "weak_minus"}) {
        expect_enclosure(found["propagators"][m][name], truth_["propagators"][m][name], 4);
      }
    }
    EXPECT_GT(found["cost"]["solve_seconds"], 0);
    EXPECT_EQ(found["cost"]["low_precision_applications"] == 0, method.size() > 4);
  }
}

TEST_F(Results, OnlyTheCostDiffersBetweenRuns) {
  const Words words{"propagator", tiny_, "--mass", "0.3", "--source", "noise", "--position", "0,0,0,1"};
  const Document first = without_cost(run_json(words));
  EXPECT_EQ(without_cost(run_json(words + Words{"--threads", "2"})), first);
  EXPECT_NE(run_json(words + Words{"--seed", "2"})["propagators"], first["propagators"]);
}

TEST_F(Results, AnUndecidedRunGivesItsReasonAndNoResult) {
  const Words words{"index", "unit:2x2x2x2", "--s", "0.9999999999999999"};  // Q has the eigenvalues +-(1 - s)
  const Document found = run_json(words, 1);
  EXPECT_FALSE(found.contains("index"));
  const Outcome plain = run(words);
  EXPECT_EQ(plain.out, "");
  EXPECT_THAT(plain.err, testing::HasSubstr("undecided: " + found["undecided"].get<std::string>()));
}

TEST_F(Results, SavedModesSaveWorkOnTheirOwnKernelOnly) {
  const Words words{"propagator", tiny_, "--mass", "0.1", "--kernel-modes", "8"};
  const Document first = run_json(words + Words{"--save-modes", at("modes.h5")});
  const Document& saved = first["saved_modes"];
  EXPECT_TRUE(8 <= saved["converged"] && saved["converged"] < saved["vectors"]) << saved;
  EXPECT_THAT(run(words + Words{"--save-modes", at("modes.h5")}).out,
              testing::HasSubstr("the first " + saved["converged"].dump() + " have converged"));
  const Words load{"--load-modes", at("modes.h5")};
  const Document second = run_json(words + load);
  expect_enclosure(second["propagators"][0]["pion"], truth_["propagators"][0]["pion"], 4);
  EXPECT_LT(second["cost"]["kernel_applications"], first["cost"]["kernel_applications"]);
  expect_refusal(words + load + Words{"--s", "0.3"}, "s is 0.4 there and 0.3 here");
  expect_refusal(words + load + Words{"--smearing", "stout"}, "hash");
}

TEST_F(Results, BothResidualsAreGivenWhereZeroModesAreSeparated) {
  const Words words{"propagator", stored("odd.nersc"), "--mass", "1e-6", "--out", at("out.h5")};
  const Outcome table = run(words);
  const Propagator<double> kept = ensemble::read_result(at("out.h5")).propagators.at(0);
  ASSERT_EQ(kept.separated_zero_modes, 1);
  EXPECT_GT(kept.full_residual, 10 * kept.residual);
  EXPECT_THAT(table.out,
              testing::HasSubstr("residual of the remainder. With the zero modes, the full residual is <= " +
                                 cli::upper_text(kept.full_residual)));
  EXPECT_EQ(run_json(words)["propagators"][0]["full_residual"], kept.full_residual);
}

TEST_F(Results, ModesOfFormatVersionOneStillLoad) {
  const Words words{"modes", tiny_, "--count", "2"};
  const Document found = run_json(words + Words{"--load-modes", stored("tiny_v1.modes")});
  expect_enclosure(found["eigenvalues"], truth_["kernel_eigenvalues"], 2);
  EXPECT_LT(found["cost"]["kernel_applications"], run_json(words)["cost"]["kernel_applications"]);
}

TEST_F(Results, OwnSourcesGiveTheColumnsOfTheWallPropagator) {
  const Dims dims{2, 2, 2, 4};
  QuarkField<double> wall(12 * 32);
  for (int site = 8; site < 16; ++site) wall[12 * site + 7] = 1;
  ensemble::write_hdf5(at("wall.h5"), {"sources", 1}, [&](const ensemble::Group& root) {
    root.write_fields("sources", Partition(dims), {wall});
  });
  run_json({"propagator", tiny_, "--mass", "0.2", "--source", "wall", "--position", "0,0,0,1", "--out",
            at("all.h5")});
  const Document solved =
      run_json({"solve", tiny_, "--mass", "0.2", "--sources", at("wall.h5"), "--out", at("one.h5")});
  const auto one = ensemble::read_quark_fields(at("one.h5"), "propagators/0/columns", Partition(dims)).at(0);
  const auto all = ensemble::read_quark_fields(at("all.h5"), "propagators/0/columns", Partition(dims)).at(7);
  double bound = solved["solutions"][0]["column_bounds"][0];
  ensemble::read_hdf5(at("all.h5"), [&](const ensemble::Group& root) {
    bound += root.read<double>("propagators/0/column_bounds", {12})[0][7];
  });
  double distance = 0;
  for (std::size_t k = 0; k < one.size(); ++k) distance += std::norm(one[k] - all[k]);
  EXPECT_LE(std::sqrt(distance), bound);
  EXPECT_LT(bound, 1e-7);
  EXPECT_GT(std::abs(one[12 * 8 + 7]), 0.1);
  expect_refusal({"solve", "unit:2x2x2x2", "--mass", "1", "--sources", at("wall.h5"), "--out", at("x.h5")},
                 "shape");
}

}  // namespace
}  // namespace epsqcd::test
