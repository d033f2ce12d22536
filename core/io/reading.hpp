// The steps that the readers of all formats share. Each throws InputError to refuse the file.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/io/bytes.hpp"
#include "core/io/file_parts.hpp"
#include "core/io/source.hpp"
#include "core/io/text.hpp"

namespace epsqcd::io {

/// No entry of a unitary matrix exceeds 1. A real beyond this limit is taken as damage.
inline constexpr double largest_real = 1000;

/// Requires that each real of this rank's slab is finite and within largest_real.
void require_plausible(std::span<const Link> links, const Partition& partition);

/// Requires that `bytes` is the size of these links. Otherwise says what else it would fit.
void require_data_size(std::int64_t bytes, const Dims& dims, const LinkEncoding& encoding);

/// The usual encoding, or the same in the other precision if `bytes` is the size of that. Requires one of
/// them.
[[nodiscard]] LinkEncoding encoding_by_size(std::int64_t bytes, const Dims& dims, const LinkEncoding& usual);

/// Reads this rank's slab of the links that stand in the order of GaugeField from `offset` on, and shows each
/// site's bytes to checksum(global site, bytes). Gives the links of a part, with zeros in the padding.
/// Call require_data_size() first.
[[nodiscard]] std::vector<Link> read_links(
    const Source& source, std::int64_t offset, const Partition& partition, const LinkEncoding& encoding,
    const std::function<void(std::int64_t, std::string_view)>& checksum);

/// How far a mean plaquette or link trace may lie from the one that the writer of a file computed, if the
/// writer's links and products had this precision and its sum was in double. See docs/files.md.
[[nodiscard]] double mean_tolerance(int precision, std::int64_t sites);

/// Agreement with a printed number verifies nothing unless it is at least this close.
inline constexpr double coarsest_rounding = 1e-4;

inline constexpr std::string_view unverified_warning =
    "The links are unverified: the file holds no checksum and no plaquette to check them against.";

/// Collects what a reader finds out about a file, and applies the ReadOptions to it.
class Findings {
 public:
  Findings(const ReadOptions& options, Ranks ranks);

  /// The extents that the file holds or else the caller gave. If both did, they must agree.
  [[nodiscard]] Dims settle_dims(const std::optional<Dims>& stored);

  /// Of those extents.
  [[nodiscard]] const Partition& partition() const { return file_.partition; }

  /// The same, once the caller's Ranks::admit has passed it. Check the size of the file first.
  [[nodiscard]] const Partition& admitted() const {
    if (ranks_.admit) ranks_.admit(partition());
    return partition();
  }

  /// Compares two checksums in the same notation.
  void check_checksum(std::string_view stored, std::string_view computed, std::string_view name = "checksum");
  [[nodiscard]] bool checksum_holds() const { return file_.checksum == Verification::verified; }

  /// Makes the result from the links. Check the checksum first: it is the better explanation of damage.
  void take_links(std::string format, int precision, std::vector<Link> links);

  [[nodiscard]] const GaugeField& field() const { return file_.field; }

  /// These compare a stored mean, normalised to 1, with that of the links. They need take_links().
  void check_plaquette(const PrintedNumber& stored);
  void check_plaquette(const PrintedNumber& stored, double computed);
  void check_link_trace(const PrintedNumber& stored);

  /// Whether check_plaquette() would let it pass.
  [[nodiscard]] bool is_close(const PrintedNumber& stored, double computed) const;

  /// The links seem to be in another order than they were read in. This counts as a wrong plaquette.
  void doubt_order(const std::string& evidence);

  void warn(std::string sentence) { file_.warnings.push_back(std::move(sentence)); }

  /// Needs take_links().
  [[nodiscard]] FilePart finish(std::vector<HeaderEntry> header) &&;

 private:
  [[nodiscard]] Verification mismatch(const std::string& what);
  [[nodiscard]] Verification compare_mean(std::string_view name, const PrintedNumber& stored,
                                          double computed);

  ReadOptions options_;
  Ranks ranks_;
  FilePart file_;  ///< with the smallest lattice until settle_dims() and take_links()
};

}  // namespace epsqcd::io
