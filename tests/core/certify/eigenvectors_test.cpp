// The bounds of the eigenvectors of D, of their densities and of the low part of the propagator.
#include "core/find/eigenvectors/eigenvector_search.hpp"
#include "core/physics/densities.hpp"
#include "core/physics/low_propagator.hpp"
#include "tests/core/certify/derivation.hpp"

namespace epsqcd::testing {
namespace {

Exact distance_formula(const Basis& basis, const std::vector<double>& errors) {
  return std::sqrt(2 / (1 - Exact(basis.defect()))) * length_of(errors) +
         std::sqrt(Exact(errors.size())) * basis.defect();
}

class EigenvectorBounds : public Derivation {
 protected:
  using Enclosed = Established<EnclosedEigenvectors<double>>;

  EigenvectorBounds() {
    backend.stated.underflow = 1e-6;
    const Dirac<double> dirac(workspace.sign(1e-9), 0);
    const Enclosed found = find_eigenvectors(dirac, workspace.dirac_modes(), 4, 1e-5);
    vectors = algebra.slice(found->basis.vectors(), 1, 3);  // these are closer to each other than to zero
    for (int k = 1; k < 4; ++k) sizes.push_back(std::abs(found->pairs[k].value));
    fixed = std::make_unique<FixedSign>(context, dirac.sign().modes(), dirac.sign().gap(), 1e-6);
  }

  /// Eigenvalue k is said to lie from below[k] under its value to above[k] over it.
  [[nodiscard]] Established<SectorModuli<double>> stated(std::vector<double> below, std::vector<double> above,
                                                         double others) const {
    SectorModuli<double> moduli{Sector::minus, {}, others};
    for (std::size_t k = 0; k < below.size(); ++k)
      moduli.modes.push_back({{sizes[k], 1e-3}, sizes[k] - below[k], sizes[k] + above[k]});
    return Seal::on(std::move(moduli));
  }
  [[nodiscard]] Enclosed enclosed(const Established<SectorModuli<double>>& moduli, int count,
                                  double resolution = 1, int index = 0) {
    return enclose_eigenvectors(*fixed, Seal::on(DiracIndex{index}), moduli, {},
                                algebra.slice(vectors, 0, count), 1e-6, resolution);
  }

  void check(const Established<SectorModuli<double>>& moduli, double resolution,
             const std::vector<int>& clusters) {
    const auto count = static_cast<int>(clusters.size());
    const Enclosed found = enclosed(moduli, count, resolution);
    const auto lower = [&](std::size_t k) {
      return k < moduli->modes.size() ? moduli->modes[k].lower : moduli->others;
    };
    const Block psi = algebra.slice(vectors, 0, count);
    const Block partners = algebra.gamma5(algebra.copy(psi));
    EXPECT_EQ(distance(found->basis.vectors(), algebra.join({&psi, &partners})), 0);
    EXPECT_EQ(found->others, lower(count));
    ASSERT_EQ(found->pairs.size(), count);
    Matrix<double> shifts(count, count);
    for (int k = 0; k < count; ++k) shifts(k, k) = -found->pairs[k].value;
    const auto residuals = algebra.upper_norms(
        algebra.add_product(EnclosedDirac<double>(*fixed, 0).apply(exact(psi), 1e-6), psi, {}, shifts));
    for (int k = 0; k < count; ++k) {
      const PairMode<double>& mode = found->pairs[k];
      const Exact size = size_of(mode.value);
      const int first = clusters[k];
      const Exact apart =
          std::min({Exact(mode.value.imag()), size - (first > 0 ? moduli->modes[first - 1].upper : 0),
                    lower(first + std::ranges::count(clusters, first)) - size});
      EXPECT_NEAR(std::abs(mode.value), sizes[k], 1e-4);
      EXPECT_EQ(mode.exact.upper, moduli->modes[k].upper);
      EXPECT_EQ(mode.cluster, first);
      EXPECT_EQ(mode.residual, residuals[k]);
      EXPECT_TRUE(is_above(mode.error, residuals[k] / apart, 1e-10));
      EXPECT_TRUE(is_above(mode.outside, residuals[k] / (lower(count) - size), 1e-10));
    }
  }

