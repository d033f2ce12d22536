#include "core/numerics/openblas.hpp"

#include <dlfcn.h>
#include <omp.h>
#include <pthread.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <optional>
#include <string>
#include <vector>

#include "core/parallel/machine.hpp"
#include "core/require.hpp"

namespace epsqcd::lapack {
namespace {

/// A buffer of OpenBLAS, with room for what it allocates beside that.
constexpr std::size_t buffer_bytes = std::size_t{130} << 20;
/// The library itself and the Fortran runtime.
constexpr std::size_t library_bytes = std::size_t{48} << 20;

bool address_space_is_scarce() {
  static const bool strict_accounting = std::ifstream("/proc/sys/vm/overcommit_memory").get() == '2';
  const auto is_limited = [](auto resource) {
    rlimit limit{};
    return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
  };
  return strict_accounting || is_limited(RLIMIT_AS) || is_limited(RLIMIT_DATA);
}

bool can_map(std::size_t bytes) {
  void* const start =
      mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return start != MAP_FAILED && munmap(start, bytes) == 0;
}

void require_room(std::size_t bytes) {
  require_premise(
      can_map(bytes),
      "not enough memory: dense algebra needs {} MB more of address space for OpenBLAS. Raise the "
      "limit of ulimit -v",
      bytes / 1000000);
}

std::size_t stack_bytes() {
  pthread_attr_t attributes;
  std::size_t bytes = 0;
  pthread_attr_init(&attributes);
  pthread_attr_getstacksize(&attributes, &bytes);
  pthread_attr_destroy(&attributes);
  return bytes;
}

/// Moves this thread to other cores while it lives. A thread inherits the cores of the one that starts it.
class CoresScope {
 public:
  explicit CoresScope(const cpu_set_t& cores)
      : moved_(sched_getaffinity(0, sizeof before_, &before_) == 0 &&
               sched_setaffinity(0, sizeof cores, &cores) == 0) {}
  CoresScope(const CoresScope&) = delete;
  CoresScope& operator=(const CoresScope&) = delete;
  ~CoresScope() {
    if (moved_) sched_setaffinity(0, sizeof before_, &before_);
  }

 private:
  cpu_set_t before_{};
  bool moved_;
};

cpu_set_t present_core() {
  cpu_set_t cores{};
  CPU_SET(std::max(sched_getcpu(), 0), &cores);
  return cores;
}

/// Those of all of OpenMP's places. With OMP_PROC_BIND, this thread has only the first. Empty without places.
cpu_set_t cores_of_all_places() {
  cpu_set_t cores{};
  for (int place = 0; place < omp_get_num_places(); ++place) {
    std::vector<int> numbers(omp_get_place_num_procs(place));
    omp_get_place_proc_ids(place, numbers.data());
    for (const int number : numbers) CPU_SET(number, &cores);
  }
  return cores;
}

/// Sets a variable of the environment to 1 while it lives.
class OneInEnvironment {
 public:
  explicit OneInEnvironment(const char* name) : name_(name) {
    if (const char* const value = std::getenv(name)) before_ = value;
    setenv(name, "1", 1);
  }
  OneInEnvironment(const OneInEnvironment&) = delete;
  OneInEnvironment& operator=(const OneInEnvironment&) = delete;
  ~OneInEnvironment() { static_cast<void>(before_ ? setenv(name_, before_->c_str(), 1) : unsetenv(name_)); }

 private:
  const char* name_;
  std::optional<std::string> before_;
};

/// On one core, it starts no thread.
void* open_with_one_thread() {
  const CoresScope one_core(present_core());
  // Its build for OpenMP maps a buffer for each core as it loads, unless the environment says otherwise.
  std::optional<OneInEnvironment> one_buffer;
  if (address_space_is_scarce()) {
    require_room(library_bytes + buffer_bytes);
    one_buffer.emplace("OMP_NUM_THREADS");
  }
  const char* const chosen = std::getenv("EPSQCD_OPENBLAS");
  void* library = dlopen(chosen != nullptr ? chosen : EPSQCD_OPENBLAS_PATH, RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr && chosen == nullptr) library = dlopen("libopenblas.so.0", RTLD_NOW | RTLD_LOCAL);
  if (library != nullptr) return library;
  throw Undecided(
      fmt::format("dense algebra needs OpenBLAS, which cannot be loaded ({}). Set EPSQCD_OPENBLAS to the "
                  "path of its library",
                  dlerror()));
}

/// The library and its state, which all threads share.
class Library {
 public:
  static Library& loaded() {
    static Library library;
    return library;
  }

