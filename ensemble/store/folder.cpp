#include "ensemble/store/folder.hpp"

#include <algorithm>

#include "core/io/atomic_file.hpp"
#include "core/require.hpp"
#include "ensemble/text.hpp"

namespace epsqcd::ensemble {

void create_folder(const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  require_input(!error, "cannot create the folder {}: {}", folder.string(), error.message());
}

void write_text_file(const std::filesystem::path& path, std::string_view text) {
  io::AtomicFile file(path);
  file.write(text);
  file.commit();
}

std::vector<std::string> names_in(const std::filesystem::path& folder, std::string_view suffix) {
  std::error_code error;
  const std::filesystem::directory_iterator entries(folder, error);
  require_input(!error, "cannot open the folder {}: {}", folder.string(), error.message());
  std::vector<std::string> names;
  for (const auto& entry : entries) {
    const std::string name = entry.path().filename().string();
    if (name.ends_with(suffix) && !entry.is_directory(error)) {
      names.push_back(name.substr(0, name.size() - suffix.size()));
    }
  }
  std::ranges::sort(names, natural_less);
  return names;
}

}  // namespace epsqcd::ensemble
