#include "core/find/kernel/kernel_start.hpp"

#include <utility>

#include "core/numerics/dense.hpp"
#include "core/numerics/real.hpp"

namespace epsqcd {
namespace {

/// One panel of the fast backend. Fewer columns converge in fewer applications, but each is slower.
constexpr int lanczos_columns = 4;
/// For more, keeping the basis orthogonal takes more memory and time than filtering a block.
constexpr int most_lanczos_modes = 64;
/// In a smaller space the basis would be a large part of it.
constexpr int least_dimension_per_mode = 128;
/// Enough for the largest Ritz value to be within 0.1% of the norm.
constexpr int norm_steps = 48;
/// The filter leaves this many times the wanted modes undamped, so that the last of them converges too.
constexpr double undamped_per_mode = 3;
/// Its degree times its edge. It lifts the lowest modes about tenfold, and Lanczos does the rest.
constexpr double filter_strength = 1.5;
/// Ritz values that are closer than this part of their mean spacing are taken for one level.
constexpr double least_level_spacing = 0.02;
/// Below this coupling the Krylov space has ended, as on unit links.
constexpr double exhausted_coupling = 1e-3;

/// The basis in which this many modes converge to about the accuracy of single precision.
int lanczos_basis_for(int modes) { return 7 * modes / 2 + 32; }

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

/// Estimates the modulus below which Q has this many eigenvalues.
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

}  // namespace

template <class Real>
double approx_kernel_norm(Context<Real>& context) {
  return std::sqrt(to_double(lanczos_quadrature(context, norm_steps).values.back()));
}

// Block Lanczos on a Chebyshev polynomial of Q^2 that lifts the low modes above all others.
template <class Real>
Block approx_kernel_start(Context<Real>& context, double norm, int size) {
  const Algebra<Real>& algebra = context.algebra();
  const Backend<Real>& backend = context.backend();
  if (size > most_lanczos_modes || algebra.dimension(Sector::whole) < least_dimension_per_mode * size)
    return {};
  const double edge = std::clamp(approx_modulus_of_rank(context, undamped_per_mode * size) / norm, 1e-3, 0.5);
  const int degree = static_cast<int>(std::ceil(filter_strength / edge));
  KernelSeries<Real> filter{norm, edge * edge, Table<Real>(degree + 1, 1)};
  filter.coefficients(degree, 0) = degree % 2 == 0 ? 1 : -1;

  const int steps = lanczos_basis_for(size) / lanczos_columns;
  const int total = steps * lanczos_columns;
  const double noise = 100 * backend.rounding(context.search_precision()).unit;
  Matrix<Real> projected(total, total);
  std::vector<Block> basis;
  Block next =
      algebra.convert(context.start_vectors(lanczos_columns, Sector::whole), context.search_precision());
  for (int step = 0; step < steps; ++step) {
    context.report("low modes of Q", 0.3 * step / steps);
    const auto transform = approx_orthonormaliser(backend.gram(next, next), noise);
    if (transform.matrix.columns() < lanczos_columns) return {};
    basis.push_back(algebra.times(next, transform.matrix));
    next = backend.series(filter, basis.back(), nullptr);
    for (int k = step; k >= 0; --k) {
      const Matrix<Real> overlaps = algebra.approx_project_out(basis[k], next);
      for (int j = 0; j < lanczos_columns; ++j) {
        for (int i = 0; i < lanczos_columns; ++i)
          projected(lanczos_columns * step + j, lanczos_columns * k + i) = -std::conj(overlaps(i, j));
      }
    }
  }
  const auto ritz = approx_eigensystem(projected);
  for (int j = 0; j + lanczos_columns <= size; ++j) {
    if (!(ritz.values[j + lanczos_columns - 1] - ritz.values[j] >
          -least_level_spacing * ritz.values[j] / size))
      return {};
  }
  Block vectors = backend.zeros(size, next.precision());
  for (int step = 0; step < steps; ++step)
    backend.add_product(vectors, basis[step],
                        ritz.vectors.part(lanczos_columns * step, 0, lanczos_columns, size));
  return algebra.convert(vectors, Precision::full);
}

template double approx_kernel_norm(Context<CompiledReal>&);
template Block approx_kernel_start(Context<CompiledReal>&, double, int);

}  // namespace epsqcd
