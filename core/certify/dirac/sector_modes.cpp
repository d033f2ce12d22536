#include "core/certify/dirac/sector_modes.hpp"

#include <algorithm>
#include <numeric>

#include "core/certify/seal.hpp"
#include "core/numerics/real.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace {

template <class Real>
Basis sector_basis(const Algebra<Real>& algebra, Sector sector, Block vectors) {
  require_premise(sector != Sector::whole, "low modes of D need a chirality");
  return algebra.basis(algebra.restricted(std::move(vectors), sector));
}

/// An error of D that leaves the Ritz values below the threshold.
double choose_ritz_accuracy(const SectorCandidate& candidate) {
  return 0.05 * (candidate.threshold - candidate.below) /
         std::sqrt(candidate.threshold * candidate.vectors.size());
}

/// An error of the sign function that takes a small part of the room above the threshold.
double choose_count_accuracy(const SectorCandidate& candidate, double top) {
  return 0.25 * (candidate.above - candidate.threshold) / top;
}

/// Where the spectrum of the claim is expected to end, even if the stretching does not help.
double choose_count_ceiling(const SectorCandidate& candidate) {
  return 0.75 * (candidate.threshold - candidate.above);
}

}  // namespace

// The Ritz values are the singular values of D W, for an orthonormal basis W of the span.
template <class Real>
Established<SectorRitz<Real>> enclose_ritz_values(const EnclosedSign<Real>& sign, Sector sector,
                                                  Block vectors, double accuracy) {
  using std::sqrt;
  const EnclosedDirac<Real> dirac(sign, 0);
  const Algebra<Real>& algebra = dirac.algebra();
  const Rounding rounding = algebra.rounding();
  const Basis basis = sector_basis(algebra, sector, std::move(vectors));
  const int size = basis.size();
  SectorRitz<Real> ritz{sector, dirac.top()};
  if (size == 0) return Seal::on(std::move(ritz));
  Enclosure image = dirac.apply(Enclosure(algebra.copy(basis.vectors())), accuracy);
  const Matrix<Real> gram = algebra.backend().gram(image.centre, image.centre);
  const auto norms = algebra.norms(image.centre);
  const auto upper_norms = algebra.upper_norms(image);

  // How far the exact Gram matrix is from the computed diagonal: absolutely, and relative to that diagonal.
  Interval absolute = 0;
  Interval relative = 0;
  std::vector<Real> values(size);
  for (int j = 0; j < size; ++j) {
    require_premise(gram(j, j).real() >= 0, "a norm of a field is not a number");
    values[j] = gram(j, j).real() / (2 + 2 * Real(dirac.s()));
    for (int i = 0; i < size; ++i) {
      const Interval entry = (i == j ? 0 : modulus(gram(i, j))) + rounding.sum * norms[i] * norms[j] +
                             square(rounding.underflow);
      absolute += square(entry);
      relative += square(entry) / (Interval::around(gram(i, i).real()) * Interval::around(gram(j, j).real()));
    }
  }
  std::vector<int> order(size);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&gram](int a, int b) { return gram(a, a).real() < gram(b, b).real(); });

  Interval leading = 0;
  for (const int j : order) {
    const Real root = sqrt(gram(j, j).real());
    const Interval sigma = sqrt(Interval::around(gram(j, j).real()));
    const double shift = least_bound({sqrt(sqrt(absolute)), sqrt(absolute) / sigma, sqrt(relative) * sigma});
    const Interval bound = (shift + root_sum_square(image.radii)) / basis.least() +
                           sigma * (Interval(basis.defect()) + rounding.unit);
    leading += square(upper_norms[j]);
    ritz.moduli.push_back({root, bound.upper()});
    ritz.uppers.push_back(least_bound({Interval::around(root) + bound, sqrt(leading) / basis.least()}));
  }
  image.centre = algebra.restricted(std::move(image.centre), sector);
  ritz.residual =
      (root_sum_square(algebra.residual_norms(std::move(image), values, basis.vectors())) / basis.least())
          .upper();
  return Seal::on(std::move(ritz));
}

