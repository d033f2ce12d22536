#include <gmock/gmock.h>

#include "tests/cli/process.hpp"

namespace epsqcd::test {
namespace {

using testing::HasSubstr;
using Reproduce = WithFolder;

TEST_F(Reproduce, WritesATableAndAReport) {
  const Words words{"reproduce", "figure-1", "figure-2", "--out", at("out")};
  const Document answer = run_json(words);
  EXPECT_EQ(answer["passed"], true);
  ASSERT_EQ(answer["claims"].size(), 3);
  EXPECT_EQ(answer["claims"][1]["id"], "figure-1-57");
  EXPECT_THAT(answer["claims"][1]["paper"], HasSubstr("n = 57"));
  EXPECT_EQ(answer["claims"][1]["measured"], "least degree: 57");
  EXPECT_EQ(answer["claims"][1]["verdict"], "confirmed");
  EXPECT_THAT(run(words).out, HasSubstr("PASSED: 3 confirmed, 0 corrected, 0 not reached"));
  EXPECT_THAT(bytes_of(at("out/report.html")), HasSubstr("data:image/png;base64,iVBORw0KGgo"));
  EXPECT_THAT(bytes_of(at("out/figures/figure-1.csv")), HasSubstr("\"n = 57\",0,0\n"));
  EXPECT_THAT(bytes_of(at("out/verdicts.md")), HasSubstr("`epsqcd reproduce figure-1 figure-2 --seed 1`"));
}

TEST_F(Reproduce, MeasuresEveryNumberOnSmallFields) {
  const Document answer =
      run_json({"reproduce", "5.1", "5.3", "6", "7", "8", "9", "10", "--extents", "3,4", "--out", at("out")});
  for (const Document& finding : answer["claims"]) {
    for (const Document& condition : finding["conditions"])
      EXPECT_TRUE(condition["value"].is_number()) << finding;
  }
  EXPECT_EQ(answer["claims"].size(), 27);
}

TEST_F(Reproduce, SharesAndResumesTheEnsemble) {
  const auto words = [&](const std::string& folder, const std::string& fields) {
    return Words{"reproduce", "ensemble", "--full", "--dims",  "2x2x2x4",
                 "--fields",  fields,     "--out",  at(folder)};
  };
  Process other(words("shared", "3"));
  EXPECT_EQ(run(words("shared", "3")).status, 0);
  EXPECT_EQ(other.wait().status, 0);
  const Outcome resumed = run(words("shared", "4"));
  EXPECT_THAT(resumed.err, HasSubstr("[1/1] field.000260"));
  EXPECT_THAT(resumed.out, HasSubstr("It takes 100 fields, and there are 4."));
  EXPECT_EQ(run(words("alone", "4")).status, 0);
  EXPECT_EQ(bytes_of(at("alone/verdicts.md")), bytes_of(at("shared/verdicts.md")));
  expect_refusal(words("shared", "4") + Words{"--beta", "6"}, "other parameters");
}

TEST_F(Reproduce, SaysWhatIsStoredAndUnpacksItForAnalyse) {
  const Document answer = run_json({"reproduce", "2.3", "ensemble", "--unpack", "--out", at("out")});
  std::map<std::string, Document> findings;
  for (const Document& finding : answer["claims"]) findings[finding["id"]] = finding;
  for (const char* id : {"2.3-scaling", "ensemble-ratios", "ensemble-sigma", "ensemble-f"})
    EXPECT_THAT(findings.at(id)["remark"], HasSubstr("From the stored numbers")) << id;

  const Document z = run_json({"analyse", at("out/stored/heavy")})["constants"]["z"]["value"]["value"];
  const Document light = run_json({"analyse", at("out/stored/light"), "--beta", "5.7", "--z", z.dump()});
  EXPECT_EQ(light["assurance"], "probable");
  EXPECT_EQ(light["average"], "low");
  EXPECT_EQ(light["constants"]["sigma"]["probability"],
            findings.at("ensemble-sigma")["conditions"][0]["value"]);
  EXPECT_EQ(light["constants"]["f"]["probability"], findings.at("ensemble-f")["conditions"][0]["value"]);
}

TEST_F(Reproduce, RefusesBadOptionsBeforeAnyWork) {
  const Words command{"reproduce", "--out", at("out")};
  expect_refusal(command + Words{"4.7"}, "there is no claim '4.7'");
  expect_refusal(command + Words{"--fields", "10"}, "--fields needs --full");
  expect_refusal(command + Words{"--full", "--beta", "5"}, "--beta must be from 5.7");
  expect_refusal(command + Words{"--extents", "6,4"}, "rising");
  expect_refusal(command + Words{"--recompute", "17"},
                 "there is no series '17'. The series are light, heavy");
  expect_refusal(command + Words{"--recompute", "light"}, "as in light:1 or light:1-300");
  for (const char* fields : {"light:0", "light:301", "light:5-4", "heavy:1,volume-9:4"})
    expect_refusal(command + Words{"--recompute", fields}, "run from 1 up to");
  EXPECT_FALSE(std::filesystem::exists(at("out")));
  expect_refusal({"reproduce", "--out", put("file", "")}, "cannot create the folder");
}

}  // namespace
}  // namespace epsqcd::test
