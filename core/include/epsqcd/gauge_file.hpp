// Reading and writing SU(3) gauge files. docs/files.md lists the formats and their limits.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <epsqcd/gauge_field.hpp>

namespace epsqcd {

/// What became of a checksum or a plaquette that a file may hold.
enum class Verification {
  verified,  ///< it agrees with the links
  absent,    ///< the file holds none
  ignored,   ///< it disagrees with the links, and ReadOptions::ignore_checksum let that pass
};

[[nodiscard]] std::string_view to_string(Verification verification);

/// One item of a file's description of itself.
struct HeaderEntry {
  std::string key;
  std::string value;
};

struct ReadOptions {
  /// The extents, for files that do not hold them. A file that holds others is refused.
  std::optional<Dims> dims = std::nullopt;
  /// Turns a wrong checksum, plaquette or link trace from a refusal into a warning.
  bool ignore_checksum = false;
};

struct GaugeFile {
  /// The links as stored, widened to double. A third row that is not stored is rebuilt in double.
  GaugeField field;
  /// "nersc", "ildg", "scidac", "milc", "milc-old", "openqcd", "ddalphaamg", "hirep", "bmw", "numpy", "bare"
  /// or "text".
  std::string format;
  /// The bits of each stored real: 32 or 64.
  int precision = 64;
  /// In the order of the file, as printable ASCII: other bytes read \xNN. Keys may repeat.
  std::vector<HeaderEntry> header = {};
  Verification checksum = Verification::absent;
  /// Covers the stored link trace too, if there is one.
  Verification plaquette = Verification::absent;
  /// Sentences on the file that a user should see. Those on its links come from diagnose().
  std::vector<std::string> warnings = {};
};

/// Reads a gauge file, whose format is recognised by its content, and verifies every checksum and plaquette
/// that it holds. Takes time in proportion to the file, and the memory of the field, 576 bytes a site.
///
/// Throws InputError, naming the file and the cause, if the file cannot be read, is damaged, fails a check,
/// or holds anything but a four-dimensional field of finite 3x3 matrices.
[[nodiscard]] GaugeFile read_gauge_file(const std::filesystem::path& path, const ReadOptions& options = {});

enum class OutputFormat { nersc, ildg, openqcd };

struct WriteOptions {
  OutputFormat format = OutputFormat::nersc;
  /// 32 or 64. With 64, reading the file gives back the same bits. openQCD has 64 only.
  int precision = 64;
  /// Further entries, such as {"BETA", "6.0"}, which come back in GaugeFile::header. A key is made of
  /// up to 120 letters, digits and underscores, and a value of printable ASCII. The keys that describe the
  /// data (extents, checksum, plaquette and so on) are the writer's own, and are refused. openQCD files drop
  /// all entries.
  std::vector<HeaderEntry> header = {};
};

/// Writes all three rows of each link, with the checksum and the plaquette that the format provides for.
/// The bytes depend on the arguments alone.
///
/// The write is atomic: `path` holds its old content or all of the new, even if the process is killed.
/// Throws InputError if the options do not suit the field (openQCD needs even extents) or the file cannot be
/// created, and std::system_error if writing fails. Either way nothing new is left in the folder.
void write_gauge_file(const std::filesystem::path& path, const GaugeField& field,
                      const WriteOptions& options = {});

}  // namespace epsqcd
