#include <epsqcd/gamma_basis.hpp>

#include <gtest/gtest.h>

#include <epsqcd/reference.hpp>

#include "core/lattice/dirac_matrices.hpp"

namespace epsqcd {
namespace {

using SpinRows = std::array<std::array<std::complex<double>, 4>, 4>;

// gamma_x, gamma_y, gamma_z and gamma_t as in the spin conventions of QDP++.
std::array<SpinRows, 4> degrand_rossi_matrices() {
  const std::complex<double> i(0, 1);
  return {{{{{0, 0, 0, i}, {0, 0, i, 0}, {0, -i, 0, 0}, {-i, 0, 0, 0}}},
           {{{0, 0, 0, -1}, {0, 0, 1, 0}, {0, 1, 0, 0}, {-1, 0, 0, 0}}},
           {{{0, 0, i, 0}, {0, 0, 0, -i}, {-i, 0, 0, 0}, {0, i, 0, 0}}},
           {{{0, 0, 1, 0}, {0, 0, 0, 1}, {1, 0, 0, 0}, {0, 1, 0, 0}}}}};
}

SpinRows own_matrix(int mu) {
  SpinRows matrix{};
  for (int row = 0; row < 4; ++row)
    matrix[row][gamma_matrices[mu][row].column] = gamma_matrices[mu][row].value;
  return matrix;
}

constexpr int two_sites = 24;

QuarkField<double> spin_product(const SpinRows& matrix, const QuarkField<double>& field) {
  QuarkField<double> result(field.size());
  for (int i = 0; i < two_sites; ++i) {
    for (int spin = 0; spin < 4; ++spin)
      result[i] += matrix[i % 12 / 3][spin] * field[i / 12 * 12 + 3 * spin + i % 3];
  }
  return result;
}

QuarkField<double> basis_vector(int entry, double value = 1) {
  QuarkField<double> field(two_sites);
  field[entry] = value;
  return field;
}

TEST(GammaBasis, TurnsEachMatrixIntoItsCounterpart) {
  for (int entry = 0; entry < two_sites; ++entry) {
    const auto field = basis_vector(entry);
    EXPECT_EQ(to_degrand_rossi(field), spin_product(own_matrix(1), field));
    EXPECT_EQ(from_degrand_rossi(to_degrand_rossi(field)), field);
    for (int mu = 0; mu < 4; ++mu) {
      EXPECT_EQ(to_degrand_rossi(spin_product(own_matrix(mu), from_degrand_rossi(field))),
                spin_product(degrand_rossi_matrices()[mu], field));
    }
  }
}

TEST(GammaBasis, ChangesTheSignOfGamma5) {
  for (int entry = 0; entry < two_sites; ++entry) {
    const double chirality = entry % 12 < 6 ? 1 : -1;
    auto theirs = basis_vector(entry);
    for (const int mu : {3, 2, 1, 0}) theirs = spin_product(degrand_rossi_matrices()[mu], theirs);
    EXPECT_EQ(theirs, basis_vector(entry, chirality));

    auto ours = from_degrand_rossi(basis_vector(entry));
    for (const int mu : {2, 1, 0, 3}) ours = spin_product(own_matrix(mu), ours);
    EXPECT_EQ(to_degrand_rossi(ours), basis_vector(entry, -chirality));
  }
}

TEST(GammaBasis, KeepsAllDigitsWhateverThePrecisionInForce) {
  QuarkField<Multiprecision> field;
  {
    const DigitsScope scope(60);
    for (int i = 1; i <= 12; ++i) field.emplace_back(Multiprecision(i) / 7, Multiprecision(1) / 3);
  }
  EXPECT_TRUE(from_degrand_rossi(to_degrand_rossi(field)) == field);
}

TEST(GammaBasis, RefusesPartOfASite) {
  EXPECT_THROW((void)to_degrand_rossi(QuarkField<double>(13)), InputError);
}

}  // namespace
}  // namespace epsqcd