  Block vectors;
  std::vector<double> sizes;
  std::unique_ptr<FixedSign> fixed;
};

TEST_F(EigenvectorBounds, FollowTheirFormulasAndFormClusters) {
  const double first_gap = sizes[1] - sizes[0];
  const double second_gap = sizes[2] - sizes[1];
  const auto apart = stated({1e-3, 2e-3, 3e-3}, {3e-3, 1e-3, 2e-3}, sizes[2] + 0.01);
  check(apart, 1, {0, 1, 2});
  check(apart, 1, {0, 1});
  check(stated({1e-3}, {1e-3}, 9), 1, {0});
  check(stated({0, 0, 0}, {0, 0, 0}, 9), 1, {0, 1, 2});
  check(apart, 1e-9, {0, 0, 0});
  check(stated({0, first_gap - 0.7 * level_width * sizes[0], 0}, {0, 0, 0}, 9), 1e9, {0, 0, 2});
  check(stated({0, 0, 0}, {0, second_gap, 0}, 9), 1, {0, 1, 1});
  const auto two = stated({0, 0}, {0, 0}, 9);
  const Enclosed found = enclosed(two, 2);
  const double resolved = std::max(found->pairs[0].residual, found->pairs[1].residual) / first_gap;
  check(two, 1.0001 * resolved, {0, 1});
  check(two, 0.9999 * resolved, {0, 0});
  EXPECT_TRUE(enclosed(apart, 0)->pairs.empty());
}

TEST_F(EigenvectorBounds, ZeroModesLieOutsideThePairs) {
  const auto null = Seal::on(NullSpace{skew_basis(1, Sector::plus)});
  for (const double others : {1.5 * sizes[0], 9.0}) {
    const Enclosed found = enclose_eigenvectors(*fixed, Seal::on(DiracIndex{1}), stated({0}, {0}, others),
                                                null, algebra.slice(vectors, 0, 1), 1e-6, 1);
    const Exact size = size_of(found->pairs.at(0).value);
    EXPECT_TRUE(is_above(found->pairs[0].outside, found->pairs[0].residual / std::min(size, others - size)));
  }
}

TEST_F(EigenvectorBounds, RefuseWhatTheyCannotBound) {
  const auto two = stated({0, 0}, {0, 0}, 9);
  EXPECT_UNDECIDED(enclosed(two, 3), "too few eigenvalues");
  EXPECT_UNDECIDED(enclosed(two, 2, 1, 1), "zero modes of D are missing");
  EXPECT_UNDECIDED(enclosed(stated({sizes[0]}, {0}, 9), 1), "both chiralities");
  EXPECT_UNDECIDED(enclosed(stated({0}, {0}, sizes[0] - 0.1), 1), "cannot be told from its neighbours");
  const Enclosed one = enclosed(two, 1);
  const double needed = std::sqrt(2) * one->pairs[0].residual;
  const double size = std::abs(one->pairs[0].value);
  EXPECT_UNDECIDED(enclosed(stated({0}, {0}, size + 0.99 * needed), 1), "cannot be told from its neighbours");
  EXPECT_NO_THROW(static_cast<void>(enclosed(stated({0}, {0}, size + 1.01 * needed), 1)));

  const Block good = std::move(vectors);
  vectors = algebra.gamma5(algebra.copy(good));
  EXPECT_UNDECIDED(enclosed(two, 1), "cannot be told from its neighbours");
  vectors = algebra.select(good, {1, 0});
  EXPECT_UNDECIDED(enclosed(two, 2), "cannot be told from its neighbours");
  vectors = algebra.convert(good, Precision::low);
  EXPECT_LT(enclosed(two, 2)->pairs[1].residual, 2 * one->pairs[0].residual);
}

/// On made-up modes, of which the last two pairs are a cluster.
class ModeBounds : public Derivation {
 protected:
  static constexpr Exact u = coarse.unit;
  static constexpr Exact w = coarse.underflow;
  static constexpr int sites = 16;

