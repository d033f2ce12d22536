// A folder of gauge files from a quenched Markov chain: what `epsqcd generate` does.
//
//   const auto chain = epsqcd::ensemble::generate({.dims = {4, 4, 4, 4}, .out = "fields", .beta = 5.8});
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <vector>

#include <epsqcd/gauge_file.hpp>
#include <epsqcd/host.hpp>
#include <epsqcd/results.hpp>

namespace epsqcd::ensemble {

enum class FieldKind { heat_bath, unit, flux };

/// Each member is the option of the same name in docs/ensembles.md, and messages call it by that name.
struct GenerateOptions {
  Dims dims{};
  std::filesystem::path out{};   ///< the folder
  std::optional<double> beta{};  ///< of the Wilson action; required for the heat bath
  int count = 1;                 ///< a later call may raise it
  int thermalise = 200;          ///< sweeps before the first field
  int interval = 20;             ///< sweeps from one field to the next
  int over_relaxations = 4;
  bool hot_start = true;
  std::uint64_t seed = 1;  ///< below 2^63
  FieldKind kind =
      FieldKind::heat_bath;  ///< the other kinds give one field, and ignore the members above from `beta` on
  std::vector<int> flux{};   ///< for FieldKind::flux: the quanta through the xy and zt planes
  OutputFormat format = OutputFormat::nersc;
  int threads = 0;  ///< 0: as many as OpenMP would use. No result depends on it.
};

struct GenerateReport {
  Attributes parameters;                     ///< as recorded in the folder
  std::vector<std::filesystem::path> files;  ///< all fields, in the order of the chain
  int written = 0;                           ///< how many of them this call wrote
};

/// Writes those fields that the folder lacks. Each file appears whole or not at all, and a call that was
/// interrupted in whatever way resumes to the same bytes.
///
/// Throws InputError before it starts to work if an option is bad, if the folder was begun with other
/// parameters, or if another job is generating there. Throws std::system_error if writing fails.
GenerateReport generate(const GenerateOptions& options, const Host& host = {});

}  // namespace epsqcd::ensemble
