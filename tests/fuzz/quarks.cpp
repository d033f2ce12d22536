// The libFuzzer harness of the readers of quark fields. They may return or throw InputError, and nothing
// else.
#include <algorithm>
#include <cstdlib>

#include "core/io/quarks/quark_files.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace epsqcd;
  const io::MemorySource source({reinterpret_cast<const char*>(data), size});
  const Partition partition({2, 2, 2, 2});
  for (const auto read : {io::read_npy_quarks, io::read_scidac_quarks}) {
    try {
      const io::QuarkFile file = read(source, partition, {.ignore_checksum = true});
      if (file.fields.empty() || 8 * file.fields.size() * file.fields[0].size() > size) std::abort();
    } catch (const InputError& error) {
      const std::string_view text = error.what();
      if (!std::ranges::all_of(text, [](char c) { return c >= ' ' && c <= '~'; })) std::abort();
    }
  }
  return 0;
}
