#include "ensemble/store/modes_file.hpp"

#include "ensemble/options/declarations.hpp"
#include "ensemble/store/quark_file.hpp"

namespace epsqcd::ensemble {
namespace {

Attributes kernel_identity(const std::string& hash, const KernelParameters& kernel) {
  return checked_record(kernel).parameters | Attributes{{"hash", hash}};
}

}  // namespace

void write_modes(const std::filesystem::path& path, const Partition& partition, const std::string& hash,
                 const KernelParameters& kernel, const SavedModes<double>& modes) {
  require_input(0 <= modes.converged && modes.converged <= std::ssize(modes.vectors),
                "{} of {} modes cannot have converged", modes.converged, modes.vectors.size());
  const FieldSlabs slabs(modes.vectors.begin(), modes.vectors.end());
  if (!partition.communicator().first()) return send_fields(partition, slabs);
  write_hdf5(path, modes_format, [&](const Group& root) {
    root.write_attributes({{"converged", std::int64_t{modes.converged}}});
    root.create("kernel").write_attributes(kernel_identity(hash, kernel));
    if (!slabs.empty()) root.write_fields("modes", partition, slabs);
  });
}

SavedModes<double> read_modes(const std::filesystem::path& path, const Partition& partition,
                              const std::string& hash, const KernelParameters& kernel) {
  const Attributes wanted = kernel_identity(hash, kernel);
  bool has_modes = false;
  std::int64_t converged = 0;
  read_hdf5(path, [&](const Group& root) {
    require_format(root, modes_format);
    const std::string changed = differences(to_texts(root.open("kernel").attributes()), to_texts(wanted));
    require_input(changed.empty(), "these modes belong to another field or kernel: {}", changed);
    has_modes = root.has("modes");
    const Attributes absent_in_release_0_1{{"converged", std::int64_t{0}}};
    converged = attribute<std::int64_t>(root.attributes() | absent_in_release_0_1, "converged");
  });
  SavedModes<double> modes;
  if (has_modes) modes.vectors = read_quark_fields(path, "modes", partition);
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
