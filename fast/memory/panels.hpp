// How the fast backend stores a block, and what its operations share.
#pragma once

#include <bit>
#include <type_traits>

#include "core/lattice/backend.hpp"
#include "core/parallel/partition.hpp"
#include "core/require.hpp"
#include "fast/kernels/kernels.hpp"
#include "fast/memory/pool.hpp"

namespace epsqcd::fast {

template <class T>
inline constexpr Precision precision_of = std::is_same_v<T, float> ? Precision::low : Precision::full;

/// The lattice and the machine.
struct Context {
  Partition partition;
  Dims dims;  ///< of this rank's slab, like `sites`
  std::int64_t sites;
  int threads;
  InstructionSet instruction_set;
  std::shared_ptr<Pool> pool;

  template <class T>
  [[nodiscard]] const PrecisionKernels<T>& kernels() const {
    if constexpr (std::is_same_v<T, float>) {
      return instruction_set.low;
    } else {
      return instruction_set.full;
    }
  }
};

/// Neighbouring columns of a block, in the layout of fast/kernels/kernels.hpp.
template <class T>
struct Panel {
  /// Uninitialised.
  Panel(const Context& context, int first, int columns, int fold = 1)
      : first(first),
        columns(columns),
        width(static_cast<int>(std::bit_ceil(static_cast<unsigned>(columns)))),
        fold(fold),
        buffer(context.pool->acquire(sizeof(T) * site_reals() * context.sites)) {}

  [[nodiscard]] T* data() const { return static_cast<T*>(buffer.get()); }
  [[nodiscard]] std::int64_t lanes() const { return quad * width; }
  [[nodiscard]] std::int64_t site_reals() const { return site_rows * lanes(); }

  /// value(j) in the lanes of the block's column j.
  template <class Value>
  [[nodiscard]] Row<T> row(const Value& value) const {
    Row<T> result{};
    for (int lane = 0; lane < quad * columns; ++lane)
      result[lane] = static_cast<T>(value(first + lane / quad));
    return result;
  }

  int first;  ///< the block's index of its first column
  int columns;
  int width;  ///< a spare column starts as zero, and never reaches another
  int fold;   ///< the sites in a row; more than one only inside a series
  Pool::Buffer buffer;
};

/// All panels but the last are as wide as the instruction set allows.
template <class T>
struct Panels final : Block::Storage {
  std::vector<Panel<T>> list;
  std::int64_t sites = 0;
  int width = 0;
};

/// Uninitialised.
template <class T>
[[nodiscard]] Block new_block(const Context& context, int size) {
  auto storage = std::make_unique<Panels<T>>();
  storage->sites = context.sites;
  storage->width = context.kernels<T>().width;
  for (int first = 0; first < size; first += storage->width) {
    storage->list.emplace_back(context, first, std::min(storage->width, size - first));
  }
  return {size, precision_of<T>, std::move(storage)};
}

template <class T>
[[nodiscard]] std::span<const Panel<T>> panels(const Context& context, const Block& block) {
  if (block.size() == 0) return {};
  const auto* storage = dynamic_cast<const Panels<T>*>(block.storage());
  require_input(
      storage != nullptr && storage->sites == context.sites && storage->width == context.kernels<T>().width,
      "a block was moved from, or belongs to another backend");
  return storage->list;
}

template <class T>
[[nodiscard]] Quads<T> column_quads(const Context& context, const Block& block, int column) {
  const Panel<T>& panel = panels<T>(context, block)[column / context.kernels<T>().width];
  return {panel.data() + quad * (column - panel.first), panel.lanes()};
}

/// Neighbouring panels of one width, which a kernel can take together.
struct PanelRun {
  std::size_t first;
  std::size_t count;
  int width;
};

template <class T>
[[nodiscard]] std::vector<PanelRun> panel_runs(std::span<const Panel<T>> list, std::size_t longest) {
  std::vector<PanelRun> runs;
  for (std::size_t p = 0; p < list.size(); ++p) {
    if (runs.empty() || runs.back().count == longest || runs.back().width != list[p].width) {
      runs.push_back({p, 0, list[p].width});
    }
    ++runs.back().count;
  }
  return runs;
}

/// Calls work(float{}) or work(double{}).
template <class Work>
decltype(auto) with_precision(Precision precision, const Work& work) {
  return precision == Precision::low ? work(float{}) : work(double{});
}

}  // namespace epsqcd::fast
