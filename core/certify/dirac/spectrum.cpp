#include "core/certify/dirac/spectrum.hpp"

#include "core/certify/seal.hpp"
#include "core/numerics/real.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace {

/// A mode that may be a zero mode is taken for one if rounding stops the search below this modulus.
constexpr double coarsest_zero = 1e-6;

}  // namespace

template <class Real>
Established<SectorModuli<Real>> enclose_dirac_moduli(const Established<SectorRitz<Real>>& ritz,
                                                     const Established<SectorCount>& count) {
  require_premise(ritz->sector == count->sector && ritz->moduli.size() == count->count,
                  "the low modes of D are not those that were counted");
  SectorModuli<Real> result{count->sector, {}, sqrt(ritz->top * count->threshold).lower()};
  if (count->count == 0) return Seal::on(std::move(result));
  const auto enclosed = [](const Bounded<Real>& x) {
    return Interval::around(x.value) + Interval(-x.bound, x.bound);
  };
  const Interval distance = count->threshold - square(enclosed(ritz->moduli.back())) / ritz->top;
  require_premise(distance.lower() > 0, "a low mode of D is not below the certified threshold");
  // Each squared modulus is at most this far below its Ritz value.
  const Interval drop = ritz->top * square(ritz->residual) / distance;
  for (int j = 0; j < count->count; ++j) {
    const Bounded<Real>& value = ritz->moduli[j];
    const Interval sigma = max(enclosed(value), 0);
    const double bound = (value.bound + Interval(least_bound({sqrt(drop), drop / sigma}))).upper();
    result.modes.push_back(
        {{value.value, bound}, sqrt(max(square(sigma) - drop, 0)).lower(), ritz->uppers[j]});
  }
  return Seal::on(std::move(result));
}

template <class Real>
Established<DiracGap> certify_dirac_gap(const Established<DiracIndex>& index,
                                        const Established<SectorModuli<Real>>& regular) {
  require_premise(regular->sector == regular_sector(index->index),
                  "the spectrum of D has to come from the chirality with fewer zero modes");
  return Seal::on(DiracGap{index->index, regular->modes.empty() ? regular->others : regular->modes[0].lower});
}

template <class Real>
bool has_accuracy(const DiracModulus<Real>& mode, double accuracy) {
  return mode.modulus.bound < accuracy * mode.lower;
}

template <class Real>
int count_zero_moduli(const SectorModuli<Real>& moduli) {
  const auto is_zero = [](const auto& mode) { return mode.lower == 0 && mode.upper < coarsest_zero; };
  return static_cast<int>(std::ranges::find_if_not(moduli.modes, is_zero) - moduli.modes.begin());
}

template <class Real>
Established<DiracSpectrum<Real>> certify_dirac_spectrum(const Established<DiracIndex>& index,
                                                        const Established<SectorModuli<Real>>& regular,
                                                        int count, double accuracy) {
  DiracSpectrum<Real> result;
  result.index = certify_dirac_gap(index, regular)->index;
  const int paired = result.paired_zero_modes = count_zero_moduli(*regular);
  require_premise(paired + count <= regular->modes.size(), "too few eigenvalues of D were counted");
  if (paired > 0) result.paired_zero_bound = regular->modes[paired - 1].upper;
  for (int j = paired; j < paired + count; ++j) {
    const DiracModulus<Real>& mode = regular->modes[j];
    require_precision(has_accuracy(mode, accuracy),
                      "rounding limits the eigenvalue {:.3e} of D to +- {:.1e}; ask for less accuracy",
                      to_double(mode.modulus.value), mode.modulus.bound);
    result.eigenvalues.push_back(mode.modulus);
  }
  return Seal::on(std::move(result));
}

template Established<SectorModuli<CompiledReal>> enclose_dirac_moduli(
    const Established<SectorRitz<CompiledReal>>&, const Established<SectorCount>&);
template Established<DiracGap> certify_dirac_gap(const Established<DiracIndex>&,
                                                 const Established<SectorModuli<CompiledReal>>&);
template bool has_accuracy(const DiracModulus<CompiledReal>&, double);
template int count_zero_moduli(const SectorModuli<CompiledReal>&);
template Established<DiracSpectrum<CompiledReal>> certify_dirac_spectrum(
    const Established<DiracIndex>&, const Established<SectorModuli<CompiledReal>>&, int, double);

}  // namespace epsqcd
