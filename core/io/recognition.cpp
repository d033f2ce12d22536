#include "core/io/recognition.hpp"

#include <algorithm>

#include "core/io/formats.hpp"
#include "core/io/lime.hpp"
#include "core/io/npy.hpp"
#include "core/io/text.hpp"
#include "core/require.hpp"

namespace epsqcd::io {
namespace {

constexpr std::int64_t examined_bytes = 4096;

using Reader = FilePart (*)(const Source&, const ReadOptions&, const Ranks&);

/// Null if there is none. Formats with a magic number come first.
Reader reader_for(std::string_view start, std::int64_t size) {
  if (is_nersc(start)) return read_nersc;
  if (is_lime(start)) return read_ildg;
  if (is_milc(start)) return read_milc;
  if (is_npy(start)) return read_npy;
  if (is_bmw(start)) return read_bmw;
  if (is_hirep(start, size)) return read_hirep;
  if (is_openqcd(start)) return read_openqcd;
  if (is_bare(start)) return read_bare;
  return is_link_text(start) ? read_link_text : nullptr;
}

bool is_jld2(std::string_view start) {
  return start.starts_with("HDF5-based Julia Data Format") || start.starts_with("Julia data file");
}

/// Names the things that users are likely to have in the place of a gauge file. Empty for all else.
std::string other_content(std::string_view start) {
  using namespace std::string_view_literals;
  if (start.starts_with("version https://git-lfs"))
    return "this is a Git LFS pointer, not the file itself; fetch that with \"git lfs pull\"";
  constexpr std::array<std::pair<std::string_view, std::string_view>, 5> packers{
      {{"\x1f\x8b", "gzip"},
       {"BZh", "bzip2"},
       {"\xfd\x37zXZ", "xz"},
       {"\x28\xb5\x2f\xfd", "zstd"},
       {"PK\x03\x04", "zip"}}};
  for (const auto& [magic, name] : packers) {
    if (start.starts_with(magic)) return fmt::format("the file is compressed with {}; unpack it first", name);
  }
  if (start.size() >= 262 && start.substr(257, 5) == "ustar") return "this is a tar archive; unpack it first";
  if (is_jld2(start)) {
    return "this is a JLD2 file of Julia, which is not read; load it with Gaugefields.jl, and write it as "
           "ILDG "
           "with save_binarydata";
  }
  if (start.starts_with("\x89HDF")) {
    return "this is an HDF5 file, which is not a supported gauge format; if it holds links, save them with "
           "NumPy as an array [mu][t][z][y][x][row][column]";
  }
  const std::string text = upper_case(trimmed(start));
  if (text.starts_with("<!DOCTYPE HTML") || text.starts_with("<HTML"))
    return "this is a web page, not a gauge file; a download may have failed";
  if (start.find("B\0E\0G\0I\0N\0"sv) != std::string_view::npos)
    return "the NERSC header is in UTF-16: a text editor has saved the file, which destroys the links";
  return "";
}

/// Logs may hold any encoding and a terminal's colours, but few other control characters.
bool is_plain_text(std::string_view bytes) {
  return std::ranges::none_of(bytes, [](unsigned char c) { return c < '\a' || (c > '\r' && c < '\x1b'); });
}

bool has_name_of_side_file(const std::filesystem::path& path) {
  constexpr std::array<std::string_view, 14> words{"RNG", "RAND", "RANDOM", "RANLUX", "RLXD", "LOG", "OUT",
                                                   "ERR", "INFO", "XML",    "PAR",    "PNG",  "PDF", "LOCK"};
  const std::string name = upper_case(path.filename().string());
  const auto listed = [&](std::string_view word, int count) {
    return std::find(words.begin(), words.begin() + count, word) != words.begin() + count;
  };
  // The first five count anywhere in the name, as in ckpoint_rng.10, and the others as its extension.
  for (std::string_view rest = name; !rest.empty();) {
    if (listed(take_until(rest, "._-0123456789"), 5)) return true;
  }
  const std::size_t dot = name.rfind('.');
  return dot != std::string::npos && listed(std::string_view(name).substr(dot + 1), words.size());
}

}  // namespace

FilePart read_any(const Source& source, const ReadOptions& options, const Ranks& ranks) {
  require_input(source.size() > 0, "the file is empty");
  const std::string start = source.start(examined_bytes);
  if (const Reader read = reader_for(start, source.size())) return read(source, options, ranks);
  const std::string other = other_content(start);
  require_input(other.empty(), "{}", other);
  require_input(start.size() >= 24, "the file is too short for a gauge file: it has {} bytes", start.size());
  throw InputError(
      fmt::format("unknown format: the file begins with {}. That is no header of NERSC, ILDG, SciDAC, MILC, "
                  "openQCD, DDalphaAMG, HiRep, BMW or NumPy, and no unitary matrix",
                  excerpt(start.substr(0, 16))));
}

FileKind kind_of_file(const std::filesystem::path& path) {
  try {
    const FileSource source(path);
    const std::string start = source.start(examined_bytes);
    if (is_nersc(start) && is_generator_state(start)) return FileKind::side;
    if (reader_for(start, source.size()) != nullptr || is_jld2(start)) return FileKind::gauge;
    if (!other_content(start).empty()) return FileKind::unknown;
    const std::string end = source.read(source.size() - std::ssize(start), std::ssize(start));
    // A NERSC file that was cut within its first line is text too.
    const bool text =
        !std::string_view("BEGIN_HEADER").starts_with(start) && is_plain_text(start) && is_plain_text(end);
    return text || has_name_of_side_file(path) ? FileKind::side : FileKind::unknown;
  } catch (const InputError&) {
    return FileKind::unknown;
  }
}

}  // namespace epsqcd::io
