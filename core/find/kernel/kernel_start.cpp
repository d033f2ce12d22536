#include "core/find/kernel/kernel_start.hpp"

#include <utility>

#include "core/find/lanczos.hpp"
#include "core/numerics/dense.hpp"
#include "core/numerics/real.hpp"

namespace epsqcd {
namespace {

/// Fewer columns converge in fewer applications, but each is slower.
constexpr int lanczos_columns = 6;
/// Enough for the largest Ritz value to be within 0.1% of the norm.
constexpr int norm_steps = 48;
/// The filter leaves this many times the wanted modes undamped, so that the last of them converges too.
constexpr double undamped_per_mode = 2.5;
/// Its degree times its edge. A stronger filter takes more applications of Q, and a weaker one more algebra.
constexpr double filter_strength = 2;
/// A mode counts as found if it has at most this part of others.
constexpr double rough_mode_error = 0.1;
/// With this part of the wanted modes, another round would not pay.
constexpr double enough_found = 0.85;
/// A restart keeps this many times the wanted modes,
constexpr double kept_per_mode = 1.25;
/// the first round makes this many times as many vectors,
constexpr double first_round_per_mode = 1.8;
/// and each further one this many.
constexpr double later_round_per_mode = 0.4;
/// Two or three rounds are usual. After so many, the filter was badly placed, and what there is has to do.
constexpr int most_lanczos_rounds = 6;
/// Ritz values that are closer than this part of their mean spacing are taken for one level.
constexpr double least_level_spacing = 0.02;
/// Below this coupling the Krylov space has ended, as on unit links.
constexpr double exhausted_coupling = 1e-3;

/// The Ritz pairs of Q^2 after Lanczos steps on one random vector. The squared first entries of the vectors
/// estimate the part of the spectrum that lies near each value.
template <class Real>
Eigensystem<Real> lanczos_quadrature(Context<Real>& context, int most_steps) {
  const Algebra<Real>& algebra = context.algebra();
  const Backend<Real>& backend = context.backend();
  Matrix<Real> tridiagonal(most_steps + 1, most_steps + 1);
  Block current = algebra.convert(context.start_vectors(1, Sector::whole), context.search_precision());
  Block previous = backend.zeros(1, current.precision());
  algebra.approx_normalise(current);
  Real coupling = 0;
  int steps = 0;
  do {
    Block next = backend.kernel(backend.kernel(current));
    algebra.combine(1, next, -coupling, previous);
    const Real diagonal = backend.dots(current, next)[0];
    algebra.combine(1, next, -diagonal, current);
    coupling = algebra.approx_normalise(next)[0];
    tridiagonal(steps, steps) = diagonal;
    tridiagonal(steps + 1, steps) = coupling;
    previous = std::exchange(current, std::move(next));
  } while (++steps < most_steps && coupling > exhausted_coupling);
  return approx_eigensystem(tridiagonal.part(0, 0, steps, steps));
}

}  // namespace

template <class Real>
double approx_modulus_of_rank(Context<Real>& context, double rank) {
  const auto dimension = static_cast<double>(context.algebra().dimension(Sector::whole));
  const auto ritz = lanczos_quadrature(context, static_cast<int>(8 * std::pow(dimension, 0.25)));
  // Half of the weight of a value lies below it.
  double below = 0;
  double last_count = 0;
  double last_modulus = 0;
  for (int k = 0; k < ritz.vectors.columns(); ++k) {
    const double weight = dimension * to_double(std::norm(ritz.vectors(0, k)));
    const double count = below + weight / 2;
    const double modulus = std::sqrt(std::max(to_double(ritz.values[k]), 0.0));
    if (count >= rank)
      return modulus - (k == 0 ? 0 : (modulus - last_modulus) * (count - rank) / (count - last_count));
    below += weight;
    last_count = count;
    last_modulus = modulus;
  }
  return last_modulus;
}

template <class Real>
double approx_kernel_norm(Context<Real>& context) {
  return std::sqrt(to_double(lanczos_quadrature(context, norm_steps).values.back()));
}

// Block Lanczos on a Chebyshev polynomial of Q^2 that takes the low modes below all others.
template <class Real>
RoughModes find_rough_modes(Context<Real>& context, double norm, int count) {
  if (count > most_rough_modes(context.algebra().dimension(Sector::whole))) return {};
  const double edge =
      std::clamp(approx_modulus_of_rank(context, undamped_per_mode * count) / norm, 1e-3, 0.5);
  const int degree = static_cast<int>(std::ceil(filter_strength / edge));
  KernelSeries<Real> filter{norm, edge * edge, Table<Real>(degree + 1, 1)};
  filter.coefficients(degree, 0) = degree % 2 == 0 ? -1 : 1;
  const auto square_of = [&](double value) {
    const double z = std::cosh(std::acosh(std::max(-value, 1.0)) / degree);
    return std::max(norm * norm * (1 + filter.eps - z * (1 - filter.eps)) / 2, 0.0);
  };

  Lanczos<Real> lanczos(context, {Sector::whole}, lanczos_columns);
  lanczos.start_from(context.start_vectors(lanczos_columns, Sector::whole));
  int made = 0;
  const auto filtered = [&](const Block& block, const Sectors&) {
    context.report("rough modes of Q", made / (made + first_round_per_mode * count / 4 +
                                               std::max(first_round_per_mode * count - made, 0.0)));
    made += block.size();
    return context.backend().series(filter, block, nullptr);
  };
  const int keep = static_cast<int>(kept_per_mode * count) + lanczos_columns;
  int found = 0;
  const auto choose = [&](const auto& parts) {
    const auto& [values, residuals] = parts.front();
    for (found = 0;
         found + 1 < keep && values[found] < -1 && residuals[found] < -rough_mode_error * values[found];)
      ++found;
    return keep;
  };
  for (int round = 0; round < most_lanczos_rounds && found < enough_found * count; ++round) {
    const double vectors =
        round == 0 ? first_round_per_mode * count + 4 * lanczos_columns : later_round_per_mode * count;
    lanczos.round(filtered, 2 + static_cast<int>(vectors) / lanczos_columns, choose);
    if (lanczos.values(0)[found] > -1) break;
  }

  RoughModes modes{
      context.algebra().slice(lanczos.vectors(), 0, found), {}, square_of(lanczos.values(0)[found])};
  for (int k = 0; k < found; ++k) modes.squares.push_back(square_of(lanczos.values(0)[k]));
  for (int k = 0; k + lanczos_columns <= found; ++k) {
    if (!(modes.squares[k + lanczos_columns - 1] - modes.squares[k] >
          least_level_spacing * modes.edge / found))
      return {};
  }
  return modes;
}

template double approx_modulus_of_rank(Context<CompiledReal>&, double);
template double approx_kernel_norm(Context<CompiledReal>&);
template RoughModes find_rough_modes(Context<CompiledReal>&, double, int);

}  // namespace epsqcd
