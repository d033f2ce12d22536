#include "ensemble/store/solves.hpp"

#include <algorithm>

#include "core/numerics/interval.hpp"
#include "ensemble/options/declarations.hpp"
#include "ensemble/store/entries.hpp"

namespace epsqcd::ensemble {
namespace {

std::vector<std::string> keys_of_solves() {
  Measurement measurement;
  Options options;
  declare_solves(options, measurement);
  std::vector<std::string> keys;
  for (const Option& option : options.all()) keys.push_back(option.key());
  return keys;
}

// Gives the mean of `count` terms, from that of all but the last.
void extend_mean(Bounded<double>& mean, const Bounded<double>& last, int count) {
  const auto enclosed = [](const Bounded<double>& x) { return x.value + Interval(-x.bound, x.bound); };
  const Interval exact = (enclosed(mean) * (count - 1) + enclosed(last)) / count;
  mean.value = (mean.value * (count - 1) + last.value) / count;
  mean.bound = abs(exact - mean.value).upper();
}

template <class Entry>
void extend_mean(std::vector<Entry>& mean, const std::vector<Entry>& last, int count) {
  if (mean.size() != last.size()) mean.clear();
  for (std::size_t n = 0; n < mean.size(); ++n) extend_mean(mean[n], last[n], count);
}

Propagator<double> mean_of_sources(const std::vector<Propagator<double>>& sources) {
  Propagator<double> mean = sources.at(0);
  mean.columns.clear();
  for (int count = 2; count <= std::ssize(sources); ++count) {
    const Propagator<double>& last = sources[count - 1];
    mean.residual = std::max(mean.residual, last.residual);
    mean.full_residual = std::max(mean.full_residual, last.full_residual);
    mean.tolerance_reached = mean.tolerance_reached && last.tolerance_reached;
    mean.iterations += last.iterations;
    const auto extend = [count](const char* /*name*/, auto& to, const auto& from) {
      extend_mean(to, from, count);
    };
    for_each_correlator(extend, mean, last);
    if (mean.averaged && last.averaged) {
      for_each_channel(extend, *mean.averaged, *last.averaged);
    } else {
      mean.averaged.reset();
    }
  }
  return mean;
}

}  // namespace

Solves Solves::of(const AttributeTexts& parameters) {
  Solves solves;
  if (const auto found = parameters.find("mass"); found != parameters.end()) {
    std::string list = found->second;
    std::erase_if(list, [](char c) { return c == '[' || c == ']' || c == ' '; });
    parse_value(list, solves.masses);
  }
  if (const auto found = parameters.find("sources"); found != parameters.end())
    parse_value(found->second, solves.sources);
  return solves;
}

bool Solves::has(double mass) const { return std::ranges::count(masses, mass) > 0; }

bool Solves::covers(const Solves& other) const {
  return sources >= other.sources &&
         std::ranges::all_of(other.masses, [this](double mass) { return has(mass); });
}

Solves Solves::joined(const Solves& other) const {
  Solves both{masses, std::max(sources, other.sources)};
  for (const double mass : other.masses) {
    if (!both.has(mass)) both.masses.push_back(mass);
  }
  return both;
}

Attributes Solves::recorded_in(Attributes parameters) const {
  parameters.erase("mass");
  parameters.erase("sources");
  if (const auto list = as_attribute(masses); list && !masses.empty()) parameters["mass"] = *list;
  if (sources > 1) parameters["sources"] = std::int64_t{sources};
  return parameters;
}

std::string other_differences(AttributeTexts there, AttributeTexts here) {
  static const std::vector<std::string> of_solves = keys_of_solves();
  std::vector<std::string> ignored{"mass", "sources"};
  if (there.contains("mass") != here.contains("mass")) {
    ignored = of_solves;
    // It is a parameter only where it makes noise sources.
    if (there.contains("seed") != here.contains("seed")) ignored.emplace_back("seed");
  }
  for (const std::string& key : ignored) {
    there.erase(key);
    here.erase(key);
  }
  return differences(there, here);
}

std::vector<Propagator<double>> sources_at(const FieldResult& result, double mass) {
  const auto found = std::ranges::find(result.propagators, mass, &Propagator<double>::mass);
  if (found == result.propagators.end()) return {};
  if (result.by_source.empty()) return {*found};
  return result.by_source.at(found - result.propagators.begin());
}

void set_propagators(FieldResult& result, std::vector<std::vector<Propagator<double>>> by_source) {
  std::erase_if(by_source, [](const auto& sources) { return sources.empty(); });
  const bool several = std::ranges::any_of(by_source, [](const auto& sources) { return sources.size() > 1; });
  result.propagators.clear();
  for (auto& sources : by_source)
    result.propagators.push_back(several ? mean_of_sources(sources) : std::move(sources[0]));
  if (!several) by_source.clear();
  result.by_source = std::move(by_source);
}

}  // namespace epsqcd::ensemble
