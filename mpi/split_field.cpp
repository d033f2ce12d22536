#include <epsqcd/mpi.hpp>

#include <cmath>

#include "core/gauge/parts.hpp"
#include "core/io/file_parts.hpp"
#include "core/parallel/machine.hpp"
#include "core/require.hpp"
#include "fast/split_backend.hpp"
#include "mpi/transport.hpp"

namespace epsqcd {
namespace {

GaugeField part_from(const Partition& partition, const std::function<Link(const Dims&, int)>& link) {
  GaugeField part(partition.padded_dims());
  for (std::int64_t own = 0; own < partition.sites(); ++own) {
    const std::int64_t site = partition.padded_site(own);
    for (int mu = 0; mu < 4; ++mu) {
      for (const auto& entry : part.link(site, mu) = link(partition.global_coordinates(site), mu)) {
        require_input(std::isfinite(entry.real()) && std::isfinite(entry.imag()),
                      "the link in direction {} at site {} is not finite", "xyzt"[mu],
                      partition.global_site(own));
      }
    }
  }
  exchange_padding(part, partition);
  return part;
}

FilePart with_note_on_threads(FilePart part) {
  if (threads_are_forbidden()) part.warnings.emplace_back(no_threads_warning);
  return part;
}

}  // namespace

struct SplitField::Part : FilePart {};

SplitField::SplitField(MPI_Comm ranks, const std::filesystem::path& path, const ReadOptions& options,
                       const RankGrid& grid) {
  const Ranks sharing{mpi_communicator(ranks), grid};
  sharing.communicator->together([&] {
    part_ = std::make_shared<Part>(Part{with_note_on_threads(read_gauge_file(path, options, sharing))});
  });
}

SplitField::SplitField(MPI_Comm ranks, const Dims& dims, const std::function<Link(const Dims&, int)>& link,
                       const RankGrid& grid) {
  const Ranks sharing{mpi_communicator(ranks), grid};
  sharing.communicator->together([&] {
    const Partition partition(dims, sharing);
    part_ = std::make_shared<Part>(Part{with_note_on_threads({{part_from(partition, link), ""}, partition})});
  });
}

const Dims& SplitField::dims() const { return part_->partition.dims(); }
const Dims& SplitField::slab_origin() const { return part_->partition.slab().first; }
const Dims& SplitField::slab_extents() const { return part_->partition.slab().extents; }
const std::vector<std::string>& SplitField::warnings() const { return part_->warnings; }

void SplitField::write(const std::filesystem::path& path, const WriteOptions& options) const {
  write_gauge_file(path, part_->field, part_->partition, options);
}

std::shared_ptr<Backend<double>> fast_backend(const SplitField& field, const KernelParameters& parameters,
                                              const FastOptions& options) {
  return fast_backend(field.part_->field, field.part_->partition, parameters, options);
}

}  // namespace epsqcd
