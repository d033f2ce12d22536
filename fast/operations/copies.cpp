// Operations that move numbers, and at most change their sign or precision.
#include <algorithm>
#include <functional>

#include "core/lattice/dirac_matrices.hpp"
#include "core/lattice/geometry.hpp"
#include "fast/operations/operations.hpp"

namespace epsqcd::fast {
namespace {

/// Makes a block of which fill(j, site, reals) writes a site of column j, at `cost` times that of a copy.
template <class T, class Fill>
Block filled_block(const Context& context, int size, int cost, const Fill& fill) {
  Block block = new_block<T>(context, size);
  const auto columns = columns_of<T>(context, block);
  for_range(context, context.sites, std::int64_t{cost} * size, [&](Range sites) {
    for (int j = 0; j < size; ++j) {
      for (std::int64_t site = sites.begin; site < sites.end; ++site)
        fill(j, site, columns[j] + site_reals * site);
    }
  });
  return block;
}

/// Maps a fixed number of reals through a local array, which lets the compiler use SIMD. `to` may be `from`.
template <int Count, class From, class To, class Map>
void map_reals(const From* from, To* to, const Map& map) {
  std::array<To, Count> values;
  for (int i = 0; i < Count; ++i) values[i] = static_cast<To>(map(from[i]));
  std::ranges::copy(values, to);
}

/// Shares the columns that are in the precision T, and converts the others.
template <class T>
Block gather_columns(const Context& context, std::span<const Column> columns) {
  using Other = std::conditional_t<std::is_same_v<T, float>, double, float>;
  std::vector<std::shared_ptr<T>> list;
  std::vector<std::pair<const Other*, T*>> conversions;
  for (const auto& [block, index] : columns) {
    if (block->precision() == precision_of<T>) {
      list.push_back(buffers<T>(context, *block)[index]);
    } else {
      list.push_back(new_column<T>(context));
      conversions.emplace_back(buffers<Other>(context, *block)[index].get(), list.back().get());
    }
  }
  for_reals(context, 2 * std::ssize(conversions), [&](Range reals) {
    for (const auto& [from, to] : conversions) {
      for (std::int64_t at = reals.begin; at < reals.end; at += 4)
        map_reals<4>(from + at, to + at, std::identity());
    }
  });
  return block_of(context, std::move(list));
}

}  // namespace

Block zeros(const Context& context, int size, Precision precision) {
  return with_precision(precision, [&]<class T>(T) {
    const std::shared_ptr<T> column = new_column<T>(context);
    for_reals(context, 1,
              [&](Range reals) { std::fill(column.get() + reals.begin, column.get() + reals.end, 0); });
    return block_of(context, std::vector(size, column));
  });
}

Block random(const Context& context, int size, const RandomStream& stream) {
  return filled_block<double>(context, size, 12, [&](int j, std::int64_t site, double* to) {
    std::ranges::copy(random_site(stream, j, context.partition.global_site(site)), to);
  });
}

Block import_fields(const Context& context, std::span<const QuarkField<double>> fields) {
  return filled_block<double>(
      context, static_cast<int>(fields.size()), 2, [&](int j, std::int64_t site, double* to) {
        for (const auto& entry : std::span(fields[j]).subspan(site_components * site, site_components)) {
          *to++ = entry.real();
          *to++ = entry.imag();
        }
      });
}

std::vector<QuarkField<double>> export_fields(const Context& context, const Block& block) {
  std::vector<QuarkField<double>> fields(block.size());
  with_precision(block.precision(), [&]<class T>(T) {
    const auto columns = columns_of<const T>(context, block);
    for (auto& field : fields) field.resize(site_components * context.sites);
    for_range(context, site_components * context.sites, 2 * block.size(), [&](Range entries) {
      for (int j = 0; j < block.size(); ++j) {
        for (std::int64_t i = entries.begin; i < entries.end; ++i)
          fields[j][i] = {columns[j][2 * i], columns[j][2 * i + 1]};
      }
    });
  });
  return fields;
}

Block gather(const Context& context, std::span<const Column> columns, Precision precision) {
  return with_precision(precision, [&]<class T>(T) { return gather_columns<T>(context, columns); });
}

void scale_chiralities(const Context& context, Block& block, int plus, int minus) {
  constexpr int half_reals = site_reals / 2;
  with_precision(block.precision(), [&]<class T>(T) {
    const Rewrite<T> own(context, block);
    for_range(context, context.sites, block.size(), [&](Range sites) {
      for (int j = 0; j < block.size(); ++j) {
        for (const int half : {0, 1}) {
          const T* const from = own.from[j] + half_reals * half;
          T* const to = own.to[j] + half_reals * half;
          const auto map_half = [&](const auto& map) {
            for (auto at = site_reals * sites.begin; at < site_reals * sites.end; at += site_reals)
              map_reals<half_reals>(from + at, to + at, map);
          };
          const int factor = half == 0 ? plus : minus;
          if (factor == 0) map_half([](T) { return 0; });
          if (factor < 0) map_half(std::negate());
          if (factor > 0 && to != from) map_half(std::identity());
        }
      }
    });
  });
}

Block gamma(const Context& context, int mu, const Block& block) {
  return with_precision(block.precision(), [&]<class T>(T) {
    const auto columns = columns_of<const T>(context, block);
    return filled_block<T>(context, block.size(), 2, [&](int j, std::int64_t site, T* out) {
      for (const auto& [spin, value] : gamma_matrices[mu]) {
        // The entry is a power of i, so it swaps the parts or not, and changes their signs.
        const bool swap = value.real() == 0;
        const auto sign = static_cast<T>(value.real() + value.imag());
        const T* in = columns[j] + site_reals * site + 6 * spin;
        for (int colour = 0; colour < 3; ++colour, in += 2) {
          *out++ = swap ? -sign * in[1] : sign * in[0];
          *out++ = sign * in[swap ? 0 : 1];
        }
      }
    });
  });
}

}  // namespace epsqcd::fast
