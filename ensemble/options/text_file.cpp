#include "ensemble/options/text_file.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <memory>

#include "core/io/text.hpp"
#include "core/require.hpp"

namespace epsqcd::ensemble {
namespace {

std::string remaining_bytes(std::FILE* file) {
  std::string bytes;
  std::array<char, 4096> chunk{};
  for (std::size_t count = chunk.size(); count == chunk.size();) {
    count = std::fread(chunk.data(), 1, chunk.size(), file);
    bytes.append(chunk.data(), count);
    require_input(bytes.size() <= 16 << 20, "it is longer than 16 MiB");
  }
  require_input(std::ferror(file) == 0, "cannot read it: {}", std::strerror(errno));
  return bytes;
}

std::string decoded(std::string bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  require_input(reinterpret_cast<std::intptr_t>(converter) != -1, "this system cannot read {}", encoding);
  std::string text(2 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  require_input(in_left == 0, "it starts as {} but does not go on so. Save it as UTF-8", encoding);
  text.resize(text.size() - out_left);
  return text;
}

}  // namespace

std::string read_text(std::FILE* file) {
  using namespace std::string_view_literals;
  std::string text = remaining_bytes(file);
  if (text.starts_with("\xff\xfe\0\0"sv) || text.starts_with("\0\0\xfe\xff"sv)) {
    text = decoded(text, "UTF-32");
  } else if (text.starts_with("\xff\xfe") || text.starts_with("\xfe\xff")) {
    text = decoded(text, "UTF-16");
  }
  require_input(text.find('\0') == std::string::npos,
                "it is not text, or is UTF-16 without a byte-order mark. Save it as UTF-8");
  if (text.find('\n') == std::string::npos) std::ranges::replace(text, '\r', '\n');
  return std::string(io::without_byte_order_mark(text));
}

std::string read_text_file(const std::filesystem::path& path) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"), std::fclose);
  require_input(file != nullptr, "cannot open it: {}", std::strerror(errno));
  return read_text(file.get());
}

}  // namespace epsqcd::ensemble
