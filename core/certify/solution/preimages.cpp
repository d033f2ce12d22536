#include "core/certify/solution/preimages.hpp"

#include "core/certify/seal.hpp"
#include "core/numerics/real.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace {

/// Dm Dm^+ y, if the images lie within these radii of their centres.
template <class Real>
Enclosure normal_image_from(const EnclosedDirac<Real>& dirac, const Preimages& y, std::vector<double> radii) {
  const Algebra<Real>& algebra = dirac.algebra();
  Enclosure chiral(algebra.gamma5(algebra.restricted(algebra.copy(y.images.centre), y.sectors)),
                   std::move(radii));
  return dirac.from_chiral_sign(dirac.normal(Sector::whole), std::move(chiral),
                                Enclosure(algebra.copy(y.fields)));
}

void require_chiralities(const Sectors& sectors, int columns) {
  require_premise(sectors.size() == columns && std::ranges::count(sectors, Sector::whole) == 0,
                  "each solution of the normal equations needs a chirality");
}

}  // namespace

template <class Real>
Established<Preimages> enclose_preimages(const EnclosedSign<Real>& sign, Block fields, Sectors sectors,
                                         double accuracy) {
  const Algebra<Real>& algebra = sign.context().algebra();
  require_chiralities(sectors, fields.size());
  Enclosure exact(algebra.restricted(algebra.widened(std::move(fields)), sectors));
  Enclosure images = sign.apply(exact, accuracy);
  return Seal::on(Preimages{std::move(sectors), std::move(exact.centre), std::move(images)});
}

template <class Real>
Established<Preimages> zero_preimages(const Algebra<Real>& algebra, Sectors sectors) {
  const auto size = static_cast<int>(sectors.size());
  require_chiralities(sectors, size);
  const auto zeros = [&] { return algebra.backend().zeros(size, Precision::full); };
  return Seal::on(Preimages{std::move(sectors), zeros(), Enclosure(zeros())});
}

template <class Real>
Established<Preimages> join_preimages(const Algebra<Real>& algebra, const Established<Preimages>& a,
                                      const Established<Preimages>& b) {
  const auto joined = [](auto first, const auto& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
  };
  return Seal::on(Preimages{
      joined(a->sectors, b->sectors),
      algebra.join({&a->fields, &b->fields}),
      {algebra.join({&a->images.centre, &b->images.centre}), joined(a->images.radii, b->images.radii)}});
}

template <class Real>
Established<Preimages> add_preimages(const Algebra<Real>& algebra, const Established<Preimages>& y,
                                     const Established<Preimages>& basis, Matrix<Real> c) {
  for (int j = 0; j < c.columns(); ++j) {
    for (int i = 0; i < c.rows(); ++i) {
      if (basis->sectors.at(i) != y->sectors.at(j)) c(i, j) = Real(0);
    }
  }
  Enclosure fields = algebra.add_product(Enclosure(algebra.copy(y->fields)), basis->fields, {}, c);
  Enclosure images =
      algebra.add_product(algebra.copy(y->images), basis->images.centre, basis->images.radii, c);
  // The rounded fields are the new exact ones. Their rounding moves the images as far, since sign Q is
  // unitary, and restricting them can only lessen it.
  for (int j = 0; j < c.columns(); ++j) widen(images, j, fields.radii[j]);
  return Seal::on(
      Preimages{y->sectors, algebra.restricted(std::move(fields.centre), y->sectors), std::move(images)});
}

template <class Real>
Enclosure enclose_normal_image(const EnclosedDirac<Real>& dirac, const Established<Preimages>& y) {
  return normal_image_from(dirac, *y, y->images.radii);
}

// With Dm = a + b gamma5 sign Q, gamma5 y = sigma y and the centre w = sign(Q) y + e, let psi = a y + sigma b
// w. Then Dm psi differs from the normal image that w gives by b (a gamma5 e - sigma b gamma5 sign(Q) e).
template <class Real>
DiracPair enclose_dirac_pair(const EnclosedDirac<Real>& dirac, const Established<Preimages>& y) {
  const Algebra<Real>& algebra = dirac.algebra();
  Block flipped = algebra.copy(y->images.centre);
  algebra.backend().scale_chiralities(flipped, -1, -1);
  flipped = algebra.by_sector(y->sectors, y->images.centre, flipped);
  const Bounded<Real> hopping = dirac.hopping();
  DiracPair pair{algebra.sum(hopping, Enclosure(std::move(flipped)), dirac.diagonal(),
                             Enclosure(algebra.copy(y->fields))),
                 normal_image_from(dirac, *y, std::vector<double>(y->fields.size()))};
  const Interval factor = (abs(Interval::around(hopping.value)) + hopping.bound) * dirac.norm();
  for (int j = 0; j < y->fields.size(); ++j) widen(pair.images, j, factor * y->images.radii[j]);
  return pair;
}

template Established<Preimages> enclose_preimages(const EnclosedSign<CompiledReal>&, Block, Sectors, double);
template Established<Preimages> zero_preimages(const Algebra<CompiledReal>&, Sectors);
template Established<Preimages> join_preimages(const Algebra<CompiledReal>&, const Established<Preimages>&,
                                               const Established<Preimages>&);
template Established<Preimages> add_preimages(const Algebra<CompiledReal>&, const Established<Preimages>&,
                                              const Established<Preimages>&, Matrix<CompiledReal>);
template Enclosure enclose_normal_image(const EnclosedDirac<CompiledReal>&, const Established<Preimages>&);
template DiracPair enclose_dirac_pair(const EnclosedDirac<CompiledReal>&, const Established<Preimages>&);

}  // namespace epsqcd
