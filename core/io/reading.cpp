#include "core/io/reading.hpp"

#include <cmath>

#include "core/gauge/parts.hpp"
#include "core/require.hpp"

namespace epsqcd::io {

void require_plausible(std::span<const Link> links, const Partition& partition) {
  for (std::int64_t own = 0; own < partition.sites(); ++own) {
    const std::int64_t site = partition.padded_site(own);
    for (int mu = 0; mu < 4; ++mu) {
      for (const auto& entry : links[4 * site + mu]) {
        for (const double real : {entry.real(), entry.imag()}) {
          if (std::abs(real) <= largest_real) continue;
          throw InputError(fmt::format("the link in direction {} at site {} holds {:g}, which is {}",
                                       "xyzt"[mu], partition.global_site(own), real,
                                       std::isfinite(real) ? "far too large for SU(3)" : "not finite"));
        }
      }
    }
  }
}

void require_data_size(std::int64_t bytes, const Dims& dims, const LinkEncoding& encoding) {
  const std::int64_t sites = volume(dims);
  const std::int64_t needed = sites * encoding.site_bytes();
  if (bytes == needed) return;
  std::string hint;
  for (int colours = 1; colours <= 16; ++colours) {
    if (bytes != sites * colours * colours * encoding.precision) continue;
    hint = colours == 3
               ? "; that size would fit all three rows"
               : fmt::format("; that size would fit the gauge group {}({}), but only SU(3) is supported",
                             colours == 1 ? "U" : "SU", colours);
  }
  throw InputError(fmt::format(
      "the file is {}: it has {} bytes of links, but extents {} with {} rows in {} bits need {}{}",
      bytes < needed ? "truncated" : "too long", bytes, dims_text(dims), encoding.rows, encoding.precision,
      needed, hint));
}

LinkEncoding encoding_by_size(std::int64_t bytes, const Dims& dims, const LinkEncoding& usual) {
  const LinkEncoding other{usual.precision == 32 ? 64 : 32, usual.order, usual.rows};
  if (bytes == volume(dims) * other.site_bytes()) return other;
  require_data_size(bytes, dims, usual);
  return usual;
}

std::vector<Link> read_links(const Source& source, std::int64_t offset, const Partition& partition,
                             const LinkEncoding& encoding,
                             const std::function<void(std::int64_t, std::string_view)>& checksum) {
  std::vector<Link> links(4 * volume(partition.padded_dims()));
  // On each time slice the slab is one run of sites, in the file and in the part.
  const std::int64_t run = partition.sites() / partition.slab().extents[3];
  for (std::int64_t own = 0; own < partition.sites(); own += run) {
    const std::int64_t global = partition.global_site(own);
    const std::int64_t padded = partition.padded_site(own);
    source.for_each_item(offset + global * encoding.site_bytes(), run, encoding.site_bytes(),
                         [&](std::int64_t i, std::string_view bytes) {
                           checksum(global + i, bytes);
                           encoding.decode_site(bytes, &links[4 * (padded + i)]);
                         });
  }
  return links;
}

double mean_tolerance(int precision, std::int64_t sites) {
  const double unit_roundoff = precision == 32 ? 0x1p-24 : 0x1p-53;
  const double terms = 6 * static_cast<double>(sites);
  return 64 * (unit_roundoff + 0x1p-53) + terms * 0x1p-53;
}

Findings::Findings(const ReadOptions& options, Ranks ranks)
    : options_(options),
      ranks_(std::move(ranks)),
      file_{{GaugeField({2, 2, 2, 2}), ""}, Partition({2, 2, 2, 2})} {}

Dims Findings::settle_dims(const std::optional<Dims>& stored) {
  if (stored) {
    static_cast<void>(volume(*stored));
    const Dims given = options_.dims.value_or(*stored);
    require_input(given == *stored, "the file has the extents {}, not the {} that were given",
                  dims_text(*stored), dims_text(given));
    file_.partition = Partition(*stored, ranks_);
    return *stored;
  }
  if (!options_.dims) throw InputError("the file does not hold its extents; give them with --dims XxYxZxT");
  warn(
      "The file does not hold its extents. Those given fit its size, but so would others of the same "
      "volume.");
  file_.partition = Partition(*options_.dims, ranks_);
  return *options_.dims;
}

Verification Findings::mismatch(const std::string& what) {
  require_input(options_.ignore_checksum, "{}; the file may be damaged (--ignore-checksum reads it anyway)",
                what);
  warn(fmt::format("The file may be damaged: {}.", what));
  return Verification::ignored;
}

void Findings::check_checksum(std::string_view stored, std::string_view computed, std::string_view name) {
  file_.checksum =
      stored == computed
          ? Verification::verified
          : mismatch(fmt::format("the stored {} is {}, but the links give {}", name, stored, computed));
}

void Findings::take_links(std::string format, int precision, std::vector<Link> links) {
  require_plausible(links, partition());
  file_.field = GaugeField(partition().padded_dims(), std::move(links));
  exchange_padding(file_.field, partition());
  file_.format = std::move(format);
  file_.precision = precision;
}

bool Findings::is_close(const PrintedNumber& stored, double computed) const {
  return std::abs(stored.value - computed) <=
         stored.rounding + mean_tolerance(32, volume(partition().dims()));
}

void Findings::doubt_order(const std::string& evidence) {
  require_input(options_.ignore_checksum,
                "the links seem to be in another order: {} (--ignore-checksum reads the file anyway)",
                evidence);
  warn(fmt::format("The links seem to be in another order: {}.", evidence));
  file_.plaquette = Verification::ignored;
}

Verification Findings::compare_mean(std::string_view name, const PrintedNumber& stored, double computed) {
  const double difference = std::abs(stored.value - computed);
  const double tolerance = mean_tolerance(file_.precision, volume(partition().dims()));
  if (!is_close(stored, computed)) {
    return mismatch(fmt::format("the stored {} is {}, but the links give {}", name,
                                std::isnan(stored.value) ? "not a number" : fmt::format("{}", stored.value),
                                computed));
  }
  // A short number such as "1" may have lost trailing zeros; if it has not, agreement with it shows little.
  if (stored.rounding > coarsest_rounding && difference > coarsest_rounding) {
    warn(fmt::format("The stored {}, {}, has too few digits to verify the links.", name, stored.value));
    return Verification::absent;
  }
  if (difference > stored.rounding + tolerance) {
    warn(fmt::format("The stored {} agrees with the links to single precision only: they differ by {:.1e}.",
                     name, difference));
  }
  return Verification::verified;
}

void Findings::check_plaquette(const PrintedNumber& stored) {
  check_plaquette(stored, plaquette(file_.field, partition()));
}

void Findings::check_plaquette(const PrintedNumber& stored, double computed) {
  const Verification outcome = compare_mean("plaquette", stored, computed);
  if (file_.plaquette != Verification::ignored) file_.plaquette = outcome;
}

void Findings::check_link_trace(const PrintedNumber& stored) {
  // Agreement does not stand in for the plaquette, since the trace is blind to the order of the links.
  const Verification outcome = compare_mean("link trace", stored, link_trace(file_.field, partition()));
  if (outcome == Verification::ignored) file_.plaquette = outcome;
}

FilePart Findings::finish(std::vector<HeaderEntry> header) && {
  if (file_.checksum == Verification::absent && file_.plaquette == Verification::absent) {
    warn(std::string(unverified_warning));
  }
  file_.header = std::move(header);
  return std::move(file_);
}

}  // namespace epsqcd::io
