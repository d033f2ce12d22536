#include "verify/truth/wide_eigensystem.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/numerics/real.hpp"
#include "core/require.hpp"

namespace epsqcd::verify {
namespace {

// A = (1 - w w^+) A (1 - w w^+) on the last rows and columns of a lower triangle.
void reflect_corner(std::vector<WideVector>& columns, const WideVector& mirror) {
  const int size = static_cast<int>(mirror.size());
  const int first = static_cast<int>(columns.size()) - size;
  Multiplier multiplier;
  WideVector image(size);
  for (int j = 0; j < size; ++j) {
    WideVector& column = columns[first + j];
    column[first + j].im = 0;
    for (int i = j; i < size; ++i) {
      multiplier.add(image[i], column[first + i], mirror[j]);
      if (i > j) multiplier.add_conjugate(image[j], column[first + i], mirror[i]);
    }
  }
  add_multiple(image, {-dot(mirror, image).re / 2, 0}, mirror);
  image = scaled({-1, 0}, image);
  for (int j = 0; j < size; ++j) {
    for (int i = j; i < size; ++i) {
      multiplier.add_conjugate(columns[first + j][first + i], image[j], mirror[i]);
      multiplier.add_conjugate(columns[first + j][first + i], mirror[j], image[i]);
    }
  }
}

void reflect_tail(WideVector& vector, const WideVector& mirror) {
  const std::size_t first = vector.size() - mirror.size();
  Multiplier multiplier;
  WideComplex overlap;
  for (std::size_t i = 0; i < mirror.size(); ++i)
    multiplier.add_conjugate(overlap, mirror[i], vector[first + i]);
  overlap = {-overlap.re, -overlap.im};
  for (std::size_t i = 0; i < mirror.size(); ++i) multiplier.add(vector[first + i], overlap, mirror[i]);
}

}  // namespace

WideEigensystem::WideEigensystem(std::vector<WideVector> columns) {
  const int size = static_cast<int>(columns.size());
  std::vector<Multiprecision> off_diagonal = tridiagonalise(std::move(columns));
  for (int k = 0; k < size; ++k) {
    norm_ = std::max(norm_, to_double(abs(values_[k]) + off_diagonal[k] + off_diagonal[std::max(k - 1, 0)]));
  }
  const double negligible = norm_ * unit_roundoff<Multiprecision>();
  constexpr int most_sweeps = 200;
  for (int first = 0; first < size; ++first) {
    for (int sweeps = 0;; ++sweeps) {
      int last = first;
      while (last + 1 < size && !(std::abs(to_double(off_diagonal[last])) <= negligible)) ++last;
      if (last == first) break;
      require_premise(sweeps < most_sweeps, "the diagonalisation in MPFR did not converge");
      sweep(off_diagonal, first, last);
    }
  }
}

std::vector<Multiprecision> WideEigensystem::tridiagonalise(std::vector<WideVector> columns) {
  const int size = static_cast<int>(columns.size());
  std::vector<Multiprecision> off_diagonal;
  phases_.resize(size + 1);
  phases_[0].re = 1;
  for (int k = 0; k < size; ++k) {
    values_.push_back(columns[k][k].re);
    WideVector mirror(columns[k].begin() + k + 1, columns[k].end());
    const Multiprecision length = sqrt(dot(mirror, mirror).re);
    off_diagonal.push_back(length);
    if (length == 0) {
      phases_[k + 1].re = 1;
      continue;
    }
    const Multiprecision head = sqrt(mirror[0].re * mirror[0].re + mirror[0].im * mirror[0].im);
    const WideComplex phase =
        head == 0 ? WideComplex{1, 0} : WideComplex{mirror[0].re / head, mirror[0].im / head};
    Multiplier().add(mirror[0], phase, {length, 0});
    Multiplier().add(phases_[k + 1], phases_[k], {-phase.re, -phase.im});
    mirrors_.push_back(scaled({1 / sqrt(length * (length + head)), 0}, mirror));
    reflect_corner(columns, mirrors_.back());
  }
  return off_diagonal;
}

// One implicit QL step with Wilkinson's shift: a bulge is chased from the last row up to the first.
void WideEigensystem::sweep(std::vector<Multiprecision>& off_diagonal, int first, int last) {
  std::vector<Multiprecision>& diagonal = values_;
  const Multiprecision slope = (diagonal[first + 1] - diagonal[first]) / (2 * off_diagonal[first]);
  const Multiprecision root = sqrt(slope * slope + 1);
  const Multiprecision shift =
      diagonal[first] - off_diagonal[first] / (slope < 0 ? slope - root : slope + root);
  Multiprecision pivot = diagonal[last] - shift;
  Multiprecision bulge = off_diagonal[last - 1];
  for (int i = last - 1; i >= first; --i) {
    const Multiprecision length = sqrt(pivot * pivot + bulge * bulge);
    if (length == 0) return;
    const Multiprecision cosine = pivot / length;
    const Multiprecision sine = bulge / length;
    if (i + 1 < last) off_diagonal[i + 1] = length;
    const Multiprecision mixed = sine * (diagonal[i] - diagonal[i + 1]) + 2 * cosine * off_diagonal[i];
    diagonal[i] -= sine * mixed;
    diagonal[i + 1] += sine * mixed;
    pivot = off_diagonal[i] = cosine * mixed - off_diagonal[i];
    if (i > first) {
      bulge = sine * off_diagonal[i - 1];
      off_diagonal[i - 1] *= cosine;
    }
    rotations_.push_back({i, cosine, sine});
  }
}

void WideEigensystem::rotate(WideVector& vector, bool inverse) const {
  Multiprecision scratch = 0;
  for (std::size_t k = 0; k < rotations_.size(); ++k) {
    const Rotation& rotation = rotations_[inverse ? rotations_.size() - 1 - k : k];
    const auto& cosine = rotation.cosine.backend().data();
    const auto& sine = rotation.sine.backend().data();
    for (const auto part : {&WideComplex::re, &WideComplex::im}) {
      auto& x = (vector[rotation.row + (inverse ? 1 : 0)].*part).backend().data();
      auto& y = (vector[rotation.row + (inverse ? 0 : 1)].*part).backend().data();
      mpfr_fmms(scratch.backend().data(), cosine, x, sine, y, MPFR_RNDN);
      mpfr_fmma(y, sine, x, cosine, y, MPFR_RNDN);
      mpfr_swap(x, scratch.backend().data());
    }
  }
}

WideVector WideEigensystem::to_eigenbasis(WideVector vector) const {
  for (const WideVector& mirror : mirrors_) reflect_tail(vector, mirror);
  WideVector components(vector.size());
  Multiplier multiplier;
  for (std::size_t i = 0; i < vector.size(); ++i)
    multiplier.add_conjugate(components[i], phases_[i], vector[i]);
  rotate(components, false);
  return components;
}

WideVector WideEigensystem::from_eigenbasis(WideVector components) const {
  rotate(components, true);
  WideVector vector(components.size());
  Multiplier multiplier;
  for (std::size_t i = 0; i < vector.size(); ++i) multiplier.add(vector[i], phases_[i], components[i]);
  for (auto mirror = mirrors_.rbegin(); mirror != mirrors_.rend(); ++mirror) reflect_tail(vector, *mirror);
  return vector;
}

WideVector WideEigensystem::vector(int position) const {
  WideVector components(values_.size());
  components[position].re = 1;
  return from_eigenbasis(std::move(components));
}

std::vector<int> WideEigensystem::order() const {
  std::vector<int> order(values_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, [this](int a, int b) { return abs(values_[a]) < abs(values_[b]); });
  return order;
}

double WideEigensystem::rounding() const {
  return 16 * std::pow(values_.size(), 2) * unit_roundoff<Multiprecision>();
}

double WideEigensystem::error() const { return rounding() * norm_; }

}  // namespace epsqcd::verify