// If C = D+- - threshold + top X X^+ is positive, so is D+- - threshold on the fields orthogonal to X, and at
// most as many eigenvalues as X has columns lie up to the threshold. C is positive if M C M is, for any
// hermitian M. The claim is made for -M C M, with one polynomial of low degree in place of sign Q, and with
// the threshold raised by as much as that can move D+-.
template <class Real>
Claim sector_count_claim(const EnclosedSign<Real>& sign, SectorCandidate candidate) {
  const EnclosedDirac<Real> dirac(sign, 0);
  const Algebra<Real>& algebra = dirac.algebra();
  const Sector sector = candidate.sector;
  const auto shared_basis = [&](Block& vectors) {
    return std::make_shared<const Basis>(sector_basis(algebra, sector, std::move(vectors)));
  };
  const auto modes = shared_basis(candidate.vectors);
  const auto stretched = shared_basis(candidate.stretching.vectors);
  std::vector<double> weights = std::move(candidate.stretching.factors);
  require_premise(weights.size() == stretched->size(), "each vector of a preconditioner needs a factor");
  const double top = dirac.top().upper();
  const auto polynomial = sign.polynomial_for(choose_count_accuracy(candidate, top));
  const double raised = (candidate.threshold + dirac.top() / 2 * polynomial->error).upper();

  Hasher hasher("count");
  for (const Digest& part : {algebra.digest(modes->vectors()), algebra.digest(stretched->vectors()),
                             sign.modes()->digest, digest_of(polynomial->series)})
    hasher.digest(part);
  hasher.number(raised);
  for (double& weight : weights) hasher.number(weight -= 1);
  const auto apply = [=, &algebra](Enclosure x) {
    x = algebra.add_projection(algebra.copy(x), *stretched, weights, x);
    Enclosure image = dirac.sign().apply_approximation(x, polynomial);
    image.centre = algebra.gamma5(algebra.restricted(std::move(image.centre), sector));
    image = dirac.from_chiral_sign({sector, {-1}, {raised}}, std::move(image), x);
    image = algebra.add_projection(std::move(image), *modes, std::vector<double>(modes->size(), -top), x);
    return algebra.add_projection(algebra.copy(image), *stretched, weights, image);
  };
  return {.name = "count of low modes of D",
          .op = {sector, apply, hasher.result()},
          .floor = -2 * top,
          .ceiling = choose_count_ceiling(candidate),
          .threshold = 0};
}

template <class Real>
std::optional<Established<SectorCount>> certify_sector_count(Context<Real>& context,
                                                             const EnclosedSign<Real>& sign,
                                                             SectorCandidate candidate) {
  const SectorCount count{candidate.sector, candidate.vectors.size(), candidate.threshold};
  const auto ritz = enclose_ritz_values(sign, count.sector, context.algebra().copy(candidate.vectors),
                                        choose_ritz_accuracy(candidate));
  if (!(count.threshold > 0 && count.threshold < ritz->top.lower())) return std::nullopt;
  for (const double modulus : ritz->uppers) {
    if (!((square(modulus) / ritz->top).upper() < count.threshold)) return std::nullopt;
  }
  if (!establish(context, sector_count_claim(sign, std::move(candidate)))) return std::nullopt;
  return Seal::on(count);
}

template Established<SectorRitz<CompiledReal>> enclose_ritz_values(const EnclosedSign<CompiledReal>&, Sector,
                                                                   Block, double);
template Claim sector_count_claim(const EnclosedSign<CompiledReal>&, SectorCandidate);
template std::optional<Established<SectorCount>> certify_sector_count(Context<CompiledReal>&,
                                                                      const EnclosedSign<CompiledReal>&,
                                                                      SectorCandidate);

}  // namespace epsqcd
