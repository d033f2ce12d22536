// The steps of check(), which the command shares.
#pragma once

#include "core/memory_estimate.hpp"
#include "ensemble/check/request.hpp"
#include "ensemble/field/field_overlap.hpp"

namespace epsqcd::ensemble {

/// Without the fields of the file, whose memory is checked when their number is known.
[[nodiscard]] Workload check_workload(const CheckRequest& request);

/// All ranks call it together. It leaves the assurance to the caller.
[[nodiscard]] CheckReport judge(FieldOverlap& overlap, const CheckRequest& request,
                                const OverlapOptions& options, Monitor& monitor);

/// Tries other boundaries, bases, normalisations, masses, shifts and positions of the source, on the fast
/// backend. Empty unless one of them has a far smaller residual than the stated one.
[[nodiscard]] std::optional<Diagnosed> diagnose_propagator(const FilePart& links,
                                                           const OverlapOptions& options,
                                                           const CheckRequest& request,
                                                           const std::vector<QuarkField<double>>& columns,
                                                           Monitor& monitor);

}  // namespace epsqcd::ensemble
