#include "ensemble/modes_file.hpp"

#include "ensemble/hdf5.hpp"
#include "ensemble/result_file.hpp"

namespace epsqcd::ensemble {
namespace {

constexpr FileFormat modes_format{"epsqcd kernel modes", 1};

}  // namespace

void write_modes(const std::filesystem::path& path, const Dims& dims, const Attributes& kernel,
                 const SavedModes<double>& modes) {
  write_hdf5(path, modes_format, [&](const Group& root) {
    root.create("kernel").write_attributes(kernel);
    if (modes.vectors.empty()) return;
    root.write<std::complex<double>>("modes", quark_shape(std::ssize(modes.vectors), dims),
                                     {modes.vectors.begin(), modes.vectors.end()});
  });
}

SavedModes<double> read_modes(const std::filesystem::path& path, const Dims& dims, const Attributes& kernel) {
  bool has_modes = false;
  read_hdf5(path, [&](const Group& root) {
    require_format(root, modes_format);
    const std::string changed = differences(to_texts(root.open("kernel").attributes()), to_texts(kernel));
    require_input(changed.empty(), "these modes belong to another field or kernel: {}", changed);
    has_modes = root.has("modes");
  });
  return {has_modes ? read_quark_fields(path, "modes", dims) : std::vector<QuarkField<double>>()};
}

}  // namespace epsqcd::ensemble
