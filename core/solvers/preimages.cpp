#include "core/solvers/preimages.hpp"

#include "core/numerics/real.hpp"

namespace epsqcd {
namespace {

/// Dm Dm^+ y, if the images lie within these radii of their centres.
template <class Real>
Enclosure normal_image_from(const Dirac<Real>& dirac, const Preimages& y, std::vector<double> radii) {
  const Algebra<Real>& algebra = dirac.algebra();
  Enclosure chiral(algebra.gamma5(algebra.restricted(algebra.copy(y.images.centre), y.sectors)),
                   std::move(radii));
  return dirac.from_chiral_sign(dirac.normal(Sector::whole), std::move(chiral),
                                Enclosure(algebra.copy(y.fields)));
}

}  // namespace

template <class Real>
Preimages enclose_preimages(const SignFunction<Real>& sign, Block fields, Sectors sectors, double accuracy) {
  Enclosure exact(sign.context().algebra().restricted(std::move(fields), sectors));
  Enclosure images = sign.apply(exact, accuracy);
  return {std::move(sectors), std::move(exact.centre), std::move(images)};
}

template <class Real>
Preimages zero_preimages(const Algebra<Real>& algebra, Sectors sectors) {
  const auto zeros = [&algebra, size = static_cast<int>(sectors.size())] {
    return algebra.backend().zeros(size, Precision::full);
  };
  return {std::move(sectors), zeros(), Enclosure(zeros())};
}

template <class Real>
Preimages join_preimages(const Algebra<Real>& algebra, const Preimages& a, const Preimages& b) {
  Preimages result{a.sectors,
                   algebra.join({&a.fields, &b.fields}),
                   {algebra.join({&a.images.centre, &b.images.centre}), a.images.radii}};
  result.sectors.insert(result.sectors.end(), b.sectors.begin(), b.sectors.end());
  result.images.radii.insert(result.images.radii.end(), b.images.radii.begin(), b.images.radii.end());
  return result;
}

template <class Real>
Preimages add_preimages(const Algebra<Real>& algebra, Preimages y, const Preimages& basis, Matrix<Real> c) {
  for (int j = 0; j < c.columns(); ++j) {
    for (int i = 0; i < c.rows(); ++i) {
      if (basis.sectors[i] != y.sectors[j]) c(i, j) = Real(0);
    }
  }
  Enclosure fields = algebra.add_product(Enclosure(std::move(y.fields)), basis.fields, {}, c);
  y.images = algebra.add_product(std::move(y.images), basis.images.centre, basis.images.radii, c);
  // The rounded fields are the new exact ones. Their rounding moves the images as far, since sign Q is
  // unitary, and restricting them can only lessen it.
  for (int j = 0; j < c.columns(); ++j)
    y.images.radii[j] = (Interval(y.images.radii[j]) + fields.radii[j]).upper();
  y.fields = algebra.restricted(std::move(fields.centre), y.sectors);
  return y;
}

template <class Real>
Enclosure enclose_normal_image(const Dirac<Real>& dirac, const Preimages& y) {
  return normal_image_from(dirac, y, y.images.radii);
}

// With Dm = a + b gamma5 sign Q, gamma5 y = sigma y and the centre w = sign(Q) y + e, let psi = a y + sigma b
// w. Then Dm psi differs from the normal image that w gives by b (a gamma5 e - sigma b gamma5 sign(Q) e).
template <class Real>
DiracPair enclose_dirac_pair(const Dirac<Real>& dirac, const Preimages& y) {
  const Algebra<Real>& algebra = dirac.algebra();
  Block flipped = algebra.copy(y.images.centre);
  algebra.backend().scale_chiralities(flipped, -1, -1);
  flipped = algebra.by_sector(y.sectors, y.images.centre, flipped);
  DiracPair pair{algebra.sum(dirac.hopping(), Enclosure(std::move(flipped)), dirac.diagonal(),
                             Enclosure(algebra.copy(y.fields))),
                 normal_image_from(dirac, y, std::vector<double>(y.fields.size(), 0.0))};
  const Interval factor =
      (abs(Interval::around(dirac.hopping().value)) + dirac.hopping().bound) * dirac.norm();
  for (int j = 0; j < y.fields.size(); ++j)
    pair.images.radii[j] = (pair.images.radii[j] + factor * y.images.radii[j]).upper();
  return pair;
}

template Preimages enclose_preimages(const SignFunction<CompiledReal>&, Block, Sectors, double);
template Preimages zero_preimages(const Algebra<CompiledReal>&, Sectors);
template Preimages join_preimages(const Algebra<CompiledReal>&, const Preimages&, const Preimages&);
template Preimages add_preimages(const Algebra<CompiledReal>&, Preimages, const Preimages&,
                                 Matrix<CompiledReal>);
template Enclosure enclose_normal_image(const Dirac<CompiledReal>&, const Preimages&);
template DiracPair enclose_dirac_pair(const Dirac<CompiledReal>&, const Preimages&);

}  // namespace epsqcd
