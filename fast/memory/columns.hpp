// How the fast backend stores a block, and what its operations share.
#pragma once

#include <atomic>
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

  /// Those of a column, with its padding.
  [[nodiscard]] std::int64_t stretches() const {
    return (site_reals * sites + stretch_reals - 1) / stretch_reals;
  }
};

/// Each column has a buffer of its own, which other blocks may share. No one writes to a shared one.
template <class T>
struct Columns final : Block::Storage {
  std::vector<std::shared_ptr<T>> list;
  std::int64_t sites = 0;
};

/// Uninitialised, but for the padding.
template <class T>
[[nodiscard]] std::shared_ptr<T> new_column(const Context& context) {
  const std::int64_t reals = stretch_reals * context.stretches();
  const std::shared_ptr<void> buffer = context.pool->acquire(sizeof(T) * reals);
  T* const data = static_cast<T*>(buffer.get());
  std::fill(data + site_reals * context.sites, data + reals, 0);
  return {buffer, data};
}

template <class T>
[[nodiscard]] Block block_of(const Context& context, std::vector<std::shared_ptr<T>> list) {
  auto storage = std::make_unique<Columns<T>>();
  storage->list = std::move(list);
  storage->sites = context.sites;
  const auto size = static_cast<int>(storage->list.size());
  return {size, precision_of<T>, std::move(storage)};
}

/// Uninitialised.
template <class T>
[[nodiscard]] Block new_block(const Context& context, int size) {
  std::vector<std::shared_ptr<T>> list(size);
  for (auto& column : list) column = new_column<T>(context);
  return block_of(context, std::move(list));
}

template <class T>
[[nodiscard]] std::span<std::shared_ptr<T>> buffers(const Context& context, const Block& block) {
  if (block.size() == 0) return {};
  auto* const storage = dynamic_cast<Columns<T>*>(block.storage());
  require_input(storage != nullptr && storage->sites == context.sites,
                "a block was moved from, or belongs to another backend");
  return storage->list;
}

/// The start of each column. T is const, unless the block is new.
template <class T>
[[nodiscard]] std::vector<T*> columns_of(const Context& context, const Block& block) {
  std::vector<T*> starts;
  for (const auto& buffer : buffers<std::remove_const_t<T>>(context, block)) starts.push_back(buffer.get());
  return starts;
}

/// Prepares a change to every column of a block, by giving each shared one a new buffer. The change must read
/// from[j] and write all of to[j], while this object lives.
template <class T>
class Rewrite {
 public:
  Rewrite(const Context& context, Block& block) : from(columns_of<const T>(context, block)) {
    const auto list = buffers<T>(context, block);
    // All memory is taken first, so that a failure leaves the block as it was.
    to.reserve(list.size());
    for (const auto& column : list)
      replaced_.push_back(column.use_count() > 1 ? new_column<T>(context) : nullptr);
    // Another thread may have read a column until it gave up its share.
    std::atomic_thread_fence(std::memory_order_acquire);
    for (std::size_t j = 0; j < list.size(); ++j) {
      if (replaced_[j]) list[j].swap(replaced_[j]);
      to.push_back(list[j].get());
    }
  }

  std::vector<const T*> from;
  std::vector<T*> to;

 private:
  std::vector<std::shared_ptr<T>> replaced_;
};

/// Calls work(float{}) or work(double{}).
template <class Work>
decltype(auto) with_precision(Precision precision, const Work& work) {
  return precision == Precision::low ? work(float{}) : work(double{});
}

}  // namespace epsqcd::fast
