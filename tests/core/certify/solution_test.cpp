// From residuals to the errors of solutions.
#include "core/certify/solution/left_handed.hpp"
#include "core/certify/solution/whole.hpp"
#include "core/numerics/dense.hpp"
#include "tests/core/certify/derivation.hpp"

namespace epsqcd::testing {
namespace {

class SolutionBounds : public Derivation {
 protected:
  static constexpr double mass = 0.05;
  static constexpr double any_tolerance = 1e9;
  const Sectors mixed{Sector::plus, Sector::minus, Sector::plus};
  const std::vector<int> all{0, 1, 2};
  EnclosedDirac<double> dirac{sign(), mass};

  [[nodiscard]] Established<Sources> sources_of(const Block& block) const {
    return enclose_sources<double>(algebra, backend.export_fields(block));
  }
  [[nodiscard]] Established<Sources> chiral_sources() {
    return sources_of(algebra.restricted(random(3, 2), mixed));
  }
  [[nodiscard]] Established<Preimages> preimages(const Sectors& sectors) {
    return enclose_preimages(sign(), random(static_cast<int>(sectors.size())), sectors, 1);
  }
  [[nodiscard]] static Established<DiracGap> gap(int index, double modulus) {
    return Seal::on(DiracGap{index, modulus});
  }
  [[nodiscard]] Established<NullSpace> stated_null(Sector sector) {
    return Seal::on(NullSpace{skew_basis(2, sector), {0.003, 0.002}, {0.01, 0.007}, 0.015});
  }

  /// Encloses Dm on the centres of some fields, from its images of fields within their radii.
  [[nodiscard]] Enclosure at_centres(const Enclosure& fields, Enclosure images) const {
    for (int j = 0; j < images.centre.size(); ++j) widen(images, j, dirac.norm() * fields.radii[j]);
    return images;
  }

  /// Checks the bounds with separated zero modes, and returns whether r / m is the lesser one along them.
  bool check_separated(int index, double length) {
    const Sector singular = index > 0 ? Sector::plus : Sector::minus;
    const auto null = stated_null(singular);
    const Basis& z = null->basis;
    const auto sources = chiral_sources();
    WholeEquation<double> equation(dirac, sources, gap(index, 0.4), null);
    Matrix<double> c = backend.gram(z.vectors(), sources->fields.centre);
    expect_same(equation.right(), algebra.add_product(algebra.copy(sources->fields), z, negated(c)));
    Block fields = algebra.times(z.vectors(), some_matrix(2, 3));
    algebra.combine(length, fields, 1, random(3));
    equation.take(all, algebra.copy(fields), 1);
    const auto solution = equation.certify(any_tolerance);

    Matrix<double> poles = c;
    for (int k = 0; k < 6; ++k) poles.data()[k] /= mass;
    const Enclosure psi = algebra.add_product(exact(fields), z, poles);
    EXPECT_EQ(distance(solution->centre, psi.centre), 0);
    EXPECT_EQ(solution->report.separated_zero_modes, 2);
    bool by_residual = false;
    Exact full = 0;
    for (int j = 0; j < 3; ++j) {
      const auto along = [&](const Enclosure& x) {
        return algebra.projection_norms(z, x)[j] + Exact(0.015) * algebra.upper_norms(x)[j];
      };
      const auto weighted = [&](Exact first, Exact second) {
        return size_of(c(0, j)) * first + size_of(c(1, j)) * second;
      };
      const Exact r = equation.residuals()[j];
      const Exact off = (r + weighted(0.01, 0.007)) / dirac.least_singular_value(0.4);
      const Exact by_parts =
          along(exact(fields)) + (mixed[j] == singular ? along(equation.right()) / mass : 0);
      const Exact rounded =
          psi.radii[j] + weighted(1, 1) * std::sqrt(1 + Exact(z.defect())) * coarse.unit / mass;
      by_residual = by_residual || r / mass < by_parts;
      EXPECT_TRUE(is_above(solution->whole.at(j),
                           off + std::min(r / mass, by_parts) + weighted(0.01, 0.007) / mass + rounded));
      EXPECT_TRUE(is_above((index > 0 ? solution->minus : solution->plus).at(j), off));
      EXPECT_EQ((index > 0 ? solution->plus : solution->minus).at(j), solution->whole[j]);
      full = std::max(full, (r + weighted(0.003, 0.002) / mass + top * rounded) / sources->norms[j].lower());
    }
    EXPECT_TRUE(is_above(solution->report.full_residual, full));
    return by_residual;
  }

