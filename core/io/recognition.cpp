#include "core/io/recognition.hpp"

#include <algorithm>

#include "core/io/bytes.hpp"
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

/// Whether whole sites take so many bytes, with two rows or three, on a lattice that is large enough.
bool could_be_links(std::int64_t bytes) {
  constexpr std::int64_t least_sites = 16;
  const auto fits = [bytes](std::int64_t site) { return bytes % site == 0 && bytes >= least_sites * site; };
  return fits(LinkEncoding{32, std::endian::big, 2}.site_bytes()) || fits(LinkEncoding{32}.site_bytes());
}

/// Whether the file begins with this 32-bit integer, in either byte order.
bool begins_with_number(std::string_view start, std::int64_t number) {
  return start.size() >= 4 && (load<std::uint32_t>(&start[0], std::endian::big) == number ||
                               load<std::uint32_t>(&start[0], std::endian::little) == number);
}

/// Names a format of gauge files that has no reader, with a way to convert it. Empty for all else.
std::string unread_format(std::string_view start, std::int64_t size) {
  constexpr std::uint32_t milc_1996_magic = 53546;
  constexpr std::uint32_t fermilab_magic = 0x71626434;
  if (start.starts_with("HDF5-based Julia Data Format") || start.starts_with("Julia data file")) {
    return "this is a JLD2 file of Julia, which is not read; load it with Gaugefields.jl, and write it as "
           "ILDG with save_binarydata";
  }
  if (start.starts_with("BEGIN_FIELD_HEADER")) {
    return "this is Qlattice's format for general fields, which is not read; if it holds links, load them "
           "with Qlattice or GPT, and save them as NERSC";
  }
  if (begins_with_number(start, milc_1996_magic) || begins_with_number(start, fermilab_magic)) {
    return fmt::format(
        "this is MILC's {} format, which is not read; if it holds links, load them with a version of MILC "
        "that reads it, and write them with save_serial",
        begins_with_number(start, fermilab_magic) ? "FNAL" : "1996");
  }
  // A record has its length before and after it.
  if (begins_with_number(start, size - 8) && could_be_links(size - 8)) {
    return "this is one record of Fortran's sequential access, which does not state the order of the links; "
           "write them with access='stream' as [t][z][y][x][mu][row][column], and give --dims";
  }
  return "";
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

bool is_among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

bool names_a_generator(std::string_view word) {
  return is_among(word, {"RNG", "RAND", "RANDOM", "RANLUX", "RLXD"});
}

/// Anywhere in the name, as in ckpoint_rng.10.
bool has_name_of_generator(const std::filesystem::path& path) {
  const std::string name = upper_case(path.filename().string());
  for (std::string_view rest = name; !rest.empty();) {
    if (names_a_generator(take_until(rest, "._-0123456789"))) return true;
  }
  return false;
}

std::string extension_of(const std::filesystem::path& path) {
  std::string extension = upper_case(path.extension().string());
  std::erase_if(extension, [](char c) { return c == '.' || c == '~'; });  // "~" marks a backup
  return extension;
}

bool has_extension_of_side_file(std::filesystem::path path) {
  if (is_among(extension_of(path), {"GZ", "BZ2", "XZ", "ZST"})) path.replace_extension();
  const std::string extension = extension_of(path);
  if (extension == "DAT") {
    // Fields can have this one too. openQCD writes RUN.dat and RUN.ms.dat beside RUN.par.
    if (extension_of(path.replace_extension()).starts_with("MS")) path.replace_extension();
    std::error_code error;
    return is_regular_file(path += ".par", error);
  }
  return names_a_generator(extension) ||
         is_among(extension, {"LOG", "OUT", "ERR", "INFO", "XML", "PAR", "PNG", "PDF", "HTML", "LOCK"});
}

/// The fields of openQCD and HiRep are known by a few small integers, and their other files begin with such
/// too.
bool only_begins_like_a_field(Reader reader, std::int64_t size) {
  return (reader == read_openqcd && !could_be_links(size - openqcd_header_bytes)) ||
         (reader == read_hirep && !could_be_links(size - hirep_header_bytes));
}

}  // namespace

FilePart read_any(const Source& source, const ReadOptions& options, const Ranks& ranks) {
  require_input(source.size() > 0, "the file is empty");
  const std::string start = source.start(examined_bytes);
  if (const Reader read = reader_for(start, source.size())) return read(source, options, ranks);
  for (const std::string& other : {unread_format(start, source.size()), other_content(start)})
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
    const Reader reader = reader_for(start, source.size());
    const bool has_extension = has_extension_of_side_file(path);
    if (has_extension && only_begins_like_a_field(reader, source.size())) return FileKind::side;
    if (reader != nullptr || !unread_format(start, source.size()).empty()) return FileKind::gauge;
    if (has_extension) return FileKind::side;
    if (!other_content(start).empty()) return FileKind::unknown;
    const std::string end = source.read(source.size() - std::ssize(start), std::ssize(start));
    // A NERSC file that was cut within its first line is text too.
    const bool text =
        !std::string_view("BEGIN_HEADER").starts_with(start) && is_plain_text(start) && is_plain_text(end);
    return text || has_name_of_generator(path) ? FileKind::side : FileKind::unknown;
  } catch (const InputError&) {
    return FileKind::unknown;
  }
}

}  // namespace epsqcd::io
