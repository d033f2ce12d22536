// What is computed on each field.
#pragma once

#include <string>

#include "ensemble/field/memory.hpp"
#include "ensemble/options/declarations.hpp"

namespace epsqcd::ensemble {

/// The files of one field's low modes of Q. Each may be empty.
struct ModeFiles {
  std::filesystem::path load{};  ///< need not exist
  std::filesystem::path save{};
};

/// Measures one field after another, on all of its ranks together.
class Measurer {
 public:
  /// Checks the options. The measurement and the host's monitor must outlive it.
  /// `saved_modes` says that files of modes will be read or written, which takes more memory.
  Measurer(const Measurement& measurement, const Host& host, bool saved_modes = false);
  Measurer(const Measurer&) = delete;
  Measurer& operator=(const Measurer&) = delete;

  [[nodiscard]] const Record& record() const { return record_; }
  [[nodiscard]] const Ranks& ranks() const { return ranks_; }
  [[nodiscard]] std::int64_t estimated_bytes() const { return memory_.estimated_bytes(); }

  /// A bad or undecided field gives a result with that status. `earlier` may name a result of this field
  /// with the same other parameters. The new one then has its masses and sources too, and only the missing
  /// are solved for.
  [[nodiscard]] FieldResult run(const std::string& file, const ModeFiles& modes = {},
                                const std::filesystem::path& earlier = {}) const;

  /// Throws InputError if the file cannot be read.
  [[nodiscard]] std::string stored_hash(const std::string& file) const;

 private:
  [[nodiscard]] FieldResult measured(FieldResult result, const std::string& file, const ModeFiles& modes,
                                     const std::filesystem::path& earlier) const;

  const Measurement* measurement_;
  Monitor* monitor_;
  Record record_;
  MemoryCheck memory_;
  Ranks ranks_;
};

/// Changes when the file is replaced or moved. Empty if there is no file.
[[nodiscard]] std::string file_stamp(const std::string& file);

}  // namespace epsqcd::ensemble
