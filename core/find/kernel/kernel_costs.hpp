// How many low modes of Q pay for a job. These are estimates, and no result depends on them.
#pragma once

#include <limits>
#include <vector>

#include "core/context.hpp"

namespace epsqcd {

/// Which modes to find. The number is the cheapest one from `least` to `most` that ends at a gap.
struct KernelRequest {
  int least = 0;
  int most = 0;
  /// How often the sign function will be applied to one field with all its digits, or the equivalent with
  /// fewer. It decides whether more modes pay.
  double sign_applications = 0;
  double residual = 0;  ///< the target for |(Q - nu) u|; the finder stops earlier if rounding prevents it
};

/// The number of modes, up to `most`, with the least estimated cost, in applications of Q over its norm. The
/// filter damps the squares from `damped` up, and acts on at least `filtered` vectors.
[[nodiscard]] inline int cheapest_cut(const KernelRequest& request, const std::vector<double>& squares,
                                      int most, double damped, int filtered) {
  /// Estimated applications of Q, in units of its norm over a gap: for one sign function,
  constexpr double cost_of_sign = 12;
  /// for finding one mode,
  constexpr double cost_of_mode = 20;
  /// and for certifying the gap.
  constexpr double cost_of_gap = 100;
  int best = request.least;
  double least_cost = std::numeric_limits<double>::infinity();
  for (int cut = request.least; cut <= std::min(request.most, most); ++cut) {
    const double last = cut == 0 ? 0 : squares[cut - 1];
    const double sign_cost = cost_of_sign * request.sign_applications / std::sqrt(squares[cut]);
    const double finding_cost =
        cut == 0 ? 0 : cost_of_mode * std::max(cut, filtered) / std::sqrt(damped - last);
    const double certifying_cost = cost_of_gap / std::sqrt(squares[cut] - last);
    const double cost = sign_cost + finding_cost + certifying_cost;
    if (cost < least_cost) {
      least_cost = cost;
      best = cut;
    }
  }
  return best;
}

/// The number of rough modes with the least estimated time. `norm` bounds Q.
template <class Real>
[[nodiscard]] int paying_rough_modes(Context<Real>& context, double norm, double sign_applications);

}  // namespace epsqcd
