// The certifier of Assurance::proved.
#include "core/certify/premises/claim.hpp"
#include "core/lattice/geometry.hpp"
#include "core/numerics/real.hpp"
#include "core/parallel/partition.hpp"

namespace epsqcd {
namespace {

/// For each entry of a vector of the sector that this rank holds: its row, and its place in a QuarkField.
std::vector<std::pair<int, std::size_t>> own_entries(const Partition& partition, Sector sector) {
  const int components = sector == Sector::whole ? site_components : site_components / 2;
  const int offset = sector == Sector::minus ? components : 0;
  std::vector<std::pair<int, std::size_t>> entries;
  for (std::int64_t site = 0; site < partition.sites(); ++site) {
    for (int i = 0; i < components; ++i)
      entries.emplace_back(partition.global_site(site) * components + i, site * site_components + offset + i);
  }
  return entries;
}

}  // namespace

template <class Real>
HermitianEnclosure enclose_matrix(const Context<Real>& context, const HermitianOperator& op,
                                  std::string_view stage) {
  const auto size = static_cast<int>(context.algebra().dimension(op.sector));
  const Partition& partition = context.backend().partition();
  const std::size_t length = site_components * partition.sites();
  const auto entries = own_entries(partition, op.sector);
  HermitianEnclosure result{Matrix<double>(size, size)};
  Interval squares = 0;
  constexpr int batch = 48;
  for (int first = 0; first < size; first += batch) {
    context.report(stage, static_cast<double>(first) / size);
    std::vector<QuarkField<Real>> units(std::min(batch, size - first), QuarkField<Real>(length));
    for (const auto& [row, at] : entries) {
      if (row >= first && row - first < std::ssize(units)) units.at(row - first)[at] = Real(1);
    }
    const Enclosure image = op.apply(Enclosure(context.backend().import_fields(units)));
    const auto norms = context.algebra().norms(image.centre);
    const auto columns = context.backend().export_fields(image.centre);
    for (std::size_t j = 0; j < columns.size(); ++j) {
      for (const auto& [row, at] : entries)
        result.entries(row, first + j) = {to_double(columns[j][at].real()), to_double(columns[j][at].imag())};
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
