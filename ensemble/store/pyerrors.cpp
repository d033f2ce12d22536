#include "ensemble/store/pyerrors.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <iterator>

#include "core/require.hpp"
#include "ensemble/store/outputs.hpp"

namespace epsqcd::ensemble {
namespace {

constexpr std::size_t shortest_replica = 5;

// One "List". No text of the user's enters, so nothing needs escaping.
class PyerrorsList {
 public:
  void add(const std::string& tag, const Observable& x) {
    if (!std::isfinite(x.value + x.fluctuations.sum())) return;
    tags_.push_back('"' + tag + '"');
    members_.push_back(&x);
  }

  [[nodiscard]] std::string text(const Streams& streams) const {
    std::vector<double> values;
    values.reserve(members_.size());
    for (const Observable* x : members_) values.push_back(x->value);
    std::vector<std::string> replicas;
    for (const Streams::Stream& stream : streams.all()) {
      std::string rows;
      for (std::size_t n = 0; n < stream.fields.size(); ++n) {
        fmt::format_to(std::back_inserter(rows), "{}[{}", n == 0 ? "" : ",\n", n + 1);
        for (const Observable* x : members_)
          fmt::format_to(std::back_inserter(rows), ",{:.16e}", x->fluctuations[stream.fields[n]]);
        rows += ']';
      }
      replicas.push_back(
          fmt::format("{{\"name\": \"epsqcd|r{}\", \"deltas\": [\n{}]}}", replicas.size() + 1, rows));
    }
    return fmt::format(
        "{{\"type\": \"List\", \"layout\": \"{}\",\n\"tag\": [{}],\n\"value\": [{:.16e}],\n"
        "\"data\": [{{\"id\": \"epsqcd\", \"replica\": [{}]}}]}}",
        members_.size(), fmt::join(tags_, ", "), fmt::join(values, ", "), fmt::join(replicas, ",\n"));
  }

 private:
  std::vector<std::string> tags_;
  std::vector<const Observable*> members_;
};

}  // namespace

std::string pyerrors_json(const Means& means, const std::vector<std::pair<std::string, Observable>>& fitted) {
  for (const Streams::Stream& stream : means.streams.all()) {
    require_input(stream.fields.size() >= shortest_replica,
                  "--pyerrors: that package needs {} fields in each stream, and {} has {}", shortest_replica,
                  stream.name, stream.fields.size());
  }
  PyerrorsList list;
  list.add("mean_index", means.index);
  list.add("mean_squared_index", means.squared_index);
  for (const auto& [name, value] : fitted) list.add(name, value);
  for (const auto& [sector, series] : means.eigenvalues) {
    for (std::size_t k = 0; k < series.values.size(); ++k)
      list.add(fmt::format("eigenvalue sector={} k={}", sector, k + 1), series.values[k]);
  }
  for (const auto& [key, series] : means.correlators) {
    const auto& [name, mass, sector] = key;
    for (std::size_t t = 0; t < series.values.size(); ++t) {
      list.add(fmt::format("{} m={} sector={} t={}", name, mass, sector ? std::to_string(*sector) : "all", t),
               series.values[t]);
    }
  }
  return fmt::format("{}, \"version\": \"1.1\", \"obsdata\": [\n{}]}}\n", pyerrors_start,
                     list.text(means.streams));
}

}  // namespace epsqcd::ensemble
