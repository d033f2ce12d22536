// What was measured on a field, and the files that hold it. docs/result-format.md gives their layout.
//
// A file is written whole or not at all. A writer throws InputError if the file cannot be created or would
// replace a file of another kind, and std::system_error if writing fails. A reader throws InputError if the
// file is damaged, of another kind, or of a later version.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include <epsqcd/gauge.hpp>
#include <epsqcd/overlap.hpp>

namespace epsqcd::ensemble {

/// Named values. An option has the name that the command gives it, with "_" for "-".
using Attribute =
    std::variant<bool, std::int64_t, double, std::string, std::vector<std::int64_t>, std::vector<double>>;
using Attributes = std::map<std::string, Attribute>;

enum class Status {
  done,
  undecided,  ///< some part could not be decided; those before it are kept
  bad,        ///< the field could not be read, or does not suit the parameters
};

[[nodiscard]] std::string to_string(Status status);

struct FieldResult {
  Status status = Status::done;
  std::string reason;     ///< why it is not done
  Attributes field;       ///< its name and, if it could be read, its dims, its hashes and more
  Attributes parameters;  ///< what was computed: the same throughout an ensemble
  Attributes method;      ///< how it was computed
  Assurance assurance = Assurance::estimated;
  /// Of all certificates that were attempted on this field, also those that failed and those of earlier
  /// attempts. So an undecided result has one too.
  double failure_probability = 1;
  std::optional<int> index;
  std::optional<DiracSpectrum<double>> spectrum;
  std::vector<Propagator<double>> propagators;  ///< `full_residual` is infinite if release 0.1 wrote the file
  int attempts = 1;                             ///< more than 1 if it was undecided and was tried again
  FlowHistory flow{};                           ///< of the unsmeared links; empty unless it was asked for

  /// Throws InputError if `field` has no valid extents.
  [[nodiscard]] Dims dims() const;
};

void write_result(const std::filesystem::path& path, const FieldResult& result);

/// Reads all but the columns of the propagators.
[[nodiscard]] FieldResult read_result(const std::filesystem::path& path);

/// Stores Overlap::kernel_modes() with the hash of the links and the parameters that they belong to.
void write_modes(const std::filesystem::path& path, const GaugeField& field, const KernelParameters& kernel,
                 const SavedModes<double>& modes);

/// For Overlap::start_from(). Also throws InputError if the modes belong to another field or kernel.
/// `converged` is 0 if release 0.1 wrote the file.
[[nodiscard]] SavedModes<double> read_modes(const std::filesystem::path& path, const GaugeField& field,
                                            const KernelParameters& kernel);

struct NamedResult : FieldResult {
  std::string name;
};

struct LeftOut {
  std::string name;
  /// "undecided", "bad", "pending", "unreadable", "duplicate", "other lattice", "skipped", or
  /// "paired zero modes", which leaves a field out of the eigenvalues only.
  std::string cause;
  std::string reason;
  double failure_probability = 0;  ///< what the attempts on an undecided field have spent
};

/// The results in a folder: those that can be averaged, and those that cannot.
struct Sample {
  /// In the natural order of their names: at least one, all done, with an index, the same extents and the
  /// same parameters.
  std::vector<NamedResult> fields;
  std::vector<LeftOut> left_out;
};

/// Reads a folder that measure() filled, or is filling. Leaves out the first `skip` fields, and those whose
/// extents are not the commonest.
/// Throws InputError if no field is left, or if two were measured with different parameters.
[[nodiscard]] Sample read_sample(const std::filesystem::path& folder, int skip = 0);

}  // namespace epsqcd::ensemble
