#include "verify/suite/families.hpp"

#include <algorithm>

#include <epsqcd/certify.hpp>

#include "core/gauge/sample_fields.hpp"
#include "core/lattice/su3.hpp"
#include "core/numerics/lapack.hpp"
#include "verify/suite/columns.hpp"
#include "verify/truth/sparse_kernel.hpp"

namespace epsqcd {
namespace verify {
namespace {

/// The random choices of one case.
class Dice {
 public:
  Dice(std::uint64_t seed, int number) : seed_(seed), number_(number) {}

  std::uint64_t bits() {
    return random_bits({seed_, Purpose::checking, 998}, {number_, throws_++, 0, 0})[0] >> 1;
  }
  int below(int count) { return static_cast<int>(bits() % count); }
  int sign() { return 2 * below(2) - 1; }
  double between(double low, double high) {
    return low + (high - low) * 0x1p-63 * static_cast<double>(bits());
  }
  double decades(double low, double high) { return std::exp(between(std::log(low), std::log(high))); }

 private:
  std::uint64_t seed_;
  std::uint64_t number_;
  std::uint64_t throws_ = 0;
};

struct KernelEigensystem {
  KernelEigensystem(const GaugeField& field, const KernelParameters& parameters) {
    const SparseKernel kernel(field, parameters);
    vectors = Matrix<double>(kernel.dimension(), kernel.dimension());
    for (int i = 0; i < kernel.dimension(); ++i) {
      for (const auto& [column, value] : kernel.row(i)) vectors(i, column) += value;
    }
    values = lapack::diagonalise(vectors);
  }

