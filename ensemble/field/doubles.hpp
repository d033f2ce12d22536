// Results of either backend as doubles, with bounds that include the conversion. So does `full_residual`.
#pragma once

#include <vector>

#include <epsqcd/minmax.hpp>
#include <epsqcd/overlap.hpp>
#include <epsqcd/reference.hpp>

#include "core/numerics/interval.hpp"

namespace epsqcd::ensemble {

/// Encloses |x - nearest|.
[[nodiscard]] Interval conversion_error(const Multiprecision& x, double nearest);

template <template <class> class Result>
[[nodiscard]] Result<double> in_doubles(Result<double> result) {
  return result;
}
[[nodiscard]] Bounded<double> in_doubles(const Bounded<Multiprecision>& x);
[[nodiscard]] DiracSpectrum<double> in_doubles(const DiracSpectrum<Multiprecision>& spectrum);
[[nodiscard]] Eigenvectors<double> in_doubles(const Eigenvectors<Multiprecision>& vectors);
[[nodiscard]] Propagator<double> in_doubles(const Propagator<Multiprecision>& propagator);
[[nodiscard]] MinmaxPolynomial<double> in_doubles(const MinmaxPolynomial<Multiprecision>& polynomial);
[[nodiscard]] SavedModes<double> in_doubles(const SavedModes<Multiprecision>& modes);

/// `sources` are those that were solved for.
[[nodiscard]] inline Solution<double> in_doubles(Solution<double> solution,
                                                 const std::vector<QuarkField<double>>& /*sources*/) {
  return solution;
}
[[nodiscard]] Solution<double> in_doubles(const Solution<Multiprecision>& solution,
                                          const std::vector<QuarkField<double>>& sources);

/// A list of those, or a list of lists.
template <class T>
[[nodiscard]] auto all_in_doubles(std::vector<T> list) {
  const auto converted = [](T& item) {
    if constexpr (requires { item.size(); }) {
      return all_in_doubles(std::move(item));
    } else {
      return in_doubles(std::move(item));
    }
  };
  std::vector<decltype(converted(list[0]))> result;
  result.reserve(list.size());
  for (T& item : list) result.push_back(converted(item));
  return result;
}

/// Exact, since no precision of the reference is below that of a double.
template <class Real>
[[nodiscard]] std::vector<QuarkField<Real>> widened(const std::vector<QuarkField<double>>& fields) {
  std::vector<QuarkField<Real>> result;
  for (const QuarkField<double>& field : fields) {
    QuarkField<Real>& wide = result.emplace_back();
    wide.reserve(field.size());
    for (const auto& z : field) wide.emplace_back(Real(z.real()), Real(z.imag()));
  }
  return result;
}

/// The modes with each list of fields converted.
template <class To, class From, class Convert>
[[nodiscard]] SavedModes<To> converted(const SavedModes<From>& modes, const Convert& convert) {
  const auto rough = [&](const RoughVectors<From>& from) {
    return RoughVectors<To>{convert(from.vectors), from.values, from.edge, from.work};
  };
  return {convert(modes.vectors), modes.converged, rough(modes.rough_kernel), rough(modes.dirac_space),
          convert(modes.dirac_modes)};
}

/// Hands modes from a file to an Overlap of either backend.
template <class Real>
void start_from(Overlap<Real>& overlap, const SavedModes<double>& modes) {
  if (modes.vectors.empty() && modes.rough_kernel.vectors.empty() && modes.dirac_modes.empty()) return;
  if constexpr (std::is_same_v<Real, double>) {
    overlap.start_from(modes);
  } else {
    overlap.start_from(converted<Real>(modes, widened<Real>));
  }
}

}  // namespace epsqcd::ensemble
