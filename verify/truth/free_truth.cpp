// On the plane wave exp(i p n), Dw - 1 - s is B + i sum of gamma_mu sin p_mu, with B = sum of (1 - cos p_mu)
// - 1 - s. The square of Q is the number w^2 = B^2 + sum of sin^2 p_mu.
#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "core/lattice/dirac_matrices.hpp"
#include "core/lattice/geometry.hpp"
#include "core/numerics/interval.hpp"
#include "core/numerics/real.hpp"
#include "verify/truth/ground_truth.hpp"

namespace epsqcd::verify {
namespace {

struct Momentum {
  Dims numbers;
  Multiprecision scalar;   // B
  Multiprecision sines;    // the sum of sin^2 p_mu
  Multiprecision modulus;  // w
};

class FreeTruth final : public GroundTruth {
 public:
  FreeTruth(const Dims& dims, const KernelParameters& parameters, int digits)
      : GroundTruth(dims, parameters, digits),
        dims_(dims),
        antiperiodic_(parameters.time_boundary == TimeBoundary::antiperiodic) {
    const DigitsScope scope(digits);
    const Multiprecision pi = acos(Multiprecision(-1));
    for (int mu = 0; mu < 4; ++mu) {
      for (int j = 0; j < 2 * dims[mu]; ++j)
        roots_[mu].push_back({cos(pi * j / dims[mu]), sin(pi * j / dims[mu])});
      const Multiprecision twist = pi * std::fmod(parameters.twist[mu], 2) / dims[mu];
      for (int j = 0; j < dims[mu]; ++j) twists_[mu].push_back({cos(twist * j), sin(twist * j)});
      for (int number = 0; number < dims[mu]; ++number)
        steps_[mu].push_back(scaled(twists_[mu][1], {wave(mu, number, 1)})[0]);
      twisted_[mu] = twist != 0;
    }
    for (int rank = 0; rank < dimension() / site_components; ++rank) {
      Momentum p{site_coordinates(dims, rank), -radius(), 0, 0};
      for (int mu = 0; mu < 4; ++mu) {
        const WideComplex& step = steps_[mu][p.numbers[mu]];
        p.scalar += 1 - step.re;
        p.sines += step.im * step.im;
      }
      p.modulus = sqrt(p.scalar * p.scalar + p.sines);
      momenta_.push_back(std::move(p));
    }
    // A transform of length L has an error below 32 L^(3/2) roundings, and w is at least 1 - |s|.
    Interval roundings = 256 / (1 - Interval(std::abs(parameters.s)));
    for (const int extent : dims) roundings += 64.0 * extent * sqrt(Interval(extent));
    if (twisted_ != std::array<bool, 4>{}) roundings *= 2;
    rounding_ = (roundings * unit_roundoff<Multiprecision>()).upper();
    for (const Hermitian which : {Hermitian::kernel, Hermitian::plus}) list_eigenvalues(which);
  }

 private:
  // Each momentum has six modes of each sign of Q, and six of each of D+ and D-.
  static constexpr int multiplicity = 6;

  struct Spectrum {
    std::vector<int> momenta;  // by rising modulus
    TrueValues eigenvalues;
  };

  // exp(i p_mu coordinate), without the part of p that comes from the twist
  [[nodiscard]] const WideComplex& wave(int mu, int number, int coordinate) const {
    const int half_turns = 2 * number + (mu == time_direction && antiperiodic_ ? 1 : 0);
    return roots_[mu][half_turns * coordinate % (2 * dims_[mu])];
  }

  void list_eigenvalues(Hermitian which) {
    const bool kernel = which == Hermitian::kernel;
    std::vector<Multiprecision> moduli;
    moduli.reserve(momenta_.size());
    for (const Momentum& p : momenta_)
      moduli.push_back(kernel ? p.modulus : radius() * (1 + p.scalar / p.modulus));
    Spectrum& spectrum = kernel ? kernel_ : sector_;
    spectrum.momenta.resize(moduli.size());
    std::iota(spectrum.momenta.begin(), spectrum.momenta.end(), 0);
    std::ranges::stable_sort(spectrum.momenta, [&](int a, int b) { return moduli[a] < moduli[b]; });
    auto& values = spectrum.eigenvalues.values;
    for (const int rank : spectrum.momenta) {
      values.insert(values.end(), multiplicity, moduli[rank]);
      if (kernel) values.insert(values.end(), multiplicity, -moduli[rank]);
    }
    spectrum.eigenvalues.error = rounding_;
  }

  [[nodiscard]] const TrueValues& find_eigenvalues(Hermitian which) const override {
    return (which == Hermitian::kernel ? kernel_ : sector_).eigenvalues;
  }

  // (scalar + i vector sum of gamma_mu sin p_mu) spinor
  [[nodiscard]] WideVector spin_matrix(const Momentum& p, const Multiprecision& scalar,
                                       const Multiprecision& vector, const WideVector& spinor) const {
    WideVector result = scaled({scalar, 0}, spinor);
    Multiplier multiplier;
    for (int mu = 0; mu < 4; ++mu) {
      const Multiprecision weight = vector * steps_[mu][p.numbers[mu]].im;
      for (int spin = 0; spin < 4; ++spin) {
        const GammaEntry& gamma = gamma_matrices[mu][spin];
        const WideComplex entry{-weight * gamma.value.imag(), weight * gamma.value.real()};
        for (int c = 0; c < 3; ++c) multiplier.add(result[3 * spin + c], entry, spinor[3 * gamma.column + c]);
      }
    }
    return result;
  }

