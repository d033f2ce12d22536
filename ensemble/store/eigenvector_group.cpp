#include "ensemble/store/eigenvector_group.hpp"

#include <cstring>

namespace epsqcd::ensemble {
namespace {

using Mode = Eigenvector<double>;

constexpr std::array<std::pair<const char*, Density<double> Mode::*>, 2> mode_densities{
    {{"scalar_density", &Mode::scalar}, {"chiral_density", &Mode::chiral}}};

/// The zero modes, and then the others.
template <class Vectors>
auto all_modes(Vectors& vectors) {
  std::vector<decltype(vectors.modes.data())> all;
  for (auto* list : {&vectors.zero_modes, &vectors.modes}) {
    for (auto& mode : *list) all.push_back(&mode);
  }
  return all;
}

/// Calls visit(name, a function that gives that number of a mode) for each list by mode.
template <class Visit>
void for_each_mode_list(const Visit& visit) {
  visit("eigenvalues", [](auto& mode) -> auto& { return mode.eigenvalue; });
  visit("eigenvalue_bounds", [](auto& mode) -> auto& { return mode.eigenvalue_bound; });
  visit("bounds", [](auto& mode) -> auto& { return mode.bound; });
  visit("participation", [](auto& mode) -> auto& { return mode.participation; });
  visit("scalar_bounds", [](auto& mode) -> auto& { return mode.scalar.bound; });
  visit("chiral_bounds", [](auto& mode) -> auto& { return mode.chiral.bound; });
}

Shape density_shape(const Dims& dims) { return {dims[3], dims[2], dims[1], dims[0]}; }
Shape density_shape(const Dims& dims, std::int64_t count) {
  return {count, dims[3], dims[2], dims[1], dims[0]};
}

/// All ranks take the same steps, and the first has the group.
void write_lattice_data(const Group* group, const Eigenvectors<double>& vectors, const Partition& partition) {
  if (vectors.charge.values.empty()) return;
  const std::vector<double> charge = gathered_density(partition, vectors.charge.values);
  if (group != nullptr) group->write<double>("charge_density", density_shape(partition.dims()), {charge});
  const auto modes = all_modes(vectors);
  if (modes.empty()) return;
  for (const auto& [name, member] : mode_densities) {
    std::vector<std::vector<double>> all;
    all.reserve(modes.size());
    for (const Mode* mode : modes) all.push_back(gathered_density(partition, (mode->*member).values));
    if (group != nullptr)
      group->write<double>(name, density_shape(partition.dims(), std::ssize(all)), {all.begin(), all.end()});
  }
  FieldSlabs fields;
  for (const Mode* mode : modes) fields.emplace_back(mode->field);
  if (group == nullptr) return send_fields(partition, fields);
  group->write_fields("vectors", partition, fields);
}

void read_lattice_data(const Group& group, const Partition& partition, Eigenvectors<double>& vectors) {
  const auto slab_of = [&partition](const std::vector<double>& whole) {
    std::vector<double> slab(partition.sites());
    for (std::int64_t site = 0; site < partition.sites(); ++site)
      slab[site] = whole[partition.global_site(site)];
    return slab;
  };
  vectors.charge.values = slab_of(group.read<double>("charge_density", density_shape(partition.dims()))[0]);
  const auto modes = all_modes(vectors);
  const auto count = std::ssize(modes);
  if (count == 0) return;
  for (const auto& [name, member] : mode_densities) {
    const auto all = group.read<double>(name, density_shape(partition.dims(), count), count);
    for (int k = 0; k < count; ++k) (modes[k]->*member).values = slab_of(all[k]);
  }
  auto fields = group.read_fields("vectors", partition, count);
  for (int k = 0; k < count; ++k) modes[k]->field = std::move(fields[k]);
}

}  // namespace

std::vector<double> gathered_density(const Partition& partition, const std::vector<double>& slab) {
  require_input(slab.size() == partition.sites(), "a density does not fit the lattice");
  std::vector<double> whole;
  partition.collect(
      sizeof(double),
      [&slab](std::int64_t own, char* record) { std::memcpy(record, &slab[own], sizeof(double)); },
      [&whole](int /*t*/, std::string_view slice) {
        const std::size_t before = whole.size();
        whole.resize(before + slice.size() / sizeof(double));
        std::memcpy(&whole[before], slice.data(), slice.size());
      });
  return whole;
}

void write_eigenvectors(const Group& group, const Eigenvectors<double>& vectors, const Partition& partition) {
  Attributes attributes{{"pairs", std::int64_t{std::ssize(vectors.modes)}},
                        {"accuracy_reached", vectors.accuracy_reached},
                        {"charge_bound", vectors.charge.bound}};
  std::vector<std::int64_t> clusters;
  clusters.reserve(vectors.modes.size());
  for (const Mode& mode : vectors.modes) clusters.push_back(mode.cluster);
  if (!clusters.empty()) attributes["clusters"] = clusters;
  group.write_attributes(attributes);
  group.write<Bounded<double>>("charge_by_slice", {partition.dims()[3]}, {vectors.charge_by_slice});
  const auto modes = all_modes(vectors);
  for_each_mode_list([&](const char* name, const auto& entry) {
    using Entry = std::decay_t<decltype(entry(*modes[0]))>;
    std::vector<Entry> list;
    list.reserve(modes.size());
    for (const Mode* mode : modes) list.push_back(entry(*mode));
    if (!list.empty()) group.write<Entry>(name, {std::ssize(list)}, {list});
  });
  write_lattice_data(&group, vectors, partition);
}

void send_eigenvectors(const Eigenvectors<double>& vectors, const Partition& partition) {
  write_lattice_data(nullptr, vectors, partition);
}

Eigenvectors<double> eigenvectors_in(const Group& group, int index, std::int64_t times,
                                     const Partition* partition) {
  constexpr int most = 1 << 16;
  const Attributes attributes = group.attributes();
  const auto pairs = attribute<std::int64_t>(attributes, "pairs");
  require_input(0 <= pairs && pairs <= most && std::abs(index) <= most,
                "the number of eigenvectors is out of range");
  Eigenvectors<double> vectors{index,
                               std::vector<Mode>(std::abs(index)),
                               std::vector<Mode>(pairs),
                               attribute<bool>(attributes, "accuracy_reached"),
                               {{}, attribute<double>(attributes, "charge_bound")},
                               group.read<Bounded<double>>("charge_by_slice", {times})[0]};
  if (pairs > 0) {
    const auto clusters = attribute<std::vector<std::int64_t>>(attributes, "clusters");
    for (int k = 0; k < pairs; ++k) {
      require_input(clusters.size() == pairs && 0 <= clusters[k] && clusters[k] <= k,
                    "the attribute 'clusters' is out of range");
      vectors.modes[k].cluster = static_cast<int>(clusters[k]);
    }
  }
  const auto modes = all_modes(vectors);
  for_each_mode_list([&](const char* name, const auto& entry) {
    if (modes.empty()) return;
    const auto list = group.read<std::decay_t<decltype(entry(*modes[0]))>>(name, {std::ssize(modes)})[0];
    for (std::size_t k = 0; k < modes.size(); ++k) entry(*modes[k]) = list[k];
  });
  if (partition != nullptr && group.has("charge_density")) read_lattice_data(group, *partition, vectors);
  return vectors;
}

void drop_lattice_data(Eigenvectors<double>& vectors) {
  vectors.charge.values = std::vector<double>();
  for (Mode* mode : all_modes(vectors)) {
    mode->field = QuarkField<double>();
    for (const auto& [name, member] : mode_densities) (mode->*member).values = std::vector<double>();
  }
}

}  // namespace epsqcd::ensemble