  [[nodiscard]] Established<EnclosedEigenvectors<double>> stated(int index, double last = 1.1) {
    NullSpace null;
    if (index != 0) null.basis = skew_basis(std::abs(index), opposite(regular_sector(index)));
    for (int k = 0; k < std::abs(index); ++k) null.errors.push_back(1e-3 * (k + 1));
    const Block plus = skew_basis_vectors(Sector::plus);
    Block psi = skew_basis_vectors(Sector::minus);
    algebra.combine(std::sqrt(0.5), psi, std::sqrt(0.5), plus);
    const Block partners = algebra.gamma5(algebra.copy(psi));
    return Seal::on(
        EnclosedEigenvectors<double>{Seal::on(DiracGap{index, 0.28}),
                                     Seal::on(std::move(null)),
                                     algebra.basis(algebra.join({&psi, &partners})),
                                     {{{{0.3, 2e-3}, 0.28, 0.31}, {0.04, 0.29}, 1e-3, 2e-3, 0, 4e-3},
                                      {{{0.9, 3e-3}, 0.89, 0.91}, {0.3, 0.8}, 3e-3, 5e-3, 1, 7e-3},
                                      {{{last, 5e-3}, 1.08, 1.11}, {0.5, 1.0}, 2e-3, 9e-3, 1, 6e-3}},
                                     1.3});
  }
  [[nodiscard]] Block skew_basis_vectors(Sector sector) {
    return algebra.copy(skew_basis(3, sector).vectors());
  }
  [[nodiscard]] Block at_sites(const std::vector<double>& values) const {
    QuarkField<double> field(12 * values.size());
    for (std::size_t site = 0; site < values.size(); ++site) field[12 * site] = values[site];
    return backend.import_fields({&field, 1});
  }

  void check_cluster(const Basis& basis, int first, const std::vector<double>& errors,
                     std::span<const Eigenvector<double>> modes) {
    const auto count = static_cast<int>(errors.size());
    ASSERT_EQ(modes.size(), count);
    const auto fields = backend.export_fields(algebra.slice(basis.vectors(), first, count));
    std::vector<double> scalar(sites);
    std::vector<double> chiral(sites);
    for (const auto& field : fields) {
      for (int i = 0; i < 12 * sites; ++i) {
        scalar[i / 12] += std::norm(field[i]) / count;
        chiral[i / 12] += (i % 12 < 6 ? 1 : -1) * std::norm(field[i]) / count;
      }
    }
    const Exact error = distance_formula(basis, errors) / std::sqrt(Exact(count));
    const Exact rounded = growth(6 * count + 4, u) * (1 + Exact(basis.defect())) + w;
    const Exact spread =
        (2 * std::sqrt(std::ranges::max(modes[0].scalar.values) + rounded) + error) * error + rounded;
    const Exact length = norm(at_sites(modes[0].scalar.values), 0);
    for (int k = 0; k < count; ++k) {
      const Eigenvector<double>& mode = modes[k];
      EXPECT_EQ(mode.field, fields[k]);
      EXPECT_EQ(mode.bound, errors[k]);
      EXPECT_EQ(mode.cluster, first);
      for (int site = 0; site < sites; ++site) {
        EXPECT_NEAR(mode.scalar.values.at(site), scalar[site], 1e-15);
        EXPECT_NEAR(mode.chiral.values.at(site), chiral[site], 1e-15);
      }
      EXPECT_TRUE(
          is_above(mode.scalar.bound, (2 * std::sqrt(1 + Exact(basis.defect())) + error) * error + rounded));
      EXPECT_EQ(mode.chiral.bound, mode.scalar.bound);
      EXPECT_NEAR(mode.participation.value, static_cast<double>(sites * squared(length_of(scalar))), 1e-13);
      EXPECT_TRUE(is_above(
          mode.participation.bound,
          sites * ((2 * length + spread) * spread + (coarse.sum + 2 * u) * length * length + 2 * w * w)));
    }
  }

