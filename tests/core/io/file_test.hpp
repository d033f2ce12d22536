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