  /// Builds with wide integers may add "64_" to their names.
  template <class Function = void>
  [[nodiscard]] Function* symbol(const std::string& name) const {
    void* found = dlsym(handle_, name.c_str());
    if (found == nullptr) found = dlsym(handle_, (name + "64_").c_str());
    require_premise(found != nullptr, "OpenBLAS lacks the routine {}", name);
    return reinterpret_cast<Function*>(found);
  }

  [[nodiscard]] bool has_wide_integers() const { return wide_; }
  [[nodiscard]] int threads() const { return get_threads_(); }

  /// Of callers that overlap in time, the first sets the number of threads.
  void enter(int threads, bool scarce) {
    const std::scoped_lock lock(state_);
    if (callers_ == 0) {
      if (scarce) threads = reserve_buffers(threads);
      threads_before_ = get_threads_();
      std::optional<CoresScope> all_cores;
      if (threads > most_threads_) all_cores.emplace(cores_of_all_places());
      set_threads_(threads);
      most_threads_ = std::max(most_threads_, threads);
    }
    ++callers_;
  }

  void leave() {
    const std::scoped_lock lock(state_);
    if (--callers_ == 0) set_threads_(threads_before_);
  }

 private:
  Library() = default;

  [[nodiscard]] bool detect_wide_integers() const {
    std::int64_t version[3] = {-1, -1, -1};
    symbol<void(void*, void*, void*)>("ilaver_")(&version[0], &version[1], &version[2]);
    return version[0] >= 0;
  }

  /// Makes OpenBLAS map its buffers now, while it is known that they fit. Returns the threads that have one.
  int reserve_buffers(int threads) {
    const auto allocate = reinterpret_cast<void* (*)(int)>(dlsym(handle_, "blas_memory_alloc"));
    const auto release = reinterpret_cast<void (*)(void*)>(dlsym(handle_, "blas_memory_free"));
    if (buffered_threads_ == 0) require_room(buffer_bytes);
    const int have = std::max(buffered_threads_, 1);
    // Further threads leave half of the room to the job.
    while (threads > have && !can_map(2 * (threads - buffered_threads_) * (buffer_bytes + stack_bytes())))
      --threads;
    if (threads <= buffered_threads_) return threads;
    // One for the caller, which may exist already, and one for each thread that is yet to start.
    std::vector<void*> buffers(allocate != nullptr && release != nullptr ? 1 + threads - have : 0);
    for (void*& buffer : buffers) buffer = allocate(0);
    for (void* buffer : buffers) release(buffer);
    return buffered_threads_ = threads;
  }

  void* handle_ = open_with_one_thread();
  bool wide_ = detect_wide_integers();
  int (*get_threads_)() = symbol<int()>("openblas_get_num_threads");
  void (*set_threads_)(int) = symbol<void(int)>("openblas_set_num_threads");
  std::mutex state_;
  int callers_ = 0;
  int threads_before_ = 1;
  int most_threads_ = 1;
  int buffered_threads_ = 0;
};

std::mutex turn_at_the_buffer;

}  // namespace

OpenBlas::OpenBlas() : turn_(turn_at_the_buffer, std::defer_lock), openmp_threads_(omp_get_max_threads()) {
  if (address_space_is_scarce()) turn_.lock();
  Library::loaded().enter(DenseThreads::count(), turn_.owns_lock());
}

OpenBlas::~OpenBlas() {
  Library::loaded().leave();
  // The build for OpenMP shares that setting.
  omp_set_num_threads(openmp_threads_);
}

bool OpenBlas::has_wide_integers() const { return Library::loaded().has_wide_integers(); }
int OpenBlas::threads() const { return Library::loaded().threads(); }
void* OpenBlas::routine(const char* name) const { return Library::loaded().symbol(name); }

}  // namespace epsqcd::lapack
