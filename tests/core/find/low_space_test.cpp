// The space of low modes of D, and the rough modes of Q: what they save, and that they cannot mislead.
#include <map>

#include "tests/support/cases.hpp"
#include "tests/support/overlaps.hpp"

namespace epsqcd::testing {
namespace {

using Work = std::map<std::string, std::int64_t>;

/// An Overlap on a stored field with a zero mode, which books its applications of Q by stage.
class Booked {
 public:
  explicit Booked(Settings settings = {}) : overlap_(watching(std::move(settings))) {}
  Booked(const Booked&) = delete;
  Booked& operator=(const Booked&) = delete;

  Overlap<double>* operator->() { return &overlap_; }
  [[nodiscard]] const std::vector<std::pair<std::string, double>>& reports() const { return reports_; }

  /// Solves at the stored mass of 0.01, and holds the result against the stored one.
  Work solve() {
    work_.clear();
    const auto found = overlap_.propagators({0.01}).value()[0];
    book("");
    EXPECT_LE(found.residual, 1e-10);
    const auto& exact = stored_.expected["propagators"][1]["pion"];
    const double scale = exact[0];
    for (std::size_t t = 0; t < exact.size(); ++t)
      EXPECT_TRUE(encloses(found.pion[t], exact[t], 2e-10 * scale, 1e-5 * scale));
    return work_;
  }

  void expect_stored_spectrum() {
    const auto found = overlap_.spectrum(2).value();
    EXPECT_EQ(found.index, stored_.expected["index"]);
    for (int k = 0; k < 2; ++k)
      EXPECT_TRUE(encloses(found.eigenvalues[k], stored_.expected["dirac_eigenvalues"][k], 1e-9, 1e-5));
  }

 private:
  Overlap<double> watching(Settings settings) {
    settings.progress = [this](const Progress& progress) {
      book(std::string(progress.stage));
      reports_.emplace_back(progress.stage, progress.fraction);
      EXPECT_TRUE(!progress.seconds_left || *progress.seconds_left >= 0);
    };
    return Overlap(one_thread(stored_.field), std::move(settings));
  }

  void book(std::string next) {
    const std::int64_t now = overlap_.cost().kernel_applications;
    work_[std::exchange(stage_, std::move(next))] += now - std::exchange(booked_, now);
  }

  StoredCase stored_{"charge_minus"};
  Work work_;
  std::string stage_;
  std::int64_t booked_ = 0;
  std::vector<std::pair<std::string, double>> reports_;
  Overlap<double> overlap_;
};

constexpr std::array searches{"rough modes of Q", "space of low modes of D", "lowest modes of D"};

TEST(LowSpace, ServesAFurtherSourceAndALaterRunWithoutAnotherSearch) {
  Booked first;
  const Work fresh = first.solve();
  for (const char* stage : searches) EXPECT_GT(fresh.at(stage), 0) << stage;
  const Work again = first.solve();
  for (const char* stage : searches) EXPECT_FALSE(again.contains(stage)) << stage;
  EXPECT_FALSE(again.contains("gap of Q"));

  Booked later;
  later->start_from(first->kernel_modes().value());
  const Work loaded = later.solve();
  EXPECT_FALSE(loaded.contains(searches[0]) || loaded.contains(searches[1]));
  EXPECT_LT(loaded.at("solving"), 1.2 * fresh.at("solving"));
}

TEST(LowSpace, CostsOnlyTimeIfWhatWasSavedIsWrong) {
  Booked first;
  const Work fresh = first.solve();
  const SavedModes<double> saved = first->kernel_modes().value();
  const auto drop_first = [](RoughVectors<double>& rough) {
    const auto count = std::ssize(rough.vectors);
    if (std::ssize(rough.values) > count) rough.values.erase(rough.values.begin() + count);
    rough.values.erase(rough.values.begin());
    rough.vectors.erase(rough.vectors.begin());
  };
  const std::vector<std::function<void(SavedModes<double>&)>> spoilers{
      [&](auto& modes) { drop_first(modes.rough_kernel); },
      [&](auto& modes) {  // without the zero mode
        drop_first(modes.dirac_space);
        modes.dirac_modes.clear();
      },
      [](auto& modes) { modes.vectors.erase(modes.vectors.begin()); },
      [](auto& modes) { std::ranges::reverse(modes.dirac_space.vectors); },
      [](auto& modes) { modes.rough_kernel.edge *= 4; },
      [](auto& modes) { modes.dirac_modes.assign(3, modes.dirac_space.vectors.back()); },
      [](auto& modes) {
        modes.dirac_space.values[0] = std::nan("");
        modes.rough_kernel.vectors[1] = modes.rough_kernel.vectors[0];
      }};
  for (std::size_t k = 0; k < spoilers.size(); ++k) {
    SCOPED_TRACE(k);
    SavedModes<double> wrong = saved;
    spoilers[k](wrong);
    Booked misled;
    misled->start_from(wrong);
    EXPECT_LT(misled.solve().at("solving"), 5 * fresh.at("solving"));
    misled.expect_stored_spectrum();
  }
}

TEST(LowSpace, IsSmallerWithLowMemory) {
  Booked lean({.low_memory = true});
  lean.solve();
  lean.expect_stored_spectrum();
  EXPECT_LE(lean->kernel_modes().value().dirac_space.vectors.size(), 54);
}

TEST(Progress, OnlyMovesForward) {
  Booked overlap;
  ASSERT_TRUE(overlap->propagators({0.001, 0.1, 0.01}).decided());
  std::map<std::string, double> reached;
  for (const auto& [stage, fraction] : overlap.reports()) {
    EXPECT_TRUE(reached[stage] <= fraction && fraction <= 1) << stage;
    reached[stage] = fraction;
  }
  EXPECT_GT(reached.at("solving"), 0.9);
  EXPECT_GT(reached.at("zero modes of D"), 0.5);
  // Each mass has its third.
  const auto half_way = [](const auto& report) {
    return report.first == "solving" && std::abs(report.second - 0.5) < 0.1;
  };
  EXPECT_GT(std::ranges::count_if(overlap.reports(), half_way), 2);
}

}  // namespace
}  // namespace epsqcd::testing
