#include "core/physics/sources.hpp"

#include "core/lattice/geometry.hpp"
#include "core/numerics/real.hpp"
#include "core/parallel/partition.hpp"
#include "core/require.hpp"

namespace epsqcd {

template <class Real>
void check_source(const Backend<Real>& backend, const Source& source) {
  for (int mu = 0; mu < 4; ++mu) {
    require_input(source.position[mu] >= 0 && source.position[mu] < backend.dims()[mu],
                  "the source's {} coordinate must be from 0 to {}, not {}", "xyzt"[mu],
                  backend.dims()[mu] - 1, source.position[mu]);
  }
}

template <class Real>
std::vector<QuarkField<Real>> source_columns(const Context<Real>& context, const Source& source) {
  const Partition& partition = context.backend().partition();
  const Dims& dims = partition.dims();
  const bool point = source.kind == Source::Kind::point;
  const std::int64_t first =
      site_rank(dims, point ? source.position : Dims{0, 0, 0, source.position[time_direction]});
  const std::int64_t count = point ? 1 : volume(dims) / dims[time_direction];
  std::vector<QuarkField<Real>> columns(site_components,
                                        QuarkField<Real>(site_components * partition.sites()));
  for (std::int64_t site = first; site < first + count; ++site) {
    const auto own = partition.own_site(site);
    if (!own) continue;
    const RandomStream stream{context.settings().seed, Purpose::sources, 0};
    const std::uint64_t turns = source.kind == Source::Kind::noise
                                    ? random_bits(stream, {static_cast<std::uint64_t>(site), 0, 0, 0})[0] % 4
                                    : 0;
    const Real unit = turns < 2 ? 1 : -1;
    const auto phase = turns % 2 == 0 ? std::complex<Real>(unit, Real(0)) : std::complex<Real>(Real(0), unit);
    for (int j = 0; j < site_components; ++j) columns[j][site_components * *own + j] = phase;
  }
  return columns;
}

template void check_source(const Backend<CompiledReal>&, const Source&);
template std::vector<QuarkField<CompiledReal>> source_columns(const Context<CompiledReal>&, const Source&);

}  // namespace epsqcd
