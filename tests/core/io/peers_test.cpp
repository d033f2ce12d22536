// The files of other codes, beyond the common formats.
#include <fmt/format.h>

#include <epsqcd/gauge.hpp>

#include "core/gauge/sample_fields.hpp"
#include "core/io/formats.hpp"
#include "core/io/labels.hpp"
#include "core/io/recognition.hpp"
#include "core/lattice/su3.hpp"
#include "tests/core/io/file_test.hpp"

namespace epsqcd {
namespace {

using namespace builders;
using testing::Contains;
using testing::HasSubstr;
using testing::Not;
using Peers = FileTest;

/// Like a field of a simulation, it has a large plaquette only if neighbours are kept together.
GaugeField smooth_in_a_random_gauge(const Dims& dims) {
  return gauge_transformed(roughened(GaugeField(dims), 0.2, 1), random_gauge_transformation(dims, 2));
}

TEST_F(Peers, EveryVariantIsRecognisedAndRead) {
  for (const Dims& dims : {Dims{2, 3, 5, 4}, Dims{4, 2, 2, 3}}) {
    const GaugeField wanted = smooth_in_a_random_gauge(dims);
    for (const auto& [format, bytes] : peer_samples(wanted)) {
      SCOPED_TRACE(format);
      const GaugeFile file = read(bytes, {.dims = dims});
      EXPECT_EQ(file.format, format);
      // A third row is rebuilt with the rounding of double.
      EXPECT_LE(link_distance(file.field, wanted), storage_error(file.precision) + 0x1p-48);
      EXPECT_THAT(file.warnings, Not(Contains(HasSubstr("order"))));
      EXPECT_EQ(io::kind_of_file(path), io::FileKind::gauge);
      if (file.checksum != Verification::verified && file.plaquette != Verification::verified) {
        EXPECT_THAT(file.warnings, Contains(HasSubstr("unverified")));
      }
    }
  }
}

TEST_F(Peers, FilesOfAnotherProgramHoldTheSameLinks) {
  const GaugeField wanted = read_gauge_file(EPSQCD_TEST_DATA "/tiny.nersc").field;
  for (const std::string name :
       {"hirep.hirep", "pyquda_npy.npy", "grid_scidac_checkpoint.lime", "gpt_grid_scidac.lime"}) {
    const ReadOptions options{name.starts_with("gpt") ? std::optional(wanted.dims()) : std::nullopt};
    EXPECT_EQ(link_distance(read_gauge_file(EPSQCD_TEST_DATA "/peers/" + name, options).field, wanted), 0)
        << name;
  }
}

TEST_F(Peers, NoTruncatedFileIsRead) {
  const Dims dims{2, 2, 2, 2};
  for (const auto& [format, bytes] : peer_samples(rough_field(dims))) {
    // Text that is cut within its last number gets a warning.
    for (std::size_t size = 0; size + (format == "text" ? 30 : 0) < bytes.size();
         size += size < 300 ? 3 : 397) {
      const io::MemorySource source(std::string_view(bytes).substr(0, size));
      ASSERT_THROW(static_cast<void>(io::read_any(source, {dims, true})), InputError) << format << size;
    }
  }
  const std::string text = link_text(field);
  EXPECT_THAT(read(text.substr(0, text.size() - 9), {field.dims()}).warnings,
              Contains(HasSubstr("cut short")));
}

TEST_F(Peers, DamageIsNoticedWhereAFileCanShowIt) {
  for (auto [cause, bytes] : std::vector<Sample>{{"checksum of this BMW", bmw(field)},
                                                 {"MILC file of GLU", glu_milc(field, true)},
                                                 {"stored checksum", grid(field, 64)},
                                                 {"stored plaquette", hirep(field)}}) {
    bytes[bytes.size() - 8] ^= '\x80';
    EXPECT_THAT(refusal(bytes), HasSubstr(cause));
    EXPECT_THAT(read(bytes, lenient).warnings, Contains(HasSubstr(cause)));
  }
  GaugeField damaged = field;
  damaged.link(5, 1)[2] = HUGE_VAL;
  for (const auto& [format, bytes] : peer_samples(damaged))
    EXPECT_THAT(refusal(bytes, {field.dims(), true}), HasSubstr("not finite")) << format;
}

TEST_F(Peers, HugeExtentsAreRefusedBeforeAnythingIsAllocated) {
  const ReadOptions huge{Dims{4096, 4096, 48, 2}};
  EXPECT_THAT(refusal(link_data(field, {}), huge), HasSubstr("truncated"));
  EXPECT_THAT(refusal(link_text(field), huge), HasSubstr("truncated"));
  EXPECT_THAT(refusal(replaced(bmw(field), "2 4 6", "999 999 999")), HasSubstr("truncated"));
  EXPECT_THAT(refusal(hirep(field).replace(8, 8, integer(0x1000'00001000, 8, true))), HasSubstr("truncated"));
  EXPECT_THAT(refusal(npy_header("'descr':'<c8','fortran_order':False,'shape':(4,2,48,4096,4096,3,3)")),
              HasSubstr("truncated"));
}

TEST_F(Peers, LinksInAnotherOrderAreRefused) {
  const Dims dims{4, 2, 2, 4};
  const GaugeField smooth = smooth_in_a_random_gauge(dims);
  const std::string bare = link_data(smooth, {});
  for (const std::string& bytes : {bare, link_text(smooth), record("gpt-binary-data", bare)}) {
    EXPECT_THAT(refusal(bytes), HasSubstr("--dims"));
    EXPECT_THAT(refusal(bytes, {Dims{2, 4, 4, 2}}), HasSubstr("with the extents 4x2x2x4"));
    EXPECT_EQ(read(bytes, {Dims{2, 4, 4, 2}, true}).plaquette, Verification::ignored);
  }
  EXPECT_THAT(refusal(link_data(GaugeField(dims, by_direction(smooth)), {}), {dims}),
              HasSubstr("[mu][t][z][y][x]"));
  const std::string header = npy_header("'descr':'>c16','fortran_order':False,'shape':(4,2,2,4,4,3,3)");
  EXPECT_THAT(refusal(header + bare), HasSubstr("[t][z][y][x][mu]"));

  GaugeField rotated = smooth;
  GaugeField transposed = smooth;
  for (std::int64_t n = 0; n < smooth.sites(); ++n) {
    for (int mu = 0; mu < 4; ++mu) {
      rotated.link(n, (mu + 1) % 4) = smooth.link(n, mu);
      for (int i = 0; i < 9; ++i) transposed.link(n, mu)[i] = smooth.link(n, mu)[i % 3 * 3 + i / 3];
    }
  }
  EXPECT_THAT(refusal(npy(rotated, {})), HasSubstr("mu = t, x, y, z"));
  EXPECT_THAT(refusal(npy(transposed, {})), HasSubstr("rows and columns"));
}

TEST_F(Peers, RandomAndUnitLinksAreNotTakenForAnotherOrder) {
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    const Dims dims{2, 2, 2, 2 + static_cast<int>(seed)};
    EXPECT_THAT(read(link_data(random_field(dims, seed), {}), {dims}).warnings,
                Contains(HasSubstr("near 0")));
  }
  const GaugeField unit({2, 2, 2, 4});
  for (const auto& [format, bytes] : peer_samples(unit))
    EXPECT_EQ(link_distance(read(bytes, {unit.dims()}).field, unit), 0) << format;
}

TEST_F(Peers, TextAsFortranAndEditorsWriteIt) {
  // More than one batch of the reader.
  const GaugeField large = rough_field({4, 4, 4, 4});
  std::string text = "\xef\xbb\xbf";
  for (const Link& link : large.links()) {
    for (const auto& entry : link)
      text += replaced(fmt::format("  {:+.17e}\t{:.17E}\r\n", entry.real(), entry.imag()), "e", "D");
  }
  EXPECT_EQ(link_distance(read(text, {large.dims()}).field, large), 0);
  EXPECT_THAT(refusal(text + "0\n", {large.dims()}), HasSubstr("too long"));
  EXPECT_THAT(refusal(text.insert(text.find('\n', 9000), ",5"), {large.dims()}), HasSubstr("no number"));
}

TEST_F(Peers, AStalePlaquetteIsAWarningOnlyIfTheChecksumHolds) {
  const std::string exact = fmt::format("{:.6}", plain_plaquette(field));
  EXPECT_EQ(read(grid(field, 64, exact)).plaquette, Verification::verified);
  EXPECT_THAT(read(grid(field, 64)).warnings, testing::IsEmpty());
  const std::string stale =
      record("xlf-info", "plaquette = 0.123456") + ildg(field).substr(ildg(field).find("ildg-format") - 16);
  EXPECT_EQ(read(stale).plaquette, Verification::absent);
  EXPECT_THAT(read(stale).warnings, Contains(HasSubstr("stale")));
  EXPECT_THAT(refusal(replaced(stale, "scidac-checksum", "unknown-records")), HasSubstr("stored plaquette"));
  // The checksum does not cover the extents.
  const std::string smooth = ildg(smooth_in_a_random_gauge(field.dims()));
  EXPECT_THAT(refusal(replaced(replaced(smooth, "<ly>4", "<ly>6"), "<lz>6", "<lz>4")), HasSubstr("2x4x6x2"));
}

TEST_F(Peers, LittleEndianLinksInLime) {
  const GaugeFile file = read(ildg(field, {64, false}));
  EXPECT_EQ(link_distance(file.field, field), 0);
  EXPECT_THAT(file.warnings, Contains(HasSubstr("little-endian")));
}

TEST_F(Peers, WordsInThePlaceOfNerscChecksAreNoChecks) {
  std::string bytes = nersc(field);
  for (const char* key : {"CHECKSUM", "PLAQUETTE", "LINK_TRACE"}) {
    bytes = with_value(bytes, key, "NOT yet implemented");
    EXPECT_THAT(read(bytes).warnings, Contains(HasSubstr(std::string("in the place of its ") + key)));
  }
  EXPECT_THAT(read(bytes).warnings, Contains(HasSubstr("unverified")));
  EXPECT_THAT(refusal(with_value(bytes, "CHECKSUM", "deadbeef")), HasSubstr("stored checksum"));
}

TEST_F(Peers, WhatIsNotReadIsNamed) {
  EXPECT_THAT(refusal(replaced(nersc(field), "3x3", "SMALL")), HasSubstr("NERSC_NCxNC"));
  EXPECT_THAT(refusal(with_value(nersc(field), "DATATYPE", "SITMO")), HasSubstr("random number generator"));
  EXPECT_THAT(refusal("HDF5-based Julia Data Format, version 0.1.1"), HasSubstr("JLD2"));
  EXPECT_THAT(refusal(hirep(field).replace(3, 1, "\x02")), HasSubstr("2 colours"));
  EXPECT_THAT(refusal(replaced(npy(field, {}), "c16", "f16")), HasSubstr("complex128"));
  EXPECT_THAT(refusal(replaced(npy(field, {}), "3, 3)", "2, 2)")), HasSubstr("(4, T, Z, Y, X, 3, 3)"));
  EXPECT_THAT(refusal(replaced(npy(field, {}), "(4, 2, 6, 4, 2", "(2, 6, 4, 2, 4")), HasSubstr("moveaxis"));
  EXPECT_THAT(refusal(replaced(grid(field, 64), "    <elem>", "    <else>")), HasSubstr("3 dimensions"));
  EXPECT_THAT(refusal("BEGIN_FIELD_HEADER\nfield_version = 1.0\n"), HasSubstr("Qlattice"));
  const std::string links = link_data(field, {});
  for (const bool big : {false, true}) {
    EXPECT_THAT(refusal(integer(53546, 4, big) + links), HasSubstr("MILC's 1996"));
    EXPECT_THAT(refusal(integer(0x71626434, 4, big) + links), HasSubstr("MILC's FNAL"));
    const std::string length = integer(links.size(), 4, big);
    EXPECT_THAT(refusal(std::string(length).append(links).append(length)), HasSubstr("Fortran"));
  }

  std::string block;
  for (const int number : {4, 4, 4, 6, 2, 2, 4, 6, 2, 0, 0, 0}) block += integer(number, 4, false);
  EXPECT_THAT(refusal(block + openqcd(field).substr(16)), HasSubstr("one block"));
  const std::string functional = EPSQCD_TEST_DATA "/peers/openqcd_sf.openqcd";
  EXPECT_THAT(message_of([&] { static_cast<void>(read_gauge_file(functional)); }), HasSubstr("Schroedinger"));
  EXPECT_THAT(read_gauge_file(functional, lenient).warnings, Contains(HasSubstr("Schroedinger")));
}

TEST_F(Peers, SideFilesAreToldFromFieldsEvenSpoiltOnes) {
  using io::FileKind;
  const auto kind = [&](const std::string& name, const std::string& bytes) {
    std::ofstream(folder / name, std::ios::binary) << bytes;
    return io::kind_of_file(folder / name);
  };
  const std::string noise = link_data(field, {}).substr(3);
  EXPECT_EQ(kind("lat.10.info", "magic_number = 20103\n"), FileKind::side);
  EXPECT_EQ(kind("run", "\x1b[1mplaquette\x1b[0m \xce\xb2\r\n"), FileKind::side);
  EXPECT_EQ(kind("history", "0.59\n0.58\n"), FileKind::side);
  EXPECT_EQ(kind("state", with_value(nersc(field), "DATATYPE", "RANLUX48")), FileKind::side);
  EXPECT_EQ(kind("ckpoint_rng.10", noise), FileKind::side);
  EXPECT_EQ(kind("slurm-1.out", ""), FileKind::side);
  EXPECT_EQ(kind("run.log.gz", "\x1f\x8b" + noise), FileKind::side);
  EXPECT_EQ(kind("report.html", "<!DOCTYPE html>"), FileKind::side);
  EXPECT_EQ(kind("random.nersc.gz", "\x1f\x8b" + noise), FileKind::unknown);

  // openQCD's generator state begins like its fields: the trajectory, the grid of processes, their lattice.
  std::string state;
  for (const int number : {100, 2, 1, 1, 1, 4, 4, 4, 4}) state += integer(number, 4, false);
  state += noise.substr(0, std::size_t{2} * 210 * 4);
  EXPECT_EQ(kind("b5.3.dat", state), FileKind::gauge);
  for (const char* name : {"b5.3.rng", "b5.3.rng~", "b5.3.par", "b5.3.dat", "b5.3.dat~", "b5.3.ms.dat"})
    EXPECT_EQ(kind(name, state), FileKind::side) << name;
  EXPECT_EQ(kind("b5.3.dat", openqcd(field)), FileKind::gauge);
  EXPECT_EQ(kind("random_start_n10", openqcd(field).substr(0, 5000)), FileKind::gauge);

  for (const auto& [format, bytes] : samples(field)) {
    EXPECT_EQ(kind("rng.log", bytes), FileKind::gauge) << format;
    for (const std::size_t size : {0, 5, 30, 200, 5000})
      EXPECT_NE(kind("cut", bytes.substr(0, size)), FileKind::side) << format << size;
    EXPECT_NE(kind("spoilt", "x" + bytes), FileKind::side) << format;
  }
  for (const std::string& bytes :
       std::vector<std::string>{noise, "version https://git-lfs", "<html>", "\x1f\x8b"})
    EXPECT_EQ(kind("lat.10", bytes), FileKind::unknown);
  EXPECT_EQ(io::kind_of_file(folder / "absent.log"), FileKind::unknown);
}

TEST_F(Peers, LabelsAreFoundInEachSpelling) {
  const auto beta = [](const std::vector<HeaderEntry>& header) { return io::labels_of(header).beta; };
  EXPECT_EQ(beta({{"beta", "3.90, kappa = 0.16"}}), 3.9);
  EXPECT_EQ(beta({{"gauge.beta11", "\"6.0\""}, {"BETA", "6"}}), 6);
  EXPECT_EQ(beta({{"scidac-record-xml", "<a><beta> 5.7 </beta></a>"}}), 5.7);
  EXPECT_EQ(beta({{"BETA", "5.55"}, {"beta", "5.5"}}), std::nullopt);
  EXPECT_EQ(beta({{"BETA", "unknown"}}), std::nullopt);
  const io::Labels by_milc = io::labels_of(
      {{"scidac-record-xml",
        R"(<info>gauge.beta11 = 7.00 quark.description = "f(pi)=0, Naik" quark.mass1 = 0.0100 quark.mass2=0.05</info>)"}});
  EXPECT_EQ(by_milc.beta, 7);
  EXPECT_EQ(by_milc.sea_quarks, "quark.mass1 = 0.01, quark.mass2 = 0.05");
  const auto sea = [](const std::vector<HeaderEntry>& header) { return io::labels_of(header).sea_quarks; };
  EXPECT_EQ(sea({{"beta", "3.90, kappa = 0.160856, mu = 0.004000, c2_rec = -0.08"}}),
            "kappa = 0.160856, mu = 0.004");
  EXPECT_EQ(sea({{"beta", "3.90, kappa = 0.000000, 2*kappa*mu = 0.1"}}), "kappa = 0");
  EXPECT_EQ(sea({{"MASS", "0.1000000015"}}), sea({{"mass", "1e-1"}}));
  EXPECT_EQ(io::labels_of(read(ildg(field)).header).sequence_number, 7);
  EXPECT_EQ(io::labels_of(read(grid(field, 32)).header).sequence_number, 30);
  EXPECT_EQ(io::labels_of({{"SWEEPS", "220"}, {"SEQUENCE_NUMBER", "0"}}).sequence_number, 220);
}

}  // namespace
}  // namespace epsqcd
