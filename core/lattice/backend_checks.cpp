#include "core/lattice/backend_checks.hpp"

#include <algorithm>
#include <cmath>

#include "core/lattice/geometry.hpp"
#include "core/parallel/machine.hpp"
#include "core/parallel/partition.hpp"
#include "core/require.hpp"

namespace epsqcd {

void check_parameters(const KernelParameters& parameters) {
  require_input(std::abs(parameters.s) < 1, "the parameter s must lie strictly between -1 and 1, not {}",
                parameters.s);
  require_input(parameters.time_boundary == TimeBoundary::periodic ||
                    parameters.time_boundary == TimeBoundary::antiperiodic,
                "the time boundary must be periodic or antiperiodic");
  require_input(std::abs(parameters.clover) <= max_clover,
                "the clover coefficient must be from {} to {}, not {}", -max_clover, max_clover,
                parameters.clover);
  for (const double angle : parameters.twist)
    require_input(std::isfinite(angle), "each angle of the twist must be finite, not {}", angle);
}

int thread_count(int option) {
  require_input(option >= 0 && option <= max_threads,
                "the number of threads must be from 1 to {}, or 0 for the default, not {}", max_threads,
                option);
  return std::min(usable_threads(option), max_threads);
}

void check_block_size(int size) { require_input(size >= 0, "a block cannot have {} columns", size); }

void check_field_size(std::size_t entries, const Partition& partition) {
  require_input(
      entries == site_components * partition.sites(), "a quark field on this {} has {} entries, not {}",
      partition.is_whole() ? "lattice" : "rank's slab", site_components * partition.sites(), entries);
}

void check_columns(std::span<const Column> columns) {
  for (const Column& column : columns) {
    const int size = column.block != nullptr ? column.block->size() : 0;
    require_input(column.index >= 0 && column.index < size, "a block of {} columns has no column {}", size,
                  column.index);
  }
}

void check_chirality_factors(int plus, int minus) {
  require_input(plus >= -1 && plus <= 1 && minus >= -1 && minus <= 1,
                "the factors of the chiralities must be -1, 0 or 1, not {} and {}", plus, minus);
}

void check_direction(int mu) { require_input(mu >= 0 && mu < 4, "there is no direction {}", mu); }

void check_same_precision(const Block& a, const Block& b) {
  require_input(a.size() == 0 || b.size() == 0 || a.precision() == b.precision(),
                "the blocks of one operation must have one precision");
}

void check_same_shape(const Block& a, const Block& b) {
  require_input(a.size() == b.size(), "blocks of {} and {} columns do not match", a.size(), b.size());
  check_same_precision(a, b);
}

void check_combination(std::size_t a_count, const Block& y, std::size_t b_count, const Block& x) {
  check_same_shape(y, x);
  require_input(a_count == y.size() && b_count == y.size(),
                "a combination of {} columns needs as many factors, not {} and {}", y.size(), a_count,
                b_count);
}

void check_product(const Block& y, const Block& basis, int rows, int columns) {
  check_same_precision(y, basis);
  require_input(&y != &basis || y.size() == 0, "a product cannot be added to its own basis");
  require_input(rows == basis.size() && columns == y.size(),
                "the product needs a matrix of {} by {} entries, not {} by {}", basis.size(), y.size(), rows,
                columns);
}

void check_series(double norm, double eps, int rows, int columns, const Block& block) {
  require_input(norm >= 1e-12 && norm <= 1e12, "the norm of a series must be from 1e-12 to 1e12, not {}",
                norm);
  require_input(eps >= 0 && eps < 1, "eps of a series must be at least 0 and below 1, not {}", eps);
  require_input(rows >= 1, "a series needs at least one coefficient");
  require_input(columns == 1 || columns == block.size(),
                "a series on {} fields needs one column of coefficients or one for each, not {}",
                block.size(), columns);
}

}  // namespace epsqcd
