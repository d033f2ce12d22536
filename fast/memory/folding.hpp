// Copies to and from the folded layout of fast/kernels/kernels.hpp.
#pragma once

#include <cstring>

#include "fast/memory/panels.hpp"
#include "fast/scheduling/team.hpp"

namespace epsqcd::fast {

/// The sites in a row of a folded panel, or 1 if the instruction set or the lattice allows no folding.
template <class T>
[[nodiscard]] int fold_of(const Context& context) {
  const PrecisionKernels<T>& kernels = context.kernels<T>();
  return kernels.folded_sweep != nullptr && context.dims[0] % kernels.width == 0 ? kernels.width : 1;
}

enum class Folding { fold, unfold };

/// Copies whole lines in direction x, of one column or of the links.
template <Folding Way, class T>
void copy_lines(const Context& context, const T* from, T* to, std::int64_t sites, std::int64_t site_reals) {
  const int fold = fold_of<T>(context);
  const int part_sites = context.dims[0] / fold;
  const std::int64_t part_reals = site_reals * part_sites;
  const std::int64_t lines = sites / context.dims[0];
  run_team(useful_threads(context.threads, sites * site_reals / quad), [&](Member member) {
    for (std::int64_t line = member.begin(lines); line < member.end(lines); ++line) {
      const std::int64_t start = line * fold * part_reals;
      for (int part = 0; part < fold; ++part) {
        for (std::int64_t at = 0; at < part_reals; at += quad) {
          const std::int64_t plain = start + part * part_reals + at;
          const std::int64_t folded = start + fold * at + quad * part;
          std::memcpy(to + (Way == Folding::fold ? folded : plain),
                      from + (Way == Folding::fold ? plain : folded), sizeof(T) * quad);
        }
      }
    }
  });
}

}  // namespace epsqcd::fast