  Matrix<double> vectors;
  std::vector<double> values;
};

GaugeField charged_field(const Dims& dims, Dice& dice) {
  const int sign = dice.sign();
  return dice.below(2) == 0 ? unit_charge_field(dims, sign) : flux_field(dims, 1, sign);
}

void roughen(SweepCase& chosen, Dice& dice, double least, double most) {
  const double roughness = dice.decades(least, most);
  chosen.field = roughened(chosen.field, roughness, dice.bits());
}

/// Of every 21 fields, 5 have the clover term, 4 a twist and 2 both. They throw their own dice.
void choose_kernel(KernelParameters& kernel, std::uint64_t seed, int number) {
  Dice dice(~seed, number);
  if (number % 3 == 1) kernel.clover = dice.below(4) == 0 ? dice.between(-1, 2) : 1;
  if (number % 7 != 1 && number % 7 != 2) return;
  for (double& angle : kernel.twist) angle = dice.below(4) == 0 ? 0.5 * dice.below(4) : dice.between(-1, 1);
}

void choose_field(SweepCase& chosen, Dice& dice, int number) {
  const Dims dims = chosen.field.dims();
  switch (number % 10) {
    case 0:
      chosen.family = "rough";
      roughen(chosen, dice, 0.2, 2);
      break;
    case 1:
      chosen.family = "smooth";
      roughen(chosen, dice, 0.02, 0.2);
      break;
    case 2:
    case 3: {
      chosen.family = "heat bath";
      const QuenchedChain chain{dice.between(5, 6.2), dice.bits(), 1};
      for (int sweep = 0; sweep < 10; ++sweep) quenched_sweep(chosen.field, chain, sweep, 1);
      break;
    }
    case 4:
      chosen.family = dice.below(3) == 0 ? "free" : "constant flux";
      // On 2^4, all non-zero eigenvalues of the periodic free D form one level, with no gap above it.
      chosen.field = chosen.family == "free" ? GaugeField({2, 2, 2, 3}) : charged_field(dims, dice);
      if (dice.below(2) == 0)
        chosen.field =
            gauge_transformed(chosen.field, random_gauge_transformation(chosen.field.dims(), dice.bits()));
      if (number / 50 % 2 == 1) {
        chosen.family = "nearly degenerate";
        roughen(chosen, dice, 1e-9, 1e-2);
        // Without this, D has nearly zero modes of both chiralities, at which double precision often ends.
        if (number / 100 % 8 != 0) chosen.parameters.twist = {0.5, 0.5, 0.5, 0};
      }
      break;
    case 5:
    case 6:
    case 7:
      chosen.family = "roughened flux";
      chosen.field = charged_field(dims, dice);
      chosen.parameters.s = dice.between(0.4, 0.9);
      roughen(chosen, dice, 0.05, 0.3);
      break;
    default:
      chosen.family = "tuned to a crossing";
      chosen.field = charged_field(dims, dice);
      roughen(chosen, dice, 0.05, 0.3);
      chosen.parameters.s = 0.6;
      const int sign = dice.sign();
      chosen.parameters = tuned_parameters(chosen.field, chosen.parameters, sign * dice.decades(1e-10, 1e-3));
  }
}

}  // namespace

GaugeField unit_charge_field(const Dims& dims, int index) {
  GaugeField field = flux_field(dims, 1, -index);
  constexpr Link cycle{0, 0, 1, 1, 0, 0, 0, 1, 0};
  for (std::int64_t site = 0; site < field.sites(); ++site) {
    for (const int mu : {2, 3})
      field.link(site, mu) = su3::product(su3::product(cycle, field.link(site, mu)), su3::adjoint(cycle));
  }
  return field;
}

KernelParameters tuned_parameters(const GaugeField& field, KernelParameters start, double eigenvalue) {
  KernelEigensystem system(field, start);
  // This eigenvalue, by its place among all, has the other sign at s = -1, where the index is 0.
  const int half = system.vectors.rows() / 2;
  const int index =
      static_cast<int>(std::ranges::count_if(system.values, [](double x) { return x < 0; })) - half;
  if (index == 0) return start;
  const int place = index > 0 ? half + index - 1 : half + index;
  const double first = start.s;
  double before = -1;
  double after = start.s;
  for (int step = 0; step < 40; ++step) {
    const double excess = system.values[place] - eigenvalue;
    if (std::abs(excess) < std::max(0.01 * std::abs(eigenvalue), 2e-15)) break;
    (excess * index < 0 ? after : before) = start.s;
    // The slope of an eigenvalue in s is minus the chirality of its mode.
    const Columns mode = columns_of(system.vectors, place);
    const double next = start.s + excess / overlaps(mode, by_chirality(mode, 1, -1))(0, 0).real();
    start.s = before < next && next < after ? next : (before + after) / 2;
    system = KernelEigensystem(field, start);
  }
  // The clover term can move the crossing out of the range of s.
  if (start.s < -0.99) start.s = first;
  return start;
}

SweepCase sweep_case(std::uint64_t seed, int number) {
  Dice dice(seed, number);
  Dims dims{2, 2, 2, 2};
  if (dice.below(8) == 0) dims[dice.below(4)] = 3;
  const TimeBoundary boundary = dice.below(2) == 0 ? TimeBoundary::periodic : TimeBoundary::antiperiodic;
  SweepCase chosen{"", GaugeField(dims), {dice.between(-0.5, 0.9), boundary},
                   0,  dice.bits(),      dice.below(1 << 20)};
  choose_kernel(chosen.parameters, seed, number);
  choose_field(chosen, dice, number);
  const double top = 2 + 2 * chosen.parameters.s;
  const int end = dice.below(10);
  chosen.mass = end < 2 ? 1e-6 : end == 2 ? top : std::min(dice.decades(1e-6, top), top);
  return chosen;
}

}  // namespace verify

GaugeField built_in_field(const Dims& dims) {
  // Smaller lattices have a stronger flux, and less noise destroys their zero mode.
  return roughened(verify::unit_charge_field(dims, 1), volume(dims) >= 256 ? 0.56 : 0.1, 1);
}

}  // namespace epsqcd
