// Ensembles with known constants: eigenvalues of random matrices, and correlators with noise.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <random>
#include <string>
#include <vector>

#include <epsqcd/results.hpp>

namespace epsqcd::test {

/// The same numbers with any standard library.
class Dice {
 public:
  explicit Dice(std::uint64_t seed) : engine_(seed) {}
  double uniform() { return (static_cast<double>(engine_() >> 11) + 0.5) * 0x1p-53; }
  double normal() { return std::sqrt(-2 * std::log(uniform())) * std::cos(2 * std::numbers::pi * uniform()); }

 private:
  std::mt19937_64 engine_;
};

using Levels = std::array<double, 3>;

/// The lowest zeta of a complex Gaussian matrix with `sector` more rows than columns. With sea quarks, a step
/// of a Markov chain that has their determinant as its weight.
class RandomMatrices {
 public:
  RandomMatrices(int sector, std::vector<double> sea, std::uint64_t seed);
  Levels next();

 private:
  void redraw(int entry);
  [[nodiscard]] double log_determinants() const;
  [[nodiscard]] int count_below(double zeta) const;

  static constexpr int size = 48;
  int sector_;
  std::vector<double> sea_;
  double scale_;
  Dice dice_;
  std::array<double, 2 * size - 1> squares_{};  // of the entries of its bidiagonal form
};

struct Truth {
  Dims dims{9, 9, 9, 12};
  double sigma = 0.007;
  double f = 0.08;
  double z = 1.3;
  int massless_flavours = 0;
  std::vector<double> masses{0.005, 0.02, 0.08, 0.12, 0.16};
  double persistence = 0;  ///< the chance that a field repeats the one before
  double curvature = 1;    ///< of the current, over that of the theory
  double stretch = 1;      ///< of the second and third eigenvalue
  double excited = 0;      ///< the weight of a second state in the pion

  [[nodiscard]] static double pion_mass(double mass) { return std::sqrt(2 * mass); }
};

/// Fields in the sectors 0, 1 and 2, with s = 0, named PREFIX1, PREFIX2 and so on.
ensemble::Sample synthetic_sample(const Truth& truth, int fields, std::uint64_t seed,
                                  const std::string& prefix = "f.");

}  // namespace epsqcd::test
