// No output replaces an input, or a file of another kind than itself.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <set>
#include <string_view>
#include <utility>
#include <vector>

namespace epsqcd::ensemble {

/// Everything that epsqcd writes. A file's kind is judged by its content, never by its name.
enum class FileKind {
  gauge,       ///< in any format that can be read
  checkpoint,  ///< of a chain
  result,
  modes,
  marker,  ///< of a field that has no result yet
  analysis_table,
  analysis_page,
  pyerrors,
  figure_data,
  figure_script,
  png,
  pdf,
  certificate_page,
  reproduction_page,
  verdicts,
  vtk,
};

// What the text files begin with, or have as their title. Release 0.1 wrote the same.
inline constexpr std::string_view analysis_table_start = "quantity,mass,sector,k,t,t2,fields,";
inline constexpr std::string_view figure_script_start = "set encoding utf8\nset terminal ";
inline constexpr std::string_view verdicts_start = "## Verdicts\n\n- command: `epsqcd ";
inline constexpr std::string_view pyerrors_start = R"({"program": "epsqcd")";
inline constexpr std::string_view vtk_start = "# vtk DataFile Version 3.0\nepsqcd densities";
inline constexpr std::string_view analysis_title = "epsqcd analysis";
inline constexpr std::string_view certificate_title = "epsqcd certificate";
inline constexpr std::string_view reproduction_title = "hep-lat/0212012, reproduced";

/// Whether there is a regular file of this kind.
[[nodiscard]] bool is_of_kind(const std::filesystem::path& path, FileKind kind);

/// The files that one piece of work will write. Claim each before the work starts. A claim changes nothing
/// on the disk.
class Outputs {
 public:
  /// Inputs that do not exist are ignored.
  explicit Outputs(const std::vector<std::filesystem::path>& inputs = {});

  void add_input(const std::filesystem::path& path);

  /// Throws InputError if `path` is an input under any name, was claimed before, or is a regular file that
  /// is neither empty nor of this kind. Symbolic links are followed.
  void claim(const std::filesystem::path& path, FileKind kind);

  /// Also throws InputError if no regular file can be created there.
  void claim_writable(const std::filesystem::path& path, FileKind kind);

 private:
  using Inode = std::pair<std::uint64_t, std::uint64_t>;

  std::map<Inode, std::filesystem::path> inputs_;
  std::set<std::filesystem::path> claimed_;
};

}  // namespace epsqcd::ensemble
