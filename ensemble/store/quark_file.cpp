#include "ensemble/store/quark_file.hpp"

#include <algorithm>
#include <cmath>

#include "ensemble/store/hdf5.hpp"

namespace epsqcd::ensemble {

int count_quark_fields(const std::filesystem::path& path, const std::string& dataset) {
  std::int64_t count = 0;
  read_hdf5(path, [&](const Group& root) {
    const Shape stored = root.shape(dataset);
    count = stored.size() == 7 ? stored[0] : 1;
    require_input(1 <= count && count <= max_stored_fields, "'{}' must hold from 1 to {} fields, not {}",
                  dataset, max_stored_fields, count);
  });
  return static_cast<int>(count);
}

std::vector<QuarkField<double>> read_quark_fields(const std::filesystem::path& path,
                                                  const std::string& dataset, const Partition& partition) {
  const int count = count_quark_fields(path, dataset);
  std::vector<QuarkField<double>> fields;
  read_hdf5(path, [&](const Group& root) {
    fields = root.read_fields(dataset, partition, count);
    const auto is_finite = [](std::complex<double> z) {
      return std::isfinite(z.real()) && std::isfinite(z.imag());
    };
    for (const auto& field : fields) {
      require_input(std::ranges::all_of(field, is_finite), "an entry of '{}' is not finite", dataset);
    }
  });
  return fields;
}

}  // namespace epsqcd::ensemble
