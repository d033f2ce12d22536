// Reading other codes' propagators.
#include <gmock/gmock.h>

#include "core/io/quarks/quark_files.hpp"
#include "tests/core/io/quark_builders.hpp"

namespace epsqcd::builders {
namespace {

constexpr Dims quark_dims{2, 3, 2, 4};

io::QuarkFile read_quarks(const std::string& bytes, const Dims& dims = quark_dims,
                          bool ignore_checksum = false) {
  const auto read = bytes.starts_with("\x93") ? io::read_npy_quarks : io::read_scidac_quarks;
  return read(io::MemorySource(bytes), Partition(dims), {ignore_checksum});
}

void expect_quark_refusal(const std::string& bytes, const std::string& cause, const Dims& dims = quark_dims) {
  EXPECT_THAT([&] { return read_quarks(bytes, dims); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr(cause)));
}

TEST(QuarkFiles, EveryLayoutGivesTheSameColumns) {
  std::vector<QuarkField<double>> expected(12);
  for (int i = 0; i < 144 * volume(quark_dims); ++i)
    expected[i % 12].push_back(quark_entry(i / 144, i / 12 % 12, i % 12));
  for (const int precision : {32, 64}) {
    const auto some = [&](int first, int end) {
      return scidac_field(quark_dims, precision, end - first, "",
                          [&](int site) { return columns_site(site, precision, first, end); });
    };
    const std::string profile =
        scidac_field(quark_dims, precision, 1, "", [&](int) { return quark_bytes(1, precision); });
    for (const std::string& bytes :
         {npy_propagator(quark_dims, precision), chroma_propagator(quark_dims, precision),
          usqcd_propagator(quark_dims, precision, false), usqcd_propagator(quark_dims, precision, true),
          some(0, 12), some(0, 1) + profile + some(1, 12)}) {
      const io::QuarkFile file = read_quarks(bytes);
      EXPECT_EQ(file.precision, precision);
      EXPECT_TRUE(file.fields == expected) << bytes.size();
    }
  }
}

TEST(QuarkFiles, DamageAndOtherLatticesAreRefused) {
  const std::string chroma = chroma_propagator(quark_dims, 32);
  const std::string numpy = npy_propagator(quark_dims, 32);
  expect_quark_refusal(chroma, "extents", {3, 2, 2, 4});
  expect_quark_refusal(numpy, "(4, 2, 2, 3, 4, 4, 3, 3)", {3, 2, 2, 4});
  expect_quark_refusal(chroma.substr(0, 5000), "truncated");
  expect_quark_refusal(numpy.substr(0, numpy.size() - 8), "truncated");
  expect_quark_refusal(numpy.substr(0, numpy.size() - 8) + quark_bytes(std::nan(""), 32, false),
                       "site 47 is not finite");
  expect_quark_refusal(scidac(rough_field(quark_dims), 32), "no record with a propagator");
  expect_quark_refusal(
      npy_header("{'descr': '<c8', 'fortran_order': False, 'shape': (2000000000, 4, 2, 3, 2, 4, 3)}"),
      "truncated");
  expect_quark_refusal(npy_header("{'descr': '<c8', 'fortran_order': False, 'shape': (0, 4, 2, 3, 2, 4, 3)}"),
                       "from 1 to 1024");

  std::string flipped = chroma;
  flipped[5003] ^= 1;
  expect_quark_refusal(flipped, "checksum");
  EXPECT_THAT(read_quarks(flipped, quark_dims, true).warnings,
              testing::ElementsAre(testing::HasSubstr("checksum")));
  std::string twice = usqcd_propagator(quark_dims, 32, false);
  twice.replace(twice.find("<spin>1"), 7, "<spin>2");
  expect_quark_refusal(twice, "each spin and colour once");
}

}  // namespace
}  // namespace epsqcd::builders
