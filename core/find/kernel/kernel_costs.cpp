#include "core/find/kernel/kernel_costs.hpp"

#include <algorithm>

#include "core/find/column_limits.hpp"
#include "core/find/kernel/kernel_start.hpp"
#include "core/lattice/geometry.hpp"
#include "core/numerics/real.hpp"

namespace epsqcd {
namespace {

/// Each rough mode costs a tenth of a Q in each sign function, and their edge rises as the fourth root of
/// their number. So this many pay for each unit of the norm over the edge, which sets the degree,
constexpr double rough_modes_per_degree = 4.7;
/// in a job of so many sign functions on so many sites.
constexpr double usual_signs = 100;
constexpr double usual_sites = 4096;
/// Finding them counts less in a longer job,
constexpr double rough_modes_work_power = 0.4;
/// and on a larger lattice, where each source takes more steps.
constexpr double rough_modes_volume_power = 0.15;
/// The edge is estimated for about the usual number.
constexpr double usual_rough_modes = 80;

}  // namespace

template <class Real>
int paying_rough_modes(Context<Real>& context, double norm, double sign_applications) {
  const int most = std::min(column_limits(context.settings().low_memory).rough_kernel,
                            most_rough_modes(context.algebra().dimension(Sector::whole)));
  if (most < usual_rough_modes / 2) return most;
  const double degree = norm / approx_modulus_of_rank(context, usual_rough_modes);
  const auto sites = static_cast<double>(volume(context.backend().dims()));
  const double count = rough_modes_per_degree * degree *
                       std::pow(sign_applications / usual_signs, rough_modes_work_power) *
                       std::pow(sites / usual_sites, rough_modes_volume_power);
  return count < most ? static_cast<int>(count) : most;
}

template int paying_rough_modes(Context<CompiledReal>&, double, double);

}  // namespace epsqcd
