#include "ensemble/store/record.hpp"

#include <fmt/format.h>

#include <fstream>
#include <utility>

#include "core/io/atomic_file.hpp"
#include "ensemble/store/attributes.hpp"
#include "ensemble/store/lock.hpp"
#include "ensemble/text.hpp"

namespace epsqcd::ensemble {
namespace {

constexpr std::string_view record_heading = "# epsqcd parameters, version 1";
constexpr std::string_view method_heading = "# method";

std::string record_lines(const Attributes& attributes) {
  std::string text;
  for (const auto& [name, value] : attributes) text += fmt::format("{} = {}\n", name, to_text(value));
  return text;
}

// The parameters and the method.
std::pair<AttributeTexts, AttributeTexts> read_record(const std::filesystem::path& path) {
  std::ifstream file(path);
  std::string line;
  const auto next_line = [&] {
    if (!std::getline(file, line)) return false;
    if (line.ends_with('\r')) line.pop_back();
    return true;
  };
  require_input(next_line() && line == record_heading,
                "{} is not a record of parameters that this version of epsqcd wrote. Choose another folder",
                path.string());
  std::pair<AttributeTexts, AttributeTexts> record;
  AttributeTexts* section = &record.first;
  while (next_line()) {
    if (line == method_heading) section = &record.second;
    const std::size_t sign = line.find(" = ");
    if (sign != std::string::npos && line[0] != '#') (*section)[line.substr(0, sign)] = line.substr(sign + 3);
  }
  return record;
}

}  // namespace

void bind_parameters(const std::filesystem::path& record, const Attributes& parameters,
                     const Attributes& method, bool any_method) {
  const FileLock lock(record.parent_path() / ".parameters.lock", FileLock::Wait::yes);
  if (!std::filesystem::exists(record)) {
    io::AtomicFile file(record);
    file.write(fmt::format("{}\n{}{}\n{}", record_heading, record_lines(parameters), method_heading,
                           record_lines(method)));
    if (file.commit_if_absent()) return;  // where the lock does not hold, another job may have come first
  }
  const auto [old_parameters, old_method] = read_record(record);
  std::string changed = differences(old_parameters, to_texts(parameters));
  if (changed.empty() && !any_method) changed = differences(old_method, to_texts(method));
  require_input(changed.empty(),
                "the folder was started with other parameters ({}). Choose another folder, or go on with "
                "--config {}",
                changed, shell_quoted(record.string()));
}

void remove_record(const std::filesystem::path& record) {
  const FileLock lock(record.parent_path() / ".parameters.lock", FileLock::Wait::yes);
  if (!std::filesystem::exists(record)) return;
  static_cast<void>(read_record(record));
  std::filesystem::remove(record);
}

}  // namespace epsqcd::ensemble
