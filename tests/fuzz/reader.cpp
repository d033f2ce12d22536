// The libFuzzer harness of the reader EPSQCD_FUZZ_READER. It may return or throw InputError, and nothing
// else.
#include <algorithm>
#include <cstdlib>

#include "core/io/formats.hpp"
#include "core/io/labels.hpp"

namespace {

using namespace epsqcd;

void expect(bool holds) {
  if (!holds) std::abort();
}

void expect_printable(std::string_view text) {
  expect(std::all_of(text.begin(), text.end(), [](char c) { return c >= ' ' && c <= '~'; }));
}

std::optional<FilePart> checked_read(std::string_view bytes, const ReadOptions& options) {
  try {
    FilePart file = io::EPSQCD_FUZZ_READER(io::MemorySource(bytes), options);
    if (file.format == "milc") io::compare_milc_info(file, bytes);
    // The smallest encoding is text with one digit and one blank for each real.
    expect(144 * file.field.sites() <= std::ssize(bytes) + 1);
    const io::Labels labels = io::labels_of(file.header);
    for (const HeaderEntry& entry : labels.entries()) expect_printable(entry.value);
    expect_printable(labels.sea_quarks + labels.ensemble);
    for (const HeaderEntry& entry : file.header) expect_printable(entry.key + entry.value);
    for (const std::string& warning : file.warnings) expect_printable(warning);
    return file;
  } catch (const InputError& error) {
    expect_printable(error.what());
    return std::nullopt;
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  const auto strict = checked_read(bytes, {});
  const auto lenient = checked_read(bytes, {.ignore_checksum = true});
  // A file passes without the option exactly if the option has nothing to ignore.
  const bool clean =
      lenient && lenient->checksum != Verification::ignored && lenient->plaquette != Verification::ignored;
  expect(strict.has_value() == clean);
  if (!lenient) static_cast<void>(checked_read(bytes, {.dims = Dims{2, 2, 2, 2}}));
  return 0;
}
