// The certifier of Assurance::proved.
#include "core/certify/premises/claim.hpp"
#include "core/lattice/geometry.hpp"
#include "core/numerics/real.hpp"
#include "core/parallel/partition.hpp"

namespace epsqcd {
namespace {

/// Where entry i of a vector of the sector stands in this rank's slab of a QuarkField, if it does.
std::optional<std::size_t> field_entry(const Partition& partition, Sector sector, int i) {
  const int components = sector == Sector::whole ? site_components : site_components / 2;
  const auto own = partition.own_site(i / components);
  if (!own) return std::nullopt;
  return *own * site_components + i % components + (sector == Sector::minus ? components : 0);
}

}  // namespace

template <class Real>
HermitianEnclosure enclose_matrix(const Context<Real>& context, const HermitianOperator& op,
                                  std::string_view stage) {
  const auto size = static_cast<int>(context.algebra().dimension(op.sector));
  const Partition& partition = context.backend().partition();
  const std::size_t length = site_components * partition.sites();
  HermitianEnclosure result{Matrix<double>(size, size)};
  Interval squares = 0;
  constexpr int batch = 48;
  for (int first = 0; first < size; first += batch) {
    context.report(stage, static_cast<double>(first) / size);
    std::vector<QuarkField<Real>> units(std::min(batch, size - first), QuarkField<Real>(length));
    for (std::size_t j = 0; j < units.size(); ++j) {
      if (const auto at = field_entry(partition, op.sector, first + j)) units[j][*at] = Real(1);
    }
    const Enclosure image = op.apply(Enclosure(context.backend().import_fields(units)));
    const auto norms = context.algebra().norms(image.centre);
    const auto columns = context.backend().export_fields(image.centre);
    for (std::size_t j = 0; j < columns.size(); ++j) {
      for (int i = 0; i < size; ++i) {
        const auto at = field_entry(partition, op.sector, i);
        if (!at) continue;
        const auto& entry = columns[j][*at];
        result.entries(i, first + j) = {to_double(entry.real()), to_double(entry.imag())};
      }
      squares += square(image.radii[j] + norms[j] * unit_roundoff<double>() + 1e-150);
    }
    // One rank has each entry, and the others add zeros.
    partition.communicator().add_up(std::span(&result.entries(0, first), size * columns.size()));
  }
  // Mirroring the lower triangle at most doubles the sum of the squared errors.
  result.error = sqrt(2 * squares).upper();
  return result;
}

template <class Real>
bool certify_by_factorisation(const Context<Real>& context, const Claim& claim) {
  const Algebra<Real>& algebra = context.algebra();
  const HermitianOperator margin{claim.op.sector, [&](Enclosure x) {
                                   Enclosure image = claim.op.apply(algebra.copy(x));
                                   return algebra.sum({claim.threshold}, std::move(x), {-1}, image);
                                 }};
  return prove_positive_definite(enclose_matrix(context, margin, claim.name));
}

template HermitianEnclosure enclose_matrix(const Context<CompiledReal>&, const HermitianOperator&,
                                           std::string_view);
template bool certify_by_factorisation(const Context<CompiledReal>&, const Claim&);

}  // namespace epsqcd
