// The operator D, its low modes and its zero modes.
#include <set>

#include "core/certify/dirac/null_space.hpp"
#include "tests/core/certify/derivation.hpp"

namespace epsqcd::testing {
namespace {

class DiracBounds : public Derivation {
 protected:
  static constexpr Exact u = coarse.unit;

  [[nodiscard]] Established<SectorRitz<double>> stated_ritz(std::vector<Bounded<double>> moduli,
                                                            double residual) const {
    std::vector<double> uppers;
    uppers.reserve(moduli.size());
    for (const auto& modulus : moduli) uppers.push_back(1.01 * modulus.value);
    return Seal::on(SectorRitz<double>{Sector::minus, 2.5, std::move(moduli), uppers, residual});
  }
  [[nodiscard]] static Established<SectorModuli<double>> stated_moduli(
      std::vector<DiracModulus<double>> modes) {
    return Seal::on(SectorModuli<double>{Sector::minus, std::move(modes), 0.8});
  }

  /// The lowest modes of D+, and their eigenvalues.
  [[nodiscard]] const SectorFinder<double>& low_modes() {
    SectorFinder<double>& finder = workspace.dirac_modes().finder(Sector::plus);
    const Dirac<double> dirac(workspace.sign(1e-9), 0);
    if (finder.size() == 0) finder.grow(dirac, 8);
    finder.converge(dirac, 4, 1e-4);
    return finder;
  }

