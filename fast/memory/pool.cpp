#include "fast/memory/pool.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <new>

namespace epsqcd::fast {
namespace {

constexpr std::size_t cache_line = 64;
constexpr std::size_t huge_page = std::size_t{2} << 20;
// Buffers start at different multiples of this, so that their equal sites fall into different cache sets.
constexpr std::size_t stagger_bytes = 7 * cache_line;
constexpr std::size_t staggers = 9;

std::size_t rounded_up(std::size_t bytes, std::size_t unit) { return (bytes + unit - 1) / unit * unit; }

/// A slab has up to 8 buffers and 4 huge pages. It takes fewer if that leaves less of it on small pages.
std::size_t slab_capacity(std::size_t stride) {
  const std::size_t most = std::clamp<std::size_t>(4 * huge_page / stride, 1, 8);
  const auto tail_per_buffer = [stride](std::size_t count) { return stride * count % huge_page / count; };
  std::size_t best = most;
  for (std::size_t count = most - 1; 2 * count > most; --count) {
    if (tail_per_buffer(count) < tail_per_buffer(best)) best = count;
  }
  return best;
}

}  // namespace

Pool::Slab::Slab(std::size_t buffer_bytes, std::size_t stagger) : buffer_bytes(buffer_bytes) {
  const std::size_t stride = rounded_up(buffer_bytes, cache_line) + stagger_bytes;
  const std::size_t offset = stagger % staggers * stagger_bytes;
  capacity = slab_capacity(stride);
  bytes = offset + stride * capacity;
  unused.reserve(capacity);
  // The heap would hold on to freed slabs, in holes that the next size does not fit.
  const bool huge = bytes >= huge_page;
  mapped_bytes = bytes + (huge ? huge_page : 0);
  mapping = mmap(nullptr, mapped_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) throw std::bad_alloc();
  void* memory = mapping;
  if (huge) {
    std::size_t room = mapped_bytes;
    std::align(huge_page, bytes, memory, room);
#ifdef MADV_HUGEPAGE
    // The tail stays on small pages, of which only those in use take memory.
    madvise(memory, bytes / huge_page * huge_page, MADV_HUGEPAGE);
#endif
  }
  for (std::size_t i = capacity; i-- > 0;) unused.push_back(static_cast<char*>(memory) + offset + i * stride);
}

Pool::Slab::~Slab() { munmap(mapping, mapped_bytes); }

Pool::Buffer Pool::acquire(std::size_t bytes) {
  const std::lock_guard lock(mutex_);
  auto slab = std::find_if(slabs_.begin(), slabs_.end(), [bytes](const Slab& candidate) {
    return candidate.buffer_bytes == bytes && !candidate.unused.empty();
  });
  const bool grows = slab == slabs_.end();
  if (grows) slab = slabs_.emplace(slabs_.end(), bytes, slabs_.size());
  Buffer buffer(slab->unused.back(), Return{shared_from_this(), &*slab});
  slab->unused.pop_back();
  if (grows) trim();
  return buffer;
}

Pool::Totals Pool::totals() const {
  Totals sum;
  for (const Slab& slab : slabs_) {
    sum.bytes += slab.bytes;
    if (!slab.idle()) continue;
    sum.idle_bytes += slab.bytes;
    ++sum.idle_slabs;
  }
  return sum;
}

void Pool::trim() {
  Totals held = totals();
  most_bytes_ = std::max(most_bytes_, held.bytes - held.idle_bytes);
  slabs_.remove_if([&](const Slab& slab) {
    if (held.bytes <= most_bytes_ || !slab.idle()) return false;
    held.bytes -= slab.bytes;
    return true;
  });
}

std::size_t Pool::held_bytes() {
  const std::lock_guard lock(mutex_);
  return totals().bytes;
}

void Pool::release(Slab& slab, void* buffer) {
  const std::lock_guard lock(mutex_);
  slab.unused.push_back(buffer);
  if (!slab.idle()) return;
  const Totals held = totals();
  if (held.idle_slabs > max_idle_slabs && held.idle_bytes > max_idle_bytes) {
    slabs_.remove_if([&slab](const Slab& candidate) { return &candidate == &slab; });
  }
}

}  // namespace epsqcd::fast
