#include <epsqcd/gamma_basis.hpp>

#include <utility>

#include "core/lattice/geometry.hpp"
#include "core/numerics/real.hpp"
#include "core/require.hpp"

namespace epsqcd {

template <class Real>
QuarkField<Real> from_degrand_rossi(QuarkField<Real> field) {
  require_input(field.size() % site_components == 0,
                "a quark field has {} entries for each site, so it cannot have {}", site_components,
                field.size());
  for (std::size_t site = 0; site < field.size(); site += site_components) {
    for (int colour = 0; colour < 3; ++colour) {
      const auto spin = [&](int number) -> auto& { return field[site + 3 * number + colour]; };
      std::swap(spin(1), spin(2));
      std::swap(spin(0), spin(3));
      spin(0) = -spin(0);
      spin(3) = -spin(3);
    }
  }
  return field;
}

template <class Real>
QuarkField<Real> to_degrand_rossi(QuarkField<Real> field) {
  return from_degrand_rossi(std::move(field));  // gamma_y is its own inverse
}

template QuarkField<CompiledReal> from_degrand_rossi(QuarkField<CompiledReal>);
template QuarkField<CompiledReal> to_degrand_rossi(QuarkField<CompiledReal>);

}  // namespace epsqcd
