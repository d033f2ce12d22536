// The dense truths against the values in tests/data, which were computed independently in double precision.
#include <gtest/gtest.h>

#include <epsqcd/gauge_file.hpp>
#include <fstream>
#include <nlohmann/json.hpp>

#include "core/numerics/real.hpp"
#include "verify/truth/ground_truth.hpp"

namespace epsqcd::verify {
namespace {

// The accuracy of the stored eigenvalues of Q, of those of D, and of the correlators at mass 0.1.
constexpr double stored_kernel_error = 1e-12;
constexpr double stored_dirac_error = 1e-9;
constexpr double stored_correlator_error = 1e-10;

struct StoredCase {
  StoredCase(const std::string& name, DenseMethod method)
      : values(nlohmann::json::parse(std::ifstream(EPSQCD_TEST_DATA "/" + name + ".json"))),
        field(read_gauge_file(EPSQCD_TEST_DATA "/" + values["file"].get<std::string>()).field),
        truth(dense_truth(field, {values["s"].get<double>()}, method)) {}

  nlohmann::json values;
  GaugeField field;
  std::unique_ptr<GroundTruth> truth;
};

void expect_stored_kernel(const StoredCase& stored) {
  const auto& [values, field, truth] = stored;
  ASSERT_EQ(values["time_boundary"], "periodic");
  EXPECT_EQ(truth->index(), values["index"].get<int>());
  EXPECT_NEAR(truth->kernel_norm().value, values["kernel_norm"],
              truth->kernel_norm().bound + stored_kernel_error);
  const TrueValues& kernel = truth->eigenvalues(Hermitian::kernel);
  for (std::size_t k = 0; k < values["kernel_eigenvalues"].size(); ++k) {
    EXPECT_NEAR(to_double(kernel.values[k]), values["kernel_eigenvalues"][k],
                kernel.error + stored_kernel_error);
  }
}

void expect_stored_spectrum(const StoredCase& stored, Hermitian which) {
  const auto& [values, field, truth] = stored;
  const std::size_t zeros = truth->zero_modes(which).values.size();
  EXPECT_EQ(zeros, values[which == Hermitian::plus ? "zero_modes_plus" : "zero_modes_minus"].get<int>());
  for (std::size_t k = 0; k < values["dirac_eigenvalues"].size(); ++k) {
    const double value = to_double(truth->eigenvalues(which).values[zeros + k]);
    EXPECT_NEAR(std::sqrt(2 * (1 + values["s"].get<double>()) * value), values["dirac_eigenvalues"][k],
                stored_dirac_error);
  }
}

TEST(StoredCases, TinyHasItsSpectraAndPionCorrelator) {
  const StoredCase tiny("tiny", DenseMethod::refined);
  expect_stored_kernel(tiny);
  expect_stored_spectrum(tiny, Hermitian::plus);
  expect_stored_spectrum(tiny, Hermitian::minus);
  const auto& propagator = tiny.values["propagators"][0];
  const int slices = tiny.field.dims()[3];
  std::vector<double> pion(slices);
  for (int source = 0; source < 12; ++source) {
    QuarkField<double> point(12 * tiny.field.sites());
    point[source] = 1;
    const TrueField solution = tiny.truth->solve(widened(point), propagator["mass"]);
    for (std::size_t i = 0; i < point.size(); ++i) {
      pion[i * slices / point.size()] += to_double(std::norm(solution.value[i]));
    }
  }
  for (int t = 0; t < slices; ++t) EXPECT_NEAR(pion[t], propagator["pion"][t], stored_correlator_error);
}

// Q has an eigenvalue of -1.6e-7 here, and the field has topology.
TEST(StoredCases, RefinementSurvivesACrossing) {
  const StoredCase crossing("crossing_above", DenseMethod::refined);
  const GroundTruth& truth = *crossing.truth;
  expect_stored_kernel(crossing);
  const TrueModes lowest = truth.low_modes(Hermitian::kernel, 1);
  const TrueField image = truth.sign(lowest.vectors[0]);
  auto opposite = lowest.vectors[0];
  for (auto& z : opposite) z = -z;
  EXPECT_LE(distance(image.value, opposite), image.error + 2 * lowest.projector_error);
  EXPECT_LT(image.error, 1e-22);

  ASSERT_NE(truth.index(), 0);
  const Hermitian chirality = truth.index() > 0 ? Hermitian::plus : Hermitian::minus;
  expect_stored_spectrum(crossing, chirality);
  const TrueModes zero = truth.zero_modes(chirality);
  EXPECT_LE(abs(zero.values[0]), zero.value_error);
  EXPECT_LT(zero.value_error, 1e-21);
}

}  // namespace
}  // namespace epsqcd::verify
