#include "core/find/solvers/plain_cg.hpp"

#include <utility>

#include "core/find/solvers/columnwise.hpp"
#include "core/numerics/real.hpp"

namespace epsqcd {
namespace {

/// The part of the target that the error of the operator may take.
constexpr double plain_error_share = 0.2;
/// However little is left to gain, that error has to stay this far below the mass,
constexpr double plain_error_per_mass = 1e-3;
/// or without one below this.
constexpr double plain_massless_error = 1e-6;

}  // namespace

template <class Real>
CgSolution solve_plain(const Dirac<Real>& dirac, Block source, const std::vector<double>& targets,
                       int max_iterations) {
  const Algebra<Real>& algebra = dirac.algebra();
  const Backend<Real>& backend = algebra.backend();
  const int size = source.size();
  const double start = largest_ratio(algebra.approx_norms(source), targets);
  const double coarsest = dirac.mass() > 0 ? plain_error_per_mass * dirac.mass() : plain_massless_error;
  const auto level = dirac.sign().level(std::min(plain_error_share / start, coarsest), Precision::full);
  CgSolution solution{backend.zeros(size, Precision::full)};
  Block& residual = source;
  Block direction = backend.zeros(size, Precision::full);
  std::vector<Real> squares(size, Real(0));
  for (double excess = start; excess > 1; excess = largest_ratio(algebra.approx_norms(residual), targets)) {
    count_iteration(solution.iterations, max_iterations, excess);
    dirac.context().report_error("solving", excess / start, 1 / start);
    const Block gradient = dirac.approx_apply_adjoint(residual, level);
    const std::vector<Real> before = std::exchange(squares, backend.dots(gradient, gradient));
    backend.combine(quotients(1, squares, before), direction, std::vector<Real>(size, Real(1)), gradient);
    const Block image = dirac.approx_apply(direction, level);
    const auto curvatures = backend.dots(image, image);
    algebra.add(solution.fields, quotients(1, squares, curvatures), direction);
    algebra.add(residual, quotients(-1, squares, curvatures), image);
  }
  return solution;
}

template CgSolution solve_plain(const Dirac<CompiledReal>&, Block, const std::vector<double>&, int);

}  // namespace epsqcd
