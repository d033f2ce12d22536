#include "core/certify/dirac/inertia.hpp"

#include "core/certify/seal.hpp"
#include "core/lattice/dissection.hpp"
#include "core/numerics/real.hpp"
#include "core/parallel/partition.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace {

/// The margin moves the eigenvalues next to the modes by up to about 4 times itself, and so may the errors.
double choose_inertia_margin(double reach, double next) { return (next - reach) / 10; }

}  // namespace

template <class Real>
KernelBlocks enclose_kernel_blocks(const Algebra<Real>& algebra) {
  const Partition& partition = algebra.backend().partition();
  const std::vector<int> probes = probes_of_sites(partition.dims());
  KernelBlocks q{{5 * site_components, site_components * static_cast<int>(probes.size())}};
  Interval squares = 0;
  for (int column = 0; column < site_components * (std::ranges::max(probes) + 1); ++column) {
    const auto [probe, component] = std::div(column, site_components);
    std::vector<QuarkField<Real>> fields(1, QuarkField<Real>(site_components * partition.sites()));
    for (std::int64_t own = 0; own < partition.sites(); ++own)
      fields[0][site_components * own + component] = Real(probes[partition.global_site(own)] == probe);
    const Enclosure image = algebra.kernel(Enclosure(algebra.backend().import_fields(fields)));
    squares += square(image.radii[0] + algebra.norms(image.centre)[0] * unit_roundoff<double>() + 1e-150);
    fields = algebra.backend().export_fields(image.centre);
    for (std::int64_t own = 0; own < partition.sites(); ++own) {
      for (int block = 0; block < 5; ++block) {
        const std::int64_t site = partition.global_site(own);
        const std::int64_t from = block == 0 ? site : neighbour(partition.dims(), site, block - 1, -1);
        for (int i = 0; i < site_components && probes[from] == probe; ++i) {
          const auto& entry = fields[0][site_components * own + i];
          q.entries(site_components * block + i, site_components * from + component) = {
              to_double(entry.real()), to_double(entry.imag())};
        }
      }
    }
  }
  // One rank has each entry, and the others add zeros.
  partition.communicator().add_up(std::span(q.entries.data(), q.entries.rows() * q.entries.columns()));
  q.error = sqrt(squares).upper();
  return q;
}

template <class Real>
Established<DiracIndex> prove_index(const Context<Real>& context, const Established<KernelModes<Real>>& modes,
                                    double next) {
  const Dims& dims = context.backend().dims();
  const auto sites = static_cast<int>(volume(dims));
  const KernelBlocks q = enclose_kernel_blocks(context.algebra());
  const double margin = choose_inertia_margin(modes->reach, next);
  require_premise(margin > 0 && margin < 1, "the low modes of Q leave no room for a proof of its inertia");
  const Interval entry_error =
      bound_front_error(q.error, context.backend().kernel_norm_limit(), modes->reach + Interval(margin));
  std::array<int, 2> counts{};  // of negative and of positive eigenvalues
  for (const Real& value : modes->values) {
    require_premise(abs(Interval::around(value)).lower() > modes->radius, "Q has an eigenvalue near zero");
    ++counts[value > 0];
  }
  int done = 0;  // sites
  for (const int sign : {1, -1}) {
    FrontalFactors factors(site_variables * sites);
    const auto reduce = [&](const auto& self, const SiteBox& box) -> Front {
      if (box.sites() > 1) {
        Front first = self(self, box.halves()[0]);
        return factors.join(std::move(first), self(self, box.halves()[1]));
      }
      context.report("inertia of Q", 0.45 * ++done / sites);
      const Front own = site_front(q, dims, site_rank(dims, box.origin), sign * modes->reach, sign * margin);
      return factors.eliminate(own, site_components);
    };
    static_cast<void>(reduce(reduce, {{}, dims}));
    require_premise((factors.error() + entry_error).upper() < margin,
                    "the factorisation of Q is not accurate enough to prove its inertia");
    counts[sign < 0] += sign > 0 ? factors.negative() - 4 * link_components * sites : factors.positive();
  }
  require_premise(counts[0] + counts[1] == site_components * sites, "a low mode of Q is missing");
  return Seal::on(DiracIndex{(counts[0] - counts[1]) / 2});
}

template KernelBlocks enclose_kernel_blocks(const Algebra<CompiledReal>&);
template Established<DiracIndex> prove_index(const Context<CompiledReal>&,
                                             const Established<KernelModes<CompiledReal>>&, double);

}  // namespace epsqcd
