#include "verify/truth/refined_modes.hpp"

#include <algorithm>
#include <cmath>

#include "verify/truth/wide_eigensystem.hpp"

namespace epsqcd::verify {
namespace {

// Takes the parts along the first `count` vectors out of `vector`, and returns them.
WideVector remove_parts(WideVector& vector, const std::vector<WideVector>& basis, int count) {
  WideVector parts;
  for (int i = 0; i < count; ++i) {
    parts.push_back(dot(basis[i], vector));
    add_multiple(vector, {-parts[i].re, -parts[i].im}, basis[i]);
  }
  return parts;
}

}  // namespace

RefinedModes refine_modes(const std::function<WideVector(const WideVector&)>& apply,
                          const DoubleEigensystem& start, const std::vector<int>& chosen, double goal) {
  const int count = static_cast<int>(chosen.size());
  std::vector<WideVector> basis(count);
  for (int k = 0; k < count; ++k) basis[k] = from_column(start.vectors, chosen[k]);
  std::vector<WideVector> projected(count);
  std::vector<Matrix<double>> residuals(count);
  double residual = HUGE_VAL;
  while (true) {
    for (int k = 0; k < count; ++k) {
      remove_parts(basis[k], basis, k);
      basis[k] = scaled({1 / sqrt(dot(basis[k], basis[k]).re), 0}, basis[k]);
    }
    const double previous = std::exchange(residual, 0);
    for (int k = 0; k < count; ++k) {
      WideVector image = apply(basis[k]);
      projected[k] = remove_parts(image, basis, count);
      residuals[k] = to_column(image);
      residual = std::hypot(residual, norm(image));
    }
    if (!(residual > goal && residual < previous / 2)) break;
    for (int k = 0; k < count; ++k) {
      std::vector<double> resolvent(start.size());
      for (int j = 0; j < start.size(); ++j) {
        if (std::ranges::count(chosen, j) == 0)
          resolvent[j] = 1 / (start.values[j] - start.values[chosen[k]]);
      }
      add_multiple(basis[k], {-1, 0}, from_column(start.apply(resolvent, residuals[k])));
    }
  }

  const WideEigensystem small(std::move(projected));
  RefinedModes result{{}, {}, residual + small.error()};
  for (const int position : small.order()) {
    const WideVector components = small.vector(position);
    result.values.push_back(small.values()[position]);
    result.vectors.emplace_back(start.size());
    for (int k = 0; k < count; ++k) add_multiple(result.vectors.back(), components[k], basis[k]);
  }
  return result;
}

}  // namespace epsqcd::verify
