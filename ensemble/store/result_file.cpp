#include "ensemble/store/result_file.hpp"

#include <algorithm>
#include <limits>

#include "core/lattice/geometry.hpp"
#include "ensemble/store/eigenvector_group.hpp"
#include "ensemble/store/entries.hpp"
#include "ensemble/store/flow_group.hpp"
#include "ensemble/store/outputs.hpp"

namespace epsqcd::ensemble {
namespace {

using BoundedList = std::vector<Bounded<double>>;

void write_bounded(const Group& group, const std::string& name, const BoundedList& list) {
  if (!list.empty()) group.write<Bounded<double>>(name, {std::ssize(list)}, {list});
}

void write_bounded(const Group& group, const std::string& name, const std::vector<BoundedList>& rows) {
  if (rows.empty()) return;
  group.write<Bounded<double>>(name, {std::ssize(rows), std::ssize(rows)}, {rows.begin(), rows.end()});
}

FieldSlabs slabs_of(const Propagator<double>& propagator) {
  FieldSlabs fields;
  for (const BoundedField<double>& column : propagator.columns) fields.emplace_back(column.field);
  return fields;
}

void write_propagator(const Group& group, const Propagator<double>& propagator, const Partition& partition) {
  Attributes attributes{{"mass", propagator.mass}};
  for_each_solve_entry([&](const char* name, auto value) { attributes[name] = value; }, propagator);
  group.write_attributes(attributes);
  for_each_correlator([&](const char* name, const auto& values) { write_bounded(group, name, values); },
                      propagator);
  if (propagator.averaged) {
    const Group averaged = group.create("averaged");
    averaged.write_attributes({{"low_modes", std::int64_t{propagator.averaged->low_modes}}});
    for_each_channel([&](const char* name, const auto& values) { write_bounded(averaged, name, values); },
                     *propagator.averaged);
  }
  if (propagator.columns.empty()) return;
  std::vector<double> bounds;
  bounds.reserve(propagator.columns.size());
  for (const BoundedField<double>& column : propagator.columns) bounds.push_back(column.bound);
  group.write_fields("columns", partition, slabs_of(propagator));
  group.write<double>("column_bounds", {std::ssize(bounds)}, {bounds});
}

int small_integer(const Attributes& attributes, const std::string& name) {
  const auto value = attribute<std::int64_t>(attributes, name);
  require_input(-(1 << 30) < value && value < 1 << 30, "the attribute '{}' is out of range", name);
  return static_cast<int>(value);
}

Propagator<double> read_propagator(const Group& group, std::int64_t times, const Partition* partition) {
  const Attributes absent_in_release_0_1{{"full_residual", std::numeric_limits<double>::infinity()}};
  const Attributes attributes = group.attributes() | absent_in_release_0_1;
  Propagator<double> result;
  result.mass = attribute<double>(attributes, "mass");
  const auto read_entry = [&]<class T>(const char* name, T& value) {
    if constexpr (std::is_same_v<T, int>) {
      value = small_integer(attributes, name);
    } else {
      value = attribute<T>(attributes, name);
    }
  };
  for_each_solve_entry(read_entry, result);
  const auto read_correlator = [&]<class T>(const char* name, T& values) {
    if (!group.has(name)) return;
    if constexpr (std::is_same_v<T, BoundedList>) {
      values = group.read<Bounded<double>>(name, {times})[0];
    } else {
      values = group.read<Bounded<double>>(name, {times, times}, times);
    }
  };
  for_each_correlator(read_correlator, result);
  if (group.has("averaged")) {
    const Group averaged = group.open("averaged");
    const auto read_channel = [&](const char* name, BoundedList& values) {
      if (averaged.has(name)) values = averaged.read<Bounded<double>>(name, {times})[0];
    };
    for_each_channel(read_channel, result.averaged.emplace(AveragedCorrelators<double>{
                                       small_integer(averaged.attributes(), "low_modes")}));
  }
  if (partition == nullptr || !group.has("columns")) return result;
  const std::vector<double> bounds = group.read<double>("column_bounds", {site_components})[0];
  for (auto& field : group.read_fields("columns", *partition, site_components))
    result.columns.push_back({std::move(field), bounds[result.columns.size()]});
  return result;
}

DiracSpectrum<double> read_spectrum(const Group& group, int index) {
  const Attributes attributes = group.attributes();
  DiracSpectrum<double> result{index,
                               {},
                               small_integer(attributes, "paired_zero_modes"),
                               attribute<double>(attributes, "paired_zero_bound")};
  if (!group.has("eigenvalues")) return result;
  const Shape shape = group.shape("eigenvalues");
  require_input(shape.size() == 1 && 1 <= shape[0] && shape[0] <= 1 << 16,
                "'eigenvalues' is not a short list");
  result.eigenvalues = group.read<Bounded<double>>("eigenvalues", shape)[0];
  return result;
}

template <class Enumeration>
Enumeration from_word(const std::string& word, std::initializer_list<Enumeration> values) {
  const auto found =
      std::ranges::find_if(values, [&](Enumeration value) { return to_string(value) == word; });
  require_input(found != values.end(), "'{}' is neither a status nor an assurance", word);
  return *found;
}

void read_assurance(const Attributes& attributes, FieldResult& result) {
  const bool counted = attributes.contains("attempts");
  if (counted) result.attempts = std::max(1, small_integer(attributes, "attempts"));
  // Release 0.1 left failed certificates out of an undecided result. They stayed within its budget.
  const bool by_budget = !counted && result.status == Status::undecided;
  const Attributes& source = by_budget ? result.parameters : attributes;
  result.assurance = from_word(attribute<std::string>(source, "assurance"),
                               {Assurance::estimated, Assurance::probable, Assurance::proved});
  result.failure_probability = attribute<double>(source, "failure_probability");
  if (by_budget && result.assurance != Assurance::probable)
    result.failure_probability = result.assurance == Assurance::proved ? 0 : 1;
  require_input(0 <= result.failure_probability && result.failure_probability <= 1,
                "the attribute 'failure_probability' is out of range");
}

// With `ranks`, also what fills the lattice.
FieldResult result_in(const Group& root, const Ranks* ranks) {
  require_format(root, result_format);
  const Attributes attributes = root.attributes();
  FieldResult result;
  result.status =
      from_word(attribute<std::string>(attributes, "status"), {Status::done, Status::undecided, Status::bad});
  if (result.status != Status::done) result.reason = attribute<std::string>(attributes, "reason");
  result.field = root.open("field").attributes();
  result.parameters = root.open("parameters").attributes();
  result.method = root.open("method").attributes();
  if (result.status == Status::bad) return result;
  result.flow = read_flow(root);
  read_assurance(attributes, result);
  if (result.status != Status::done && !attributes.contains("index")) return result;
  const Dims dims = result.dims();
  if (attributes.contains("index")) result.index = small_integer(attributes, "index");
  if (root.has("spectrum"))
    result.spectrum = read_spectrum(root.open("spectrum"), small_integer(attributes, "index"));
  const std::unique_ptr<Partition> partition =
      ranks != nullptr ? std::make_unique<Partition>(dims, *ranks) : nullptr;
  if (root.has("eigenvectors")) {
    result.eigenvectors = eigenvectors_in(root.open("eigenvectors"), small_integer(attributes, "index"),
                                          dims[3], partition.get());
  }
  if (!root.has("propagators")) return result;
  const Group all = root.open("propagators");
  for (int k = 0; all.has(std::to_string(k)); ++k) {
    const Group group = all.open(std::to_string(k));
    result.propagators.push_back(read_propagator(group, dims[3], partition.get()));
    if (!group.has("sources")) continue;
    const Group sources = group.open("sources");
    std::vector<Propagator<double>>& list = result.by_source.emplace_back();
    while (sources.has(std::to_string(list.size())))
      list.push_back(read_propagator(sources.open(std::to_string(list.size())), dims[3], partition.get()));
  }
  require_input(result.by_source.empty() || result.by_source.size() == result.propagators.size(),
                "some masses lack their sources");
  return result;
}

}  // namespace

std::string to_string(Status status) {
  return status == Status::done ? "done" : status == Status::undecided ? "undecided" : "bad";
}

Dims FieldResult::dims() const {
  const auto extents = attribute<std::vector<std::int64_t>>(field, "dims");
  require_input(extents.size() == 4, "'dims' is not four extents");
  Dims result{};
  for (int mu = 0; mu < 4; ++mu)
    result[mu] = static_cast<int>(std::clamp<std::int64_t>(extents[mu], 0, 1 << 30));
  static_cast<void>(volume(result));
  return result;
}

void write_result(const std::filesystem::path& path, const FieldResult& result, const Ranks& ranks) {
  if (!ranks.communicator->first()) {
    if (result.eigenvectors) send_eigenvectors(*result.eigenvectors, Partition(result.dims(), ranks));
    for (std::size_t k = 0; k < result.propagators.size(); ++k) {
      const Partition partition(result.dims(), ranks);
      send_fields(partition, slabs_of(result.propagators[k]));
      if (result.by_source.empty()) continue;
      for (const auto& one : result.by_source.at(k)) send_fields(partition, slabs_of(one));
    }
    return;
  }
  write_hdf5(path, result_format, [&](const Group& root) {
    Attributes attributes{{"status", to_string(result.status)}};
    if (result.status != Status::done) attributes["reason"] = result.reason;
    if (result.status != Status::bad) {
      attributes["attempts"] = std::int64_t{result.attempts};
      attributes["assurance"] = std::string(to_string(result.assurance));
      attributes["failure_probability"] = result.failure_probability;
    }
    if (result.index) attributes["index"] = std::int64_t{*result.index};
    root.write_attributes(attributes);
    root.create("field").write_attributes(result.field);
    root.create("parameters").write_attributes(result.parameters);
    root.create("method").write_attributes(result.method);
    write_flow(root, result.flow);
    if (result.spectrum) {
      const Group group = root.create("spectrum");
      group.write_attributes({{"paired_zero_modes", std::int64_t{result.spectrum->paired_zero_modes}},
                              {"paired_zero_bound", result.spectrum->paired_zero_bound}});
      write_bounded(group, "eigenvalues", result.spectrum->eigenvalues);
    }
    if (result.eigenvectors)
      write_eigenvectors(root.create("eigenvectors"), *result.eigenvectors, Partition(result.dims(), ranks));
    if (result.propagators.empty()) return;
    const Group all = root.create("propagators");
    for (std::size_t k = 0; k < result.propagators.size(); ++k) {
      const Partition partition(result.dims(), ranks);
      const Group group = all.create(std::to_string(k));
      write_propagator(group, result.propagators[k], partition);
      if (result.by_source.empty()) continue;
      const Group sources = group.create("sources");
      for (std::size_t j = 0; j < result.by_source.at(k).size(); ++j)
        write_propagator(sources.create(std::to_string(j)), result.by_source[k][j], partition);
    }
  });
}

void write_result(const std::filesystem::path& path, const FieldResult& result) {
  Outputs().claim(path, FileKind::result);
  write_result(path, result, {});
}

FieldResult read_result(const std::filesystem::path& path) {
  FieldResult result;
  read_hdf5(path, [&](const Group& root) { result = result_in(root, nullptr); });
  return result;
}

FieldResult read_whole_result(const std::filesystem::path& path, const Ranks& ranks) {
  FieldResult result;
  read_hdf5(path, [&](const Group& root) { result = result_in(root, &ranks); });
  return result;
}

Eigenvectors<double> read_eigenvectors(const std::filesystem::path& path) {
  Eigenvectors<double> vectors;
  read_hdf5(path, [&](const Group& root) {
    const FieldResult result = result_in(root, nullptr);
    require_input(result.eigenvectors.has_value(), "it holds no eigenvectors");
    const Partition partition(result.dims());
    vectors =
        eigenvectors_in(root.open("eigenvectors"), result.index.value_or(0), result.dims()[3], &partition);
  });
  return vectors;
}

}  // namespace epsqcd::ensemble
