#include <sys/resource.h>

#include <csignal>

#include <epsqcd/gauge.hpp>

#include "core/io/atomic_file.hpp"
#include "core/io/lime.hpp"
#include "tests/core/io/file_test.hpp"

namespace epsqcd {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;
using Writing = FileTest;

constexpr std::array output_formats{OutputFormat::nersc, OutputFormat::ildg, OutputFormat::openqcd};

long entries_of(const fs::path& folder) { return std::distance(fs::directory_iterator(folder), {}); }

/// While it lives, a write beyond the limit fails, as on a full disk.
class FileSizeLimit {
 public:
  explicit FileSizeLimit(rlim_t bytes) : handler_(std::signal(SIGXFSZ, SIG_IGN)) {
    ::getrlimit(RLIMIT_FSIZE, &old_);
    const rlimit limit{bytes, old_.rlim_max};
    ::setrlimit(RLIMIT_FSIZE, &limit);
  }
  ~FileSizeLimit() {
    ::setrlimit(RLIMIT_FSIZE, &old_);
    std::signal(SIGXFSZ, handler_);
  }

 private:
  void (*handler_)(int);
  rlimit old_{};
};

TEST_F(Writing, GivesBackTheSameBitsVerified) {
  // Larger than one buffer of the reader and the writer, and with links outside SU(3).
  GaugeField large = builders::rough_field({4, 6, 8, 6});
  large.link(7, 3)[8] = -1.5;
  for (const OutputFormat format : output_formats) {
    write_gauge_file(path, large, {format});
    const GaugeFile file = read_gauge_file(path);
    EXPECT_EQ(link_distance(file.field, large), 0);
    EXPECT_EQ(file.plaquette, Verification::verified);
    EXPECT_EQ(file.checksum, format == OutputFormat::openqcd ? Verification::absent : Verification::verified);
    EXPECT_THAT(file.warnings, testing::IsEmpty());
    EXPECT_EQ(entries_of(folder), 1);
  }
}

TEST_F(Writing, LaysOutTheLinksAsTheFormatsRequire) {
  for (const int precision : {32, 64}) {
    const std::string links = builders::link_data(field, {precision});
    write_gauge_file(path, field, {OutputFormat::nersc, precision});
    EXPECT_TRUE(content().ends_with("END_HEADER\n" + links));
    EXPECT_EQ(read_gauge_file(path).checksum, Verification::verified);
    write_gauge_file(path, field, {OutputFormat::ildg, precision});
    EXPECT_NE(content().find(builders::record("ildg-binary-data", links)), std::string::npos);
    EXPECT_EQ(read_gauge_file(path).precision, precision);
  }
  write_gauge_file(path, field, {OutputFormat::openqcd});
  // Bytes 16 to 23 hold the plaquette, whose last bits depend on the order of its sum.
  EXPECT_TRUE(content().erase(16, 8) == builders::openqcd(field).erase(16, 8));
}

TEST_F(Writing, KeepsHeaderEntries) {
  for (const OutputFormat format : {OutputFormat::nersc, OutputFormat::ildg}) {
    write_gauge_file(path, field, {format, 64, {{"BETA", "6.0"}, {"SEQUENCE_NUMBER", "a = b"}}});
    const auto header = read_gauge_file(path).header;
    EXPECT_THAT(header, testing::Contains(testing::FieldsAre("BETA", "6.0")));
    EXPECT_THAT(header, testing::Contains(testing::FieldsAre("SEQUENCE_NUMBER", "a = b")));
    EXPECT_THAT(header, testing::Not(testing::Contains(testing::FieldsAre("SEQUENCE_NUMBER", "0"))));
  }
}

TEST_F(Writing, IldgBeginsWithTheRecordsThatQioDemands) {
  write_gauge_file(path, field, {OutputFormat::ildg, 32});
  std::vector<std::string> types;
  for (const auto& record : io::lime_records(io::FileSource(path))) types.push_back(record.type);
  EXPECT_THAT(types,
              testing::ElementsAre("scidac-private-file-xml", "scidac-file-xml", "scidac-private-record-xml",
                                   "scidac-record-xml", "ildg-format", "ildg-data-lfn", "ildg-binary-data",
                                   "scidac-checksum", "xlf-info"));
  // They alone describe the links.
  const GaugeFile file = read(replaced(content(), "ildg-format", "xxxx-format"));
  EXPECT_EQ(file.field.dims(), field.dims());
  EXPECT_EQ(file.precision, 32);
}

TEST_F(Writing, LongNerscEntriesAreFoldedAndComeBack) {
  for (const std::size_t key_length : {1, 40, 120}) {
    for (std::size_t length = 0; length < 400; length += 23) {
      std::string value = "x";
      for (std::size_t i = 0; i < length; ++i) value += "  \"a= "[i * i % 6];
      const HeaderEntry entry{std::string(key_length, 'K'), value + "y"};
      write_gauge_file(path, GaugeField({2, 2, 2, 2}), {.header = {entry}});
      std::ifstream file(path);
      for (std::string line; std::getline(file, line) && line != "END_HEADER";) ASSERT_LT(line.size(), 127);
      ASSERT_THAT(read_gauge_file(path).header,
                  testing::Contains(testing::FieldsAre(entry.key, entry.value)));
    }
  }
}

TEST_F(Writing, RefusesWhatCouldNotBeReadBack) {
  const auto refusal_of = [&](const GaugeField& links, const WriteOptions& options) {
    return message_of([&] { write_gauge_file(path, links, options); });
  };
  EXPECT_THAT(refusal_of(GaugeField({2, 3, 2, 2}), {OutputFormat::openqcd}), HasSubstr("even extents"));
  EXPECT_THAT(refusal_of(field, {OutputFormat::openqcd, 32}), HasSubstr("64 bits"));
  EXPECT_THAT(refusal_of(field, {.precision = 16}), HasSubstr("precision"));
  EXPECT_THAT(refusal_of(field, {.header = {{"Plaquette", "1"}}}), HasSubstr("set by the writer"));
  EXPECT_THAT(refusal_of(field, {.header = {{"A B", "1"}}}), HasSubstr("letters"));
  EXPECT_THAT(refusal_of(field, {.header = {{"A", "1\nEND_HEADER"}}}), HasSubstr("printable"));
  GaugeField damaged = field;
  damaged.link(0, 0)[0] = HUGE_VAL;
  EXPECT_THAT(refusal_of(damaged, {}), HasSubstr("not finite"));
  EXPECT_THAT(message_of([&] { write_gauge_file(folder, field); }), HasSubstr("directory"));
  EXPECT_THAT(message_of([&] { write_gauge_file(folder / "absent" / "a", field); }),
              HasSubstr("cannot create"));
  EXPECT_EQ(entries_of(folder), 0);
}

TEST_F(Writing, AFailureLeavesTheOldFileAndNothingElse) {
  std::ofstream(path) << "old";
  for (const OutputFormat format : output_formats) {
    for (const rlim_t bytes : {0, 100, 55000}) {
      bool failed = false;
      try {
        const FileSizeLimit limit(bytes);
        write_gauge_file(path, field, {format});
      } catch (const std::system_error& error) {
        failed = error.code() == std::errc::file_too_large;
      }
      EXPECT_TRUE(failed);
      EXPECT_EQ(content(), "old");
      EXPECT_EQ(entries_of(folder), 1);
    }
  }
}

TEST_F(Writing, AKilledProcessLeavesTheOldFile) {
  std::ofstream(path) << "old";
  const auto killed_while_writing = [&] {
    io::AtomicFile file(path);
    file.write(std::string(1 << 20, 'x'));
    std::raise(SIGKILL);
  };
  EXPECT_EXIT(killed_while_writing(), testing::KilledBySignal(SIGKILL), "");
  EXPECT_EQ(content(), "old");
}

TEST_F(Writing, OfTwoWritersThatWantANewFileTheFirstWins) {
  {
    io::AtomicFile first(path);
    io::AtomicFile second(path);
    first.write("first");
    second.write("second");
    EXPECT_TRUE(first.commit_if_absent());
    EXPECT_FALSE(second.commit_if_absent());
  }
  EXPECT_EQ(content(), "first");
  EXPECT_EQ(entries_of(folder), 1);
}

TEST_F(Writing, FollowsALinkAndKeepsPermissions) {
  std::ofstream(path) << "old";
  const fs::perms permissions = fs::perms::owner_read | fs::perms::owner_write | fs::perms::group_write;
  fs::permissions(path, permissions);
  fs::create_symlink(path.filename(), folder / "link");
  write_gauge_file(folder / "link", field);
  EXPECT_TRUE(fs::is_symlink(folder / "link"));
  EXPECT_EQ(field_hash(read_gauge_file(path).field), field_hash(field));
  EXPECT_EQ(fs::status(path).permissions(), permissions);
}

TEST_F(Writing, AChainRestartsFromAFileWithTheSameBits) {
  const QuenchedChain chain{5.7, 3, 1};
  for (const OutputFormat format : output_formats) {
    GaugeField running = field;
    quenched_sweep(running, chain, 0, 1);
    write_gauge_file(path, running, {format});
    GaugeField restarted = read_gauge_file(path).field;
    quenched_sweep(running, chain, 1, 1);
    quenched_sweep(restarted, chain, 1, 1);
    EXPECT_EQ(link_distance(restarted, running), 0);
  }
}

}  // namespace
}  // namespace epsqcd
