// The eigenvectors in a result file. docs/result-format.md gives their layout.
#pragma once

#include "ensemble/store/hdf5.hpp"

namespace epsqcd::ensemble {

/// The first rank gets the values of all sites, from each rank's slab. The others get none.
[[nodiscard]] std::vector<double> gathered_density(const Partition& partition,
                                                   const std::vector<double>& slab);

/// The first rank writes, and the others call send_eigenvectors() meanwhile.
void write_eigenvectors(const Group& group, const Eigenvectors<double>& vectors, const Partition& partition);
void send_eigenvectors(const Eigenvectors<double>& vectors, const Partition& partition);

/// With a partition, also this rank's slabs of the fields and densities, if the file has those.
[[nodiscard]] Eigenvectors<double> eigenvectors_in(const Group& group, int index, std::int64_t times,
                                                   const Partition* partition);

/// Frees all that fills the lattice.
void drop_lattice_data(Eigenvectors<double>& vectors);

}  // namespace epsqcd::ensemble
