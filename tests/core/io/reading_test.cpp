#include <fmt/format.h>
#include <sys/stat.h>

#include <limits>

#include <epsqcd/gauge.hpp>

#include "core/io/formats.hpp"
#include "tests/core/io/file_test.hpp"

namespace epsqcd {
namespace {

using namespace builders;
using testing::Contains;
using testing::ElementsAre;
using testing::FieldsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using Reading = FileTest;

TEST_F(Reading, RecognisesEveryFormatByContent) {
  for (const auto& [format, bytes] : samples(field)) {
    SCOPED_TRACE(format);
    const GaugeFile file = read(bytes);
    EXPECT_EQ(file.format, format);
    EXPECT_LE(link_distance(file.field, field), storage_error(file.precision));
    const bool summed = format != "milc-old" && format != "openqcd" && format != "ddalphaamg";
    EXPECT_EQ(to_string(file.checksum), summed ? "verified" : "absent");
    EXPECT_EQ(to_string(file.plaquette),
              format == "scidac" || format.starts_with("milc") ? "absent" : "verified");
    EXPECT_EQ(file.warnings.size(), format == "milc-old" ? 1 : 0);
  }
}

TEST_F(Reading, MatchesValuesFromAnotherProgram) {
  const GaugeFile file = read_gauge_file(EPSQCD_TEST_DATA "/tiny.nersc");
  EXPECT_EQ(file.field.dims(), (Dims{2, 2, 2, 4}));
  EXPECT_NEAR(plaquette(file.field), 0.5379211544070263, 192 * 0x1p-53);
  EXPECT_EQ(read_gauge_file(EPSQCD_TEST_DATA "/odd.nersc").checksum, Verification::verified);
}

TEST_F(Reading, RefusesEveryTruncation) {
  for (const auto& [format, bytes] : samples(rough_field({2, 2, 2, 2}))) {
    for (std::size_t size = 0; size < bytes.size(); size += size < 800 ? 1 : 97) {
      const io::MemorySource source(std::string_view(bytes).substr(0, size));
      const std::string message = message_of([&] { static_cast<void>(io::read_any(source, lenient)); });
      ASSERT_THAT(message, testing::ContainsRegex("truncated|too short|empty"))
          << format << " cut at " << size;
    }
  }
}

TEST_F(Reading, NoticesDamageUnlessToldToIgnoreIt) {
  for (auto [format, bytes] : samples(field)) {
    if (format == "milc-old") continue;
    SCOPED_TRACE(format);
    const bool summed = read(bytes).checksum == Verification::verified;
    // A bit of the last real: any for a checksum, and its sign for a plaquette.
    bytes[bytes.size() - (summed ? 2 : 1)] ^= summed ? '\x01' : '\x80';
    EXPECT_THAT(refusal(bytes), HasSubstr(summed ? "stored checksum" : "stored plaquette"));
    const GaugeFile file = read(bytes, lenient);
    EXPECT_EQ(file.format, format);
    EXPECT_EQ(summed ? file.checksum : file.plaquette, Verification::ignored);
    EXPECT_THAT(file.warnings, Contains(HasSubstr("may be damaged")));
  }
}

TEST_F(Reading, RefusesOtherExtentsThanThoseGiven) {
  for (const auto& [format, bytes] : samples(field)) {
    EXPECT_EQ(read(bytes, {.dims = field.dims()}).format, format);
    EXPECT_THAT(refusal(bytes, {.dims = Dims{4, 2, 6, 2}}), HasSubstr("not the 4x2x6x2"));
  }
}

TEST_F(Reading, RefusesNumbersThatNoLinkHolds) {
  for (const double real : {std::numeric_limits<double>::quiet_NaN(), HUGE_VAL, 1e30}) {
    GaugeField damaged = field;
    damaged.link(5, 1)[2] = real;
    for (const auto& [format, bytes] : samples(damaged)) {
      EXPECT_THAT(refusal(bytes, lenient), HasSubstr(real == 1e30 ? "too large" : "not finite")) << format;
    }
  }
}

TEST_F(Reading, NamesWhatIsNotAGaugeFile) {
  EXPECT_THAT(refusal(""), HasSubstr("feld \xc3\xa4 1: the file is empty"));
  EXPECT_THAT(refusal("version https://git-lfs.github.com/spec/v1\nsize 9\n"), HasSubstr("LFS"));
  EXPECT_THAT(refusal("\x1f\x8b\x08"), HasSubstr("gzip"));
  EXPECT_THAT(refusal(std::string(257, 'a') + "ustar"), HasSubstr("tar archive"));
  EXPECT_THAT(refusal("\n<!doctype html>"), HasSubstr("web page"));
  EXPECT_THAT(refusal(std::string(100, '\x1b')), HasSubstr("unknown format: the file begins with \"\\x1b"));
  const auto refusal_of = [&](const std::filesystem::path& other) {
    return message_of([&] { static_cast<void>(read_gauge_file(other)); });
  };
  EXPECT_THAT(refusal_of(folder), HasSubstr("directory"));
  EXPECT_THAT(refusal_of(folder / "absent"), HasSubstr("cannot open"));
  ASSERT_EQ(::mkfifo((folder / "queue").c_str(), 0600), 0);
  EXPECT_THAT(refusal_of(folder / "queue"), HasSubstr("pipe"));
}

TEST_F(Reading, NerscInEveryStorageWithAndWithoutItsByteOrder) {
  for (int variant = 0; variant < 8; ++variant) {
    const Storage storage{variant % 2 == 0 ? 32 : 64, variant / 2 % 2 == 0, 2 + variant / 4};
    const std::string bytes = nersc(field, storage);
    const std::string bare = with_value(bytes, "FLOATING_POINT", fmt::format("IEEE{}", storage.precision));
    for (const std::string& file : {bytes, bare, with_line(bare, "CHECKSUM", "")}) {
      EXPECT_LE(link_distance(read(file).field, field), storage_error(storage.precision)) << variant;
      EXPECT_EQ(read(file).precision, storage.precision);
    }
  }
  EXPECT_EQ(read(with_line(nersc(field, {32, true, 2}), "FLOATING_POINT", "")).checksum,
            Verification::verified);
}

TEST_F(Reading, NerscHeadersAsOtherCodesAndEditorsWriteThem) {
  const std::string bytes = nersc(field);
  const std::size_t end = bytes.find("END_HEADER\n") + 11;
  std::string windows = "\xef\xbb\xbf";
  for (const char c : bytes.substr(0, end)) windows += c == '\n' ? "\r\n" : c == ' ' ? "" : std::string{c};
  const std::string extras =
      replaced(bytes, "END_", "ID =\nMILC_INFO = a\nnote = \"a = END_HEADER\xff\"\nMILC_INFO = b\nEND_");
  for (const std::string& file : {windows + bytes.substr(end), replaced(bytes, "3x3", "3X3"), bytes + "\n",
                                  extras, replaced(bytes, "CHECKSUM = ", "CHECKSUM  =   0x")}) {
    EXPECT_EQ(link_distance(read(file).field, field), 0);
    EXPECT_EQ(read(file).checksum, Verification::verified);
  }
  EXPECT_THAT(read(extras).header, Contains(FieldsAre("note", "\"a = END_HEADER\\xff\"")));
  EXPECT_THAT(read(replaced(bytes, "END_", "BOUNDARY_4 = ANTIPERIODIC\nEND_")).warnings,
              ElementsAre(HasSubstr("not applied")));
}

TEST_F(Reading, NerscDataMayBeginLikeWhiteSpace) {
  GaugeField spaced = field;
  spaced.link(0, 0)[0].real(std::bit_cast<double>(0x3fe00000'0a200d0aULL));
  EXPECT_EQ(link_distance(read(nersc(spaced, {64, false})).field, spaced), 0);
}

TEST_F(Reading, NerscFaultsAreNamed) {
  const std::string bytes = nersc(field);
  const auto with = [&](const std::string& key, const std::string& value) {
    return refusal(with_value(bytes, key, value));
  };
  EXPECT_THAT(with("DIMENSION_1", "65536"), HasSubstr("extent"));
  EXPECT_THAT(with("DIMENSION_1", "99999999999"), HasSubstr("DIMENSION_1"));
  EXPECT_THAT(with("DIMENSION_2", ""), HasSubstr("lacks the extent DIMENSION_2"));
  EXPECT_THAT(with("DIMENSION_3", "6\nDIMENSION_3 = 4"), HasSubstr("twice"));
  EXPECT_THAT(with("DIMENSION_4", "2\nDIMENSION_5 = 8"), HasSubstr("four dimensions"));
  EXPECT_THAT(with("DATATYPE", "4D_SU2_GAUGE"), HasSubstr("SU(2)"));
  EXPECT_THAT(with("DATATYPE", "4D_U1_GAUGE"), HasSubstr("gauge group"));
  EXPECT_THAT(with("DATATYPE", "4D_SU3_GAUGE"), HasSubstr("three rows"));
  EXPECT_THAT(with("FLOATING_POINT", "VAX"), HasSubstr("FLOATING_POINT"));
  EXPECT_THAT(with("CHECKSUM", "8d86z36b"), HasSubstr("stored checksum"));
  EXPECT_THAT(with("PLAQUETTE", "nan"), HasSubstr("plaquette is not a number"));
  EXPECT_THAT(with("LINK_TRACE", "0.123456"), HasSubstr("link trace"));
  EXPECT_THAT(refusal(bytes + "more"), HasSubstr("too long"));
  EXPECT_THAT(refusal(bytes.substr(0, bytes.size() - field.sites() * 4 * 5 * 16)), HasSubstr("SU(2)"));
  // 900 GB of links, which must not be allocated.
  EXPECT_THAT(refusal(with_value(with_value(with_value(bytes, "DIMENSION_1", "4096"), "DIMENSION_2", "4096"),
                                 "DIMENSION_3", "48")),
              HasSubstr("truncated"));
}

TEST_F(Reading, ThePlaquetteCatchesWhatTheChecksumCannot) {
  const std::string bytes = nersc(field);
  EXPECT_THAT(refusal(with_value(with_value(bytes, "DIMENSION_1", "4"), "DIMENSION_2", "2")),
              HasSubstr("stored plaquette"));
}

TEST_F(Reading, TheToleranceFollowsThePrintedDigits) {
  const double exact = plain_plaquette(field);
  const auto with = [&](const std::string& text) { return with_value(nersc(field), "PLAQUETTE", text); };
  for (const std::string& text :
       {fmt::format("{:.4f}", exact), fmt::format("{:.6g}", exact), fmt::format("{:+.15f}", exact),
        replaced(fmt::format("{:.8e}", exact), "e", "D")}) {
    EXPECT_EQ(read(with(text)).plaquette, Verification::verified) << text;
    EXPECT_THAT(read(with(text)).warnings, IsEmpty()) << text;
  }
  EXPECT_THAT(refusal(with(fmt::format("{:.4f}", exact + 2e-4))), HasSubstr("stored plaquette"));
  EXPECT_THAT(refusal(with(fmt::format("{:.12f}", exact + 5e-6))), HasSubstr("stored plaquette"));
  EXPECT_THAT(read(with(fmt::format("{:.12f}", exact + 1e-10))).warnings,
              ElementsAre(HasSubstr("single precision")));
  EXPECT_EQ(read(with(fmt::format("{:.1f}", exact))).plaquette, Verification::absent);
  EXPECT_EQ(read(with_value(nersc(GaugeField({2, 2, 2, 2})), "PLAQUETTE", "1")).plaquette,
            Verification::verified);
}

TEST_F(Reading, LimeWithoutExtentsNeedsThem) {
  for (const int precision : {32, 64}) {
    const std::string bytes = record("ildg-binary-data", link_data(field, {precision}));
    EXPECT_THAT(refusal(bytes), HasSubstr("--dims"));
    EXPECT_THAT(refusal(bytes, {.dims = Dims{4, 4, 4, 4}}), HasSubstr("bytes of links"));
    const GaugeFile file = read(bytes, {.dims = field.dims()});
    EXPECT_EQ(file.precision, precision);
    EXPECT_LE(link_distance(file.field, field), storage_error(precision));
    EXPECT_THAT(file.warnings, Contains(HasSubstr("unverified")));
  }
}

TEST_F(Reading, LimeRecordsMayBeUnknownOrEndRaggedly) {
  const std::string bytes = record("foreign", "\xff\x01") + ildg(field) + record("ildg-data-lfn", "lfn://a");
  for (const std::string& file : {bytes, bytes + "\n", bytes.substr(0, bytes.size() - 1)}) {
    EXPECT_EQ(read(file).checksum, Verification::verified);
    EXPECT_THAT(read(file).header, Contains(FieldsAre("ildg-data-lfn", "lfn://a")));
    EXPECT_THAT(read(file).header, Contains(FieldsAre("trajectory nr", "7")));
  }
}

TEST_F(Reading, LimeFaultsAreNamed) {
  const std::string bytes = ildg(field);
  const std::string qio = scidac(field, 64);
  EXPECT_THAT(refusal(replaced(bytes, "su3gauge", "su2gauge")), HasSubstr("SU(2)"));
  EXPECT_THAT(refusal(replaced(bytes, "su3gauge", "u1phase ")), HasSubstr("u1phase"));
  EXPECT_THAT(refusal(replaced(bytes, ">64<", ">32<")), HasSubstr("too long"));
  EXPECT_THAT(refusal(replaced(bytes, ">64<", ">16<")), HasSubstr("<precision>"));
  EXPECT_THAT(refusal(replaced(bytes, "<suma>", "<sumc>")), HasSubstr("checksum is unreadable"));
  EXPECT_THAT(refusal(bytes + bytes), HasSubstr("2 binary records"));
  EXPECT_THAT(refusal(bytes + std::string(200, 'x')), HasSubstr("no LIME record"));
  EXPECT_THAT(refusal(replaced(bytes, "scidac-checksum", "unknown-records") +
                      record("xlf-info", "<xlf-info><plaquette>0.123456</plaquette>")),
              HasSubstr("stored plaquette"));
  EXPECT_THAT(refusal(std::string(bytes).replace(8, 8, 8, '\xff')), HasSubstr("truncated"));
  EXPECT_THAT(refusal(replaced(qio, "<colors>3", "<colors>4")), HasSubstr("SU(4)"));
  EXPECT_THAT(refusal(replaced(qio, ">144<", ">192<")), HasSubstr("not an SU(3) gauge field"));
  EXPECT_THAT(refusal(replaced(qio, "6 2 <", "6   <")), HasSubstr("3 dimensions"));
  EXPECT_THAT(refusal(qio + format_record({6, 4, 2, 2}, {})), HasSubstr("both"));
  EXPECT_THAT(refusal(qio + record("scidac-sitelist", "")), HasSubstr("partitioned"));
}

TEST_F(Reading, MilcSiteTableMustBeAPermutation) {
  std::string bytes = milc(field, true, std::vector<int>(field.sites(), 1));
  EXPECT_THAT(refusal(bytes), HasSubstr("table of sites"));
  EXPECT_THAT(refusal(bytes.replace(88, 4, 4, '\xff')), HasSubstr("table of sites"));
}

TEST_F(Reading, MilcInfoFileSuppliesAPlaquette) {
  const auto with_info = [&](double trace) {
    std::ofstream(path.string() + ".info")
        << fmt::format("gauge.ssplaq = {:f}\ngauge.stplaq {:f}\n", trace + 0.1, trace - 0.1);
    return read(milc(field, false));
  };
  EXPECT_EQ(with_info(3 * plain_plaquette(field)).plaquette, Verification::verified);
  EXPECT_EQ(with_info(2.9).plaquette, Verification::absent);
  EXPECT_THAT(with_info(2.9).warnings, ElementsAre(HasSubstr(".info")));
}

TEST_F(Reading, OpenqcdAndDdalphaamgInSpecialCases) {
  const GaugeField odd = rough_field({3, 2, 5, 2});
  EXPECT_EQ(link_distance(read(ddalphaamg(odd)).field, odd), 0);

  const GaugeField unit({2, 2, 4, 2});
  EXPECT_THAT(read(ddalphaamg(unit)).warnings, ElementsAre(HasSubstr("guess")));
  EXPECT_EQ(read(ddalphaamg(unit), {.dims = unit.dims()}).format, "ddalphaamg");

  GaugeField open = field;
  for (std::int64_t site = open.sites() / 2; site < open.sites(); ++site) open.link(site, 3) = {};
  EXPECT_EQ(link_distance(read(openqcd(open)).field, open), 0);
}

}  // namespace
}  // namespace epsqcd
