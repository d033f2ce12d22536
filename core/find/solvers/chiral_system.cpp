#include "core/find/solvers/chiral_system.hpp"

#include "core/numerics/dense.hpp"
#include "core/numerics/real.hpp"

namespace epsqcd {

template <class Real>
LowModes<Real> approx_low_modes(const Dirac<Real>& dirac, Sector sector, Block vectors, Block zero_modes,
                                double accuracy) {
  const Algebra<Real>& algebra = dirac.algebra();
  vectors = algebra.approx_orthonormal(std::move(vectors), zero_modes);
  LowModes<Real> low{.sector = sector, .zero_modes = std::move(zero_modes)};
  if (vectors.size() == 0) return low;
  const Block image = dirac.approx_apply(vectors, dirac.sign().level(accuracy, Precision::full));
  const auto ritz = approx_eigensystem(algebra.backend().gram(image, image));  // eq. (8.11)
  low.vectors = algebra.times(vectors, ritz.vectors);
  low.residuals = algebra.times(image, ritz.vectors);
  // The norms keep their relative accuracy where the eigenvalues of the matrix do not.
  low.values = algebra.backend().dots(low.residuals, low.residuals);
  for (Real& value : low.values) value /= 2 + 2 * Real(algebra.backend().parameters().s);
  low.residuals = algebra.restricted(std::move(low.residuals), sector);
  algebra.approx_project_out(low.vectors, low.residuals);
  algebra.approx_project_out(low.zero_modes, low.residuals);
  low.lowest = to_double(low.values.front());
  low.next = to_double(low.values.back());
  return low;
}

template <class Real>
ChiralSystem<Real>::ChiralSystem(const Dirac<Real>& dirac, ChiralOperator<Real> op, const LowModes<Real>& low)
    : dirac_(&dirac), op_(std::move(op)), low_(&low) {}

template <class Real>
Matrix<Real> ChiralSystem<Real>::over_alpha(Matrix<Real> c, const Real& factor) const {
  for (int k = 0; k < c.rows(); ++k) {
    const Real weight = factor / (op_.scale.value * low_->values[k] + op_.shift.value);
    for (int j = 0; j < c.columns(); ++j) c(k, j) *= weight;
  }
  return c;
}

template <class Real>
void ChiralSystem<Real>::project(Block& block) const {
  dirac_->algebra().approx_project_out(low_->zero_modes, block);
  dirac_->algebra().approx_project_out(low_->vectors, block);
}

// The residuals r_k of the operator are its scale times those of D+-.
template <class Real>
PositiveSystem<Real> ChiralSystem<Real>::preconditioned() const {
  const auto apply = [this](const Block& x, const SignLevel<Real>& level) {
    const Backend<Real>& backend = dirac_->algebra().backend();
    Block y = dirac_->approx_apply(op_, x, level);
    project(y);
    const Real factor = -op_.scale.value * op_.scale.value;
    backend.add_product(y, low_->residuals, over_alpha(backend.gram(low_->residuals, x), factor));
    return y;
  };
  return {&dirac_->sign(), apply, dirac_->sensitivity(op_), op_.approx_eigenvalue(low_->next),
          op_.approx_eigenvalue(dirac_->top().upper())};
}

template <class Real>
CgSolution ChiralSystem<Real>::solve(Block source, const std::vector<double>& targets,
                                     const CgControl& control) const {
  const Backend<Real>& backend = dirac_->algebra().backend();
  const Matrix<Real> along = backend.gram(low_->vectors, source);
  backend.add_product(source, low_->residuals, over_alpha(along, -op_.scale.value));
  for (int pass = 0; pass < 2; ++pass) project(source);
  CgSolution solution = solve_adapted(preconditioned(), source, targets, control);
  project(solution.fields);
  const Matrix<Real> coupled = backend.gram(low_->residuals, solution.fields);
  backend.add_product(solution.fields, low_->vectors, over_alpha(along, Real(1)));
  backend.add_product(solution.fields, low_->vectors, over_alpha(coupled, -op_.scale.value));
  return solution;
}

template LowModes<CompiledReal> approx_low_modes(const Dirac<CompiledReal>&, Sector, Block, Block, double);
template class ChiralSystem<CompiledReal>;

}  // namespace epsqcd
