#include "ensemble/measure/inputs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <climits>
#include <set>

#include "core/io/recognition.hpp"
#include "core/io/text.hpp"
#include "core/require.hpp"
#include "ensemble/field/loaded_field.hpp"
#include "ensemble/options/text_file.hpp"
#include "ensemble/store/folder.hpp"

namespace epsqcd::ensemble {
namespace {

std::vector<std::string> names_in_list(const std::filesystem::path& list) {
  try {
    const std::string text = list == "-" ? read_text(stdin) : read_text_file(list);
    std::vector<std::string> names;
    std::string_view rest = text;
    for (int number = 1; !rest.empty(); ++number) {
      const std::string name(io::take_until(rest, "\n"));
      if (name.empty() || name.starts_with('#')) continue;
      std::error_code error;
      require_input(is_built_in_field(name) || std::filesystem::exists(name, error),
                    "line {}: {} does not exist", number, name.substr(0, PATH_MAX));
      names.push_back(name);
    }
    require_input(!names.empty(), "it lists no files");
    return names;
  } catch (const InputError& error) {
    throw InputError(fmt::format("--files-from {}: {}", list.string(), error.what()));
  }
}

std::vector<std::string> expanded_inputs(const std::vector<std::string>& inputs) {
  std::vector<std::string> files;
  for (const std::string& input : inputs) {
    std::error_code error;
    require_input(is_built_in_field(input) || std::filesystem::exists(input, error), "{} does not exist",
                  input);
    if (!std::filesystem::is_directory(input, error)) {
      files.push_back(input);
      continue;
    }
    const std::size_t before = files.size();
    for (const std::string& name : names_in(input, "")) {
      if (name.starts_with('.')) continue;
      files.push_back((std::filesystem::path(input) / name).string());
    }
    require_input(files.size() > before, "the folder {} holds no files", input);
  }
  return files;
}

std::string without_digits(std::string file) {
  std::erase_if(file, [](char c) { return c >= '0' && c <= '9'; });
  return file;
}

// A file that is named like the fields beside it is one of them, whatever has overwritten it.
std::set<std::string> side_files_among(const std::vector<std::string>& files) {
  std::set<std::string> side;
  std::set<std::string> names_of_fields;
  for (const std::string& file : files) {
    const io::FileKind kind = io::kind_of_file(file);
    if (kind == io::FileKind::side) side.insert(file);
    if (kind == io::FileKind::gauge) names_of_fields.insert(without_digits(file));
  }
  std::erase_if(side,
                [&](const std::string& file) { return names_of_fields.contains(without_digits(file)); });
  return side;
}

}  // namespace

std::vector<std::string> gauge_files_of(const MeasureOptions& options, Monitor& monitor) {
  std::vector<std::string> inputs = options.files;
  if (!options.files_from.empty())
    std::ranges::move(names_in_list(options.files_from), std::back_inserter(inputs));
  std::vector<std::string> files = expanded_inputs(inputs);
  std::erase_if(files, [](const std::string& file) {
    return file.ends_with(".toml") || file.ends_with(modes_suffix) || file.ends_with(result_suffix) ||
           file.ends_with(pending_suffix);
  });
  const std::set<std::string> side = side_files_among(files);
  std::erase_if(files, [&side](const std::string& file) { return side.contains(file); });
  require_input(
      !files.empty(), "there is no gauge file among the inputs{}",
      side.empty() ? "" : fmt::format(". If {} lists them, give it to --files-from", *side.begin()));
  if (!side.empty())
    monitor.log(fmt::format("skipped as no gauge files: {}, such as {}", side.size(), *side.begin()));
  return files;
}

}  // namespace epsqcd::ensemble
