// The index, the spectrum and the correlators of each field of an ensemble: what `epsqcd measure` does.
//
//   epsqcd::ensemble::MeasureOptions options{.files = {"fields"}, .out = "results"};
//   options.measurement.masses = {0.02, 0.1};
//   if (!epsqcd::ensemble::measure(options).passed()) std::cerr << "some fields have no result\n";
//
// Each member of the options is an option in docs/commands.md, and messages call it by that name.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include <epsqcd/gauge.hpp>
#include <epsqcd/gauge_file.hpp>
#include <epsqcd/host.hpp>
#include <epsqcd/results.hpp>

namespace epsqcd::ensemble {

/// What to do with the sign of an antiperiodic boundary that a file holds in its links. If it is unstated
/// and the time boundary is antiperiodic too, the field is refused.
enum class StoredSign { unstated, keep, remove };
enum class Smearing { none, stout, hyp, flow };

/// A field is read; then stored signs are removed, it is reunitarised and it is smeared, if asked for.
struct FieldOptions {
  ReadOptions read{};
  StoredSign stored_sign = StoredSign::unstated;
  bool reunitarise = false;
  Smearing smearing = Smearing::none;
  int smearing_steps = 1;
  double stout_rho = StoutParameters{}.rho;
  std::vector<double> hyp_alpha{HypParameters{}.alpha[0], HypParameters{}.alpha[1], HypParameters{}.alpha[2]};
  int threads = 0;  ///< 0: as many as OpenMP would use. No result depends on it.
  std::optional<std::array<int, 2>> rank_grid{};  ///< the ranks along z and t. No result depends on it.
  double flow_time = 0.5;                         ///< of Smearing::flow
};

struct BackendChoice {
  bool reference = false;
  int digits = 30;                ///< of the reference backend
  std::string instruction_set{};  ///< of the fast one, as in FastOptions
  bool plain_loops = false;       ///< of the reference one, as in ReferenceOptions
};

/// Everything between the name of a field and an Overlap.
struct OverlapOptions {
  FieldOptions field{};
  KernelParameters kernel{};
  Settings settings{};  ///< the seed is below 2^63, and progress goes to the host's monitor
  BackendChoice backend{};
  /// In bytes on one rank. A lattice that is estimated to need more is refused with std::runtime_error.
  /// Unset: what the system has available. Infinite: no limit.
  std::optional<double> memory_limit{};
};

/// What is computed on a field, besides its index.
struct Measurement {
  OverlapOptions overlap{};
  int count = 4;                   ///< non-zero eigenvalues of D; may be 0
  double accuracy = 1e-6;          ///< their largest bound, relative
  std::vector<double> masses{};    ///< may be empty
  PropagatorOptions propagator{};  ///< `weak` is implied
  double flow_history = 0;         ///< if positive, the unsmeared links are followed along the flow so far
  /// The first is that of `propagator`, and each further one lies as far as it can from the earlier ones.
  int sources = 1;
  bool densities = false;         ///< also the eigenvectors' participation and charge by time slice
  double vector_accuracy = 1e-7;  ///< as in Overlap::eigenvectors()
  bool keep_vectors = false;      ///< with `densities`: also the vectors and densities on the whole lattice
};

/// Measures the field in a gauge file, or "unit:XxYxZxT", "flux:XxYxZxT:N,M" or "instanton:XxYxZxT:R",
/// and writes nothing. A field that cannot be read or decided gives a result with that status. Throws
/// InputError for a bad option.
///
/// The results of the reference backend are doubles, with bounds that include the conversion. Under MPI, a
/// rank's columns are its slabs.
[[nodiscard]] FieldResult measure_field(const std::string& field, const Measurement& measurement,
                                        const Host& host = {});

struct MeasureOptions {
  std::vector<std::string> files{};  ///< as for measure_field(); a folder stands for its files
  std::filesystem::path out{};       ///< the folder for the results
  Measurement measurement{};
  std::string prefix{};  ///< put before the names of the results, to tell streams apart
  /// Measure only the undecided fields again. The method, such as the seed, may then differ from the
  /// folder's. The failure probability of a result includes all earlier attempts on its field.
  bool retry_undecided = false;
  std::filesystem::path save_modes{};  ///< a folder for the low modes of Q of each field
  std::filesystem::path load_modes{};  ///< a folder of modes to start from
  int groups = 1;                      ///< so many equal groups of the host's ranks take different fields
  std::filesystem::path files_from{};  ///< a text file that names further `files`, one on each line
};

/// What has become of one field.
struct FieldOutcome {
  std::string file{};
  std::string name{};  ///< of its result
  /// That of its result: "done", "undecided" or "bad". Or "refused" if another result is in its place, "busy"
  /// if another job has it, or "pending" if it is left for a later call.
  std::string status = "pending";
  std::string reason{};  ///< why it is not done
  std::optional<int> index{};
  std::optional<double> failure_probability{};  ///< of all attempts, if it is done or undecided
  bool measured = false;                        ///< by this call
};

struct MeasureReport {
  Attributes parameters;  ///< as in FieldResult
  Attributes method;
  std::vector<FieldOutcome> fields;  ///< in the order of the files
  std::int64_t estimated_bytes = 0;  ///< the largest estimate of the memory on one rank

  /// The number of fields that are undecided, bad or refused.
  [[nodiscard]] int failed() const;
  [[nodiscard]] bool passed() const { return failed() == 0; }
};

/// Measures those fields that have no result in the folder, and writes one file for each. A file appears
/// whole or not at all, so a call that was interrupted in whatever way resumes. Several jobs may share a
/// folder. A call with more masses or sources than the folder has adds those to each result.
/// Under MPI, the report of the first rank is the one that counts.
///
/// Throws InputError before it starts to work if an option is bad, if the folder was begun with other
/// parameters, or if an output would replace an input or a file of another kind. Throws std::system_error if
/// writing fails.
[[nodiscard]] MeasureReport measure(const MeasureOptions& options, const Host& host = {});

}  // namespace epsqcd::ensemble
