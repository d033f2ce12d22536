// The pictures and the VTK files of the eigenvectors of one field.
#pragma once

#include "core/parallel/partition.hpp"
#include "ensemble/options/options.hpp"

namespace epsqcd::ensemble {

/// Each member is the option of the same name in docs/low-modes.md.
struct DensityFiles {
  enum class Kind { scalar, chiral, charge };

  std::filesystem::path vtk{};
  std::filesystem::path picture{};
  Kind picture_of = Kind::scalar;
  std::optional<int> mode{};  ///< 0: the zero modes. Unset: those if there are any, or else the lowest pair
  PictureOptions view{};

  /// `count` is the number of pairs that will be found.
  void declare(Options& options, const int& count);

  [[nodiscard]] bool wanted() const { return !vtk.empty() || !picture.empty(); }

  /// Throws InputError if the files do not suit this lattice, or would replace an input or one of another
  /// kind.
  void check(const Dims& dims, const std::vector<std::filesystem::path>& inputs) const;

  /// All ranks call it, and the first writes. Throws as write_picture() does, and if the mode does not exist.
  void write(const Eigenvectors<double>& vectors, const Partition& partition) const;
};

}  // namespace epsqcd::ensemble
