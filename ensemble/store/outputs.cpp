#include "ensemble/store/outputs.hpp"

#include <fmt/format.h>
#include <sys/stat.h>

#include <fstream>
#include <optional>

#include "core/io/atomic_file.hpp"
#include "core/io/file_parts.hpp"
#include "core/require.hpp"
#include "ensemble/store/hdf5.hpp"
#include "ensemble/store/modes_file.hpp"
#include "ensemble/store/result_file.hpp"

namespace epsqcd::ensemble {
namespace {

namespace fs = std::filesystem;

std::optional<struct stat> regular_file_status(const fs::path& path) {
  struct stat status{};
  if (stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return std::nullopt;
  return status;
}

/// The name under which a file would appear, which need not exist yet.
fs::path final_name(fs::path path) {
  constexpr int longest_chain = 40;
  std::error_code error;
  for (int length = 0; length < longest_chain && is_symlink(path, error); ++length)
    path = path.parent_path() / read_symlink(path, error);
  const fs::path resolved = weakly_canonical(absolute(path, error), error);
  return error ? path : resolved;
}

std::string first_bytes(const fs::path& path) {
  std::string bytes(4096, '\0');
  std::ifstream file(path, std::ios::binary);
  bytes.resize(file.read(bytes.data(), std::ssize(bytes)).gcount());
  return bytes;
}

// A reader asks for admission once it has understood the header and checked the size, before it reads a link.
bool is_gauge_file(const fs::path& path) {
  struct Recognised : std::exception {};
  try {
    static_cast<void>(read_gauge_file(path, {}, {.admit = [](const Partition&) { throw Recognised(); }}));
  } catch (const Recognised&) {
    return true;
  } catch (const InputError&) {
    return false;
  }
  return true;
}

bool is_hdf5_of(const fs::path& path, const FileFormat& format) {
  Attributes found;
  try {
    read_hdf5(path, [&found](const Group& root) { found = root.attributes(); });
  } catch (const InputError&) {
    return false;
  }
  return found["format"] == Attribute(std::string(format.name));
}

struct Judgement {
  std::string_view kind_name;
  bool matches;
};

Judgement judged(const fs::path& path, FileKind kind) {
  const std::string start = first_bytes(path);
  const auto holds = [&start](std::string_view text) { return start.find(text) != std::string::npos; };
  const auto is_page = [&](std::string_view title) {
    return start.starts_with("<!DOCTYPE html>") && holds(fmt::format("<title>{}</title>", title));
  };
  switch (kind) {
    case FileKind::gauge:
      return {"a gauge file that can be read", is_gauge_file(path)};
    case FileKind::checkpoint:
      return {"the checkpoint of a chain", holds("\nCHAIN = epsqcd ") && is_gauge_file(path)};
    case FileKind::result:
      return {"a result file", is_hdf5_of(path, result_format)};
    case FileKind::modes:
      return {"a file of kernel modes", is_hdf5_of(path, modes_format)};
    case FileKind::marker:
      return {"an empty marker", false};
    case FileKind::analysis_table:
      return {"the table of an analysis", start.starts_with(analysis_table_start)};
    case FileKind::analysis_page:
      return {"the report of an analysis", is_page(analysis_title)};
    case FileKind::pyerrors:
      return {"an export of epsqcd for pyerrors", start.starts_with(pyerrors_start)};
    case FileKind::figure_data:
      return {"the data of a figure",
              start.starts_with("curve,x,y\n") || start.starts_with(analysis_table_start)};
    case FileKind::figure_script:
      return {"the script of a figure", start.starts_with(figure_script_start)};
    case FileKind::png:
      return {"a PNG image", start.starts_with("\x89PNG")};
    case FileKind::pdf:
      return {"a PDF file", start.starts_with("%PDF-")};
    case FileKind::certificate_page:
      return {"the page of a certificate", is_page(certificate_title)};
    case FileKind::reproduction_page:
      return {"the report of a reproduction", is_page(reproduction_title)};
    case FileKind::verdicts:
      return {"the verdicts of a reproduction", start.starts_with(verdicts_start)};
    case FileKind::vtk:
      return {"a VTK file of densities", start.starts_with(vtk_start)};
  }
  throw std::logic_error("a kind of file has no recogniser");
}

}  // namespace

bool is_of_kind(const fs::path& path, FileKind kind) {
  return regular_file_status(path) && judged(path, kind).matches;
}

Outputs::Outputs(const std::vector<fs::path>& inputs) {
  for (const fs::path& input : inputs) add_input(input);
}

void Outputs::add_input(const fs::path& path) {
  if (const auto status = regular_file_status(path))
    inputs_.emplace(Inode{status->st_dev, status->st_ino}, path);
}

void Outputs::claim(const fs::path& path, FileKind kind) {
  const std::optional<struct stat> status = regular_file_status(path);
  std::error_code error;
  if (!status && exists(path, error)) return;  // a device or a folder, which no writer replaces
  require_input(claimed_.insert(final_name(path)).second, "two outputs would be the same file, {}",
                path.string());
  if (!status) return;
  if (const auto input = inputs_.find({status->st_dev, status->st_ino}); input != inputs_.end()) {
    throw InputError(
        fmt::format("the output {} would replace the input {}", path.string(), input->second.string()));
  }
  if (status->st_size == 0) return;
  const auto [kind_name, matches] = judged(path, kind);
  require_input(matches,
                "the output {} would replace a file of another kind: that is not {}. Choose another name, or "
                "remove the file",
                path.string(), kind_name);
}

void Outputs::claim_writable(const fs::path& path, FileKind kind) {
  claim(path, kind);
  const io::AtomicFile trial(path);
}

}  // namespace epsqcd::ensemble
