#include "core/find/saved_modes.hpp"

#include <algorithm>
#include <iterator>

#include "core/numerics/real.hpp"

namespace epsqcd {
namespace {

/// Limits the memory of a conversion.
constexpr int fields_at_once = 16;
/// Lanczos keeps its vectors far closer to orthonormal than this.
constexpr double most_saved_defect = 1e-2;

template <class Real>
bool nearly_orthonormal(const Algebra<Real>& algebra, const Block& block, Sector part) {
  for (int first = 0; first < block.size(); first += fields_at_once) {
    const int count = std::min(fields_at_once, block.size() - first);
    const Matrix<Real> gram =
        algebra.backend().gram(block, algebra.restricted(algebra.slice(block, first, count), part));
    for (int j = 0; j < count; ++j) {
      for (int i = 0; i < block.size(); ++i) {
        const double defect = to_double(Real(std::norm(gram(i, j) - Real(i == first + j ? 1 : 0))));
        if (!(defect < most_saved_defect * most_saved_defect)) return false;
      }
    }
  }
  return true;
}

}  // namespace

template <class Real>
std::vector<QuarkField<Real>> exported(const Algebra<Real>& algebra, const Block& block) {
  std::vector<QuarkField<Real>> fields;
  for (int first = 0; first < block.size(); first += fields_at_once) {
    const Block part =
        algebra.widened(algebra.slice(block, first, std::min(fields_at_once, block.size() - first)));
    std::ranges::move(algebra.backend().export_fields(part), std::back_inserter(fields));
  }
  return fields;
}

template <class Real>
Block imported(const Context<Real>& context, const RoughVectors<Real>& saved, const Sectors& parts,
               double top) {
  const Algebra<Real>& algebra = context.algebra();
  const std::size_t count = saved.vectors.size();
  const auto in_range = [top](double value) { return std::abs(value) <= top; };
  if (count == 0 || saved.values.size() != parts.size() * count ||
      !std::ranges::all_of(saved.values, in_range) || !(saved.edge > 0 && saved.edge <= top))
    return {};
  const Block vectors = algebra.backend().import_fields(saved.vectors);
  Block result = algebra.convert(vectors, context.search_precision());
  for (std::size_t part = 0; part < parts.size(); ++part) {
    if (!std::ranges::is_sorted(std::span(saved.values).subspan(part * count, count)) ||
        !nearly_orthonormal(algebra, result, parts[part]))
      return {};
  }
  return result;
}

template std::vector<QuarkField<CompiledReal>> exported(const Algebra<CompiledReal>&, const Block&);
template Block imported(const Context<CompiledReal>&, const RoughVectors<CompiledReal>&, const Sectors&,
                        double);

}  // namespace epsqcd
