#include "ensemble/store/modes_file.hpp"

#include <array>
#include <set>

#include "ensemble/options/declarations.hpp"
#include "ensemble/store/quark_file.hpp"

namespace epsqcd::ensemble {
namespace {

Attributes kernel_identity(const std::string& hash, const KernelParameters& kernel) {
  return checked_record(kernel).parameters | Attributes{{"hash", hash}};
}

/// The datasets of quark fields, in the order in which they are written.
template <class Modes>
auto field_lists(Modes& modes) {
  return std::array{
      std::pair{"modes", &modes.vectors}, std::pair{"rough_kernel", &modes.rough_kernel.vectors},
      std::pair{"dirac_space", &modes.dirac_space.vectors}, std::pair{"dirac_modes", &modes.dirac_modes}};
}

/// The groups that hold the numbers of rough vectors.
template <class Modes>
auto rough_lists(Modes& modes) {
  return std::array{std::pair{"rough_kernel_spectrum", &modes.rough_kernel},
                    std::pair{"dirac_space_spectrum", &modes.dirac_space}};
}

void read_spectrum(const Group& group, RoughVectors<double>& rough) {
  const Shape shape = group.shape("values");
  require_input(shape.size() == 1 && shape[0] <= 2 * max_stored_fields,
                "the list of rough eigenvalues has the wrong shape");
  rough.values = group.read<double>("values", shape).front();
  rough.edge = attribute<double>(group.attributes(), "edge");
  rough.work = attribute<double>(group.attributes(), "work");
}

}  // namespace

void write_modes(const std::filesystem::path& path, const Partition& partition, const std::string& hash,
                 const KernelParameters& kernel, const SavedModes<double>& modes) {
  require_input(0 <= modes.converged && modes.converged <= std::ssize(modes.vectors),
                "{} of {} modes cannot have converged", modes.converged, modes.vectors.size());
  if (!partition.communicator().first()) {
    for (const auto& [name, fields] : field_lists(modes)) {
      if (!fields->empty()) send_fields(partition, {fields->begin(), fields->end()});
    }
    return;
  }
  write_hdf5(path, modes_format, [&](const Group& root) {
    root.write_attributes({{"converged", std::int64_t{modes.converged}}});
    root.create("kernel").write_attributes(kernel_identity(hash, kernel));
    for (const auto& [name, fields] : field_lists(modes)) {
      if (!fields->empty()) root.write_fields(name, partition, {fields->begin(), fields->end()});
    }
    for (const auto& [name, rough] : rough_lists(modes)) {
      if (rough->values.empty()) continue;
      const Group group = root.create(name);
      group.write_attributes({{"edge", rough->edge}, {"work", rough->work}});
      group.write<double>("values", {std::ssize(rough->values)}, {rough->values});
    }
  });
}

SavedModes<double> read_modes(const std::filesystem::path& path, const Partition& partition,
                              const std::string& hash, const KernelParameters& kernel) {
  const Attributes wanted = kernel_identity(hash, kernel);
  SavedModes<double> modes;
  std::set<std::string> present;
  std::int64_t converged = 0;
  read_hdf5(path, [&](const Group& root) {
    require_format(root, modes_format);
    const std::string changed = differences(to_texts(root.open("kernel").attributes()), to_texts(wanted));
    require_input(changed.empty(), "these modes belong to another field or kernel: {}", changed);
    for (const auto& [name, fields] : field_lists(modes)) {
      if (root.has(name)) present.insert(name);
    }
    for (const auto& [name, rough] : rough_lists(modes)) {
      if (root.has(name)) read_spectrum(root.open(name), *rough);
    }
    const Attributes absent_in_release_0_1{{"converged", std::int64_t{0}}};
    converged = attribute<std::int64_t>(root.attributes() | absent_in_release_0_1, "converged");
  });
  for (const auto& [name, fields] : field_lists(modes)) {
    if (present.contains(name)) *fields = read_quark_fields(path, name, partition);
  }
  modes.converged = static_cast<int>(std::clamp<std::int64_t>(converged, 0, std::ssize(modes.vectors)));
  return modes;
}

void write_modes(const std::filesystem::path& path, const GaugeField& field, const KernelParameters& kernel,
                 const SavedModes<double>& modes) {
  Outputs().claim(path, FileKind::modes);
  write_modes(path, Partition(field.dims()), field_hash(field), kernel, modes);
}

SavedModes<double> read_modes(const std::filesystem::path& path, const GaugeField& field,
                              const KernelParameters& kernel) {
  return read_modes(path, Partition(field.dims()), field_hash(field), kernel);
}

}  // namespace epsqcd::ensemble
