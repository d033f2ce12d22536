// Memory for panels, kept for reuse so that a new block costs no page faults.
#pragma once

#include <cstddef>
#include <list>
#include <memory>
#include <mutex>
#include <vector>

namespace epsqcd::fast {

/// Hands out buffers from slabs, each of which serves one size. Large slabs ask for huge pages.
/// It keeps at most max_idle_bytes, or max_idle_slabs if that is more, in slabs that are wholly unused, and
/// never more in all than was once in use.
/// Safe to use from several threads.
class Pool : public std::enable_shared_from_this<Pool> {
  struct Slab;

 public:
  static constexpr std::size_t max_idle_bytes = std::size_t{64} << 20;
  static constexpr std::size_t max_idle_slabs = 12;

  /// Gives a buffer back. It keeps the pool alive, so a block may outlive its backend.
  struct Return {
    std::shared_ptr<Pool> pool;
    Slab* slab;
    void operator()(void* buffer) const { pool->release(*slab, buffer); }
  };
  using Buffer = std::unique_ptr<void, Return>;

  /// Uninitialised, and aligned to 64 bytes. Throws std::bad_alloc.
  [[nodiscard]] Buffer acquire(std::size_t bytes);

  /// In all slabs, used or not.
  [[nodiscard]] std::size_t held_bytes();

 private:
  struct Slab {
    Slab(std::size_t buffer_bytes, std::size_t stagger);
    Slab(const Slab&) = delete;
    Slab& operator=(const Slab&) = delete;
    ~Slab();

    [[nodiscard]] bool idle() const { return unused.size() == capacity; }

    std::size_t buffer_bytes;
    std::size_t bytes;
    std::size_t capacity;
    std::size_t mapped_bytes;
    void* mapping;
    std::vector<void*> unused;
  };

  struct Totals {
    std::size_t bytes = 0;
    std::size_t idle_bytes = 0;
    std::size_t idle_slabs = 0;
  };

  [[nodiscard]] Totals totals() const;
  void release(Slab& slab, void* buffer);
  /// Raises most_bytes_ to what is in use, and frees idle slabs until the pool holds no more than that.
  void trim();

  std::mutex mutex_;
  std::list<Slab> slabs_;
  std::size_t most_bytes_ = 0;  ///< that slabs in use ever took
};

}  // namespace epsqcd::fast
