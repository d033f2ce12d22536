#include "core/io/quarks/quark_files.hpp"

#include <cmath>

#include "core/lattice/geometry.hpp"
#include "core/require.hpp"

namespace epsqcd::io {

void allocate_fields(QuarkFile& file, std::int64_t count, const Partition& partition,
                     const QuarkReadOptions& options) {
  require_input(1 <= count && count <= max_file_fields,
                "the file must hold from 1 to {} quark fields, not {}", max_file_fields, count);
  if (options.admit) options.admit(static_cast<int>(count));
  file.fields.resize(count);
  for (QuarkField<double>& field : file.fields) field.resize(site_components * partition.sites());
}

std::complex<double> finite_entry(std::complex<double> entry, std::int64_t site) {
  require_input(std::isfinite(entry.real()) && std::isfinite(entry.imag()),
                "an entry at site {} is not finite", site);
  return entry;
}

}  // namespace epsqcd::io
