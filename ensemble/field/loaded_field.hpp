// A field by its name, read and prepared as the options say.
#pragma once

#include <string>
#include <vector>

#include <epsqcd/measure.hpp>

#include "core/gauge/parts.hpp"
#include "core/io/file_parts.hpp"

namespace epsqcd::ensemble {

struct LoadedField {
  std::string name;         ///< as the user gave it
  FilePart file;            ///< with this rank's part of the links, as the options leave them
  Diagnosis diagnosis;      ///< of the links as stored
  std::string stored_hash;  ///< of the links as stored
  std::string hash;         ///< of the links in `file`
  std::vector<std::string> warnings;
  std::optional<double> stored_plaquette{};  ///< of the links as stored, if they are smeared
  FlowHistory flow{};                        ///< of the links before they are smeared, if it was asked for

  [[nodiscard]] const Dims& dims() const { return file.partition.dims(); }

  /// dims, hash, stored_hash, format and checksum.
  [[nodiscard]] Attributes attributes() const;
  void warn(Monitor& monitor) const;
};

/// Whether the name is unit:XxYxZxT, flux:XxYxZxT:N,M or instanton:XxYxZxT:R, or a faulty attempt at one, and
/// not that of a file.
[[nodiscard]] bool is_built_in_field(const std::string& name);

/// The host's ranks, on the grid that the options ask for.
[[nodiscard]] Ranks ranks_of(const Host& host, const FieldOptions& options);

/// All ranks call it together. Throws InputError if a stored sign would meet an antiperiodic boundary of the
/// kernel and the options do not say which is meant. The history of the flow goes up to `flow_time`.
[[nodiscard]] LoadedField load_field(const std::string& name, const FieldOptions& options,
                                     const KernelParameters& kernel, const Ranks& ranks,
                                     double flow_time = 0);

}  // namespace epsqcd::ensemble
