// Other codes' files of quark fields: NumPy's and SciDAC's. docs/check.md gives their layouts.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "core/io/source.hpp"
#include "core/parallel/partition.hpp"

namespace epsqcd::io {

inline constexpr int max_file_fields = 1024;

struct QuarkFile {
  std::string format;
  int precision = 64;                        ///< of each stored real
  std::vector<QuarkField<double>> fields{};  ///< this rank's slabs. A propagator gives its twelve columns.
  std::vector<std::string> warnings{};
};

struct QuarkReadOptions {
  bool ignore_checksum = false;
  /// If set, it is called with the number of fields before they are allocated. It may throw.
  std::function<void(int)> admit{};
};

/// All ranks call these together. Each throws InputError, without the name of the file, if that is damaged or
/// of another lattice, or has more than max_file_fields. It allocates at most twice the size of the file.
[[nodiscard]] QuarkFile read_npy_quarks(const Source& source, const Partition& partition,
                                        const QuarkReadOptions& options = {});
[[nodiscard]] QuarkFile read_scidac_quarks(const Source& source, const Partition& partition,
                                           const QuarkReadOptions& options = {});

/// Allocates the fields, once their number has passed the limit and `admit`.
void allocate_fields(QuarkFile& file, std::int64_t count, const Partition& partition,
                     const QuarkReadOptions& options);

/// Throws InputError unless the entry is finite.
[[nodiscard]] std::complex<double> finite_entry(std::complex<double> entry, std::int64_t site);

}  // namespace epsqcd::io