  void check_flipped(const Established<QuarkSolution>& solution, const Established<Sources>& sources,
                     const Block& parts) {
    EXPECT_TRUE(solution->left_handed);
    EXPECT_EQ(distance(solution->centre,
                       algebra.restricted(algebra.copy(parts), {Sector::minus, Sector::plus, Sector::minus})),
              0);
    Exact full = 0;
    for (int j = 0; j < 3; ++j) {
      EXPECT_EQ(solution->plus.at(j), mixed[j] == Sector::minus ? solution->whole[j] : 0);
      EXPECT_EQ(solution->minus.at(j), mixed[j] == Sector::plus ? solution->whole[j] : 0);
      full = std::max(full, 1 + top * norm(solution->centre, j) / sources->norms[j].lower());
    }
    EXPECT_TRUE(is_above(solution->report.full_residual, full));
  }
};

TEST_F(SolutionBounds, SourcesHaveTheChiralityOfTheirEntries) {
  std::vector fields(5, QuarkField<double>(192));
  fields[0][5] = 1;
  fields[1][186] = std::complex(0.0, 2.0);
  fields[2][0] = 1;
  fields[2][191] = std::complex(0.0, 1e-300);  // its square is zero
  fields[3][6] = 1;
  fields[3][12] = -1e-300;
  fields[4][17] = std::complex(0.0, 1.0);
  const auto sources = enclose_sources<double>(algebra, fields);
  EXPECT_EQ(sources->chiralities,
            (Sectors{Sector::plus, Sector::minus, Sector::whole, Sector::whole, Sector::plus}));
  const Interval length = algebra.norms(sources->fields.centre)[1];
  const double radius = sources->fields.radii[1];
  EXPECT_TRUE(is_above(radius, length.upper() * Exact(coarse.unit)));
  EXPECT_TRUE(is_below(sources->norms[1].lower(), Exact(length.lower()) - radius));
  EXPECT_TRUE(is_above(sources->norms[1].upper(), Exact(length.upper()) + radius));
}

TEST_F(SolutionBounds, PreimagesTakeNeitherChiralityNorPrecisionOnTrust) {
  const Block low = algebra.convert(random(3), Precision::low);
  const auto y = enclose_preimages(sign(), algebra.copy(low), mixed, 1);
  const Block expected = algebra.restricted(algebra.convert(low, Precision::full), mixed);
  EXPECT_EQ(distance(y->fields, expected), 0);
  expect_same(y->images, sign().apply(exact(expected), 1));
  EXPECT_UNDECIDED(enclose_preimages(sign(), random(2), {Sector::plus, Sector::whole}, 1), "chirality");
  EXPECT_UNDECIDED(enclose_preimages(sign(), random(2), mixed, 1), "chirality");
  EXPECT_UNDECIDED(zero_preimages(algebra, {Sector::whole}), "chirality");
}

TEST_F(SolutionBounds, CombinationsOfPreimages) {
  const auto y = preimages(mixed);
  const auto first = preimages({Sector::minus});
  const auto basis = join_preimages(algebra, first, preimages({Sector::plus}));
  EXPECT_TRUE(basis->sectors == Sectors({Sector::minus, Sector::plus}) && basis->images.radii.size() == 2 &&
              basis->images.radii[0] == first->images.radii[0]);
  Matrix<double> c = some_matrix(2, 3);
  const auto sum = add_preimages(algebra, y, basis, c);
  c(0, 0) = c(1, 1) = c(0, 2) = 0;
  const Enclosure fields = algebra.add_product(exact(y->fields), basis->fields, {}, c);
  const Enclosure images =
      algebra.add_product(algebra.copy(y->images), basis->images.centre, basis->images.radii, c);
  EXPECT_EQ(distance(sum->fields, fields.centre) + distance(sum->images.centre, images.centre), 0);
  for (int j = 0; j < 3; ++j)
    EXPECT_TRUE(is_above(sum->images.radii[j], Exact(images.radii[j]) + fields.radii[j]));
}

TEST_F(SolutionBounds, ImagesOfPreimages) {
  const auto y = preimages(mixed);
  const auto normal = [&](std::vector<double> radii) {
    Block chiral = algebra.gamma5(algebra.restricted(algebra.copy(y->images.centre), mixed));
    return dirac.from_chiral_sign(dirac.normal(Sector::whole), {std::move(chiral), std::move(radii)},
                                  exact(y->fields));
  };
  expect_same(enclose_normal_image(dirac, y), normal(y->images.radii));
  const DiracPair pair = enclose_dirac_pair(dirac, y);
  Block signed_images = algebra.copy(y->images.centre);
  algebra.scale(signed_images, {1, -1, 1});
  expect_same(pair.fields, algebra.sum(dirac.hopping(), Enclosure(std::move(signed_images)), dirac.diagonal(),
                                       exact(y->fields)));
  const Exact factor = (Exact(dirac.hopping().value) + dirac.hopping().bound) * top;
  for (int j = 0; j < 3; ++j)
    EXPECT_TRUE(is_above(pair.images.radii[j], normal({0, 0, 0}).radii[j] + factor * y->images.radii[j]));
}

TEST_F(SolutionBounds, EquationBoundsTheResidualOfWhatItKeeps) {
  const auto sources = chiral_sources();
  WholeEquation<double> equation(dirac, sources, {}, {});
  const Block low = algebra.convert(random(2), Precision::low);
  const Enclosure fields(algebra.convert(low, Precision::full));
  const Enclosure residual = equation.take({2, 0}, algebra.copy(low), 1);
  expect_same(residual, algebra.sum({-1}, at_centres(fields, dirac.apply(fields, 1)), {1},
                                    algebra.select(sources->fields, {2, 0})));
  const auto norms = algebra.upper_norms(residual);
  EXPECT_EQ(equation.residuals(), (std::vector{norms[1], HUGE_VAL, norms[0]}));
  EXPECT_EQ(distance(algebra.select(equation.fields(), {2, 0}), fields.centre), 0);
  EXPECT_UNDECIDED(equation.certify(any_tolerance), "rounding stops");  // one column has no solution yet

  const auto y = preimages(mixed);
  const Matrix<double> c = some_matrix(3, 1);
  equation.take({1}, y, c);
  const DiracPair pair = enclose_dirac_pair(dirac, y);
  const auto combined = [&](const Enclosure& x) {
    return algebra.add_product(Enclosure(backend.zeros(1, Precision::full)), x.centre, x.radii, c);
  };
  EXPECT_EQ(distance(algebra.select(equation.fields(), {1}), combined(pair.fields).centre), 0);
  const Enclosure images = at_centres(combined(pair.fields), combined(pair.images));
  const Enclosure rest = algebra.sum({-1}, algebra.copy(images), {1}, algebra.select(sources->fields, {1}));
  EXPECT_EQ(equation.residuals()[1], algebra.upper_norms(rest)[0]);
}

TEST_F(SolutionBounds, ACorrectionAddsItsImageToTheOneThatIsKept) {
  const auto sources = chiral_sources();
  WholeEquation<double> equation(dirac, sources, {}, {});
  const Enclosure first(random(3));
  equation.take(all, algebra.copy(first.centre), 1);
  Enclosure fields = algebra.select(first, {2, 0});
  Enclosure images = algebra.select(at_centres(first, dirac.apply(first, 1)), {2, 0});
  for (int round = 0; round < 2; ++round) {
    const Block low = algebra.convert(random(2), Precision::low);
    const Enclosure added(algebra.convert(low, Precision::full));
    const Enclosure residual = equation.correct({2, 0}, algebra.copy(low), 1);
    fields = algebra.sum({1}, exact(fields.centre), {1}, added);
    images = at_centres(fields, algebra.sum({1}, std::move(images), {1}, dirac.apply(added, 1)));
    EXPECT_EQ(distance(algebra.select(equation.fields(), {2, 0}), fields.centre), 0);
    expect_same(residual,
                algebra.sum({-1}, algebra.copy(images), {1}, algebra.select(sources->fields, {2, 0})));
  }
}

TEST_F(SolutionBounds, ALeftHandedCorrectionIsTakenAsANewSolution) {
  LeftHandedEquation<double> corrected(dirac, chiral_sources(), gap(1, 0.4), 1);
  const Block first = random(3, 1, Sector::minus);
  const Block second = algebra.convert(random(1, 1, Sector::minus), Precision::low);
  corrected.take(all, algebra.copy(first), 1);
  const Enclosure residual = corrected.correct({1}, algebra.copy(second), 1);
  Block sum = algebra.convert(second, Precision::full);
  algebra.combine(1, sum, 1, algebra.select(first, {1}));
  EXPECT_EQ(distance(algebra.select(corrected.fields(), {1}), sum), 0);
  expect_same(residual, corrected.take({1}, std::move(sum), 1));
}

TEST_F(SolutionBounds, ToleranceIsAgainstTheSourceOrElseTheSolution) {
  const auto sources = sources_of(random(2, 2));
  WholeEquation<double> equation(dirac, sources, {}, {});
  Block fields = random(2);
  algebra.scale(fields, {50, 1});
  equation.take({0, 1}, algebra.copy(fields), 1);
  const Exact relative = equation.residuals()[0] / Exact(sources->norms[0].lower());
  const auto reached = equation.certify(static_cast<double>(relative * (1 + 1e-12)))->report;
  EXPECT_TRUE(reached.tolerance_reached && is_above(reached.residual, relative));
  EXPECT_FALSE(equation.certify(static_cast<double>(relative * (1 - 1e-12)))->report.tolerance_reached);
  const Exact to_solution = equation.residuals()[0] / Exact(algebra.norms(fields)[0].lower());
  ASSERT_LT(equation.residuals()[1] / 2, to_solution);
  EXPECT_NO_THROW((void)equation.certify(static_cast<double>(to_solution * (1 + 1e-12))));
  EXPECT_UNDECIDED(equation.certify(static_cast<double>(to_solution * (1 - 1e-12))), "rounding stops");
}

TEST_F(SolutionBounds, WithoutSeparatedZeroModes) {
  for (const DiracGap known : {DiracGap{}, {2, 0}, {0, 0.4}, {2, 0.4}, {-1, 0.4}}) {
    WholeEquation<double> equation(dirac, chiral_sources(), Seal::on(known), {});
    equation.take(all, random(3), 1);
    const auto solution = equation.certify(any_tolerance);
    const Exact r = equation.residuals()[1];
    const Exact off = r / dirac.least_singular_value(known.modulus);
    EXPECT_TRUE(is_above(solution->whole[1], off + (known.index != 0 && known.modulus > 0 ? r / mass : 0)));
    EXPECT_TRUE(is_above((known.index < 0 ? solution->plus : solution->minus)[1], off));
  }
}

TEST_F(SolutionBounds, WithSeparatedZeroModes) {
  for (const int index : {2, -2}) EXPECT_FALSE(check_separated(index, 3));
}

// Stated zero modes that hold the whole source leave a remainder, and so a residual, that is small.
TEST_F(SolutionBounds, AlongZeroModesTheResidualMayDecide) {
  const auto null = Seal::on(NullSpace{algebra.basis(random(1, 1, Sector::plus)), {0}, {0}, 0.9});
  const EnclosedDirac<double> heavy(sign(), 2.5);
  WholeEquation<double> equation(heavy, sources_of(random(1, 1, Sector::plus)), gap(1, 0.4), null);
  Block fields = algebra.copy(equation.right().centre);
  algebra.scale(fields, {0.4});
  equation.take({0}, std::move(fields), 1);
  const double r = equation.residuals()[0];
  EXPECT_NEAR(equation.certify(any_tolerance)->whole[0], r / heavy.least_singular_value(0.4) + r / 2.5, 1e-3);
}

TEST_F(SolutionBounds, NeedPremisesThatExcludeASingularOperator) {
  const EnclosedDirac<double> massless(sign(), 0);
  EXPECT_NO_THROW(WholeEquation<double>(massless, chiral_sources(), gap(0, 0.4), {}));
  for (const auto& known : {gap(0, 0), gap(1, 0.4)})
    EXPECT_UNDECIDED(WholeEquation<double>(massless, chiral_sources(), known, {}), "no inverse");
  EXPECT_UNDECIDED(WholeEquation<double>(dirac, chiral_sources(), gap(2, 0), stated_null(Sector::plus)),
                   "without a gap");
  EXPECT_UNDECIDED(LeftHandedEquation<double>(dirac, chiral_sources(), gap(1, 0), 1), "both chiralities");
  EXPECT_UNDECIDED(LeftHandedEquation<double>(dirac, sources_of(random(1)), gap(1, 0.4), 1), "one chirality");

  const auto overflows = [&](auto&& equation) {
    equation.take(all, random(3), 1);
    EXPECT_UNDECIDED(equation.certify(any_tolerance), "not finite");
  };
  overflows(WholeEquation<double>(EnclosedDirac<double>(sign(), 1e-320), chiral_sources(), {}, {}));
  overflows(LeftHandedEquation<double>(massless, chiral_sources(), gap(1, 1e-200), 1));
}

TEST_F(SolutionBounds, LeftHanded) {
  for (const int index : {1, -1}) {
    const Sector sector = regular_sector(index);
    const auto sources = chiral_sources();
    LeftHandedEquation<double> equation(dirac, sources, gap(index, 0.4), 1);
    const Block fields = random(3);  // of both chiralities
    const auto y = enclose_preimages(sign(), algebra.copy(fields), Sectors(3, sector), 1);
    const Enclosure residual = equation.take(all, algebra.copy(fields), 1);
    expect_same(residual, algebra.sum({-1}, enclose_normal_image(dirac, y), {1}, equation.right()));
    const auto solution = equation.certify(any_tolerance);

    const Bounded<double> factor{sign_of(sector) * dirac.hopping().value, dirac.hopping().bound};
    const Enclosure image = algebra.sum(factor, algebra.copy(y->images), {0}, y->images);
    check_flipped(solution, sources,
                  sector == Sector::plus ? algebra.by_sector(mixed, image.centre, y->fields)
                                         : algebra.by_sector(mixed, y->fields, image.centre));
    const Exact least = dirac.least_singular_value(0.4);
    for (int j = 0; j < 3; ++j) {
      Enclosure right = algebra.select(sources->fields, {j});
      if (mixed[j] != sector) right = dirac.apply_adjoint(right, 1);
      EXPECT_LT(distance(algebra.select(equation.right().centre, {j}),
                         algebra.restricted(std::move(right.centre), sector)),
                1e-14);
      EXPECT_NEAR(equation.right().radii[j], right.radii[0], 0.05 * right.radii[0]);
      const Exact r = equation.residuals()[j];
      EXPECT_TRUE(
          is_above(solution->whole[j], mixed[j] == sector ? r / least + image.radii[j] : r / least / least));
    }
    EXPECT_UNDECIDED(equation.take(all, preimages(mixed)), "wrong chirality");
  }
}

TEST_F(SolutionBounds, LeftHandedPartOfAWholeSolution) {
  const auto sources = chiral_sources();
  WholeEquation<double> equation(dirac, sources, gap(1, 0.4), {});
  equation.take(all, random(3), 1);
  const auto whole = equation.certify(any_tolerance);
  const auto part = left_handed_part(equation, any_tolerance);
  check_flipped(part, sources, whole->centre);
  EXPECT_EQ(part->whole, (std::vector{whole->minus[0], whole->plus[1], whole->minus[2]}));
  WholeEquation<double> both(dirac, sources_of(random(1)), {}, {});
  both.take({0}, random(1), 1);
  EXPECT_UNDECIDED(left_handed_part(both, any_tolerance), "one chirality");
}

}  // namespace
}  // namespace epsqcd::testing
