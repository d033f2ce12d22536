#include "core/certify/dirac/eigenvectors.hpp"

#include "core/certify/seal.hpp"
#include "core/numerics/real.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace {

/// Where the cluster that begins at `first` ends. The bounds hold for any choice.
template <class Real>
int choose_cluster_end(const std::vector<PairMode<Real>>& pairs, int first, double resolution) {
  int end = first + 1;
  for (; end < std::ssize(pairs); ++end) {
    const auto& [below, above] = std::tie(pairs[end - 1], pairs[end]);
    const double gap = above.exact.lower - below.exact.upper;
    // No cluster gets past the distance from the real axis.
    const double needed =
        std::min(std::max(below.residual, above.residual) / resolution, to_double(below.value.imag()));
    if (gap > std::max(needed, level_width * below.exact.upper)) break;
  }
  return end;
}

}  // namespace

// D is normal. So the part of psi in eigenvectors at a distance d or more from mu is at most residual / d.
template <class Real>
Established<EnclosedEigenvectors<Real>> enclose_eigenvectors(const EnclosedSign<Real>& sign,
                                                             const Established<DiracIndex>& index,
                                                             const Established<SectorModuli<Real>>& regular,
                                                             const Established<NullSpace>& null,
                                                             Block vectors, double accuracy,
                                                             double resolution) {
  const Algebra<Real>& algebra = sign.context().algebra();
  const auto gap = certify_dirac_gap(index, regular);
  const auto& moduli = regular->modes;
  const int count = vectors.size();
  require_premise(gap->modulus > 0, "both chiralities of D may have zero modes");
  require_premise(null->basis.size() == std::abs(gap->index), "the zero modes of D are missing");
  require_premise(count <= moduli.size(), "too few eigenvalues of D were counted");
  const auto lower = [&](int k) { return k < moduli.size() ? moduli[k].lower : regular->others; };

  vectors = algebra.widened(std::move(vectors));
  const Block partners = algebra.gamma5(algebra.copy(vectors));
  EnclosedEigenvectors<Real> result{gap, null, algebra.basis(algebra.join({&vectors, &partners}))};
  result.others = lower(count);
  if (count == 0) return Seal::on(std::move(result));
  Enclosure image = EnclosedDirac<Real>(sign, 0).apply(Enclosure(algebra.copy(vectors)), accuracy);
  const Matrix<Real> quotients = algebra.backend().gram(vectors, image.centre);
  Matrix<Real> shifts(count, count);
  for (int k = 0; k < count; ++k) shifts(k, k) = -quotients(k, k);
  const auto residuals = algebra.upper_norms(algebra.add_product(std::move(image), vectors, {}, shifts));
  for (int k = 0; k < count; ++k) result.pairs.push_back({moduli[k], quotients(k, k), residuals[k]});

  for (int first = 0, end = 0; first < count; first = end) {
    end = choose_cluster_end(result.pairs, first, resolution);
    std::vector<double> errors;
    for (int k = first; k < end; ++k) {
      PairMode<Real>& mode = result.pairs[k];
      const Interval size = modulus(mode.value);
      const Interval inward = size - (first > 0 ? moduli[first - 1].upper : 0);
      const Interval distance = min(Interval::around(mode.value.imag()), min(inward, lower(end) - size));
      mode.cluster = first;
      mode.error = errors.emplace_back((mode.residual / max(distance, 0)).upper());
      const Interval upward = result.others - size;
      mode.outside = (mode.residual / max(gap->index == 0 ? upward : min(size, upward), 0)).upper();
    }
    require_premise(basis_distance(result.basis, errors).upper() < 1,
                    "the eigenvector of D at {:.3e} cannot be told from its neighbours", moduli[first].upper);
  }
  return Seal::on(std::move(result));
}

template Established<EnclosedEigenvectors<CompiledReal>> enclose_eigenvectors(
    const EnclosedSign<CompiledReal>&, const Established<DiracIndex>&,
    const Established<SectorModuli<CompiledReal>>&, const Established<NullSpace>&, Block, double, double);

}  // namespace epsqcd
