// A fixture with a folder of its own.
#pragma once

#include <gmock/gmock.h>

#include <cstdlib>
#include <fstream>
#include <iterator>

#include <epsqcd/gauge_file.hpp>

#include "tests/core/gauge/link_distance.hpp"
#include "tests/core/io/file_builders.hpp"

namespace epsqcd {

inline constexpr ReadOptions lenient{.ignore_checksum = true};

/// Rounding moves an entry by at most 2^-24, and one of a rebuilt row by twice that.
inline double storage_error(int precision) { return precision == 32 ? 0x1p-23 : 0; }

inline std::string replaced(std::string text, const std::string& old_part, const std::string& new_part) {
  return text.replace(text.find(old_part), old_part.size(), new_part);
}

/// A NERSC file with another line in the place of that of the key.
inline std::string with_line(std::string file, const std::string& key, const std::string& line) {
  const std::size_t start = file.find(key + " =");
  return file.replace(start, file.find('\n', start) - start, line);
}

inline std::string with_value(const std::string& file, const std::string& key, const std::string& value) {
  return with_line(file, key, key + " = " + value);
}

class FileTest : public testing::Test {
 protected:
  void SetUp() override {
    std::string pattern = testing::TempDir() + "epsqcd-XXXXXX";
    ASSERT_NE(::mkdtemp(pattern.data()), nullptr);
    folder = pattern;
    path = folder / "feld \xc3\xa4 1";
  }
  void TearDown() override { std::filesystem::remove_all(folder); }

  GaugeFile read(const std::string& bytes, const ReadOptions& options = {}) {
    std::ofstream(path, std::ios::binary) << bytes;
    return read_gauge_file(path, options);
  }

  /// The message of the InputError that the action throws, without the folder's random name.
  template <class Action>
  std::string message_of(const Action& action) {
    try {
      action();
    } catch (const InputError& error) {
      const std::string message = error.what();
      return message.starts_with(folder.string()) ? message.substr(folder.string().size()) : message;
    }
    return "";
  }

  std::string refusal(const std::string& bytes, const ReadOptions& options = {}) {
    return message_of([&] { read(bytes, options); });
  }

  [[nodiscard]] std::string content() const {
    std::ifstream file(path, std::ios::binary);
    return {std::istreambuf_iterator<char>(file), {}};
  }

  std::filesystem::path folder;
  std::filesystem::path path;
  const GaugeField field = builders::rough_field({2, 4, 6, 2});
};

}  // namespace epsqcd