  // Multiplies by the part of the plane waves that comes from the twist, or divides by it.
  [[nodiscard]] WideVector with_twist(WideVector field, bool inverse) const {
    Multiplier multiplier;
    int stride = site_components;
    for (int mu = 0; mu < 4; stride *= dims_[mu++]) {
      for (int i = 0; twisted_[mu] && i < dimension(); ++i) {
        const WideComplex entry = std::exchange(field[i], {});
        const WideComplex& phase = twists_[mu][i / stride % dims_[mu]];
        if (inverse) {
          multiplier.add_conjugate(field[i], phase, entry);
        } else {
          multiplier.add(field[i], phase, entry);
        }
      }
    }
    return field;
  }

  // Not normalised in either direction.
  [[nodiscard]] WideVector fourier_transform(WideVector field, bool to_momenta) const {
    Multiplier multiplier;
    int stride = site_components;
    for (int mu = 0; mu < 4; stride *= dims_[mu++]) {
      WideVector result(dimension());
      for (int i = 0; i < dimension(); ++i) {
        const int own = i / stride % dims_[mu];
        for (int other = 0; other < dims_[mu]; ++other) {
          const WideComplex& entry = field[i + (other - own) * stride];
          if (to_momenta) {
            multiplier.add_conjugate(result[i], wave(mu, own, other), entry);
          } else {
            multiplier.add(result[i], wave(mu, other, own), entry);
          }
        }
      }
      field = std::move(result);
    }
    return field;
  }

  // Applies the spin matrix whose two coefficients `coefficients(p)` gives.
  template <class Coefficients>
  [[nodiscard]] WideVector convolve(const WideVector& field, Coefficients coefficients) const {
    WideVector waves = fourier_transform(with_twist(field, true), true);
    const auto sites = static_cast<int>(momenta_.size());
    auto at = waves.begin();
    for (const Momentum& p : momenta_) {
      const auto [scalar, vector] = coefficients(p);
      const WideVector spinor(at, at + site_components);
      at = std::ranges::move(spin_matrix(p, scalar / sites, vector / sites, spinor), at).out;
    }
    return with_twist(fourier_transform(std::move(waves), false), false);
  }

  [[nodiscard]] WideResult apply_sign(const WideVector& field) const override {
    const auto unitary = [](const Momentum& p) { return std::pair(p.scalar / p.modulus, 1 / p.modulus); };
    return {gamma5(convolve(field, unitary)), (Interval(rounding_) * norm(field)).upper()};
  }

  [[nodiscard]] WideVector approx_solve(const WideVector& field, double mass) const override {
    const Multiprecision weight = radius() - mass / 2;
    return convolve(field, [&](const Momentum& p) {
      const Multiprecision scalar = mass + weight * (1 + p.scalar / p.modulus);
      const Multiprecision vector = weight / p.modulus;
      const Multiprecision determinant = scalar * scalar + vector * vector * p.sines;
      return std::pair(scalar / determinant, -vector / determinant);
    });
  }

  [[nodiscard]] QuarkField<Multiprecision> mode(Hermitian which, int position) const {
    const bool kernel = which == Hermitian::kernel;
    const Momentum& p = momenta_[kernel ? kernel_.momenta[position / (2 * multiplicity)]
                                        : sector_.momenta[position / multiplicity]];
    const Multiprecision& value = find_eigenvalues(which).values[position];
    // Q + value projects a unit spinor on the mode. The chirality is the one for which nothing cancels.
    const bool upper = kernel ? value * p.scalar >= 0 : which == Hermitian::plus;
    WideVector spinor(site_components);
    spinor[position % multiplicity + (upper ? 0 : multiplicity)].re = 1;
    if (kernel) {
      WideVector image = gamma5(spin_matrix(p, p.scalar, 1, spinor));
      add_multiple(image, {value, 0}, spinor);
      spinor = std::move(image);
    }
    WideVector field =
        scaled({1 / sqrt(dot(spinor, spinor).re * static_cast<int>(momenta_.size())), 0}, spinor);
    for (int mu = 0; mu < 4; ++mu) {
      const WideVector slice = field;
      for (int coordinate = 1; coordinate < dims_[mu]; ++coordinate) {
        std::ranges::move(scaled(wave(mu, p.numbers[mu], coordinate), slice), std::back_inserter(field));
      }
    }
    return to_field(with_twist(std::move(field), false));
  }

  [[nodiscard]] TrueModes find_modes(Hermitian which, const std::vector<int>& positions,
                                     double /*gap*/) const override {
    const Interval count = static_cast<double>(positions.size());
    TrueModes result{{}, {}, rounding_, (2 * sqrt(count) * rounding_).upper()};
    for (const int position : positions) {
      result.values.push_back(find_eigenvalues(which).values[position]);
      result.vectors.push_back(mode(which, position));
    }
    return result;
  }

  Dims dims_;
  bool antiperiodic_;
  std::array<WideVector, 4> roots_;  // exp(i pi j / extent)
  std::array<bool, 4> twisted_{};
  std::array<WideVector, 4> twists_;  // exp(i pi theta j / extent)
  std::array<WideVector, 4> steps_;   // exp(i p_mu)
  std::vector<Momentum> momenta_;
  Spectrum kernel_;
  Spectrum sector_;
  double rounding_ = 0;
};

}  // namespace

std::unique_ptr<GroundTruth> free_truth(const Dims& dims, const KernelParameters& parameters, int digits) {
  return std::make_unique<FreeTruth>(dims, parameters, digits);
}

}  // namespace epsqcd::verify
