#include <epsqcd/analysis.hpp>

#include <gmock/gmock.h>

#include <cmath>
#include <numbers>
#include <random>

#include "ensemble/plots/analysis_plots.hpp"
#include "ensemble/statistics/jackknife.hpp"
#include "ensemble/store/csv.hpp"
#include "ensemble/store/folder.hpp"
#include "ensemble/text.hpp"
#include "ensemble/theory/random_matrix.hpp"
#include "tests/ensemble/scratch.hpp"

namespace epsqcd::ensemble {
namespace {

using testing::HasSubstr;

TEST(RandomMatrix, MeetsTheKnownMeans) {
  EXPECT_NEAR(approx_mean_scaled_eigenvalues(0, 1)[0], std::sqrt(std::numbers::pi), 1e-9);
  // The gap probability at |nu| = 1 is exp(-s^2 / 4) I_0(s), whose integral is sqrt(pi e) I_0(1/2).
  EXPECT_NEAR(approx_mean_scaled_eigenvalues(1, 3)[0],
              std::sqrt(std::numbers::pi * std::numbers::e) * std::cyl_bessel_i(0, 0.5), 1e-9);
  EXPECT_NEAR(approx_mean_scaled_eigenvalues(2, 2)[0], 4.344018, 5e-7);
  EXPECT_THROW(static_cast<void>(approx_mean_scaled_eigenvalues(max_predicted_sector + 1, 1)), InputError);
}

// Taking a row from a random matrix raises the sector by one, and the singular values interlace.
TEST(RandomMatrix, SectorsInterlaceUpToTheLimits) {
  for (const int sector : {0, max_predicted_sector - 1}) {
    const int count = sector == 0 ? max_predicted_eigenvalues : 2;
    const std::vector<double> own = approx_mean_scaled_eigenvalues(sector, count);
    const std::vector<double> next = approx_mean_scaled_eigenvalues(sector + 1, count);
    for (int k = 0; k + 1 < count; ++k) {
      EXPECT_LT(own[k], next[k]);
      EXPECT_LT(next[k], own[k + 1]);
    }
    // The density tends to 1 / pi, and the k-th level to pi (k - 1/2) at nu = 0.
    if (sector == 0) {
      EXPECT_NEAR(own.back(), std::numbers::pi * (count - 0.5), 0.05);
    }
  }
}

TEST(Jackknife, GivesTheStandardErrorOfTheMeansOfTheBins) {
  std::mt19937 generator(5);
  for (const int bin_size : {1, 3, 10}) {
    std::vector<std::optional<double>> items(30);
    std::valarray<double> bins(0.0, 30 / bin_size);
    for (int k = 0; k < 30; ++k) bins[k / bin_size] += items[k].emplace(generator() % 100) / bin_size;
    const double n = bins.size();
    const std::valarray<double> deviations = bins - bins.sum() / n;
    const Estimate found = estimate(Jackknife(30, bin_size).mean(items));
    EXPECT_NEAR(found.value, bins.sum() / n, 1e-12);
    EXPECT_NEAR(found.error, std::sqrt((deviations * deviations).sum() / n / (n - 1)), 1e-12);
  }
}

TEST(Jackknife, DropsNoItemAndClaimsNoErrorFromOneBin) {
  EXPECT_EQ(estimate(Jackknife(5, 2).mean({1, 1, 1, 1, 6})).value, 2);
  EXPECT_TRUE(std::isnan(estimate(Jackknife(4, 2).mean({1, 2, {}, {}})).error));
  EXPECT_TRUE(std::isnan(estimate(Jackknife(2, 2).mean({1, 2})).error));
  EXPECT_THROW(Jackknife(3, 4), InputError);
}

TEST(Text, KeepsLettersAndDisarmsTheRest) {
  EXPECT_EQ(printable("feld ä 🙂"), "feld ä 🙂");
  EXPECT_EQ(printable("a\x1b[2J\n\x7f\xc2\x9b"), R"(a\x1b[2J\x0a\x7f\xc2\x9b)");
  EXPECT_EQ(printable("\xff\xc0\xaf\xed\xa0\x80\xe2\x80"), R"(\xff\xc0\xaf\xed\xa0\x80\xe2\x80)");
  EXPECT_EQ(csv_text("=1+1"), "\"'=1+1\"");
  EXPECT_EQ(csv_text(" @a;-b,\"c\"-d"), "\" '@a;'-b,\"\"c\"\"-d\"");
  EXPECT_EQ(gnuplot_text("a`b\"@\\"), R"("a\140b\0042\100\134")");
}

TEST(Text, OrdersNumbersByValue) {
  const std::vector<std::string> names{"a", "a.02", "a.2", "a.9", "a.10", "a.10b", "a.100000000000000000000",
                                       "b"};
  for (std::size_t i = 0; i < names.size(); ++i) {
    for (std::size_t j = 0; j < names.size(); ++j)
      EXPECT_EQ(natural_less(names[i], names[j]), i < j) << i << j;
  }
}

class Averages : public test::WithFolder {
 protected:
  static constexpr double sigma = 0.25;

