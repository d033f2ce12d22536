// The bounds of the correlators. The suites hold them and their values against dense propagators.
#include "core/physics/correlators.hpp"

#include "core/lattice/dirac_matrices.hpp"
#include "core/numerics/dense.hpp"
#include "tests/core/certify/derivation.hpp"

namespace epsqcd::testing {
namespace {

class CorrelatorBounds : public Derivation {
 protected:
  static constexpr Exact w = Exact(coarse.underflow) * coarse.underflow;
  const Exact of_trace = coarse.sum + (1 + Exact(coarse.sum)) * growth(12, coarse.unit);

  [[nodiscard]] Established<QuarkSolution> solution(int columns = 12, bool left_handed = false) {
    QuarkSolution stated{.centre = random(columns, 2), .left_handed = left_handed};
    for (int j = 0; j < columns; ++j) {
      stated.plus.push_back(1e-3 * (j + 1));
      stated.minus.push_back(2e-3 * (13 - j));
      stated.whole.push_back(3e-2 + 1e-3 * j);
    }
    return Seal::on(std::move(stated));
  }
  [[nodiscard]] static double trace(const Matrix<double>& a) {
    double sum = 0;
    for (int i = 0; i < a.rows(); ++i) sum += a(i, i).real();
    return sum;
  }
  [[nodiscard]] Exact slice_norm(const Block& block, int t) const {
    return std::sqrt((trace(backend.gram_by_slice(block, block)[t]) + 12 * w) / (1 - of_trace));
  }
  /// gamma_mu, from negative to positive chirality.
  [[nodiscard]] static Matrix<double> vertex(int mu) {
    Matrix<double> result(6, 6);
    for (int i = 0; i < 6; ++i)
      result(i, 3 * gamma_matrices[mu][i / 3].column - 6 + i % 3) = gamma_matrices[mu][i / 3].value;
    return result;
  }
  [[nodiscard]] static Established<std::vector<CurrentBlock<double>>> stated_blocks(double size,
                                                                                    double error) {
    return Seal::on(std::vector<CurrentBlock<double>>{{some_matrix(6, 6), size, error},
                                                      {adjoint(some_matrix(6, 6)), 2 * size, 3 * error}});
  }
};

TEST_F(CorrelatorBounds, Mesons) {
  const auto propagator = solution();
  const Mesons<double> mesons = meson_correlators(algebra, propagator, 1);
  const auto& pion = mesons.pion;
  const Exact error = length_of(propagator->whole);
  for (int t = 0; t < 2; ++t) {
    const Exact size = slice_norm(propagator->centre, 1 - t);
    EXPECT_EQ(pion.at(t).value, trace(backend.gram_by_slice(propagator->centre, propagator->centre)[1 - t]));
    EXPECT_TRUE(is_above(pion[t].bound, (2 * size + error) * error + of_trace * size * size + 12 * w));
    for (const auto* other : {&mesons.scalar, &mesons.axial, &mesons.axial_pion})
      EXPECT_EQ(other->at(t).bound, pion[t].bound);
    EXPECT_TRUE(is_above(mesons.vector.at(t).bound,
                         pion[t].bound + growth(3, coarse.unit) * (size * size + pion[t].bound)));
  }
}

// C[G, H] = Re tr[G S H gamma5 S^+ gamma5], site by site.
TEST_F(CorrelatorBounds, MesonsFollowTheirDefinition) {
  const auto propagator = solution();
  const auto columns = backend.export_fields(propagator->centre);
  std::array<Matrix<double>, 4> gamma;
  for (int mu = 0; mu < 4; ++mu) {
    gamma[mu] = Matrix<double>(12, 12);
    for (int i = 0; i < 12; ++i)
      gamma[mu](i, 3 * gamma_matrices[mu][i / 3].column + i % 3) = gamma_matrices[mu][i / 3].value;
  }
  const Matrix<double> gamma5 = product(product(gamma[3], gamma[0]), product(gamma[1], gamma[2]));
  const auto channel = [&](const Matrix<double>& sink, const Matrix<double>& source) {
    double sum = 0;
    for (int site = 8; site < 16; ++site) {
      Matrix<double> here(12, 12);
      for (int k = 0; k < 144; ++k) here(k % 12, k / 12) = columns[k / 12][12 * site + k % 12];
      sum += trace(
          product(product(product(sink, here), product(source, gamma5)), product(adjoint(here), gamma5)));
    }
    return sum;
  };
  const Mesons<double> mesons = meson_correlators(algebra, propagator, 0);
  const Matrix<double> axial = product(gamma[3], gamma5);
  EXPECT_NEAR(mesons.pion[1].value, channel(gamma5, gamma5), 1e-12);
  EXPECT_NEAR(mesons.scalar[1].value, channel(identity<double>(12), identity<double>(12)), 1e-12);
  EXPECT_NEAR(3 * mesons.vector[1].value,
              channel(gamma[0], gamma[0]) + channel(gamma[1], gamma[1]) + channel(gamma[2], gamma[2]), 1e-12);
  EXPECT_NEAR(mesons.axial[1].value, channel(axial, axial), 1e-12);
  EXPECT_NEAR(mesons.axial_pion[1].value, channel(axial, gamma5), 1e-12);
}

TEST_F(CorrelatorBounds, NeedAllComponentsAndASourceOnTheLattice) {
  EXPECT_UNDECIDED(meson_correlators(algebra, solution(11), 0), "whole propagator");
  EXPECT_UNDECIDED(meson_correlators(algebra, solution(12, true), 0), "whole propagator");
  EXPECT_UNDECIDED(current_blocks(algebra, solution(13), 0), "twelve columns");
  for (const int time : {-1, 2})
    EXPECT_UNDECIDED(meson_correlators(algebra, solution(), time), "not on the lattice");
}

TEST_F(CorrelatorBounds, CurrentBlocks) {
  const auto propagator = solution();
  const Block left =
      backend.gamma(3, algebra.restricted(algebra.slice(propagator->centre, 0, 6), Sector::minus));
  const Block right = algebra.restricted(algebra.slice(propagator->centre, 6, 6), Sector::plus);
  const Exact left_error = length_of({propagator->minus.begin(), propagator->minus.begin() + 6});
  const Exact right_error = length_of({propagator->plus.begin() + 6, propagator->plus.end()});
  const CurrentBlock<double> block = current_blocks(algebra, propagator, 0)->at(1);
  const Exact l = slice_norm(left, 1);
  const Exact r = slice_norm(right, 1);
  const Exact sums = std::sqrt(6.0L) * (coarse.sum * l * r + 6 * w);
  EXPECT_EQ(block.matrix(2, 3), -backend.gram_by_slice(right, left)[1](2, 3));
  EXPECT_TRUE(is_above(block.norm, l * r + sums));
  EXPECT_TRUE(is_above(block.error, l * right_error + r * left_error + left_error * right_error + sums));
}

// Blocks of a huge stated norm make the rounding of double precision show.
TEST_F(CorrelatorBounds, LeftCurrentAndWeakOperators) {
  const auto blocks = stated_blocks(1e13, 0.5);
  const auto& [a, b] = std::tie((*blocks)[0], (*blocks)[1]);
  const Bounded<double> current = left_current_correlator(blocks).at(1);
  EXPECT_NEAR(current.value, -trace(product(vertex(3), b.matrix)), 1e-12);
  EXPECT_TRUE(is_above(current.bound, b.error + growth(6, 0x1p-53) * b.norm));

  for (const int sign : {1, -1}) {
    const auto contraction = [&](const Matrix<double>& m) {
      Matrix<double> g(6, 6);
      for (int mu = 0; mu < 4; ++mu) {
        const Matrix<double> once = product(vertex(mu), m);
        std::complex<double> sum = 0;
        for (int i = 0; i < 6; ++i) sum += once(i, i);
        for (int k = 0; k < 36; ++k)
          g.data()[k] += sum * vertex(mu).data()[k] - 1.0 * sign * product(once, vertex(mu)).data()[k];
      }
      return g;
    };
    const Exact rounding = 28 * growth(24, 0x1p-53);
    for (const auto& given : {stated_blocks(1e7, 0.5), stated_blocks(1e9, 1e9)}) {
      const auto& [x, y] = std::tie((*given)[0], (*given)[1]);
      const auto size = [&](const CurrentBlock<double>& block) {
        const Matrix<double> g = contraction(block.matrix);
        Exact squares = 0;
        for (int k = 0; k < 36; ++k) squares += squared(size_of(g.data()[k]));
        return std::sqrt(squares) + rounding * block.norm;
      };
      const Bounded<double> weak = weak_correlator(given, sign).at(0).at(1);
      EXPECT_NEAR(weak.value, trace(product(contraction(a.matrix), b.matrix)), 1e-10);
      EXPECT_TRUE(is_above(weak.bound, size(x) * y.error + size(y) * x.error + 8 * Exact(x.error) * y.error +
                                           rounding * x.norm * y.norm));
    }
  }
}

TEST_F(CorrelatorBounds, EachWeakOperatorGetsItsSign) {
  const auto propagator = solution();
  const auto blocks = current_blocks(algebra, propagator, 0);
  Propagator<double> result;
  set_correlators(result, algebra, propagator, 0, true);
  EXPECT_EQ(result.weak_plus.at(0).at(1).value, weak_correlator(blocks, 1)[0][1].value);
  EXPECT_EQ(result.weak_minus.at(0).at(1).value, weak_correlator(blocks, -1)[0][1].value);
}

}  // namespace
}  // namespace epsqcd::testing