  /// Checks all bounds, and returns which of the three bounds on the shift decides that of the lowest value.
  int check_ritz_values(const Block& vectors) {
    const auto ritz = enclose_ritz_values(sign(), Sector::plus, algebra.copy(vectors), 0.01);
    const Basis basis = algebra.basis(algebra.restricted(algebra.copy(vectors), Sector::plus));
    const Exact least = std::sqrt(1 - Exact(basis.defect()));
    Enclosure image = EnclosedDirac<double>(sign(), 0).apply(exact(basis.vectors()), 0.01);
    const Matrix<double> gram = backend.gram(image.centre, image.centre);
    std::vector<std::pair<double, int>> order;
    std::vector<double> values;
    Exact absolute = 0;
    Exact relative = 0;
    for (int j = 0; j < basis.size(); ++j) {
      order.emplace_back(gram(j, j).real(), j);
      values.push_back(gram(j, j).real() / (2 + 2 * s));
      for (int i = 0; i < basis.size(); ++i) {
        const Exact entry = (i == j ? 0 : size_of(gram(i, j))) +
                            coarse.sum * norm(image.centre, i) * norm(image.centre, j) +
                            squared(backend.stated.underflow);
        absolute += entry * entry;
        relative += entry * entry / gram(i, i).real() / gram(j, j).real();
      }
    }
    std::ranges::sort(order);
    int decisive = -1;
    Exact leading = 0;
    for (int k = 0; k < basis.size(); ++k) {
      const Exact sigma = std::sqrt(Exact(order[k].first));
      const std::array shifts{std::pow(absolute, 0.25L), std::sqrt(absolute) / sigma,
                              std::sqrt(relative) * sigma};
      if (k == 0) decisive = static_cast<int>(std::ranges::min_element(shifts) - shifts.begin());
      const Exact bound =
          (std::ranges::min(shifts) + length_of(image.radii)) / least + sigma * (basis.defect() + u);
      leading += squared(algebra.upper_norms(image)[order[k].second]);
      EXPECT_EQ(ritz->moduli.at(k).value, std::sqrt(order[k].first));
      EXPECT_TRUE(is_above(ritz->moduli[k].bound, bound));
      EXPECT_TRUE(
          is_above(ritz->uppers.at(k), std::min(ritz->moduli[k].value + bound, std::sqrt(leading) / least)));
    }
    image.centre = algebra.restricted(std::move(image.centre), Sector::plus);
    EXPECT_TRUE(
        is_above(ritz->residual,
                 length_of(algebra.residual_norms(std::move(image), values, basis.vectors())) / least));
    return decisive;
  }
};

TEST_F(DiracBounds, Scalars) {
  constexpr double mass = 0.7;
  const EnclosedDirac<double> dirac(sign(), mass);
  const auto expect_scalar = [](const Bounded<double>& found, Exact value, double size) {
    EXPECT_NEAR(found.value, value, 1e-15);
    EXPECT_TRUE(is_above(found.bound, 16 * u * size));
  };
  expect_scalar(dirac.diagonal(), (top + mass) / 2, 1 + s + mass / 2);
  expect_scalar(dirac.hopping(), (top - mass) / 2, 1 + s + mass / 2);
  expect_scalar(dirac.diagonal_block(Sector::plus).scale, 1 - mass / top, 1);
  expect_scalar(dirac.diagonal_block(Sector::plus).shift, mass, 0);
  expect_scalar(dirac.normal(Sector::plus).scale, top - mass * mass / top, 2 + 2 * s);
  expect_scalar(dirac.normal(Sector::plus).shift, mass * mass, mass * mass);
  EXPECT_TRUE(is_above(dirac.top().upper(), top) && is_below(dirac.top().lower(), top) &&
              is_above(dirac.norm().upper(), top));
  EXPECT_TRUE(is_below(dirac.least_singular_value(0.2),
                       std::sqrt(squared(mass) + (1 - squared(mass / top)) * squared(0.2))));
  for (const double unknown : {0.0, -0.2}) EXPECT_TRUE(is_below(dirac.least_singular_value(unknown), mass));

  const double heaviest = (2 + 2 * s) * (1 + 9e-16);  // as a decimal spelling of 2 + 2 s may come out
  EXPECT_GE(EnclosedDirac<double>(sign(), heaviest).norm().upper(), heaviest);
  EXPECT_TRUE(is_below(EnclosedDirac<double>(sign(), heaviest).least_singular_value(0.2), top));
  for (const double bad : {-0.1, 2.7, std::nan("")})
    EXPECT_THROW(EnclosedDirac<double>(sign(), bad), InputError);
}

TEST_F(DiracBounds, Operators) {
  const EnclosedDirac<double> dirac(sign(), 0.7);
  const Enclosure x = ball(2);
  const auto gamma5 = [&](const Enclosure& y) {
    return Enclosure(algebra.gamma5(algebra.copy(y.centre)), y.radii);
  };
  expect_same(dirac.apply(x, 1),
              algebra.sum(dirac.hopping(), gamma5(sign().apply(x, 1)), dirac.diagonal(), x));
  expect_same(dirac.apply_adjoint(x, 1),
              algebra.sum(dirac.hopping(), sign().apply(gamma5(x), 1), dirac.diagonal(), x));
  const Enclosure y = ball(2);
  const Bounded<double> half = EnclosedDirac<double>(sign(), 0).diagonal();
  const ChiralOperator<double> op{Sector::plus, {0.4, 0.01}, {0.9, 0.02}};
  expect_same(dirac.from_chiral_sign(op, algebra.copy(y), x),
              algebra.sum(op.scale, algebra.sum(half, algebra.copy(y), half, x), op.shift, x));
}

TEST_F(DiracBounds, RitzValues) {
  const Block& modes = low_modes().vectors();
  const Block high = algebra.approx_orthonormal(random(2, 1, Sector::plus), modes);
  const Block first = algebra.slice(modes, 0, 1);
  std::set<int> decisive;
  decisive.insert(check_ritz_values(perturbed(algebra.select(modes, {3, 1, 0, 2}), 0.01)));
  decisive.insert(check_ritz_values(algebra.join({&high, &first})));
  backend.stated.underflow = 0.3;
  decisive.insert(check_ritz_values(algebra.select(modes, {1, 0})));
  EXPECT_GE(decisive.size(), 2);
  EXPECT_UNDECIDED(enclose_ritz_values(sign(), Sector::whole, algebra.copy(first), 0.01), "chirality");
  EXPECT_UNDECIDED(enclose_ritz_values(sign(), Sector::minus, algebra.copy(first), 0.01), "not orthonormal");
}

TEST_F(DiracBounds, ClaimOfTheCount) {
  const Block vectors = perturbed(algebra.slice(low_modes().vectors(), 0, 2), 0.01);
  const Block others = perturbed(algebra.slice(low_modes().vectors(), 2, 2), 0.01);
  const auto claim_of = [&](const EnclosedSign<double>& one, const Block& block, const Block& stretched,
                            std::vector<double> factors = {3, 1.5}, double threshold = 0.25) {
    return sector_count_claim(one, {Sector::plus,
                                    algebra.copy(block),
                                    0.1,
                                    threshold,
                                    0.3,
                                    {algebra.copy(stretched), std::move(factors)}});
  };
  const Claim claim = claim_of(sign(), vectors, others);
  EXPECT_EQ(claim.threshold, 0);
  EXPECT_EQ(claim.op.sector, Sector::plus);

  const EnclosedDirac<double> dirac(sign(), 0);
  const double raised = (0.25 + dirac.top() / 2 * sign().polynomial->error).upper();
  EXPECT_TRUE(is_above(raised, 0.25 + top / 2 * sign().polynomial->error));
  const auto basis = [&](const Block& block) {
    return algebra.basis(algebra.restricted(algebra.copy(block), Sector::plus));
  };
  const auto stretch = [&](const Enclosure& x) {
    return algebra.add_projection(algebra.copy(x), basis(others), {2, 0.5}, x);
  };
  const Enclosure x = ball(2, 1, Sector::plus);
  const Enclosure stretched = stretch(x);
  Enclosure image = sign().apply_approximation(stretched, sign().polynomial);
  image.centre = algebra.restricted(std::move(image.centre), Sector::plus);
  image = dirac.from_chiral_sign({Sector::plus, {-1}, {raised}}, std::move(image), stretched);
  const std::vector lifts(2, -dirac.top().upper());
  expect_same(claim.op.apply(algebra.copy(x)),
              stretch(algebra.add_projection(std::move(image), basis(vectors), lifts, stretched)));
  EXPECT_UNDECIDED(claim_of(sign(), vectors, others, {3}), "needs a factor");

  const std::set digests{
      claim.op.digest,
      claim_of(sign(), perturbed(algebra.copy(vectors), 1e-12), others).op.digest,
      claim_of(sign(), vectors, perturbed(algebra.copy(others), 1e-12)).op.digest,
      claim_of(sign(), vectors, others, {3, 1.25}).op.digest,
      claim_of(sign(), vectors, others, {3, 1.5}, 0.2).op.digest,
      claim_of(FixedSign(context, poor_modes(), good().gap, 0.01), vectors, others).op.digest,
      claim_of(FixedSign(context, sign().modes(), good().gap, 0.001), vectors, others).op.digest};
  EXPECT_EQ(digests.size(), 7);
}

// A context that takes the finder's word leaves the conditions on the Ritz values to decide.
TEST_F(DiracBounds, CountNeedsRitzValuesBelowAThresholdInsideTheSpectrum) {
  Context<double> trusting(backend, {.assurance = Assurance::estimated});
  const auto accepts = [&](int count, double threshold) {
    return certify_sector_count(
               trusting, sign(),
               {Sector::plus, algebra.slice(low_modes().vectors(), 0, count), 0, threshold, threshold + 0.3})
        .has_value();
  };
  const double highest =
      enclose_ritz_values(sign(), Sector::plus, algebra.slice(low_modes().vectors(), 0, 3), 1)->uppers[2];
  const auto needed = static_cast<double>(squared(highest) / top);
  EXPECT_TRUE(accepts(3, needed * (1 + 1e-12)));
  EXPECT_FALSE(accepts(3, needed));
  EXPECT_TRUE(accepts(0, 0.01));
  EXPECT_FALSE(accepts(0, 0));
  EXPECT_FALSE(accepts(0, 2 + 2 * s));
}

TEST_F(DiracBounds, IndexNeedsBothSectorsAndOneThreshold) {
  const auto count = [](Sector sector, int modes, double threshold) {
    return Seal::on(SectorCount{sector, modes, threshold});
  };
  EXPECT_EQ(certify_index(count(Sector::plus, 2, 0.1), count(Sector::minus, 5, 0.1))->index, -3);
  EXPECT_UNDECIDED(certify_index(count(Sector::plus, 2, 0.1), count(Sector::minus, 5, 0.2)), "one threshold");
  for (const Sector both : {Sector::plus, Sector::minus})
    EXPECT_UNDECIDED(certify_index(count(both, 2, 0.1), count(both, 5, 0.1)), "each chirality");
  EXPECT_TRUE(regular_sector(-1) == Sector::plus && regular_sector(1) == Sector::minus);
}

TEST_F(DiracBounds, Temple) {
  const std::vector<Bounded<double>> given{{0.0005, 0.001}, {0.01, 0.002}, {0.5, 0.003}};
  const auto ritz = stated_ritz(given, 0.02);
  const auto count = [](int modes, double threshold, Sector sector = Sector::minus) {
    return Seal::on(SectorCount{sector, modes, threshold});
  };
  const auto found = enclose_dirac_moduli(ritz, count(3, 0.3));
  const Exact drop = 2.5 * squared(0.02) / (0.3 - squared(Exact(0.5) + 0.003) / 2.5);
  EXPECT_TRUE(is_below(found->others, std::sqrt(2.5L * 0.3)));
  for (int j = 0; j < 3; ++j) {
    const Exact sigma = std::max<Exact>(Exact(given[j].value) - given[j].bound, 0);
    const DiracModulus<double>& mode = found->modes.at(j);
    EXPECT_TRUE(mode.modulus.value == given[j].value && mode.upper == ritz->uppers[j]);
    EXPECT_TRUE(is_above(mode.modulus.bound, given[j].bound + std::min(std::sqrt(drop), drop / sigma)));
    EXPECT_TRUE(is_below(mode.lower, std::sqrt(std::max<Exact>(sigma * sigma - drop, 0))));
  }
  EXPECT_GT(enclose_dirac_moduli(stated_ritz({{0.5, 0.003}}, 1e-20), count(1, 0.3))->modes[0].modulus.bound,
            0.003);
  // A Ritz value that may be negative says nothing, however large its square may be.
  EXPECT_EQ(enclose_dirac_moduli(stated_ritz({{0.001, 0.1}}, 1e-9), count(1, 0.3))->modes[0].lower, 0);
  EXPECT_UNDECIDED(enclose_dirac_moduli(ritz, count(3, 0.101)), "not below");
  EXPECT_UNDECIDED(enclose_dirac_moduli(ritz, count(2, 0.3)), "not those");
  EXPECT_UNDECIDED(enclose_dirac_moduli(ritz, count(3, 0.3, Sector::plus)), "not those");
}

TEST_F(DiracBounds, GapAndSpectrum) {
  const auto index = Seal::on(DiracIndex{2});
  const DiracModulus<double> zero{{1e-8, 1e-7}, 0, 9e-7};
  const DiracModulus<double> first{{0.3, 0.01}, 0.25, 0.31};
  const DiracModulus<double> second{{0.5, 0.001}, 0.49, 0.51};
  EXPECT_EQ(certify_dirac_gap(index, stated_moduli({}))->modulus, 0.8);
  EXPECT_EQ(certify_dirac_gap(index, stated_moduli({first, second}))->modulus, 0.25);
  EXPECT_UNDECIDED(certify_dirac_gap(Seal::on(DiracIndex{-1}), stated_moduli({first})), "fewer zero modes");

  const auto moduli = stated_moduli({{{0, 1e-9}, 0, 1e-9}, zero, first, second});
  const auto spectrum = certify_dirac_spectrum(index, moduli, 2, 0.041);
  EXPECT_TRUE(spectrum->index == 2 && spectrum->paired_zero_modes == 2 &&
              spectrum->paired_zero_bound == 9e-7);
  EXPECT_TRUE(spectrum->eigenvalues.size() == 2 && spectrum->eigenvalues[0].value == 0.3 &&
              spectrum->eigenvalues[1].bound == 0.001);
  EXPECT_UNDECIDED(certify_dirac_spectrum(index, moduli, 2, 0.039), "rounding limits");
  EXPECT_UNDECIDED(certify_dirac_spectrum(index, moduli, 3, 0.041), "too few");
  EXPECT_EQ(count_zero_moduli(*stated_moduli({{{1e-8, 1e-6}, 0, 1.1e-6}})), 0);
  EXPECT_EQ(count_zero_moduli(*stated_moduli({{{1e-8, 1e-9}, 9e-9, 1.1e-8}})), 0);
}

// The gaps are stated, so that ordinary low modes pass for poor zero modes.
TEST_F(DiracBounds, NullSpace) {
  const auto gap = [](int index, double modulus) { return Seal::on(DiracGap{index, modulus}); };
  const Block vectors = perturbed(algebra.slice(low_modes().vectors(), 0, 2), 0.01);
  const auto enclose = [&](const Established<DiracGap>& known) {
    return enclose_null_space(sign(), known, algebra.copy(vectors), 0.01);
  };
  const auto null = enclose(gap(2, 9));
  EXPECT_EQ(distance(null->basis.vectors(), algebra.restricted(algebra.copy(vectors), Sector::plus)), 0);
  EXPECT_EQ(null->images,
            algebra.upper_norms(EnclosedDirac<double>(sign(), 0).apply(exact(null->basis.vectors()), 1)));
  for (int k = 0; k < 2; ++k) EXPECT_TRUE(is_above(null->errors.at(k), null->images[k] / 9.0L));
  EXPECT_TRUE(is_above(null->tilt, length_of(null->errors) / std::sqrt(1 - Exact(null->basis.defect()))));
  EXPECT_NO_THROW(enclose(gap(2, 9.001 * null->tilt)));
  EXPECT_UNDECIDED(enclose(gap(2, 8.999 * null->tilt)), "too far");
  EXPECT_UNDECIDED(enclose(gap(2, 0)), "both chiralities");
  EXPECT_UNDECIDED(enclose(gap(3, 9)), "cannot span");
  EXPECT_UNDECIDED(enclose(gap(-2, 9)), "not orthonormal");
}

}  // namespace
}  // namespace epsqcd::testing
