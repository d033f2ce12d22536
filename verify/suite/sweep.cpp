// The full suite: many small fields, one to a thread.
#include <omp.h>

#include <atomic>
#include <exception>
#include <mutex>

#include "core/parallel/machine.hpp"
#include "verify/suite/checks.hpp"
#include "verify/suite/families.hpp"

namespace epsqcd {
namespace {

Certificate certify_case(int number, CertifyOptions options) {
  const verify::SweepCase chosen = verify::sweep_case(options.settings.seed, number);

  options.fast.threads = 1;
  options.settings.seed = chosen.seed;
  options.settings.progress = {};
  // Ten fields in a row are of all families, and have the same topic.
  const verify::Plan plan{
      {chosen.mass}, chosen.turn, static_cast<verify::Topic>(number / 10 % verify::topics)};
  Certificate result = verify::run_suite(chosen.field, chosen.parameters, options, plan,
                                         fmt::format("field {} ({})", number, chosen.family));
  result.coverage["family: " + chosen.family] = 1;
  if (chosen.parameters.clover != 0) result.coverage["kernel: clover term"] = 1;
  if (chosen.parameters.twist != std::array<double, 4>{}) result.coverage["kernel: twist"] = 1;
  return result;
}

/// Merges in the order of the fields, so that the result does not depend on the threads.
class OrderedTotal {
 public:
  /// Returns how many fields are done.
  int add(int position, Certificate part) {
    const std::scoped_lock lock(mutex_);
    waiting_.emplace(position, std::move(part));
    while (waiting_.contains(total_.fields)) total_.merge(waiting_.extract(total_.fields).mapped());
    return total_.fields;
  }
  [[nodiscard]] const Certificate& total() const { return total_; }

 private:
  std::mutex mutex_;
  std::map<int, Certificate> waiting_;
  Certificate total_;
};

}  // namespace

Certificate certify_families(int count, const CertifyOptions& options, int first) {
  require_input(count >= 1 && first >= 0 && count <= max_sweep_fields - first,
                "a sweep takes at least one field, with numbers from 0 to {}, not {} from {} on",
                max_sweep_fields - 1, count, first);
  require_input(options.fast.threads >= 0, "the number of threads must not be negative");
  const int threads = usable_threads(options.fast.threads);
  OrderedTotal results;
  std::atomic<int> next = 0;
  std::exception_ptr error;
#pragma omp parallel num_threads(std::min(threads, count))
  try {
    for (int position = next++; position < count; position = next++) {
      const int done = results.add(position, certify_case(first + position, options));
      if (omp_get_thread_num() == 0 && options.settings.progress)
        options.settings.progress({"seeded fields", 1.0 * done / count});
    }
  } catch (...) {
    next = count;
#pragma omp critical(epsqcd_sweep_error)
    error = std::current_exception();
  }
  if (error) std::rethrow_exception(error);
  return results.total();
}

}  // namespace epsqcd
