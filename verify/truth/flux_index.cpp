#include "verify/truth/flux_index.hpp"

#include "core/numerics/interval.hpp"

namespace epsqcd::verify {

FluxTruth flux_truth(const Dims& dims, int flux_xy, int flux_zt, double s, double clover) {
  // The angle of a plaquette bounds its distance from 1.
  const Interval turn(6.283185307, 6.283185308);
  const Interval angles =
      turn * (abs(Interval(flux_xy)) / dims[0] / dims[1] + abs(Interval(flux_zt)) / dims[2] / dims[3]);
  constexpr double rounding_of_links = 1e-9;
  const double gap = (sqrt(1 - (2 + sqrt(Interval(2))) * angles) - std::abs(s) -
                      std::abs(clover) * angles / 2 - rounding_of_links)
                         .lower();
  return {2 * flux_xy * flux_zt, gap > 0 ? gap : 0};
}

}  // namespace epsqcd::verify
