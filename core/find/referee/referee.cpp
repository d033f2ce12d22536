#include "core/find/referee/referee.hpp"

#include <utility>

#include "core/find/referee/conventions.hpp"
#include "core/lattice/geometry.hpp"
#include "core/numerics/dense.hpp"
#include "core/numerics/real.hpp"
#include "core/physics/foreign.hpp"
#include "core/physics/sources.hpp"
#include "core/request_checks.hpp"

namespace epsqcd {
namespace {

/// Of the sign function on foreign vectors: near the best that double precision gives.
constexpr double foreign_vector_accuracy = 1e-11;
/// A direction with less than this weight in vectors of norm 1 is taken for their noise.
constexpr double least_foreign_weight = 0.01;
/// So many more eigenvalues are found than there are vectors. More missed ones than that are not listed.
constexpr int spare_eigenvalues = 4;

/// The Ritz pairs of a hermitian operator on the part of some vectors that lies in a sector.
template <class Real, class Operator>
RitzCandidate<Real> approx_ritz_pairs(const Algebra<Real>& algebra, const Block& vectors, Sector sector,
                                      const Operator& apply) {
  const Block part = algebra.restricted(algebra.copy(vectors), sector);
  const Matrix<Real> independent =
      approx_orthonormaliser(algebra.backend().gram(part, part), least_foreign_weight).matrix;
  if (independent.columns() == 0) return {};
  const Enclosure basis(algebra.times(part, independent));
  auto [values, rotation] = approx_eigensystem(algebra.backend().gram(basis.centre, apply(basis).centre));
  return {algebra.times(basis.centre, rotation), std::move(values)};
}

template <class Real>
int eigenvalues_to_find(const Backend<Real>& backend, int found) {
  return static_cast<int>(std::min<std::int64_t>(found + spare_eigenvalues, volume(backend.dims())));
}

template <class Real>
VectorCheck judge_kernel_vectors(Workspace<Real>& workspace, const Enclosure& vectors, const Block& unit) {
  const Algebra<Real>& algebra = workspace.context().algebra();
  const auto apply = [&algebra](const Enclosure& x) { return algebra.kernel(x); };
  RitzCandidate<Real> ritz = approx_ritz_pairs(algebra, unit, Sector::whole, apply);
  const auto [modes, gap] =
      workspace.kernel_search().certify({eigenvalues_to_find(algebra.backend(), ritz.vectors.size()),
                                         std::numeric_limits<int>::max(), 0, 1e-10});
  VectorCheck result = count_kernel_modes(algebra, std::move(ritz), certify_kernel_spectrum(modes, gap));
  result.vectors = bound_vector_residuals(algebra, vectors.centre, apply(vectors));
  return result;
}

template <class Real>
VectorCheck judge_dirac_vectors(Workspace<Real>& workspace, const Enclosure& vectors, const Block& unit,
                                bool squared) {
  const Algebra<Real>& algebra = workspace.context().algebra();
  const Dirac<Real> dirac(workspace.sign(foreign_vector_accuracy), 0);
  const auto apply = [&dirac](const Enclosure& x) { return dirac.apply(x, foreign_vector_accuracy); };
  RitzCandidate<Real> plus = approx_ritz_pairs(algebra, unit, Sector::plus, apply);
  RitzCandidate<Real> minus = approx_ritz_pairs(algebra, unit, Sector::minus, apply);
  const int count =
      eigenvalues_to_find(algebra.backend(), std::max(plus.vectors.size(), minus.vectors.size()));
  VectorCheck result =
      count_dirac_modes(dirac.sign(), std::move(plus), std::move(minus),
                        workspace.dirac_modes().spectrum(dirac, count, 1e-6), foreign_vector_accuracy);
  Enclosure images = apply(vectors);
  if (squared) images = dirac.apply_adjoint(images, foreign_vector_accuracy);
  result.vectors = bound_vector_residuals(algebra, vectors.centre, std::move(images));
  return result;
}

}  // namespace

template <class Real>
void check_foreign_propagator(const Backend<Real>& backend, const std::vector<QuarkField<Real>>& columns,
                              double mass, const PropagatorCheckOptions& options) {
  require_input(columns.size() == site_components, "a propagator has 12 columns, not {}", columns.size());
  for (const auto& column : columns) check_field(backend, column);
  const Conventions& conventions = options.conventions;
  const double own_mass = own_normalisation(conventions.normalisation, mass, backend.parameters().s).mass;
  require_input(mass >= 0, "the mass must not be negative, but is {}", mass);
  require_input(conventions.normalisation == Normalisation::own || own_mass <= 2 + 2 * backend.parameters().s,
                "in that normalisation the mass {} stands for {:g}, which is above 2 + 2 s", mass, own_mass);
  check_mass(backend.parameters(), own_mass);
  require_input(std::abs(conventions.scale) >= 1e-20 && std::abs(conventions.scale) <= 1e20,
                "the scale must be from 1e-20 to 1e20 in modulus, not {}", conventions.scale);
  check_source(backend, options.source);
  check_accuracy("accuracy", options.accuracy);
}

template <class Real>
void check_foreign_vectors(const Backend<Real>& backend, const std::vector<QuarkField<Real>>& vectors) {
  require_input(!vectors.empty() && vectors.size() <= max_eigenvalue_count,
                "from 1 to {} vectors can be checked, not {}", max_eigenvalue_count, vectors.size());
  for (const auto& vector : vectors) check_field(backend, vector);
}

template <class Real>
PropagatorCheck<Real> judge_propagator(Workspace<Real>& workspace,
                                       const std::vector<QuarkField<Real>>& columns, double mass,
                                       const PropagatorCheckOptions& options) {
  const Context<Real>& context = workspace.context();
  const Algebra<Real>& algebra = context.algebra();
  const Conventions& conventions = options.conventions;
  const double s = context.backend().parameters().s;
  const OwnNormalisation own = own_normalisation(conventions.normalisation, mass, s);
  const SignFunction<Real>& sign = workspace.sign(std::min(options.accuracy, 1e-9));
  const auto gap = options.use_gap || own.mass == 0 ? workspace.dirac_modes().gap(Dirac<Real>(sign, 0))
                                                    : Established<DiracGap>();
  context.report("checking", 0);

  const auto sources = enclose_sources<Real>(algebra, source_columns(context, options.source));
  std::vector<QuarkField<Real>> rotated(site_components);
  for (int j = 0; j < site_components; ++j) rotated[j] = column_in_own_basis(columns, j, conventions);
  Block candidate = context.backend().import_fields(std::exchange(rotated, {}));
  const Real contact = conventions.subtracted ? 1 / (2 + 2 * Real(s)) : Real(0);
  algebra.combine((1 - contact * own.mass) * own.factor * conventions.scale, candidate, contact,
                  sources->fields.centre);
  return bound_foreign_propagator(EnclosedDirac<Real>(sign, own.mass), sources, gap, std::move(candidate),
                                  options.source.position[time_direction], options.accuracy);
}

template <class Real>
VectorCheck judge_vectors(Workspace<Real>& workspace, const std::vector<QuarkField<Real>>& vectors,
                          const VectorCheckOptions& options) {
  const Algebra<Real>& algebra = workspace.context().algebra();
  std::vector<QuarkField<Real>> rotated(vectors.size());
  for (std::size_t j = 0; j < vectors.size(); ++j) rotated[j] = in_own_basis(vectors[j], options.conventions);
  const Enclosure exact(algebra.backend().import_fields(std::exchange(rotated, {})));
  Block unit = algebra.copy(exact.centre);
  algebra.approx_normalise(unit);
  if (options.of == CheckedOperator::kernel) return judge_kernel_vectors(workspace, exact, unit);
  return judge_dirac_vectors(workspace, exact, unit, options.of == CheckedOperator::dirac_squared);
}

using CompiledFields = std::vector<QuarkField<CompiledReal>>;
template void check_foreign_propagator(const Backend<CompiledReal>&, const CompiledFields&, double,
                                       const PropagatorCheckOptions&);
template void check_foreign_vectors(const Backend<CompiledReal>&, const CompiledFields&);
template PropagatorCheck<CompiledReal> judge_propagator(Workspace<CompiledReal>&, const CompiledFields&,
                                                        double, const PropagatorCheckOptions&);
template VectorCheck judge_vectors(Workspace<CompiledReal>&, const CompiledFields&,
                                   const VectorCheckOptions&);

}  // namespace epsqcd
