// Solutions y of the normal equations Dm Dm^+ y = eta, carried with their images under sign Q.
//
// Dm Dm^+ y and Dm^+ y are linear in y and its image, at every mass. So one enclosure of the image gives both
// the solution of Dm psi = eta and its residual. docs/bounds.md derives the bound.
#pragma once

#include "core/certify/dirac/operator.hpp"

namespace epsqcd {

struct Preimages {
  static constexpr bool claims_nothing_by_default = true;
  Sectors sectors;   ///< none is Sector::whole
  Block fields;      ///< each column lies in its sector
  Enclosure images;  ///< of exactly these fields, under the exact sign Q
};

/// Encloses the images of the parts of `fields` that lie in `sectors`.
/// Undecided unless each column has a chirality, here and in zero_preimages().
template <class Real>
[[nodiscard]] Established<Preimages> enclose_preimages(const EnclosedSign<Real>& sign, Block fields,
                                                       Sectors sectors, double accuracy);

template <class Real>
[[nodiscard]] Established<Preimages> zero_preimages(const Algebra<Real>& algebra, Sectors sectors);

/// The columns of `a`, followed by those of `b`.
template <class Real>
[[nodiscard]] Established<Preimages> join_preimages(const Algebra<Real>& algebra,
                                                    const Established<Preimages>& a,
                                                    const Established<Preimages>& b);

/// About y + basis c, without the entries of c that would mix the sectors.
template <class Real>
[[nodiscard]] Established<Preimages> add_preimages(const Algebra<Real>& algebra,
                                                   const Established<Preimages>& y,
                                                   const Established<Preimages>& basis, Matrix<Real> c);

/// Encloses Dm Dm^+ y.
template <class Real>
[[nodiscard]] Enclosure enclose_normal_image(const EnclosedDirac<Real>& dirac,
                                             const Established<Preimages>& y);

/// Exact fields psi near Dm^+ y, and Dm psi.
struct DiracPair {
  Enclosure fields;
  Enclosure images;
};

template <class Real>
[[nodiscard]] DiracPair enclose_dirac_pair(const EnclosedDirac<Real>& dirac, const Established<Preimages>& y);

}  // namespace epsqcd