  [[nodiscard]] Exact frobenius(const Block& block) const {
    Exact squares = 0;
    for (int j = 0; j < block.size(); ++j) squares += squared(norm(block, j));
    return std::sqrt(squares);
  }
  /// The rounding errors of modes c.
  [[nodiscard]] Exact product_error(const Block& modes, const Matrix<double>& c) const {
    return length_of(
        algebra.add_product(Enclosure(backend.zeros(c.columns(), Precision::full)), modes, {}, c).radii);
  }
  [[nodiscard]] Block applied(const LowPart& part, const Block& x) const {
    return algebra.times(part.modes, backend.gram(part.duals, x));
  }
};

TEST_F(ModeBounds, Densities) {
  const auto enclosed = stated(-2);
  const Eigenvectors<double> found = eigenvectors_with_densities(algebra, enclosed, 7e-3);
  EXPECT_EQ(found.index, -2);
  EXPECT_TRUE(found.accuracy_reached);
  EXPECT_FALSE(eigenvectors_with_densities(algebra, enclosed, 6.5e-3).accuracy_reached);
  ASSERT_EQ(found.modes.size(), 3);
  check_cluster(enclosed->null->basis, 0, enclosed->null->errors, found.zero_modes);
  check_cluster(enclosed->basis, 0, {4e-3}, std::span(found.modes).first(1));
  check_cluster(enclosed->basis, 1, {7e-3, 6e-3}, std::span(found.modes).last(2));

  std::vector<double> charge(sites);
  Exact bound = w;
  const auto add = [&](const Eigenvector<double>& mode, int members, double first) {
    for (int site = 0; site < sites; ++site)
      charge[site] += members * (1 - first / (2 + 2 * s)) * mode.chiral.values[site];
    bound += members * ((Exact(mode.eigenvalue.real()) - first + mode.eigenvalue_bound) / top +
                        mode.chiral.bound + growth(5 + 8, u) * (1 + Exact(mode.chiral.bound)));
  };
  for (const auto& mode : found.zero_modes) add(mode, 1, 0);
  for (int k = 0; k < 3; ++k) {
    const Eigenvector<double>& mode = found.modes[k];
    const Bounded<double>& size = enclosed->pairs[k].exact.modulus;
    const Exact largest = Exact(size.value) + size.bound;
    EXPECT_NEAR(std::abs(mode.eigenvalue), size.value, 1e-15);
    EXPECT_NEAR(std::abs(mode.eigenvalue - (1 + s)), 1 + s, 1e-15);
    EXPECT_GT(mode.eigenvalue.imag(), 0);
    EXPECT_TRUE(is_above(mode.eigenvalue_bound,
                         (size.bound + 16 * u * largest) / std::sqrt(1 - squared(largest / top))));
    add(mode, 2, found.modes[mode.cluster].eigenvalue.real());
  }
  EXPECT_TRUE(is_above(found.charge.bound, bound));
  const Exact sums =
      coarse.sum * norm(at_sites(found.charge.values), 0) * norm(at_sites(std::vector(sites, 1.0)), 0) +
      w * w;
  ASSERT_EQ(found.charge_by_slice.size(), 2);
  std::array<double, 2> slices{};
  for (int site = 0; site < sites; ++site) {
    EXPECT_NEAR(found.charge.values.at(site), charge[site], 1e-14);
    slices[site / 8] += charge[site];
  }
  for (int t = 0; t < 2; ++t) {
    EXPECT_NEAR(found.charge_by_slice[t].value, slices[t], 1e-14);
    EXPECT_TRUE(is_above(found.charge_by_slice[t].bound, bound + sums));
  }
  EXPECT_TRUE(eigenvectors_with_densities(algebra, stated(0), 1).zero_modes.empty());
  EXPECT_UNDECIDED(eigenvectors_with_densities(algebra, stated(0, 2.599), 1), "cannot be told from 2 + 2 s");
}

TEST_F(ModeBounds, LowPropagator) {
  for (const int index : {-2, 0, 1}) {
    constexpr double mass = 0.07;
    const EnclosedDirac<double> dirac(sign(), mass);
    const auto found = stated(index);
    const auto low = enclose_low_propagator(dirac, found);
    const Basis& basis = found->basis;
    const Basis& zero = found->null->basis;
    const Sector regular = regular_sector(index);
    const Exact length = std::sqrt(1 + Exact(basis.defect()));
    const Exact least = dirac.least_singular_value(0.28);
    Matrix<double> inverses(6, 6);
    Matrix<double> c(6, 6);
    Exact columns = 0;
    for (int k = 0; k < 3; ++k) {
      const PairMode<double>& mode = found->pairs[k];
      const std::complex<double> f = 1.0 / ((1 - mass / (2 + 2 * s)) * mode.value + mass);
      inverses(k, k) = f;
      inverses(3 + k, 3 + k) = std::conj(f);
      c(k, k) = c(3 + k, 3 + k) = 2 * f.real();
      c(k, 3 + k) = c(3 + k, k) = 2 * f.imag();
      columns +=
          squared((16 * u * (1 + size_of(f * mode.value)) * length + size_of(f) * mode.residual) / least +
                  size_of(f) * mode.outside);
    }
    const Exact missed = distance_formula(basis, {2e-3, 5e-3, 9e-3, 0, 0, 0});
    const Exact error = std::sqrt(2 * columns) * length + missed / least +
                        length / std::sqrt(2.0L) * product_error(low->paired.modes, c);
    EXPECT_EQ(low->pairs, 3);
    EXPECT_TRUE(is_above(low->high, 1 / Exact(dirac.least_singular_value(1.3))));
    EXPECT_TRUE(is_above(low->paired.reach, length / std::sqrt(2.0L)));
    EXPECT_TRUE(is_above(low->paired.error, error));
    EXPECT_EQ(low->flipping.reach, low->paired.reach);
    EXPECT_EQ(low->flipping.error, low->paired.error);

    Matrix<double> poles(zero.size(), zero.size());
    for (int k = 0; k < zero.size(); ++k) poles(k, k) = 1 / mass;
    const Exact square = index == 0 ? 0 : 1 + Exact(zero.defect());
    const Exact of_zero =
        (distance_formula(zero, found->null->errors) + std::sqrt(Exact(zero.size())) * square * u) / mass +
        std::sqrt(square) * product_error(zero.vectors(), poles);
    ASSERT_TRUE(low->whole);
    const LowPart& whole = *low->whole;  // NOLINT(bugprone-unchecked-optional-access): asserted
    EXPECT_TRUE(is_above(whole.error, error + of_zero));
    EXPECT_GE(whole.error, low->paired.error);
    EXPECT_TRUE(is_above(whole.reach, std::sqrt(length * length / 2 + square)));

    const Block y = random(2);
    const auto paired = [&](const Block& z) {
      return algebra.times(algebra.times(basis.vectors(), inverses), backend.gram(basis.vectors(), z));
    };
    Block all = paired(y);
    EXPECT_LT(distance(applied(low->paired, y), all), 1e-13);
    EXPECT_LT(
        distance(applied(low->flipping, y),
                 algebra.restricted(paired(algebra.restricted(algebra.copy(y), regular)), opposite(regular))),
        1e-13);
    backend.add_product(all, algebra.times(zero.vectors(), poles), backend.gram(zero.vectors(), y));
    EXPECT_LT(distance(applied(whole, y), all), 1e-13);
    for (const LowPart* part : {&low->paired, &low->flipping, &whole}) {
      ASSERT_EQ(part->sectors.size(), part->modes.size());
      EXPECT_EQ(distance(algebra.restricted(algebra.copy(part->modes), part->sectors), part->modes), 0);
    }
    EXPECT_EQ(enclose_low_propagator(EnclosedDirac<double>(sign(), 0), found)->whole.has_value(), index == 0);
  }
}

TEST_F(ModeBounds, LowPartOnSources) {
  const LowPart part{random(3), {}, random(3, 4), 1.2, 0.03};
  const Enclosure sources = ball(2);
  const Enclosure found = apply_low_part(algebra, part, sources);
  const Enclosure plain = algebra.add_product(Enclosure(backend.zeros(2, Precision::full)), part.modes, {},
                                              backend.gram(part.duals, sources.centre));
  EXPECT_EQ(distance(found.centre, plain.centre), 0);
  for (int j = 0; j < 2; ++j) {
    const Exact length = algebra.upper_norms(sources)[j];
    const Exact coefficients =
        frobenius(part.duals) * (coarse.sum * length + sources.radii[j]) + std::sqrt(3.0L) * w * w;
    EXPECT_TRUE(is_above(found.radii[j], plain.radii[j] + part.error * length + part.reach * coefficients));
  }
}

}  // namespace
}  // namespace epsqcd::testing
