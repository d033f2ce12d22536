#include "core/certify/kernel/modes.hpp"

#include "core/certify/kernel/chebyshev_growth.hpp"
#include "core/certify/seal.hpp"
#include "core/numerics/real.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace {

/// The degree of the polynomial T. T(0) multiplies the rounding errors, which have to stay below the distance
/// of the edge from `next`.
template <class Real>
int choose_gap_degree(const Context<Real>& context, double edge, double next, double growth) {
  if (context.settings().assurance == Assurance::proved) return 1;
  const Algebra<Real>& algebra = context.algebra();
  const double room = 1 - std::pow(edge / next, 2);
  const double amplification = std::clamp(
      1e-9 * room / (algebra.rounding().unit * std::sqrt(1.0 * algebra.dimension(Sector::whole))), 10.0, 1e3);
  return static_cast<int>(std::clamp(std::log(amplification) / std::log(growth), 1.0, 1e4));
}

}  // namespace

template <class Real>
Established<KernelModes<Real>> enclose_kernel_modes(const Algebra<Real>& algebra,
                                                    KernelCandidate<Real> candidate) {
  using std::abs;
  KernelModes<Real> modes{algebra.basis(std::move(candidate.vectors)), std::move(candidate.values), {}};
  const Block& vectors = modes.basis.vectors();
  require_premise(modes.values.size() == vectors.size(), "not every low mode of Q has one eigenvalue");
  require_premise(std::ranges::is_sorted(modes.values, {}, [](const Real& x) { return Real(abs(x)); }),
                  "the low modes of Q are not ordered by modulus");
  modes.residuals =
      algebra.residual_norms(algebra.kernel(Enclosure(algebra.copy(vectors))), modes.values, vectors);
  // Kahan's form of Lemma 5.1, for a basis that is not exactly orthonormal.
  modes.radius = (sqrt(Interval(2)) * root_sum_square(modes.residuals) / modes.basis.least()).upper();
  Hasher hasher("modes");
  hasher.digest(algebra.digest(vectors));
  for (const Real& value : modes.values) {
    hasher.number(value);
    modes.reach = max(modes.reach, abs(Interval::around(value)) + modes.radius).upper();
  }
  modes.digest = hasher.result();
  return Seal::on(std::move(modes));
}

// If the gap is false, some unit vector orthogonal to V is made of eigenvectors below the edge. With a
// Chebyshev polynomial T that grows toward zero, (1 - V V^+) T(Q^2) (1 - V V^+) then has an eigenvalue of at
// least T(edge^2).
template <class Real>
Claim kernel_gap_claim(const Context<Real>& context, const Established<KernelModes<Real>>& modes, double edge,
                       double next, const Established<KernelNorm>& norm) {
  const double eps = std::pow(next / norm->upper, 2);
  const Interval growth = chebyshev_growth(eps, 0);
  const int degree = choose_gap_degree(context, edge, next, growth.upper());
  KernelSeries<Real> series{norm->upper, eps, Table<Real>(degree + 1, 1)};
  series.coefficients(degree, 0) = degree % 2 == 0 ? 1 : -1;

  const auto apply = [&algebra = context.algebra(), modes, series,
                      powers = powers_of(growth, degree)](Enclosure x) {
    x = algebra.project_out(modes->basis, std::move(x));
    Table<double> step_errors;
    Enclosure y(algebra.backend().series(series, x.centre, &step_errors));
    for (int j = 0; j < y.centre.size(); ++j) {
      Interval radius = powers.back() * x.radii[j];
      for (int k = 0; k < step_errors.rows(); ++k) radius += powers[k] * step_errors(k, j);
      y.radii[j] = radius.upper();
    }
    return algebra.project_out(modes->basis, std::move(y));
  };
  Hasher hasher("gap");
  hasher.digest(modes->digest);
  hasher.digest(digest_of(series));
  const Interval at_edge =
      powers_of(chebyshev_growth(eps, square(Interval(edge) / norm->upper)), degree).back();
  return {.name = "gap of Q",
          .op = {Sector::whole, apply, hasher.result()},
          .floor = -1,
          .ceiling = 1,
          .threshold = ((at_edge + 1 / at_edge) / 2).lower()};
}

template <class Real>
std::optional<Established<KernelGap>> certify_kernel_gap(Context<Real>& context,
                                                         const Established<KernelModes<Real>>& modes,
                                                         double edge, double next,
                                                         const Established<KernelNorm>& norm) {
  if (!(0 < edge && edge < next && next < norm->upper)) return std::nullopt;
  if (!establish(context, kernel_gap_claim(context, modes, edge, next, norm))) return std::nullopt;
  return Seal::on(KernelGap{modes->basis.size(), edge, norm->upper});
}

template Established<KernelModes<CompiledReal>> enclose_kernel_modes(const Algebra<CompiledReal>&,
                                                                     KernelCandidate<CompiledReal>);
template Claim kernel_gap_claim(const Context<CompiledReal>&, const Established<KernelModes<CompiledReal>>&,
                                double, double, const Established<KernelNorm>&);
template std::optional<Established<KernelGap>> certify_kernel_gap(
    Context<CompiledReal>&, const Established<KernelModes<CompiledReal>>&, double, double,
    const Established<KernelNorm>&);

}  // namespace epsqcd
