#include "ensemble/store/record.hpp"

#include <fmt/format.h>

#include <fstream>
#include <utility>

#include "core/io/atomic_file.hpp"
#include "ensemble/store/lock.hpp"
#include "ensemble/store/solves.hpp"
#include "ensemble/text.hpp"

namespace epsqcd::ensemble {
namespace {

constexpr std::string_view record_heading = "# epsqcd parameters, version 1";
constexpr std::string_view method_heading = "# method";

std::string record_lines(const AttributeTexts& texts) {
  std::string lines;
  for (const auto& [name, text] : texts) lines += fmt::format("{} = {}\n", name, text);
  return lines;
}

std::string record_text(const AttributeTexts& parameters, const AttributeTexts& method) {
  return fmt::format("{}\n{}{}\n{}", record_heading, record_lines(parameters), method_heading,
                     record_lines(method));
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
    file.write(record_text(to_texts(parameters), to_texts(method)));
    if (file.commit_if_absent()) return;  // where the lock does not hold, another job may have come first
  }
  auto [there, old_method] = read_record(record);
  const Solves old_solves = Solves::of(there);
  const Solves solves = Solves::of(parameters);
  if (!any_method) there.merge(old_method);
  const AttributeTexts here = to_texts(any_method ? parameters : parameters | method);
  const std::string changed =
      solves.masses.empty() ? differences(there, here) : other_differences(there, here);
  require_input(changed.empty(),
                "the folder was started with other parameters ({}). Choose another folder, or go on with "
                "--config {}",
                changed, shell_quoted(record.string()));
  if (old_solves.covers(solves)) return;
  require_input(!any_method,
                "a retry adds no masses or sources to the folder; add them in a run of their own");
  io::AtomicFile file(record);
  file.write(record_text(to_texts(old_solves.joined(solves).recorded_in(parameters)), to_texts(method)));
  file.commit();
}

void remove_record(const std::filesystem::path& record) {
  const FileLock lock(record.parent_path() / ".parameters.lock", FileLock::Wait::yes);
  if (!std::filesystem::exists(record)) return;
  static_cast<void>(read_record(record));
  std::filesystem::remove(record);
}

}  // namespace epsqcd::ensemble
