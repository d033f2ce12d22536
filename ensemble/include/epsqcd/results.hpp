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
  undecided,  ///< some part could not be decided; all that was decided is kept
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
  int attempts = 1;                             ///< more than 1 if it was tried again, or was extended
  FlowHistory flow{};                           ///< of the unsmeared links; empty unless it was asked for
  /// By mass and then by source, if there are several sources. `propagators` then holds their means.
  std::vector<std::vector<Propagator<double>>> by_source{};
  std::optional<Eigenvectors<double>> eigenvectors{};  ///< their fields and densities may be empty

  /// Throws InputError if `field` has no valid extents.
  [[nodiscard]] Dims dims() const;
};

void write_result(const std::filesystem::path& path, const FieldResult& result);

/// Reads all but what fills the lattice: the columns of the propagators, and eigenvectors and their
/// densities.
[[nodiscard]] FieldResult read_result(const std::filesystem::path& path);

/// Stores Overlap::kernel_modes() with the hash of the links and the parameters that they belong to.
void write_modes(const std::filesystem::path& path, const GaugeField& field, const KernelParameters& kernel,
                 const SavedModes<double>& modes);

/// For Overlap::start_from(). Also throws InputError if the modes belong to another field or kernel.
/// `converged` is 0 if release 0.1 wrote the file.
[[nodiscard]] SavedModes<double> read_modes(const std::filesystem::path& path, const GaugeField& field,
                                            const KernelParameters& kernel);

/// Reads the eigenvectors of a result file with their fields and densities, if it has those.
/// Also throws InputError if it has no eigenvectors.
[[nodiscard]] Eigenvectors<double> read_eigenvectors(const std::filesystem::path& path);

/// How a density becomes a picture of a plane.
struct PictureOptions {
  std::string plane = "xy";  ///< two of x, y, z and t: across, and up
  /// The picture shows the plane through this site. Unset: the sum over the other two directions.
  std::optional<Dims> through{};
  std::string title{};
};

/// Draws a number for each site as a PNG image, with gnuplot. Throws InputError if that is missing or fails.
void write_picture(const std::filesystem::path& path, const Dims& dims, const std::vector<double>& density,
                   const PictureOptions& options = {});

/// Writes densities.T.vtk into the folder for each time slice T, which ParaView opens as one series in time.
/// A name is made of letters, digits and "_".
void write_vtk(const std::filesystem::path& folder, const Dims& dims,
               const std::map<std::string, std::vector<double>>& densities);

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
  std::vector<std::string> warnings{};  ///< on masses and sources that only some fields have
};

/// Reads a folder that measure() filled, or is filling. Leaves out the first `skip` fields, and those whose
/// extents are not the commonest. Of masses and sources, it keeps those that all fields have.
/// Throws InputError if no field is left, or if two were measured with different parameters.
[[nodiscard]] Sample read_sample(const std::filesystem::path& folder, int skip = 0);

}  // namespace epsqcd::ensemble
