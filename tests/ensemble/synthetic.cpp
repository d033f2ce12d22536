#include "tests/ensemble/synthetic.hpp"

#include <map>

#include "ensemble/theory/finite_volume.hpp"
#include "ensemble/theory/random_matrix.hpp"

namespace epsqcd::test {

using namespace ensemble;

// Householder's reduction turns the matrix into a bidiagonal one with independent entries, whose squares are
// sums of exponential variates. With this scale, the finite size changes the means by less than 0.3%.
RandomMatrices::RandomMatrices(int sector, std::vector<double> sea, std::uint64_t seed)
    : sector_(sector),
      sea_(std::move(sea)),
      scale_(4.0 * size + 2.0 * (sector + std::ssize(sea_))),
      dice_(seed) {
  for (int entry = 0; entry < std::ssize(squares_); ++entry) redraw(entry);
}

void RandomMatrices::redraw(int entry) {
  const int terms = size - (entry + 1) / 2 + (entry % 2 == 0 ? sector_ : 0);
  double product = 1;
  for (int n = 0; n < terms; ++n) product *= dice_.uniform();
  squares_[entry] = -scale_ * std::log(product);
}

double RandomMatrices::log_determinants() const {
  double sum = 0;
  for (const double mu : sea_) {
    double pivot = mu;
    double product = mu;
    for (const double square : squares_) product *= pivot = mu + square / pivot;
    sum += std::log(product);
  }
  return sum;
}

// Sturm's count, on the matrix that has the entries beside an empty diagonal.
int RandomMatrices::count_below(double zeta) const {
  int count = 1 - size;
  double pivot = -zeta;
  for (const double square : squares_) {
    pivot = -zeta - square / pivot;
    count += pivot < 0 ? 1 : 0;
  }
  return count;
}

Levels RandomMatrices::next() {
  double weight = log_determinants();
  for (int entry = 0; entry < std::ssize(squares_); ++entry) {
    const double old = squares_[entry];
    redraw(entry);
    if (sea_.empty()) continue;
    if (const double proposed = log_determinants(); std::log(dice_.uniform()) < proposed - weight) {
      weight = proposed;
    } else {
      squares_[entry] = old;
    }
  }
  Levels levels{};
  for (int k = 0; k < std::ssize(levels); ++k) {
    double width = 16;
    levels[k] = 16;
    for (int halving = 0; halving < 14; ++halving)
      levels[k] += count_below(levels[k]) > k ? -(width /= 2) : width /= 2;
  }
  return levels;
}

namespace {

// One of a pool, which is large beside an ensemble, since the tests take hundreds of ensembles.
const Levels& some_levels(int sector, Dice& dice) {
  constexpr int size = 6000;
  static std::map<int, Levels> pool;
  const int seed = sector * size + static_cast<int>(dice.uniform() * size);
  if (!pool.contains(seed)) pool[seed] = RandomMatrices(sector, {}, seed).next();
  return pool[seed];
}

Propagator<double> exact_correlators(const Truth& truth, double mass, int sector) {
  const int times = truth.dims[3];
  const double mu = mass * truth.sigma * static_cast<double>(volume(truth.dims));
  const double height = approx_mass_times_condensate(sector, mu, Sea(truth.massless_flavours, 0.0));
  const double constant =
      truth.f * truth.f / (2 * times) + current_offset(truth.dims, truth.massless_flavours);
  const double pion = Truth::pion_mass(mass);
  const double z = truth.z * (1 - 0.4 * mass);
  Propagator<double> exact;
  exact.mass = mass;
  for (int t = 0; t < times; ++t) {
    const double x = t - times / 2.0;
    const double current = constant + truth.curvature * height * current_parabola(truth.dims, t);
    exact.left_current.push_back({current * std::pow((1 - mass / 2) / truth.z, 2), 0});
    exact.pion.push_back({0.01 * (std::cosh(pion * x) + truth.excited * std::cosh(3 * pion * x)), 0});
    exact.axial_pion.push_back({0.01 * 2 * mass / z * std::sinh(pion * x) / std::sinh(pion), 0});
  }
  return exact;
}

// The noise has a part that all masses share, one that all times share, and one of each point's own.
void add_noise(std::vector<Propagator<double>>& propagators, Dice& dice) {
  const auto uniform = [&dice] { return 2 * dice.uniform() - 1; };
  const double current = 0.5 * uniform();
  const double size = std::exp(0.3 * dice.normal() - 0.045);
  for (Propagator<double>& one : propagators) {
    const double of_mass = 0.1 * uniform();
    for (Bounded<double>& x : one.left_current) x.value *= 1 + current + of_mass + 0.15 * uniform();
    for (Bounded<double>& x : one.pion) x.value *= size * (1 + of_mass + 0.1 * uniform());
    for (Bounded<double>& x : one.axial_pion) x.value *= size * (1 + 0.1 * uniform());
  }
}

}  // namespace

Sample synthetic_sample(const Truth& truth, int fields, std::uint64_t seed, const std::string& prefix) {
  std::array<std::vector<Propagator<double>>, 3> exact;
  for (int sector = 0; sector < std::ssize(exact); ++sector) {
    for (const double mass : truth.masses) exact[sector].push_back(exact_correlators(truth, mass, sector));
  }
  const double sigma_v = truth.sigma * static_cast<double>(volume(truth.dims));
  Dice dice(seed);
  NamedResult field;
  field.field = {{"dims", std::vector<std::int64_t>(truth.dims.begin(), truth.dims.end())}};
  field.parameters = {{"count", std::int64_t{3}}, {"s", 0.0}};
  field.assurance = Assurance::probable;
  field.failure_probability = 1e-12;
  Sample sample;
  for (int n = 0; n < fields; ++n) {
    if (n == 0 || dice.uniform() >= truth.persistence) {
      const int index = static_cast<int>(std::floor(3 * dice.uniform() + 2 * dice.uniform())) - 2;
      // Massless flavours act on the other eigenvalues as so many more zero modes do.
      const Levels& zeta = some_levels(std::abs(index) + truth.massless_flavours, dice);
      field.index = index;
      field.spectrum.emplace().eigenvalues = {{zeta[0] / sigma_v, 0},
                                              {truth.stretch * zeta[1] / sigma_v, 0},
                                              {truth.stretch * zeta[2] / sigma_v, 0}};
      field.propagators = exact[std::abs(index)];
      add_noise(field.propagators, dice);
    }
    field.field["hash"] = field.name = prefix + std::to_string(n + 1);
    sample.fields.push_back(field);
  }
  return sample;
}

}  // namespace epsqcd::test
