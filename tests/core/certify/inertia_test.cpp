// The index from the inertia of Q.
#include "core/certify/dirac/inertia.hpp"

#include "core/find/kernel/proved_index.hpp"
#include "core/lattice/dissection.hpp"
#include "tests/core/certify/derivation.hpp"
#include "tests/support/cases.hpp"

namespace epsqcd::testing {
namespace {

class Inertia : public Derivation {
 protected:
  /// Numbers of modes that the proof takes at their word. No vector plays a part.
  [[nodiscard]] static Established<KernelModes<double>> stated(std::vector<double> values, double radius,
                                                               double reach) {
    return Seal::on(KernelModes<double>{{}, std::move(values), {}, radius, reach});
  }

  /// The eigenvalues of Q.
  [[nodiscard]] static std::vector<double> dense_spectrum(const Context<double>& of) {
    const HermitianOperator q{Sector::whole, [&of](const Enclosure& x) { return of.algebra().kernel(x); }};
    Matrix<double> matrix = enclose_matrix(of, q, "test").entries;
    std::vector<double> values = lapack::diagonalise(matrix);
    std::ranges::sort(values, {}, [](double x) { return std::abs(x); });
    return values;
  }
};

TEST_F(Inertia, BlocksAreThoseOfTheDenseMatrix) {
  const Dims odd{2, 3, 2, 4};
  CoarseBackend other(one_thread(rough_field(odd, 3, 0.7), {.s = s, .clover = 1, .twist = {0.3, 0, 1, 0}}));
  const Context<double> on(other, {});
  const HermitianOperator q{Sector::whole, [&on](const Enclosure& x) { return on.algebra().kernel(x); }};
  const Matrix<double> dense = enclose_matrix(on, q, "test").entries;
  const KernelBlocks blocks = enclose_kernel_blocks(on.algebra());
  for (int column = 0; column < dense.columns(); ++column) {
    for (int row = 0; row < 60; ++row) {
      const std::int64_t site = row < 12 ? column / 12 : neighbour(odd, column / 12, row / 12 - 1, 1);
      ASSERT_EQ(blocks.entries(row, column), dense(12 * site + row % 12, column)) << row << " " << column;
    }
  }
}

TEST_F(Inertia, ErrorOfTheBlocks) {
  const std::vector<int> probes = probes_of_sites(dims);
  Exact squares = 0;
  for (int column = 0; column < 12 * (std::ranges::max(probes) + 1); ++column) {
    std::vector<QuarkField<double>> field(1, QuarkField<double>(12 * probes.size()));
    for (std::size_t site = 0; site < probes.size(); ++site)
      field[0][12 * site + column % 12] = probes[site] == column / 12 ? 1 : 0;
    const Enclosure image = algebra.kernel(Enclosure(backend.import_fields(field)));
    squares += squared(image.radii[0] + norm(image.centre, 0) * 0x1p-53);
  }
  EXPECT_TRUE(is_above(enclose_kernel_blocks(algebra).error, std::sqrt(squares), 5e-14));
}

TEST_F(Inertia, FrontsTakeTheShiftOnSitesAndTheMarginEverywhere) {
  const KernelBlocks q = enclose_kernel_blocks(algebra);
  const Front plain = site_front(q, dims, 5, 0, 0);
  const Front moved = site_front(q, dims, 5, 0.5, 0.125);
  for (int j = 0; j < 60; ++j) {
    // A link is in two fronts.
    EXPECT_NEAR((moved.entries(j, j) - plain.entries(j, j)).real(), j < 12 ? 0.625 : 0.0625, 1e-14);
    for (int i = j + 1; i < 60; ++i) EXPECT_EQ(moved.entries(i, j), plain.entries(i, j));
  }
}

TEST_F(Inertia, CountsTheEigenvaluesBeyondTheModes) {
  const std::vector<double> exact = dense_spectrum(workspace.context());
  const auto index = static_cast<int>(std::ranges::count_if(exact, [](double x) { return x < 0; })) - 96;
  for (const int count : {0, 1, 2, 5}) {
    std::vector<double> values(exact.begin(), exact.begin() + count);
    const double reach = count == 0 ? 0 : std::abs(values.back()) + 1e-9;
    const double next = std::abs(exact[count]);
    const auto prove = [&](double radius, double claimed) {
      return prove_index(workspace.context(), stated(values, radius, reach), claimed)->index;
    };
    EXPECT_EQ(prove(1e-9, next), index);
    EXPECT_UNDECIDED(prove(1e-9, reach + 10.1 * (next - reach) + (count == 0 ? 0 : 1e-3)),
                     count == 0 && 1.01 * next > 1 ? "no room" : "missing");
    if (count == 0) continue;
    EXPECT_EQ(prove(0.999 * std::abs(values[0]), next), index);
    EXPECT_UNDECIDED(prove(std::abs(values[0]), next), "near zero");
    values[0] = -values[0];
    EXPECT_EQ(prove(1e-9, next), index + (values[0] < 0 ? 1 : -1));
    values.erase(values.begin());
    EXPECT_UNDECIDED(prove(1e-9, next), "missing");
  }
}

// An eigenvalue just within the reach must not be counted again, however wide the margin is.
TEST_F(Inertia, NeverCountsAModeTwice) {
  const std::vector<double> exact = dense_spectrum(workspace.context());
  for (const int count : {1, 2, 3, 4}) {
    const double reach = std::abs(exact[count - 1]) + 1e-12;
    const std::vector<double> without_last(exact.begin(), exact.begin() + count - 1);
    EXPECT_UNDECIDED(prove_index(workspace.context(), stated(without_last, 0, reach), std::abs(exact[count])),
                     "missing");
  }
}

TEST_F(Inertia, NeedsItsErrorsBelowTheMargin) {
  const auto none = stated({}, 0, 0);
  for (const double next : {0.0, -1.0, 10.1, std::nan("")})
    EXPECT_UNDECIDED(prove_index(workspace.context(), none, next), "no room");
  // The margin is a tenth of `next`. The entries err by 4e-11, and the factors by more.
  EXPECT_UNDECIDED(prove_index(workspace.context(), none, 5e-10), "not accurate enough");
  backend.stated = {.unit = 1e-16, .kernel = 1e-5, .sum = 1e-15, .underflow = 0};
  const double error = 3 * enclose_kernel_blocks(algebra).error;
  EXPECT_UNDECIDED(prove_index(context, none, 10 * error), "not accurate enough");
  EXPECT_NO_THROW(static_cast<void>(prove_index(context, none, 10.01 * error)));
}

TEST_F(Inertia, ErrorOfTheEntries) {
  const Exact b = 0.5 + Exact(7);
  EXPECT_TRUE(is_above(bound_front_error(0.5, 7, 1e9).upper() - 1.5,
                       growth(100, 0x1p-53) * (75 * b * b + 5e9), 1e-10));
  EXPECT_TRUE(is_above(bound_front_error(0, 7, 0).upper(), growth(100, 0x1p-53) * 75 * 49));
  EXPECT_TRUE(is_above(bound_front_error(1e12, 0, 0).upper(), 3e12 + growth(100, 0x1p-53) * 75e24));
}

TEST_F(Inertia, GivesTheIndexOnEitherSideOfACrossing) {
  for (const auto& [name, index] : {std::pair{"crossing_above", 1}, {"crossing_below", 0}}) {
    const StoredCase stored(name);
    const auto other = one_thread(stored.field, stored.parameters);
    EXPECT_EQ(find_proved_index(Context<double>(*other, {}))->index, index) << name;
  }
}

}  // namespace
}  // namespace epsqcd::testing
