// Averages over an ensemble: what `epsqcd analyse` does. docs/ensembles.md defines each of them, and
// docs/constants.md the fits.
//
//   const auto analysis = epsqcd::ensemble::analyse({.folder = "results", .bin_size = 5});
//   std::cout << analysis.susceptibility.value << " +/- " << analysis.susceptibility.error << '\n';
#pragma once

#include <filesystem>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <epsqcd/host.hpp>
#include <epsqcd/results.hpp>

namespace epsqcd::ensemble {

/// Stands for a number that the data do not give.
inline constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

/// A statistical estimate. An error is NaN if the data are too few to give one.
struct Estimate {
  double value = 0;
  double error = 0;              ///< by the jackknife; within Constants, the same as `gamma_error`
  double gamma_error = unknown;  ///< by the Gamma-method
  double tau_int = unknown;      ///< the integrated autocorrelation time in fields, 1/2 if there is none
  double tau_int_error = unknown;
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
  std::vector<double> values;  ///< on each of the fields
};

struct CorrelatorAverage {
  std::string name;
  double mass = 0;
  std::optional<int> sector;  ///< unset: all fields
  int fields = 0;
  bool two_times = false;
  std::vector<Average> values;  ///< by t, or by T t + t' if there are two times
};

/// The non-zero eigenvalues of D with moduli from `from` up to `to`, one for each conjugate pair.
struct SpectralBin {
  std::optional<int> sector;  ///< unset: all fields
  double from = 0;
  double to = 0;
  int modes = 0;                          ///< on all these fields together
  Estimate density;                       ///< their number on a field, over V (to - from)
  std::optional<Estimate> participation;  ///< their mean, if it was measured and there are any
};

/// What the user knows of the ensemble, and wants of the fits. Each member is the option of the same name in
/// docs/constants.md.
struct Physics {
  int flavours = 0;                 ///< of sea quarks; 0 for quenched fields
  std::vector<double> sea_mass{};   ///< one for all flavours, or one for each
  std::optional<double> spacing{};  ///< in fm. At most one of these three sets the scale.
  std::optional<double> r0{};       ///< r0 / a
  std::optional<double> beta{};     ///< of the quenched Wilson action
  std::optional<double> z{};        ///< in place of the Z from the Ward identity
  int fit_eigenvalues = 3;          ///< so many enter Sigma in each sector
  std::optional<int> max_sector{};  ///< higher ones enter neither Sigma nor F
  std::optional<int> t_min{};       ///< correlators are fitted from here to T - t_min. Unset: T / 3.
  double epsilon_limit = 2.5;       ///< masses with m Sigma V up to this enter F, and the others Z
  /// In fm, to set the scale by the history of the flow. Without any scale, quenched fields take 0.166.
  std::optional<double> sqrt_t0{};
  std::optional<double> w0{};  ///< likewise
};

enum class Verdict {
  described,  ///< the probability of chi^2 is at least 1%
  rejected,   ///< it is less, or a bare F needs an absurd Z: the value is not the constant
  untested,   ///< there is a value, but no degree of freedom, or it rests on a rejected fit
  no_fit,     ///< there is no value
};

[[nodiscard]] std::string to_string(Verdict verdict);

struct Fit {
  Verdict verdict = Verdict::no_fit;
  std::string statement;           ///< the verdict in a sentence, or why there is no fit
  std::vector<std::string> notes;  ///< what entered, what was left out, and what else limits the result
  std::optional<Estimate> value;   ///< in lattice units
  std::optional<Estimate> in_mev;  ///< if the scale is known, which adds no error. Of Sigma, the cube root.
  double chi_squared = unknown;
  int degrees_of_freedom = 0;
  double probability = unknown;  ///< of a larger chi^2, if the theory holds
  int fields = 0;                ///< that entered
};

/// A fitted correlator, in the normalisation of the measured one.
struct FittedCurve {
  std::string name;
  double mass = 0;
  std::optional<int> sector;
  std::vector<double> values;  ///< for t from Constants::t_min to T - t_min
};

/// Of the pion.
struct EffectiveMass {
  double mass = 0;  ///< of the quark
  std::optional<int> sector;
  std::vector<Estimate> values;  ///< entry t, from 0, compares the times t and t + 1
};

struct QuarkMass {
  double mass = 0;
  double m_sigma_v = unknown;
  Fit pion;  ///< its mass, from all sectors
};

struct Constants {
  std::string theory;  ///< in words
  std::vector<double>
      sea_m_sigma_v;         ///< of each sea quark, with Analysis::sigma, as the predicted_zeta assume
  std::string scale;         ///< in words
  double spacing = unknown;  ///< in fm
  double volume = unknown;   ///< in fm^4
  std::optional<Estimate> susceptibility_in_mev;  ///< its fourth root
  int t_min = 0;
  Fit sigma;  ///< bare
  Fit z;
  Fit f;
  bool f_is_bare = true;  ///< no Z was applied, so `f` is F / Z
  std::vector<QuarkMass> masses;
  std::vector<FittedCurve> curves;
  std::vector<EffectiveMass> effective_masses;
};

/// What the histories of the Wilson flow say, if they were measured.
struct FlowAnalysis {
  std::vector<double> time;
  std::vector<Estimate> t_squared_e;  ///< t^2 times the mean action density, at each time
  std::optional<Estimate> t0;         ///< from that mean, if it is reached
  std::optional<Estimate> w0;
  std::vector<double> charges;  ///< the clover charge at the last time, for each field of Analysis::history
  int agreeing = 0;             ///< the fields on which the nearest integer is the index
  Estimate mean_squared_charge;
  Estimate mean_squared_difference;  ///< of the charge and the index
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
  std::vector<std::filesystem::path> plots;          ///< the images that were drawn
  std::vector<std::string> warnings;                 ///< signs that the fields do not belong to one ensemble
  std::vector<std::pair<std::string, int>> streams;  ///< the name of each Markov chain, and its fields
  std::string short_chain;  ///< why the errors of the Gamma-method are unreliable; empty if they are not
  Constants constants;
  /// Up to the modulus below which every field has all its eigenvalues on record.
  std::vector<SpectralBin> spectral_density;
  std::vector<std::pair<double, double>> participations;  ///< the modulus and the participation of each mode
  /// "low" or "mixed" if the two-point functions are those with that average over the low modes, or "none".
  std::string average = "none";
  std::optional<FlowAnalysis> flow;
};

/// The figures or the report could not be drawn or written, and no image of other data is left in their
/// place.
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
  std::string title{};               ///< for the figures and the report
  std::filesystem::path report{};    ///< if set, one HTML page with all tables and figures is written there
  std::filesystem::path pyerrors{};  ///< if set, the observables are written there for that package
  Physics physics{};
  bool averaged = true;  ///< whether to take the correlators with low-mode averaging, if they were measured
};

/// Averages what read_sample() gives. The monitor is warned if fields are left out or do not belong together,
/// or the bins are few, or the chain is short.
///
/// Throws InputError before it starts to work if an option is bad, or if an output would replace an input or
/// a file of another kind. Also throws it where read_sample() does. Throws PlotError if gnuplot is missing or
/// fails, or an image cannot be written.
[[nodiscard]] Analysis analyse(const AnalyseOptions& options, const Host& host = {});

/// The same numbers for a sample, from which the caller may have taken fields away. Writes nothing.
/// Throws InputError unless the bin size is from 1 to the number of fields, or if `physics` is bad.
[[nodiscard]] Analysis analyse(const Sample& sample, int bin_size, const Physics& physics = {});

}  // namespace epsqcd::ensemble
