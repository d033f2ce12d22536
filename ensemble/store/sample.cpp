#include <epsqcd/results.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "ensemble/store/folder.hpp"
#include "ensemble/store/solves.hpp"
#include "ensemble/text.hpp"

namespace epsqcd::ensemble {
namespace {

void add_to_sample(Sample& sample, const std::filesystem::path& path, const std::string& name) {
  try {
    NamedResult result{read_result(path), name};
    if (result.status != Status::done) {
      const double spent = result.status == Status::undecided ? result.failure_probability : 0;
      sample.left_out.push_back({name, to_string(result.status), result.reason, spent});
      return;
    }
    require_input(result.index.has_value(), "it holds no index, so it is not a result of measure");
    static_cast<void>(attribute<std::string>(result.field, "hash"));
    sample.fields.push_back(std::move(result));
  } catch (const InputError& error) {
    sample.left_out.push_back({name, "unreadable", error.what()});
  }
}

void keep_comparable_fields(Sample& sample) {
  std::map<Dims, int> lattices;
  for (const NamedResult& result : sample.fields) ++lattices[result.dims()];
  const Dims dims =
      std::ranges::max_element(lattices, {}, [](const auto& entry) { return entry.second; })->first;
  std::map<std::string, std::string> name_by_hash;
  std::vector<NamedResult> kept;
  for (NamedResult& result : sample.fields) {
    const auto [twin, is_new] =
        name_by_hash.emplace(attribute<std::string>(result.field, "hash"), result.name);
    if (const Dims own = result.dims(); own != dims) {
      sample.left_out.push_back(
          {result.name, "other lattice",
           fmt::format("it is {}, and the others are {}", dims_text(own), dims_text(dims))});
    } else if (!is_new) {
      sample.left_out.push_back(
          {result.name, "duplicate", fmt::format("it is the same field as {}", twin->second)});
    } else {
      kept.push_back(std::move(result));
    }
  }
  sample.fields = std::move(kept);
}

// A folder that is being extended still gives the averages that it gave before.
void keep_common_solves(Sample& sample) {
  Solves common = Solves::of(sample.fields[0].parameters);
  Solves all;
  for (const NamedResult& result : sample.fields) {
    const Solves own = Solves::of(result.parameters);
    std::erase_if(common.masses, [&own](double mass) { return !own.has(mass); });
    common.sources = std::min(common.sources, own.sources);
    all = all.joined(own);
  }
  const auto fields_with = [&sample](const Solves& solves) {
    const auto has = [&](const NamedResult& result) { return Solves::of(result.parameters).covers(solves); };
    return fmt::format("only {} of {} fields have", std::ranges::count_if(sample.fields, has),
                       sample.fields.size());
  };
  for (const double mass : all.masses) {
    if (!common.has(mass))
      sample.warnings.push_back(
          fmt::format("the mass {} is left out, since {} it", mass, fields_with({{mass}})));
  }
  if (common.sources < all.sources) {
    sample.warnings.push_back(fmt::format("{} {} sources, so each enters with its first {}",
                                          fields_with({{}, all.sources}), all.sources, common.sources));
  }
  for (NamedResult& result : sample.fields) {
    const Solves own = Solves::of(result.parameters);
    if (own.masses == common.masses && own.sources == common.sources) continue;
    std::vector<std::vector<Propagator<double>>> kept;
    for (const double mass : common.masses) {
      auto& sources = kept.emplace_back(sources_at(result, mass));
      sources.resize(std::min<std::size_t>(sources.size(), common.sources));
    }
    set_propagators(result, std::move(kept));
    result.parameters = common.recorded_in(result.parameters);
  }
}

}  // namespace

Sample read_sample(const std::filesystem::path& folder, int skip) {
  // A running job turns a marker into a result. In this order, no field slips between the two lists.
  const std::vector<std::string> pending = names_in(folder, pending_suffix);
  const std::vector<std::string> finished = names_in(folder, result_suffix);
  std::set<std::string, decltype(&natural_less)> names(pending.begin(), pending.end(), natural_less);
  names.insert(finished.begin(), finished.end());

  Sample sample;
  for (const std::string& name : names) {
    if (std::ssize(sample.left_out) < skip) {
      sample.left_out.push_back({name, "skipped", fmt::format("it is among the first {}", skip)});
    } else if (std::ranges::binary_search(finished, name, natural_less)) {
      add_to_sample(sample, folder / (name + std::string(result_suffix)), name);
    } else {
      sample.left_out.push_back({name, "pending", "its measurement has not finished"});
    }
  }
  require_input(!names.empty(), "{} holds no results. epsqcd measure writes them", folder.string());
  if (sample.fields.empty()) {
    const LeftOut& last = sample.left_out.back();
    throw InputError(fmt::format("none of the {} fields in {} can be used. The last, {}, is {}: {}",
                                 names.size(), folder.string(), last.name, last.cause, last.reason));
  }
  // One with masses, if any has some, so that the options of the solves are compared too.
  const NamedResult& first = *std::ranges::max_element(
      sample.fields, {}, [](const NamedResult& result) { return result.parameters.contains("mass"); });
  for (const NamedResult& result : sample.fields) {
    const std::string changed = other_differences(to_texts(first.parameters), to_texts(result.parameters));
    require_input(changed.empty(), "{} and {} were measured with different parameters: {}", first.name,
                  result.name, changed);
  }
  keep_comparable_fields(sample);
  keep_common_solves(sample);
  return sample;
}

}  // namespace epsqcd::ensemble
