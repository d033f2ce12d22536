// The fast backend on a lattice that is shared among the ranks of an MPI communicator.
//
//   const epsqcd::SplitField field(MPI_COMM_WORLD, "field.nersc");
//   epsqcd::Overlap overlap(epsqcd::fast_backend(field));
//   int index = overlap.index().value();  // the same bits as on one process
//
// The host starts MPI, with MPI_THREAD_FUNNELED or more (with less, each rank runs one thread), and ends it.
// All ranks make the same calls with the same arguments, here and on the Overlap, from the thread that may
// call MPI. Each QuarkField that goes in or out is the rank's slab of it. An error on one rank is thrown on
// all. See docs/parallel.md.
#pragma once

#include <mpi.h>

#include <array>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <epsqcd/fast.hpp>
#include <epsqcd/gauge_file.hpp>

namespace epsqcd {

class Communicator;

/// The ranks for an ensemble::Host. It works on a duplicate of `ranks`, so its messages meet no others. All
/// of those ranks must call it. Throws InputError unless MPI is running and `ranks` is an intracommunicator.
[[nodiscard]] std::shared_ptr<Communicator> mpi_communicator(MPI_Comm ranks);

/// The numbers of ranks along z and along t. Unset: chosen for the least work on any one rank.
using RankGrid = std::optional<std::array<int, 2>>;

/// A gauge field of which each rank holds a slab: all x and y, a range of z, and a range of t.
/// Copies share the links, which never change.
class SplitField {
 public:
  /// Each rank reads its slab. The file is verified, or refused, as by read_gauge_file().
  SplitField(MPI_Comm ranks, const std::filesystem::path& path, const ReadOptions& options = {},
             const RankGrid& grid = {});

  /// Each rank calls link(coordinates in the whole lattice, mu) for the links of its slab.
  SplitField(MPI_Comm ranks, const Dims& dims, const std::function<Link(const Dims&, int)>& link,
             const RankGrid& grid = {});

  /// Of the whole lattice.
  [[nodiscard]] const Dims& dims() const;
  /// This rank's slab. Its sites are numbered like those of a lattice with these extents.
  [[nodiscard]] const Dims& slab_origin() const;
  [[nodiscard]] const Dims& slab_extents() const;

  /// GaugeFile::warnings, if the field came from a file, and a note if MPI allows no threads.
  [[nodiscard]] const std::vector<std::string>& warnings() const;

  /// Writes the same bytes as write_gauge_file() on the whole field.
  void write(const std::filesystem::path& path, const WriteOptions& options = {}) const;

 private:
  friend std::shared_ptr<Backend<double>> fast_backend(const SplitField&, const KernelParameters&,
                                                       const FastOptions&);
  struct Part;
  std::shared_ptr<const Part> part_;
};

/// Copies the slab. The number of threads may differ between ranks, and the instruction set may not.
/// Backends on one SplitField and its copies serve one thread at a time.
[[nodiscard]] std::shared_ptr<Backend<double>> fast_backend(const SplitField& field,
                                                            const KernelParameters& parameters = {},
                                                            const FastOptions& options = {});

}  // namespace epsqcd
