#include <gmock/gmock.h>

#include <functional>
#include <numbers>

#include <epsqcd/gauge.hpp>

#include "core/gauge/link_algebra.hpp"
#include "core/gauge/projection.hpp"
#include "core/gauge/sample_fields.hpp"
#include "core/lattice/geometry.hpp"
#include "core/lattice/su3.hpp"
#include "tests/core/gauge/link_distance.hpp"

namespace epsqcd {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using Map = std::function<GaugeField(const GaugeField&, int threads)>;

/// A link passes through fewer than 100 products here, each with an error below 10 * 2^-53.
constexpr double link_rounding = 1000 * 0x1p-53;
/// The ascent of best_overlap() stops at steps of 1e-14, which shrink by a factor below 0.99.
constexpr double ascent_error = 1e-12;

GaugeField rough_links() { return roughened(GaugeField({3, 2, 4, 3}), 0.3, 1); }

GaugeField with_slice_times(GaugeField field, int mu, int slice, std::complex<double> factor) {
  for (std::int64_t site = 0; site < field.sites(); ++site) {
    if (site_coordinates(field.dims(), site)[mu] != slice) continue;
    for (auto& entry : field.link(site, mu)) entry *= factor;
  }
  return field;
}

/// Links that are about 10% away from SU(3).
GaugeField blurred(GaugeField field) {
  const GaugeField noise = random_field(field.dims(), 2);
  for (std::int64_t i = 0; i < 4 * field.sites(); ++i)
    su3::add(field.link(i / 4, i % 4), noise.links()[i], 0.1);
  return field;
}

std::vector<Map> smearing_maps() {
  return {[](const GaugeField& field, int threads) { return stout_smeared(field, {0.12, 2}, threads); },
          [](const GaugeField& field, int threads) { return hyp_smeared(field, {}, threads); },
          [](const GaugeField& field, int threads) { return reunitarised(field, threads); }};
}

/// Unit links but for U_x at the origin, which is diag(e^(i angle), e^(-i angle), 1).
GaugeField one_turned_link(double angle) {
  GaugeField field({4, 4, 4, 4});
  field.link(0, 0) = {std::polar(1.0, angle), 0, 0, 0, std::polar(1.0, -angle), 0, 0, 0, 1};
  return field;
}

TEST(Observables, HaveTheirKnownValues) {
  EXPECT_EQ(plaquette(GaugeField({2, 3, 4, 5})), 1);
  EXPECT_EQ(link_trace(GaugeField({2, 3, 4, 5})), 1);
  const auto trace = [](double turns) { return (1 + 2 * std::cos(2 * std::numbers::pi * turns)) / 3; };
  EXPECT_NEAR(plaquette(flux_field({3, 4, 5, 2}, 1, -2)), (4 + trace(1.0 / 12) + trace(0.2)) / 6,
              link_rounding);
  EXPECT_NEAR(link_trace(one_turned_link(std::numbers::pi)), 1 - 4.0 / 3 / 1024, link_rounding);
}

TEST(Observables, ThePlaquetteIsGaugeInvariantAndTheSameOnAnyThreads) {
  const GaugeField field = rough_links();
  EXPECT_NEAR(plaquette(gauge_transformed(field, random_gauge_transformation(field.dims(), 5))),
              plaquette(field), link_rounding);
  EXPECT_EQ(plaquette(field, 3), plaquette(field, 1));
}

TEST(Hash, IsThatOfTheDocumentedBytes) {
  // sha256(struct.pack(">4i", 2, 2, 2, 3) + 96 * numpy.eye(3).astype(">c16").tobytes())
  GaugeField field({2, 2, 2, 3});
  const std::string unit = "f6a19170793e598f422975b4c62b6dafa4a093df598ec1ef0ae99320d81d14ed";
  EXPECT_EQ(field_hash(field), unit);
  field.link(23, 3)[7] = {-0.0, -0.0};
  EXPECT_EQ(field_hash(field), unit);
  field.link(23, 3)[7] = {0, 5e-324};
  EXPECT_NE(field_hash(field), unit);
  EXPECT_NE(field_hash(GaugeField({3, 2, 2, 2})), unit);
}

TEST(Diagnose, HasNothingToSayOfAnOrdinaryField) {
  const Diagnosis diagnosis = diagnose(rough_links());
  EXPECT_LT(diagnosis.unitarity_error, link_rounding);
  EXPECT_LT(diagnosis.determinant_error, link_rounding);
  EXPECT_THAT(diagnosis.notes, testing::IsEmpty());
  EXPECT_EQ(link_distance(without_stored_signs(rough_links()), rough_links()), 0);
}

TEST(Diagnose, FindsAStoredSignAnywhereAndTakesItOut) {
  for (int mu = 0; mu < 4; ++mu) {
    const GaugeField field = with_slice_times(rough_links(), mu, mu % 3, -1);
    const Diagnosis diagnosis = diagnose(field);
    EXPECT_THAT(diagnosis.stored_sign, ElementsAre(mu == 0, mu == 1, mu == 2, mu == 3));
    EXPECT_LT(diagnosis.determinant_error, link_rounding);
    EXPECT_THAT(diagnosis.notes, ElementsAre(HasSubstr("antiperiodic sign")));
    EXPECT_EQ(link_distance(without_stored_signs(field), rough_links()), 0);
  }
}

TEST(Diagnose, TellsOtherSignsAndPhasesFromABoundary) {
  const GaugeField once = with_slice_times(rough_links(), 3, 2, -1);
  GaugeField incomplete = once;
  incomplete.link(once.sites() - 1, 3) = rough_links().link(once.sites() - 1, 3);
  for (const auto& [field, word] :
       {std::pair{with_slice_times(once, 3, 0, -1), "cancel in pairs"},
        {incomplete, "staggered"},
        {with_slice_times(rough_links(), 3, 2, std::polar(1.0, 0.2)), "in U(3)"}}) {
    EXPECT_FALSE(diagnose(field).stored_sign[3]);
    EXPECT_THAT(diagnose(field).notes, ElementsAre(HasSubstr(word)));
  }
}

TEST(Diagnose, FindsOpenBoundariesAndLinksThatAreNotUnitary) {
  const Diagnosis open = diagnose(with_slice_times(rough_links(), 3, 2, 0));
  EXPECT_TRUE(open.open_boundary);
  EXPECT_THAT(open.notes, ElementsAre(HasSubstr("open boundary")));

  GaugeField field = with_slice_times(rough_links(), 0, 0, 2);
  EXPECT_NEAR(diagnose(field).unitarity_error, 3 * std::sqrt(3.0), 8 * link_rounding);
  EXPECT_NEAR(diagnose(field).determinant_error, 7, 8 * link_rounding);
  field = rough_links();
  field.link(1, 1)[0] = std::nan("");
  EXPECT_THAT(diagnose(field).notes, ElementsAre(HasSubstr("not unitary")));
}

TEST(Reunitarise, FindsTheUnitaryFactor) {
  // U H, with H positive and badly conditioned. The error of the factor grows with 2 / (sum of the two least
  // eigenvalues).
  const GaugeField field = rough_links();
  GaugeField stretched = field;
  const Link basis = field.link(0, 0);
  const Link positive =
      su3::product(su3::product(basis, {9, 0, 0, 0, 1, 0, 0, 0, 1e-2}), su3::adjoint(basis));
  for (std::int64_t i = 0; i < 4 * field.sites(); ++i)
    stretched.link(i / 4, i % 4) = su3::product(field.links()[i], positive);
  EXPECT_LT(link_distance(reunitarised(stretched, 1), field), 18 * link_rounding);
  EXPECT_LT(link_distance(reunitarised(with_slice_times(field, 1, 1, std::polar(1.0, 0.3)), 1), field),
            link_rounding);
  stretched.link(3, 3) = {};
  EXPECT_THROW(static_cast<void>(reunitarised(stretched, 1)), InputError);
}

TEST(Smearing, CommutesWithGaugeTransformationsOnAnyThreads) {
  const GaugeField field = blurred(rough_links());
  const auto g = random_gauge_transformation(field.dims(), 7);
  for (const Map& map : smearing_maps()) {
    const GaugeField smeared = map(field, 1);
    EXPECT_GT(link_distance(smeared, field), 0.01);
    EXPECT_LT(link_distance(map(gauge_transformed(field, g), 1), gauge_transformed(smeared, g)),
              ascent_error);
    EXPECT_EQ(link_distance(map(field, 3), smeared), 0);
  }
}

TEST(Smearing, StaysInTheGroupAndKeepsBoundaries) {
  for (const Map& map : smearing_maps()) {
    const GaugeField smeared = map(rough_links(), 1);
    EXPECT_LT(diagnose(smeared).unitarity_error, link_rounding);
    EXPECT_LT(diagnose(smeared).determinant_error, link_rounding);
    EXPECT_EQ(
        link_distance(map(with_slice_times(rough_links(), 3, 2, -1), 1), with_slice_times(smeared, 3, 2, -1)),
        0);
    const Diagnosis open = diagnose(map(with_slice_times(rough_links(), 3, 2, 0), 1));
    EXPECT_TRUE(open.open_boundary);
    EXPECT_LT(open.unitarity_error, link_rounding);
  }
}

TEST(Smearing, LeavesConstantFluxAlone) {
  const GaugeField flux = flux_field({4, 5, 5, 4}, 1, -1);
  for (const Map& map : smearing_maps()) EXPECT_LT(link_distance(map(flux, 1), flux), ascent_error);
}

TEST(Smearing, StoutTurnsOneLinkAsItsDefinitionSays) {
  const double angle = 0.9;
  for (const double rho : {0.01, 1.0}) {
    const GaugeField smeared = stout_smeared(one_turned_link(angle), {rho, 1}, 1);
    EXPECT_LT(std::abs(smeared.link(0, 0)[0] - std::polar(1.0, angle - 6 * rho * std::sin(angle))),
              link_rounding);
    EXPECT_LT(std::abs(smeared.link(4, 0)[0] - std::polar(1.0, rho * std::sin(angle))), link_rounding);
  }
}

TEST(Smearing, HypHasItsKnownWeightsOnAWeakField) {
  // To first order, the response of U_x at a distance of 0, 1, 2 and 3 transverse steps. The next order is
  // angle^2.
  const double angle = 1e-4;
  const auto [a1, a2, a3] = HypParameters{}.alpha;
  const GaugeField smeared = hyp_smeared(one_turned_link(angle), {}, 1);
  const auto response = [&](const Dims& at) {
    return std::arg(smeared.link(site_rank(smeared.dims(), at), 0)[0]) / angle;
  };
  EXPECT_NEAR(response({0, 0, 0, 0}), 1 - a1, angle * angle);
  EXPECT_NEAR(response({0, 1, 0, 0}), a1 / 6 * (1 - a2), angle * angle);
  EXPECT_NEAR(response({0, 1, 3, 0}), 2 * a1 / 6 * a2 / 4 * (1 - a3), angle * angle);
  EXPECT_NEAR(response({0, 1, 3, 1}), 6 * a1 / 6 * a2 / 4 * a3 / 2, angle * angle);
  // Nothing reaches beyond the hypercubes that touch the link.
  EXPECT_EQ(response({0, 2, 0, 0}), 0);
  EXPECT_EQ(response({1, 1, 0, 0}), 0);
}

TEST(Smearing, TheProjectionBeatsOtherElementsOfTheGroup) {
  const GaugeField others = random_field({2, 2, 2, 2}, 4);
  for (int i = 0; i < 62; ++i) {
    Link m = others.links()[i];
    su3::add(m, others.links()[i + 1], 0.7);
    su3::add(m, others.links()[i + 2], -0.6);
    const Link best = su3::best_overlap(m);
    for (const Link& other : others.links()) {
      EXPECT_LT(su3::overlap(other, m), su3::overlap(best, m));
      const Link near = su3::product(su3::exp_of_algebra_part(su3::scaled(other, 1e-4)), best);
      EXPECT_LT(su3::overlap(near, m), su3::overlap(best, m));
    }
  }
}

TEST(Smearing, RefusesParametersOutOfRange) {
  const GaugeField field({2, 2, 2, 2});
  EXPECT_THROW(static_cast<void>(stout_smeared(field, {std::nan(""), 1})), InputError);
  EXPECT_THROW(static_cast<void>(stout_smeared(field, {0.1, -1})), InputError);
  EXPECT_THROW(static_cast<void>(stout_smeared(field, {}, -1)), InputError);
  EXPECT_THROW(static_cast<void>(hyp_smeared(field, {{0.5, 1.5, 0.5}})), InputError);
}

}  // namespace
}  // namespace epsqcd
