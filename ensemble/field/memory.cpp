#include "ensemble/field/memory.hpp"

#include <fmt/format.h>
#include <sys/resource.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>

#include "core/parallel/machine.hpp"
#include "core/require.hpp"
#include "reference/wide_backend.hpp"

namespace epsqcd::ensemble {
namespace {

constexpr double no_limit = std::numeric_limits<double>::infinity();

/// The number at the start of a file, or after the word `key` in it.
double number_in(const std::filesystem::path& path, const std::string& key = "") {
  std::ifstream file(path);
  for (std::string word; !key.empty() && word != key && file >> word;) continue;
  double number = 0;
  return file >> number ? number : no_limit;
}

std::vector<MemoryCheck::Limit> system_limits() {
  std::vector<MemoryCheck::Limit> limits{
      {1024 * number_in("/proc/meminfo", "MemAvailable:"), "the available memory", true},
      {control_group_memory(), "the limit of the control group", true}};
  rlimit space{};
  if (getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur != RLIM_INFINITY)
    limits.push_back({static_cast<double>(space.rlim_cur), "the limit on the address space", false});
  return limits;
}

std::string size_text(double bytes) {
  return bytes < 1e9 ? fmt::format("{:.0f} MB", bytes / 1e6) : fmt::format("{:.1f} GB", bytes / 1e9);
}

double approx_bytes(const Workload& work, const BackendChoice& backend, bool clover,
                    const Partition& partition) {
  // An MPFR number has a head of 32 bytes, and limbs of 64 bits.
  const double number = 32 + 8 * std::ceil(backend.digits * std::log2(10) / 64);
  const double real =
      backend.plain_loops || backend.digits > reference::max_double_double_digits ? number : 16;
  // The reference copies columns that the fast backend would share.
  const ColumnBytes wide{backend.plain_loops ? 24 * real : 192, 1.5 * 24 * real};
  const ColumnBytes column = backend.reference ? wide : ColumnBytes{};
  // The field as read, and the backend's copies: one for each folding that a job commonly uses, and for the
  // reference those in wide numbers. A clover term is as large again.
  const double links = 576 + (clover ? 2 : 1) * (3000 + (backend.reference ? 72 * (number + real) : 0));
  // Sources and kept columns are lists of MPFR numbers.
  const double listed = backend.reference ? 24 * (number + 16) * (24 + work.kept_columns) : 0;
  // For each site on a face: links, two buffers of half spinors, and Q times a panel.
  const double face = links + 2 * 192 + 384;
  const Slab slab = partition.slab(0);
  const auto sites = static_cast<double>(slab.sites());
  double bytes = (partition.is_whole() ? 25e6 : 35e6) + sites * (links + listed);
  for (const int mu : {2, 3}) bytes += partition.is_split(mu) ? 2 * face * sites / slab.extents[mu] : 0;

  return bytes + sites * approx_bytes_per_site(work, volume(partition.dims()), column) +
         approx_proof_bytes(work, partition.dims());
}

}  // namespace

std::int64_t peak_bytes(Communicator& ranks) {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<std::int64_t>(ranks.largest(1024 * static_cast<double>(usage.ru_maxrss)));
}

Workload solve_workload(const std::vector<double>& masses, const PropagatorOptions& options) {
  const auto count = static_cast<int>(masses.size());
  // Averaging holds each pair in three parts of the low propagator, and a solve for each of its halves.
  const int pairs = count > 0 && options.average != Averaging::none ? options.low_modes : 0;
  const int for_averages = (options.average == Averaging::mixed ? 24 : 16) * pairs;
  return {.dirac_eigenvalues = pairs,
          .masses = count,
          .kept_columns = (options.keep_columns ? 12 * count : 0) + for_averages};
}

// The estimate for a solve counts 14 columns of work for each of 12 sources.
Workload solve_workload(const std::vector<double>& masses, const PropagatorOptions& options, int sources) {
  Workload work = solve_workload(masses, options);
  work.kept_columns = sources * (2 + work.masses) + 14 * (sources - 12);
  return work;
}

void require_memory(double bytes) {
  for (const MemoryCheck::Limit& limit : system_limits()) {
    if (bytes <= limit.bytes) continue;
    throw std::runtime_error(fmt::format("not enough memory: the job needs {}, and {} is {}",
                                         size_text(bytes), limit.name, size_text(limit.bytes)));
  }
}

MemoryCheck::MemoryCheck(const Workload& work, const OverlapOptions& options, Monitor& monitor)
    : work_(work), backend_(options.backend), clover_(options.kernel.clover != 0), monitor_(&monitor) {
  work_.kernel_modes = std::max(work.kernel_modes, options.settings.kernel_modes.value_or(0));
  work_.assurance = options.settings.assurance;
  work_.low_memory = options.settings.low_memory;
  if (options.memory_limit) {
    limits_.push_back({*options.memory_limit, "--memory-limit", false});
  } else {
    limits_ = system_limits();
  }
}

Ranks MemoryCheck::guarding(Ranks ranks) {
  ranks.admit = [this](const Partition& partition) { admit(partition); };
  return ranks;
}

void MemoryCheck::admit(const Partition& partition) {
  require_input(work_.assurance != Assurance::proved || !work_.saved_modes ||
                    volume(partition.dims()) <= max_proved_sites,
                "past {} sites, the assurance 'proved' neither saves nor loads modes", max_proved_sites);
  const double bytes = approx_bytes(work_, backend_, clover_, partition);
  const std::string estimate = size_text(bytes) + (partition.is_whole() ? "" : " on each rank");
  for (const auto& [limit, name, per_node] : limits_) {
    const int sharing = per_node ? partition.communicator().ranks_on_node() : 1;
    if (bytes * sharing <= limit) continue;
    throw std::runtime_error(
        fmt::format("not enough memory: the job needs an estimated {}, and {} is {}{}. --low-memory needs "
                    "less, and --memory-limit none tries it anyway",
                    estimate, name, size_text(limit),
                    sharing > 1 ? fmt::format(" for the {} ranks of a node", sharing) : ""));
  }
  if (bytes > estimate_) monitor_->log("estimated memory: " + estimate);
  estimate_ = std::max(estimate_, bytes);
}

}  // namespace epsqcd::ensemble
