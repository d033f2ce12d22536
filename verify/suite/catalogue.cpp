#include "verify/suite/catalogue.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>
#include <string>

namespace epsqcd::verify {
namespace {

constexpr auto catalogue_entries = std::to_array<CatalogueEntry>({
    {"4.5-upper", "The largest error of a minmax polynomial is within delta_upper"},
    {"4.5-lower", "delta_lower is within the least of n + 2 alternating extrema"},
    {"4.5-inside", "|x P(x^2)| stays within 1 + delta below the polynomial's interval"},
    {"rounding-kernel", "The rounding error of one application of Q"},
    {"rounding-sum", "The rounding error of a scalar product"},
    {"rounding-series", "The running error bound of Clenshaw's recursion"},
    {"5.5-residual", "The residuals of the low modes of Q"},
    {"5.2-rho", "rho of eq. (5.2) is within the radius of the modes"},
    {"lemma-5.1", "Ritz values are within the radius of as many eigenvalues of Q"},
    {"lemma-5.1-rho", "Ritz values are within rho itself, as Lemma 5.1 has it"},
    {"C.3", "|(1 - E) u_k| is within rho_k / d_k"},
    {"C.5", "|(1 - E) P| is within kappa, for each sign"},
    {"C.5-projectors", "|P - E| is within kappa itself, for each sign"},
    {"lemma-5.2", "|P - E| is within eq. (5.7), for each sign"},
    {"tilt", "|P - E| for the modes of both signs together"},
    {"flip", "|sign(Q) V - V sign(nu)|"},
    {"5.1", "Without low modes, the error of the sign function is within delta"},
    {"5.9", "The error of eq. (5.8) is within (kappa+ + kappa-)(2 + delta) + delta"},
    {"5.9-two-sided", "Projected on both sides, within (kappa+ + kappa-)(3 + 2 delta) + delta"},
    {"sign-enclosure", "The library's own bound on the sign function, with rounding"},
    {"5.3-single", "Single precision adds at most 5n x 1e-7 to that bound", true},
    {"ginsparg-wilson", "The Ginsparg-Wilson relation (3.1)"},
    {"gamma5-hermiticity", "gamma5 D is hermitian up to rounding alone, at any degree"},
    {"gauge-covariance", "D commutes with a gauge transformation"},
    {"6.3", "The error of D+ and D-, and so of their eigenvalues, is within omega"},
    {"temple", "Temple's inequality for blocks encloses the eigenvalues of D"},
    {"temple-finder", "Temple's estimate, as the search for low modes of D uses it", true},
    {"7.2-condition", "The condition number of P Dm P is within 2 / (abar m)"},
    {"7.8-footnote", "|(1 - P0) chi| is within |D chi| / |lambda_1|"},
    {"7.8", "Eq. (7.8) leaves an error of at most r + 2 omega / |lambda_1|", true},
    {"8.3", "gamma is below the spectrum of A beside the low modes", true},
    {"8.10", "The condition number of the preconditioned system"},
    {"8.4-alpha", "The error of the root of alpha_k is within that of D"},
    {"9.12", "The error of A in the form (9.11) is within tau"},
    {"9.3-control", "tau |chi| / |g| is below 1 at every iteration of a solve"},
    {"9.15", "The carried search direction satisfies both relations up to rounding"},
    {"false-norm", "The certifier refuses a norm of Q that is just too small"},
    {"false-gap", "The certifier refuses a gap of Q that is just too wide"},
    {"false-count", "The certifier refuses a count of modes of D that misses one"},
    {"kernel-norm", "The norm of Q is within its bound"},
    {"kernel-gap", "The certified gap of Q is within the true one"},
    {"kernel-eigenvalues", "The eigenvalues of Q"},
    {"index", "The index by counting modes of D is -Tr sign(Q) / 2"},
    {"index-inertia", "So is the index from the verified inertia of Q"},
    {"index-flux", "The index is that of the constant flux"},
    {"free-field", "The spectra of Q and D on unit links"},
    {"paired-zero-modes", "The number of zero modes beyond the index"},
    {"spectrum", "The low eigenvalues of D"},
    {"zero-modes", "The distance of the zero modes from the kernel of D"},
    {"eigenvectors", "The distance of each eigenvector of D from its eigenspace"},
    {"complex-eigenvalues", "The complex eigenvalues of D"},
    {"densities", "The scalar and chiral densities of the eigenvectors"},
    {"participation", "Their participation"},
    {"charge", "Their topological charge density, and its sums over time slices"},
    {"apply-sign", "The sign function on a field"},
    {"apply-dirac", "Dm on a field"},
    {"residual", "The final residual of a solve"},
    {"solution", "The error of a solution"},
    {"solution-separated", "The error of a solution with the zero modes separated (7.7)"},
    {"solution-left-handed", "The error of the left-handed propagator (7.9, 7.10)"},
    {"solution-massless", "The same at mass 0"},
    {"pion", "The pion correlator"},
    {"full-residual", "The residual of the columns that are returned"},
    {"mesons", "The scalar, vector and axial correlators"},
    {"left-current", "The correlator of the left-handed current"},
    {"weak", "The three-point functions of O+ and O-"},
    {"averaged-low", "The correlators with the low modes' part averaged over all sources"},
    {"averaged-mixed", "The same with the mixed parts averaged as well"},
    {"ward-identity", "The sum of the pion correlator is fixed by the trace of the propagator"},
});

}  // namespace

std::span<const CatalogueEntry> catalogue() { return catalogue_entries; }

int catalogue_position(std::string_view id) {
  const auto* entry = std::ranges::find(catalogue_entries, id, &CatalogueEntry::id);
  if (entry == catalogue_entries.end()) throw std::logic_error("no check is called " + std::string(id));
  return static_cast<int>(entry - catalogue_entries.begin());
}

}  // namespace epsqcd::verify
