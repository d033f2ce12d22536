// The functions of <epsqcd/gauge.hpp> on a field that is shared among ranks, with the same bits.
//
// A rank's *part* is a GaugeField of the padded extents of the partition: its slab, between copies of the
// neighbouring planes. On one process it is the whole field. All ranks call these functions together, and the
// parts that go in and come out have their padding up to date.
#pragma once

#include <epsqcd/gauge.hpp>

#include "core/parallel/partition.hpp"

namespace epsqcd {

/// Brings the padding up to date, its corners included.
void exchange_padding(GaugeField& part, const Partition& partition);

[[nodiscard]] double plaquette(const GaugeField& part, const Partition& partition, int threads = 1);
[[nodiscard]] double link_trace(const GaugeField& part, const Partition& partition);
[[nodiscard]] Diagnosis diagnose(const GaugeField& part, const Partition& partition);
[[nodiscard]] std::string field_hash(const GaugeField& part, const Partition& partition);

[[nodiscard]] GaugeField without_stored_signs(GaugeField part, const Partition& partition);
[[nodiscard]] GaugeField reunitarised(GaugeField field, const Partition& partition, int threads);
[[nodiscard]] GaugeField stout_smeared(GaugeField field, const Partition& partition,
                                       const StoutParameters& parameters, int threads);
[[nodiscard]] GaugeField hyp_smeared(GaugeField field, const Partition& partition,
                                     const HypParameters& parameters, int threads);
[[nodiscard]] GaugeField flowed(GaugeField field, const Partition& partition, double time, int threads);
[[nodiscard]] FlowHistory flow_history(GaugeField field, const Partition& partition, double time,
                                       int threads);
[[nodiscard]] GaugeField flux_field(const Partition& partition, int flux_xy, int flux_zt);
[[nodiscard]] GaugeField instanton_field(const Partition& partition, double radius);

}  // namespace epsqcd
