// The masses and sources of a folder or a result. Unlike all other parameters, they may differ and may grow.
#pragma once

#include "ensemble/store/attributes.hpp"

namespace epsqcd::ensemble {

/// A propagator for each mass from each source.
struct Solves {
  std::vector<double> masses{};
  int sources = 1;

  /// Those that parameters ask for. Throws InputError if their texts are no such numbers.
  [[nodiscard]] static Solves of(const AttributeTexts& parameters);
  [[nodiscard]] static Solves of(const Attributes& parameters) { return of(to_texts(parameters)); }

  [[nodiscard]] bool has(double mass) const;
  /// In whatever order.
  [[nodiscard]] bool covers(const Solves& other) const;
  /// These masses and then the others', with the larger number of sources.
  [[nodiscard]] Solves joined(const Solves& other) const;

  /// The parameters with these masses and sources.
  [[nodiscard]] Attributes recorded_in(Attributes parameters) const;
};

/// As differences(), but masses and sources may differ. So may all options of the solves, if one side has no
/// mass.
[[nodiscard]] std::string other_differences(AttributeTexts there, AttributeTexts here);

/// The propagators of a result at this mass, one for each source; none if it lacks the mass.
[[nodiscard]] std::vector<Propagator<double>> sources_at(const FieldResult& result, double mass);

/// Gives the result these propagators, which are by mass and then by source, and their means. A correlator
/// that one source lacks has no mean.
void set_propagators(FieldResult& result, std::vector<std::vector<Propagator<double>>> by_source);

}  // namespace epsqcd::ensemble
