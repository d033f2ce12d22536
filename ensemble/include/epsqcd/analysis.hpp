// Averages over an ensemble: what `epsqcd analyse` does. docs/ensembles.md defines each of them.
//
//   const auto analysis = epsqcd::ensemble::analyse({.folder = "results", .bin_size = 5});
//   std::cout << analysis.susceptibility.value << " +/- " << analysis.susceptibility.error << '\n';
#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <epsqcd/host.hpp>
#include <epsqcd/results.hpp>

namespace epsqcd::ensemble {

/// A statistical estimate with its standard error, which is NaN if the data are too few to give one.
struct Estimate {
  double value = 0;
  double error = 0;
};

/// The mean over these fields of the exact results lies within `bound` of `value`. That says nothing on
/// statistics, which `error` estimates.
struct Average : Estimate {
  double bound = 0;
};

/// The k-th non-zero eigenvalue, from k = 1, on the fields with |index| = sector. The last three members are
/// NaN beyond the sector 40 and beyond k = 16.
struct EigenvalueAverage {
  int sector = 0;
  int k = 0;
  int fields = 0;
  Average mean;
  Estimate ratio;              ///< of this mean to that for k = 1
  double predicted_zeta = 0;   ///< the mean of lambda Sigma V in random matrix theory
  double predicted_ratio = 0;  ///< what that theory gives for `ratio`
  Estimate sigma;              ///< predicted_zeta / (V mean)
};

struct CorrelatorAverage {
  std::string name;
  double mass = 0;
  std::optional<int> sector;  ///< unset: all fields
  int fields = 0;
  bool two_times = false;
  std::vector<Average> values;  ///< by t, or by T t + t' if there are two times
};

struct Analysis {
  Dims dims{};
  Attributes parameters;
  int fields = 0;
  int bins = 0;
  Assurance assurance = Assurance::estimated;  ///< the weakest of any field
  double failure_probability = 1;              ///< of all attempts together, also on undecided fields
  std::vector<LeftOut> left_out;
  std::vector<std::pair<std::string, int>> history;  ///< each field's name and index, in order
  std::map<int, int> histogram;                      ///< the number of fields for each index
  Estimate mean_index;
  Estimate mean_squared_index;
  Estimate susceptibility;  ///< mean_squared_index / V
  std::vector<EigenvalueAverage> eigenvalues;
  std::optional<Estimate> sigma;  ///< from the lowest eigenvalue, all sectors together
  std::vector<CorrelatorAverage> correlators;
  std::vector<std::filesystem::path> plots;  ///< the images that were drawn
  std::vector<std::string> warnings;         ///< signs that the fields do not belong to one ensemble
};

/// The figures could not be drawn or written, and no image of other data is left in their place.
class PlotError : public InputError {
 public:
  PlotError(const std::string& message, const Analysis& analysis)
      : InputError(message), analysis_(std::make_shared<Analysis>(analysis)) {}

  /// The numbers, which are complete.
  [[nodiscard]] const Analysis& analysis() const { return *analysis_; }

 private:
  std::shared_ptr<const Analysis> analysis_;
};

enum class PlotFormat { png, pdf };

/// Each member is the option of the same name in docs/ensembles.md, and messages call it by that name.
struct AnalyseOptions {
  std::filesystem::path folder{};  ///< that measure() filled
  int bin_size = 1;                ///< neighbouring fields in each bin of the jackknife
  int skip = 0;                    ///< leave out so many fields at the start
  std::filesystem::path csv{};     ///< if set, all numbers are also written there
  std::filesystem::path plots{};   ///< if set, gnuplot draws figures in that folder
  PlotFormat plot_format = PlotFormat::png;
  std::string title{};  ///< for the figures
};

/// Averages what read_sample() gives. The monitor is warned if fields are left out or do not belong together,
/// or the bins are few.
///
/// Throws InputError before it starts to work if an option is bad, or if an output would replace an input or
/// a file of another kind. Also throws it where read_sample() does. Throws PlotError if gnuplot is missing or
/// fails, or an image cannot be written.
[[nodiscard]] Analysis analyse(const AnalyseOptions& options, const Host& host = {});

/// The same numbers for a sample, from which the caller may have taken fields away. Writes nothing.
/// Throws InputError unless the bin size is from 1 to the number of fields.
[[nodiscard]] Analysis analyse(const Sample& sample, int bin_size);

}  // namespace epsqcd::ensemble
