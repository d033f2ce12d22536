// Solutions y of the normal equations Dm Dm^+ y = eta, carried with their images under sign Q.
//
// Dm Dm^+ y and Dm^+ y are linear in y and its image, at every mass. So one enclosure of the image gives both
// the solution of Dm psi = eta and its residual. docs/bounds.md derives the bound.
#pragma once

#include "core/operators/dirac.hpp"

namespace epsqcd {

/// Made only by the functions below.
struct Preimages {
  Sectors sectors;
  Block fields;      ///< each column lies in its sector
  Enclosure images;  ///< of exactly these fields, under the exact sign Q
};

/// Encloses the images of the parts of `fields` that lie in `sectors`, none of which is Sector::whole.
template <class Real>
[[nodiscard]] Preimages enclose_preimages(const SignFunction<Real>& sign, Block fields, Sectors sectors,
                                          double accuracy);

template <class Real>
[[nodiscard]] Preimages zero_preimages(const Algebra<Real>& algebra, Sectors sectors);

/// The columns of `a`, followed by those of `b`.
template <class Real>
[[nodiscard]] Preimages join_preimages(const Algebra<Real>& algebra, const Preimages& a, const Preimages& b);

/// About y + basis c, without the entries of c that would mix the sectors.
template <class Real>
[[nodiscard]] Preimages add_preimages(const Algebra<Real>& algebra, Preimages y, const Preimages& basis,
                                      Matrix<Real> c);

/// Encloses Dm Dm^+ y.
template <class Real>
[[nodiscard]] Enclosure enclose_normal_image(const Dirac<Real>& dirac, const Preimages& y);

/// Exact fields psi near Dm^+ y, and Dm psi.
struct DiracPair {
  Enclosure fields;
  Enclosure images;
};

template <class Real>
[[nodiscard]] DiracPair enclose_dirac_pair(const Dirac<Real>& dirac, const Preimages& y);

}  // namespace epsqcd
