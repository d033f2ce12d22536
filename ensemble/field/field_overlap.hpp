// The Overlap of a loaded field, on whichever backend the options choose, with its files.
#pragma once

#include <memory>
#include <variant>

#include <epsqcd/reference.hpp>

#include "ensemble/field/loaded_field.hpp"

namespace epsqcd::ensemble {

/// That of the fast backend, or "none" for the reference. Throws InputError if this machine lacks it.
[[nodiscard]] std::string instruction_set_of(const BackendChoice& backend);

/// What a file of modes holds.
struct ModeCount {
  int vectors = 0;
  int converged = 0;

  /// Such as "48 vectors, of which the first 32 have converged; the others only speed up a later search".
  [[nodiscard]] std::string text() const;
};

/// All ranks of the field make each call together. The reference backend needs the whole field.
class FieldOverlap {
 public:
  /// The arguments must outlive it. The monitor gets the progress, and the time of each operation.
  FieldOverlap(const LoadedField& field, const OverlapOptions& options, Monitor& monitor);

  /// Returns work(overlap), for an Overlap<double> or an Overlap<Multiprecision>.
  template <class Work>
  auto visit(const Work& work) {
    return std::visit(work, overlap_);
  }

  [[nodiscard]] const LoadedField& field() const { return *field_; }

  /// Throws InputError if the source lies outside the lattice.
  void require_inside(const Source& source) const;

  /// Throws InputError unless the modes were saved for these links and these parameters of the kernel.
  void load_modes(const std::filesystem::path& path);

  /// If the modes are undecided, this warns and writes nothing; the results so far still hold.
  std::optional<ModeCount> save_modes(const std::filesystem::path& path);

  /// Puts the field, the instruction set and the assurance of all results so far on record.
  void describe(FieldResult& result) const;

 private:
  const LoadedField* field_;
  const OverlapOptions* options_;
  Monitor* monitor_;
  std::unique_ptr<DigitsScope> scope_;  ///< keeps the precision in force for the conversions
  std::variant<Overlap<double>, Overlap<Multiprecision>> overlap_;
};

}  // namespace epsqcd::ensemble
