// epsqcd check on our own files. tests/python has the conventions of other codes.
#include <gmock/gmock.h>

#include "tests/cli/process.hpp"

namespace epsqcd::test {
namespace {

class CheckCommand : public WithFolder {};

TEST_F(CheckCommand, ItsExitStatusFollowsTheTolerance) {
  const std::string tiny = stored("tiny.nersc");
  const Document solved =
      run_json({"propagator", tiny, "--mass", "0.5,0.2", "--position", "1,0,0,2", "--tolerance", "1e-6",
                "--out", at("ours.h5"), "--save-modes", at("modes")});
  const Words words{"check", tiny, "--propagator", at("ours.h5"), "--mass", "0.2", "--position", "1,0,0,2"};
  const Document found = run_json(words + Words{"--tolerance", "1e-6"})["propagators"][0];
  EXPECT_EQ(found["pion"][1]["value"], solved["propagators"][1]["pion"][1]["value"]);
  EXPECT_LE(found["residual_lower"], solved["propagators"][1]["full_residual"]);
  EXPECT_FALSE(run_json(words + Words{"--tolerance", "1e-13"}, 1).contains("diagnosis"));

  const Words flipped = words + Words{"--time-boundary", "antiperiodic"};
  EXPECT_THAT(run(flipped).out, testing::HasSubstr("With --time-boundary periodic it would be"));
  EXPECT_FALSE(run_json(flipped + Words{"--no-diagnosis"}).contains("diagnosis"));

  const Document modes =
      run_json({"check", tiny, "--vectors", at("modes"), "--of", "kernel", "--tolerance", "1e-9"});
  EXPECT_EQ(modes["below"], modes["vectors"].size());
  run_json({"check", tiny, "--vectors", at("modes"), "--of", "dirac", "--tolerance", "1e-3"}, 1);

  expect_refusal({"check", tiny}, "one of --propagator and --vectors");
  expect_refusal({"check", tiny, "--propagator", at("ours.h5")}, "needs --mass");
  expect_refusal({"check", tiny, "--vectors", at("modes")}, "needs --of");
  expect_refusal({"check", tiny, "--propagator", at("ours.h5"), "--mass", "0.3"},
                 "no propagator at the mass 0.3");
  expect_refusal({"check", tiny, "--propagator", tiny, "--mass", "0.3"}, "no NumPy, SciDAC or HDF5 file");
}

}  // namespace
}  // namespace epsqcd::test
