#include <fmt/format.h>

#include <cmath>

#include "core/gauge/boundaries.hpp"
#include "core/gauge/link_algebra.hpp"
#include "core/gauge/parts.hpp"
#include "core/gauge/projection.hpp"
#include "core/lattice/geometry.hpp"

namespace epsqcd {
namespace {

/// Links that were rounded to single precision, or computed in it, stay below this.
constexpr double usual_link_error = 1e-5;

/// A maximum that keeps a NaN.
void raise_link_error(double& largest, double error) {
  if (error > largest || std::isnan(error)) largest = error;
}

void note_boundaries(Diagnosis& diagnosis, const StoredBoundaries& boundaries) {
  for (int mu = 0; mu < 4; ++mu) {
    const int slices = boundaries.count(mu, StoredBoundaries::Slice::negated);
    diagnosis.stored_sign[mu] = slices % 2 == 1;
    if (slices == 0) continue;
    if (!diagnosis.stored_sign[mu]) {
      diagnosis.notes.push_back(
          fmt::format("The {}-links of {} slices have determinant -1. These signs cancel in pairs, so the "
                      "boundary is unchanged, "
                      "but the propagator changes sign between the slices.",
                      "xyzt"[mu], slices));
    } else if (mu == time_direction) {
      diagnosis.notes.emplace_back(
          "An antiperiodic sign is stored in the t-links of one time slice (determinant -1). With the links "
          "as they "
          "are, a periodic time boundary gives antiperiodic quarks, and an antiperiodic one cancels the "
          "sign.");
    } else {
      diagnosis.notes.push_back(
          fmt::format("An antiperiodic sign is stored in the {0}-links of one slice (determinant -1). With "
                      "the links as they "
                      "are, the quarks are antiperiodic in {0}.",
                      "xyzt"[mu]));
    }
  }
  diagnosis.open_boundary = boundaries.count(time_direction, StoredBoundaries::Slice::open) > 0;
  if (diagnosis.open_boundary) {
    diagnosis.notes.emplace_back(
        "The field has an open boundary: the t-links of a time slice are zero. Quarks do not cross it, so "
        "the choice "
        "of time boundary has no effect, correlators are not periodic, and the index is not a topological "
        "charge.");
  }
}

void note_link_errors(Diagnosis& diagnosis, std::int64_t stray_signs) {
  if (!(diagnosis.unitarity_error <= usual_link_error)) {
    diagnosis.notes.push_back(
        fmt::format("The links are not unitary: U U^+ differs from 1 by up to {:.1e}. They may be smeared, "
                    "scaled by an anisotropy, "
                    "or damaged. Results refer to the links as they are, unless they are reunitarised.",
                    diagnosis.unitarity_error));
  }
  if (stray_signs > 0) {
    diagnosis.notes.push_back(
        fmt::format("{} links have a negative determinant without filling a slice. If these are staggered "
                    "phases, remove them "
                    "first: with them the results describe another theory.",
                    stray_signs));
  } else if (diagnosis.unitarity_error <= usual_link_error &&
             !(diagnosis.determinant_error <= usual_link_error)) {
    diagnosis.notes.push_back(
        fmt::format("The links are in U(3), not SU(3): a determinant differs from 1 by {:.1e}. The quarks "
                    "feel this phase as an "
                    "abelian field or a twisted boundary.",
                    diagnosis.determinant_error));
  }
}

}  // namespace

Diagnosis diagnose(const GaugeField& part, const Partition& partition) {
  using Slice = StoredBoundaries::Slice;
  const StoredBoundaries boundaries(part, partition);
  Diagnosis diagnosis;
  std::int64_t stray_signs = 0;
  for (std::int64_t own = 0; own < partition.sites(); ++own) {
    const std::int64_t site = partition.padded_site(own);
    for (int mu = 0; mu < 4; ++mu) {
      const Slice slice = boundaries.slice_of(site, mu);
      if (slice == Slice::open) continue;
      const Link& u = part.link(site, mu);
      const double expected = slice == Slice::negated ? -1 : 1;
      raise_link_error(diagnosis.unitarity_error, su3::unitarity_error(u));
      raise_link_error(diagnosis.determinant_error, std::sqrt(std::norm(su3::determinant(u) - expected)));
      if (slice == Slice::ordinary && has_negative_determinant(u)) ++stray_signs;
    }
  }
  Communicator& ranks = partition.communicator();
  diagnosis.unitarity_error = ranks.largest(diagnosis.unitarity_error);
  diagnosis.determinant_error = ranks.largest(diagnosis.determinant_error);
  note_boundaries(diagnosis, boundaries);
  note_link_errors(diagnosis, ranks.sum(stray_signs));
  return diagnosis;
}

Diagnosis diagnose(const GaugeField& field) { return diagnose(field, Partition(field.dims())); }

}  // namespace epsqcd
