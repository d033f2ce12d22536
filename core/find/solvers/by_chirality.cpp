#include "core/find/solvers/by_chirality.hpp"

#include "core/find/solvers/columnwise.hpp"
#include "core/numerics/real.hpp"

namespace epsqcd {
namespace {

/// The single inversion squares the condition number in its rounding errors, so it needs singular values
/// above this.
constexpr double single_inversion_limit = 1e-3;
/// The residuals of the two sectors add in quadrature.
constexpr double sector_share = 0.7;
/// The parts of the targets that the errors of the first
constexpr double first_adjoint_share = 0.1;
/// and of the second Dm^+ may take. The norm of Dm multiplies the second.
constexpr double second_adjoint_share = 0.03;

std::vector<int> unset_columns(const std::vector<bool>& flags) {
  std::vector<int> columns;
  for (std::size_t j = 0; j < flags.size(); ++j) {
    if (!flags[j]) columns.push_back(static_cast<int>(j));
  }
  return columns;
}

}  // namespace

template <class Real>
CgSolution solve_by_chirality(const Dirac<Real>& dirac, const Preconditioner<Real>& low, const Block& source,
                              RegularColumns regular, const std::vector<double>& targets,
                              const CgControl& control) {
  const Algebra<Real>& algebra = dirac.algebra();
  const Sector first = low.regular.sector;
  const Sector second = low.singular.sector;
  const double least_singular_value = std::sqrt(dirac.normal(first).approx_eigenvalue(low.regular.lowest));
  if (least_singular_value < single_inversion_limit) regular.assign(regular.size(), false);
  const auto level_for = [&](const Block& block, double share) {
    return dirac.sign().level(share / largest_ratio(algebra.approx_norms(block), targets), Precision::full);
  };

  // A residual of eq. (7.3) returns in the residual of Dm, divided by P Dm P.
  const double amplification = ChiralSystem<Real>(dirac, dirac.diagonal_block(first), low.regular)
                                   .preconditioned()
                                   .approx_amplification();
  const std::vector<int> general = unset_columns(regular);
  std::vector<double> first_targets = targets;
  std::vector<double> second_targets;
  for (const int j : general) {
    first_targets[j] *= sector_share / std::max(amplification, 1.0);
    second_targets.push_back(sector_share * targets[j]);
  }
  const Block general_source = algebra.select(source, general);
  const Block projected = algebra.restricted(
      dirac.approx_apply_adjoint(
          general_source, level_for(source, first_adjoint_share * std::min(least_singular_value, 1.0))),
      first);
  CgSolution solution = ChiralSystem<Real>(dirac, dirac.normal(first), low.regular)
                            .solve(algebra.replaced(source, general, projected), first_targets, control);

  // On the regular sector, Dm^+ is Dm with the sign of the other chirality reversed.
  Block adjoint_image =
      dirac.approx_apply_adjoint(solution.fields, level_for(solution.fields, second_adjoint_share));
  Block remainder = algebra.select(adjoint_image, general);
  algebra.combine(1, remainder, 1, general_source);
  CgSolution rest = ChiralSystem<Real>(dirac, dirac.diagonal_block(second), low.singular)
                        .solve(algebra.restricted(std::move(remainder), second), second_targets, control);
  algebra.combine(1, rest.fields, 1, algebra.select(solution.fields, general));
  return {algebra.replaced(adjoint_image, general, rest.fields), solution.iterations + rest.iterations};
}

template CgSolution solve_by_chirality(const Dirac<CompiledReal>&, const Preconditioner<CompiledReal>&,
                                       const Block&, RegularColumns, const std::vector<double>&,
                                       const CgControl&);

}  // namespace epsqcd
