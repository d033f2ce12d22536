#include <epsqcd/host.hpp>

#include <algorithm>
#include <functional>

namespace epsqcd::ensemble {
namespace {

using ProfileClock = std::chrono::steady_clock;

Profile::Entry& entry_named(std::vector<Profile::Entry>& entries, std::string_view name) {
  const auto found = std::ranges::find(entries, name, &Profile::Entry::name);
  return found != entries.end() ? *found : entries.emplace_back(Profile::Entry{std::string(name)});
}

}  // namespace

void Profile::enter(std::string_view stage) {
  const auto now = ProfileClock::now();
  const Entry& next = entry_named(stages_, stage);
  stages_[current_].seconds += std::chrono::duration<double>(now - entered_).count();
  entered_ = now;
  current_ = &next - stages_.data();
}

void Profile::count(std::string_view operation, double seconds) {
  Entry& entry = entry_named(operations_, operation);
  ++entry.calls;
  entry.seconds += seconds;
}

std::vector<Profile::Entry> Profile::stages() const {
  std::vector<Entry> result = stages_;
  result[current_].seconds += std::chrono::duration<double>(ProfileClock::now() - entered_).count();
  return result;
}

std::vector<Profile::Entry> Profile::operations() const {
  std::vector<Entry> result = operations_;
  std::ranges::sort(result, std::greater(), &Entry::seconds);
  return result;
}

}  // namespace epsqcd::ensemble