  // A field on 2^4 whose eigenvalues are `scale` times their means in random matrix theory.
  static FieldResult field(const std::string& hash, int index, double scale) {
    FieldResult result;
    result.field = {{"dims", std::vector<std::int64_t>{2, 2, 2, 2}}, {"hash", hash}};
    result.parameters = {{"count", std::int64_t{2}}};
    result.assurance = Assurance::probable;
    result.failure_probability = 1e-12;
    result.index = index;
    DiracSpectrum<double>& spectrum = result.spectrum.emplace();
    for (const double zeta : approx_mean_scaled_eigenvalues(std::abs(index), 2)) {
      spectrum.eigenvalues.push_back({scale * zeta / (sigma * 16), 1e-6});
    }
    Propagator<double>& propagator = result.propagators.emplace_back();
    propagator.left_current = {{scale, 1e-3 * scale}, {-scale, 0}};
    propagator.weak_plus = {{{1, 0}, {2, 0}}, {{3, 0}, {4, 0}}};
    if (index == 0) propagator.pion = {{1, 0}, {2, 0}};
    return result;
  }

  void SetUp() override {
    WithFolder::SetUp();
    write_result(at("f.8.h5"), field("a", 0, 0.5));
    write_result(at("f.9.h5"), field("b", 0, 1.5));
    write_result(at("f.10.h5"), field("c", 1, 0.75));
    write_result(at("f.11.h5"), field("d", -1, 1.25));
  }
};

TEST_F(Averages, RecoverTheCondensateAndCarryTheBounds) {
  const Analysis found = analyse(read_sample(folder_), 1);
  EXPECT_EQ(found.history[2], std::pair(std::string("f.10"), 1));
  EXPECT_EQ(found.mean_squared_index.value, 0.5);
  EXPECT_NEAR(found.mean_squared_index.error, std::sqrt(1.0 / 12), 1e-15);
  EXPECT_EQ(found.susceptibility.value, 0.5 / 16);
  EXPECT_GE(found.failure_probability, 4e-12);
  EXPECT_NEAR(found.sigma ? found.sigma->value : HUGE_VAL, sigma, 1e-15);
  ASSERT_EQ(found.eigenvalues.size(), 4);
  for (const EigenvalueAverage& one : found.eigenvalues) {
    EXPECT_NEAR(one.sigma.value, sigma, 1e-15);
    EXPECT_NEAR(one.ratio.value, one.predicted_ratio, 1e-14);
    EXPECT_LT(one.ratio.error, 1e-14);  // the eigenvalues of a field move together
    EXPECT_THAT(one.mean.bound, testing::AllOf(testing::Ge(1e-6), testing::Le(1e-6 + 1e-14)));
  }
  std::vector<std::string> averaged;
  averaged.reserve(found.correlators.size());
  for (const CorrelatorAverage& one : found.correlators)
    averaged.push_back(one.name + std::to_string(one.sector.value_or(9)));
  EXPECT_THAT(averaged, testing::ElementsAre("left_current9", "left_current0", "left_current1", "pion0",
                                             "weak_plus9", "weak_plus0", "weak_plus1"));
  EXPECT_EQ(found.correlators[0].values[1].value, -1);
  EXPECT_GE(found.correlators[0].values[0].bound, 1e-3);
  EXPECT_THAT(analysis_csv(found), HasSubstr("\nweak_plus,0,,,1,0,4,3,0,"));
}

TEST_F(Averages, ReportEachFieldThatIsLeftOut) {
  FieldResult result = field("e", 2, 1);
  result.status = Status::undecided;
  write_result(at("g1.h5"), result);
  put("g2.h5", "not HDF5");
  put("g3.pending", "");
  put("f.9.pending", "");
  write_result(at("g4.h5"), field("b", 0, 1));
  result = field("f", 0, 1);
  result.field["dims"] = std::vector<std::int64_t>{4, 2, 2, 2};
  write_result(at("g5.h5"), result);
  result = field("g", 0, 100);
  if (!result.spectrum) FAIL();
  result.spectrum->paired_zero_modes = 1;
  write_result(at("=g6.h5"), result);
  write_result(at("0.h5"), field("h", 3, 1));

  const Analysis found = analyse(read_sample(folder_, 1), 1);
  std::vector<std::string> causes;
  causes.reserve(found.left_out.size());
  for (const LeftOut& one : found.left_out) causes.push_back(one.name + " " + one.cause);
  EXPECT_THAT(causes,
              testing::UnorderedElementsAre("0 skipped", "g1 undecided", "g2 unreadable", "g3 pending",
                                            "g4 duplicate", "g5 other lattice", "=g6 paired zero modes"));
  EXPECT_EQ(found.fields, 5);
  EXPECT_NEAR(found.sigma ? found.sigma->value : HUGE_VAL, sigma, 1e-15);
  EXPECT_THAT(analysis_csv(found), HasSubstr(",\"'=g6\","));
}

TEST_F(Averages, RefuseMixedParameters) {
  FieldResult result = field("e", 0, 1);
  result.parameters["s"] = 0.5;
  write_result(at("g.h5"), result);
  EXPECT_THAT([&] { static_cast<void>(read_sample(folder_)); },
              testing::ThrowsMessage<InputError>(HasSubstr("s is unset there and 0.5 here")));
}

}  // namespace
}  // namespace epsqcd::ensemble
