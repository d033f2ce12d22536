#include "tests/support/cases.hpp"
#include "tests/support/overlaps.hpp"

namespace epsqcd::testing {
namespace {

class StoredSpectra : public ::testing::TestWithParam<const char*> {};

// The stored values come from dense diagonalisation in double precision, of matrices of norm 6 and dimension
// 3072.
constexpr double dense_error = 1e-12;

TEST_P(StoredSpectra, KernelEigenvaluesAreEnclosed) {
  const StoredCase stored(GetParam());
  const auto spectrum = stored.overlap().kernel_spectrum(8).value();
  const auto& exact = stored.expected["kernel_eigenvalues"];
  ASSERT_GE(spectrum.eigenvalues.size(), 8);
  ASSERT_LT(spectrum.eigenvalues.size(), exact.size());
  for (std::size_t k = 0; k < spectrum.eigenvalues.size(); ++k) {
    EXPECT_TRUE(encloses(spectrum.eigenvalues[k], exact[k], dense_error, 1e-8));
  }
  EXPECT_LE(spectrum.gap, std::abs(exact[spectrum.eigenvalues.size()].get<double>()));
  EXPECT_GE(spectrum.norm_upper, stored.expected["kernel_norm"]);
}

TEST_P(StoredSpectra, IndexAndDiracEigenvaluesAreEnclosed) {
  const StoredCase stored(GetParam());
  const auto result = stored.overlap().spectrum(4);
  EXPECT_EQ(result.value().index, stored.expected["index"]);
  EXPECT_EQ(result.assurance(), Assurance::probable);
  EXPECT_GT(result.failure_probability(), 0);
  EXPECT_LE(result.failure_probability(), 1e-12);
  for (int k = 0; k < 4; ++k) {
    const double exact = stored.expected["dirac_eigenvalues"][k];
    EXPECT_TRUE(encloses(result.value().eigenvalues.at(k), exact, 1e-9, 1e-6 * exact));
  }
}

INSTANTIATE_TEST_SUITE_P(Cases, StoredSpectra,
                         ::testing::Values("tiny", "odd", "charge_minus", "crossing_below",
                                           "crossing_above"));

TEST(Index, IsTheSameAtEveryAssuranceAndWithEveryShortcutOff) {
  const StoredCase stored("crossing_above");
  for (const Settings& settings :
       {Settings{.assurance = Assurance::estimated}, Settings{.assurance = Assurance::proved},
        Settings{.seed = 77}, Settings{.kernel_modes = 3},
        Settings{.low_precision = false, .reduced_degree = false}}) {
    auto overlap = stored.overlap(settings);
    const auto index = overlap.index();
    EXPECT_EQ(index.value(), 1);
    EXPECT_EQ(index.assurance(), settings.assurance);
    EXPECT_EQ(index.failure_probability() == 0, settings.assurance == Assurance::proved);
    EXPECT_EQ(index.failure_probability() == 1, settings.assurance == Assurance::estimated);
    EXPECT_EQ(overlap.cost().low_precision_applications > 0, settings.low_precision);
  }
}

TEST(Index, NeedsTheLowModesWhereTheKernelIsNearlySingular) {
  EXPECT_EQ(StoredCase("tiny").overlap({.kernel_modes = 0}).index().value(), 0);
  const auto index = StoredCase("crossing_above").overlap({.kernel_modes = 0}).index();
  ASSERT_FALSE(index.decided());
  EXPECT_NE(index.reason().find("low modes"), std::string::npos);
  EXPECT_THROW(static_cast<void>(index.value()), Undecided);
}

TEST(Spectrum, GoesOnFromTheModesThatASolveLeft) {
  const StoredCase stored("crossing_above");
  for (const int count : {1, 8}) {  // with the block as it is, and with a larger one
    auto overlap = stored.overlap();
    ASSERT_TRUE(overlap.propagators({0.003}, {}).value()[0].tolerance_reached);
    const double exact = stored.expected["dirac_eigenvalues"][0];
    EXPECT_TRUE(encloses(overlap.spectrum(count).value().eigenvalues.at(0), exact, 1e-9, 1e-6 * exact));
  }
}

TEST(Spectrum, ProvedAgreesWithTheStoredValues) {
  const StoredCase stored("tiny");
  const auto spectrum = stored.overlap({.assurance = Assurance::proved}).spectrum(4).value();
  for (int k = 0; k < 4; ++k) {
    EXPECT_TRUE(encloses(spectrum.eigenvalues[k], stored.expected["dirac_eigenvalues"][k], 1e-9, 2e-6));
  }
}

// With unit links and momentum p, |lambda|^2 = 2 (1 + s)^2 (1 + w / sqrt(w^2 + sum of sin^2 p)), where
// w = sum of (1 - cos p) - 1 - s. The lowest level above p = 0 has p = (0, 0, 0, +-pi/2), and 12 pairs.
TEST(Spectrum, UnitLinksHaveZeroModesOfBothChiralitiesAndDegenerateLevels) {
  Overlap overlap(one_thread(GaugeField({2, 2, 2, 4})));
  const auto spectrum = overlap.spectrum(12).value();
  EXPECT_EQ(spectrum.index, 0);
  EXPECT_EQ(spectrum.paired_zero_modes, 6);
  EXPECT_LT(spectrum.paired_zero_bound, 1e-6);
  const double exact = 1.4 * std::sqrt(2 * (1 - 0.4 / std::hypot(0.4, 1)));
  for (const auto& modulus : spectrum.eigenvalues) EXPECT_TRUE(encloses(modulus, exact, 1e-15, 1e-6 * exact));
  EXPECT_FALSE(overlap.zero_modes().decided());
}

// On unit links, the 48 modes with one momentum component pi have the modulus 1 - s.
TEST(KernelSpectrum, ADegenerateLevelNearZeroIsFoundWhole) {
  for (const double s : {0.9, 0.999, 0.999999}) {
    Overlap overlap(one_thread(GaugeField({2, 2, 2, 4}), {s}));
    const auto spectrum = overlap.kernel_spectrum(2).value();
    ASSERT_EQ(spectrum.eigenvalues.size(), 48);
    for (const auto& [value, bound] : spectrum.eigenvalues) EXPECT_NEAR(std::abs(value), 1 - s, bound);
    EXPECT_EQ(overlap.index().value(), 0);
  }
}

TEST(Spectrum, AnAccuracyOutOfReachIsUndecided) {
  auto overlap = StoredCase("tiny").overlap();
  EXPECT_NE(overlap.kernel_spectrum(2, 1e-20).reason().find("rounding"), std::string::npos);
  EXPECT_NE(overlap.spectrum(2, 1e-20).reason().find("rounding"), std::string::npos);
  EXPECT_TRUE(overlap.spectrum(2).decided());
}

TEST(ZeroModes, HaveTheChiralityOfTheIndexAndAreAnnihilated) {
  auto overlap = StoredCase("crossing_above").overlap();
  const auto zero = overlap.zero_modes(1e-9).value();
  ASSERT_EQ(zero.index, 1);
  ASSERT_EQ(zero.modes.size(), 1);
  const auto& [mode, bound] = zero.modes[0];
  EXPECT_LE(bound, 1e-9);
  EXPECT_NEAR(field_norm(mode), 1, 1e-13);
  for (std::size_t i = 6; i < mode.size(); i += 12) EXPECT_EQ(mode[i], 0.0);
  const auto image = overlap.apply_dirac(mode).value();
  EXPECT_LE(field_norm(image.field), 2 * 1.58 * bound + image.bound);  // the norm of D is 2 + 2 s
}

TEST(SavedModes, SpareTheSearchAndCannotMislead) {
  const StoredCase stored("crossing_above");
  auto first = stored.overlap();
  const auto saved = first.kernel_modes().value();
  auto second = stored.overlap();
  second.start_from(saved);
  ASSERT_TRUE(second.kernel_modes().decided());
  EXPECT_LT(second.cost().kernel_applications, first.cost().kernel_applications / 2);

  auto incomplete = saved;  // without the mode that decides the index
  incomplete.vectors.erase(incomplete.vectors.begin());
  const SavedModes<double> repeated{std::vector(9, saved.vectors[3])};
  for (const auto& wrong : {incomplete, repeated}) {
    auto third = stored.overlap();
    third.start_from(wrong);
    EXPECT_EQ(third.index().value(), 1);
  }
}

}  // namespace
}  // namespace epsqcd::testing
