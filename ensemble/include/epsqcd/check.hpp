// Judges another code's propagator or eigenvectors in a file: what `epsqcd check` does.
//
//   epsqcd::ensemble::CheckRequest request{.propagator = "theirs.lime", .mass = 0.01, .tolerance = 1e-8};
//   request.conventions.basis = epsqcd::GammaBasis::degrand_rossi;
//   std::cout << epsqcd::ensemble::check("field.nersc", request).verdict << '\n';
//
// Each member of the request is an option in docs/check.md, and messages call it by that name. For fields in
// memory, Overlap has check_propagator() and check_vectors().
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include <epsqcd/measure.hpp>
#include <epsqcd/referee.hpp>

namespace epsqcd::ensemble {

struct CheckRequest {
  std::filesystem::path propagator{};  ///< NumPy, SciDAC or HDF5. Exactly one of the two files is given.
  std::filesystem::path vectors{};
  std::string dataset{};         ///< of an HDF5 file. Empty: where epsqcd stores such fields.
  std::optional<double> mass{};  ///< in the other code's normalisation
  std::optional<CheckedOperator> of{};
  std::optional<double> tolerance{};  ///< on each residual. Unset: whatever is found passes.
  Conventions conventions{};
  Source source{};
  bool use_gap = false;  ///< as in PropagatorCheckOptions
  bool diagnose = true;  ///< whether to try the usual mistakes if a propagator's residual is large
};

/// Other options, with which a propagator has a far smaller residual.
struct Diagnosed {
  std::string options;  ///< those that differ, as the command takes them
  KernelParameters kernel;
  CheckRequest request;
  double residual = 0;  ///< an estimate, from one column
};

/// Numbers are doubles on both backends, with bounds that include the conversion.
struct CheckReport {
  bool passed =
      true;  ///< false if a residual may exceed the tolerance or, with a tolerance, a mode is missed
  std::string verdict{};  ///< in a sentence or two
  std::string format{};   ///< of the file
  std::optional<PropagatorCheck<double>> propagator{};
  std::optional<Diagnosed> diagnosis{};
  std::optional<VectorCheck> vectors{};
  Assurance assurance = Assurance::estimated;
  double failure_probability = 1;
};

/// `field` is as for measure_field(), and the ranks of the host share the work. Throws InputError for a bad
/// option or file, and Undecided if a premise cannot be established.
[[nodiscard]] CheckReport check(const std::string& field, const CheckRequest& request,
                                const OverlapOptions& options = {}, const Host& host = {});

}  // namespace epsqcd::ensemble
