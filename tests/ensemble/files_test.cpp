#include <gmock/gmock.h>

#include <random>

#include "ensemble/store/folder.hpp"
#include "ensemble/store/hdf5.hpp"
#include "ensemble/store/lock.hpp"
#include "ensemble/store/quark_file.hpp"
#include "ensemble/store/record.hpp"
#include "ensemble/store/result_file.hpp"
#include "tests/ensemble/scratch.hpp"

namespace epsqcd::ensemble {
namespace {

using test::bytes_of;
using Files = test::WithFolder;

auto refusal(const std::string& cause) {
  return testing::ThrowsMessage<InputError>(testing::HasSubstr(cause));
}

FieldResult full_result() {
  std::mt19937_64 generator(1);
  std::normal_distribution<double> normal;
  const auto list = [&] {
    return std::vector<Bounded<double>>{{normal(generator), 1e-9}, {normal(generator), 5e-324}};
  };
  FieldResult result;
  result.field = {{"dims", std::vector<std::int64_t>{3, 2, 2, 2}}, {"name", std::string("feld ä")}};
  result.parameters = {
      {"mass", std::vector{0.1}}, {"flag", true}, {"seed", std::int64_t{1} << 62}, {"s", 0.1}};
  result.assurance = Assurance::proved;
  result.failure_probability = 0;
  result.index = -2;
  result.spectrum = {-2, list(), 1, 1e-7};
  result.propagators = {
      {{1e-11, false, 7, 2, 4}, 0.1, list(), list(), {list(), list()}, {list(), list()}, {}}};
  return result;
}

TEST_F(Files, ResultsComeBackInEveryBit) {
  const FieldResult result = full_result();
  write_result(at("a.h5"), result);
  const FieldResult back = read_result(at("a.h5"));
  EXPECT_EQ(back.field, result.field);
  EXPECT_EQ(back.parameters, result.parameters);
  EXPECT_EQ(back.index, -2);
  EXPECT_EQ(back.propagators.at(0).weak_minus[1][0].value, result.propagators[0].weak_minus[1][0].value);
  write_result(at("b.h5"), back);
  EXPECT_EQ(bytes_of(at("a.h5")), bytes_of(at("b.h5")));
}

TEST_F(Files, ColumnsComeBackAsQuarkFields) {
  FieldResult result = full_result();
  QuarkField<double> field(12 * 24);
  for (std::size_t k = 0; k < field.size(); ++k) field[k] = {1.0 / (k + 1), -1.0 * k};
  result.propagators[0].columns = {{QuarkField<double>(field.size()), 0}, {field, 0}};
  write_result(at("a.h5"), result);
  const std::string columns = "propagators/0/columns";
  EXPECT_EQ(read_quark_fields(at("a.h5"), columns, Partition({3, 2, 2, 2})).at(1), field);
  EXPECT_THAT([&] { return read_quark_fields(at("a.h5"), columns, Partition({2, 2, 2, 3})); },
              refusal("shape"));
  EXPECT_THAT([&] { return read_quark_fields(at("a.h5"), "absent/too", Partition({3, 2, 2, 2})); },
              refusal("no dataset"));
  result.propagators[0].columns[0].field[5] = std::nan("");
  write_result(at("a.h5"), result);
  EXPECT_THAT([&] { return read_quark_fields(at("a.h5"), columns, Partition({3, 2, 2, 2})); },
              refusal("not finite"));
}

TEST_F(Files, DamagedForeignAndLaterFilesAreRefused) {
  const FieldResult result = full_result();
  write_result(at("a.h5"), result);
  std::string bytes = bytes_of(at("a.h5"));
  EXPECT_THAT([&] { return read_result(put("b.h5", bytes.substr(0, bytes.size() / 2))); },
              refusal("damaged"));
  const double number = result.propagators[0].pion[1].value;
  bytes.at(bytes.find(std::string_view(reinterpret_cast<const char*>(&number), sizeof number))) ^= 1;
  EXPECT_THAT([&] { return read_result(put("b.h5", bytes)); }, refusal("damaged"));
  write_hdf5(at("c.h5"), {"epsqcd result", 2}, [](const Group&) {});
  EXPECT_THAT([&] { return read_result(at("c.h5")); }, refusal("version 2"));
  write_hdf5(at("c.h5"), {"other", 1}, [](const Group&) {});
  EXPECT_THAT([&] { return read_result(at("c.h5")); }, refusal("not an 'epsqcd result'"));
}

TEST_F(Files, NoFlippedBitPassesOrCrashes) {
  write_result(at("a.h5"), full_result());
  const std::string whole = bytes_of(at("a.h5"));
  for (std::size_t k = 512; k < whole.size(); k += 41) {
    std::string bytes = whole;
    bytes[k] ^= 1 << k % 8;
    ASSERT_THAT([&] { return read_result(put("b.h5", bytes)); }, refusal("damaged")) << k;
  }
}

TEST_F(Files, LocksExcludeUntilTheyEnd) {
  {
    const FileLock first(at("lock"), FileLock::Wait::no);
    EXPECT_TRUE(first.held());
    EXPECT_FALSE(FileLock(at("lock"), FileLock::Wait::no).held());
  }
  EXPECT_TRUE(FileLock(at("lock"), FileLock::Wait::no).held());
}

TEST_F(Files, AFolderKeepsItsParameters) {
  const Attributes parameters{{"s", 0.4}};
  const Attributes other_method{{"seed", std::int64_t{2}}};
  bind_parameters(at("p.toml"), parameters, {});
  bind_parameters(at("p.toml"), parameters, {});
  bind_parameters(at("p.toml"), parameters, other_method, true);
  EXPECT_THAT([&] { bind_parameters(at("p.toml"), parameters, other_method); },
              refusal("seed is unset there"));
  EXPECT_THAT([&] { bind_parameters(at("p.toml"), {{"s", std::nextafter(0.4, 1.0)}}, {}, true); },
              refusal("s is 0.4 there"));
}

}  // namespace
}  // namespace epsqcd::ensemble
