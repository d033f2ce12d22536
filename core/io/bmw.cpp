#include <charconv>

#include "core/io/checksums.hpp"
#include "core/io/formats.hpp"
#include "core/io/reading.hpp"
#include "core/require.hpp"

namespace epsqcd::io {

bool is_bmw(std::string_view start) { return start.starts_with("#BMW"); }

FilePart read_bmw(const Source& source, const ReadOptions& options, const Ranks& ranks) {
  constexpr std::int64_t header_bytes = 4096;
  const std::string header = source.read(0, header_bytes);
  std::string_view rest = header;
  std::string_view line = take_until(rest, "\n");
  require_input(take_word(line) == "#BMW", "the file does not begin with the word #BMW");
  Dims stored{};
  for (int& extent : stored) extent = parse_integer(take_word(line), "each extent of a BMW file");
  const std::string_view text = take_word(line);

  Findings findings(options, ranks);
  const Dims dims = findings.settle_dims(stored);
  const LinkEncoding encoding{64, std::endian::big, 2};
  require_data_size(source.size() - header_bytes, dims, encoding);
  const std::int64_t sites = volume(dims);
  AdlerSums sums;
  auto links = read_links(source, header_bytes, findings.admitted(), encoding,
                          [&](std::int64_t site, std::string_view bytes) { sums.add(sites - site, bytes); });

  std::uint64_t sum = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), sum, 16);
  const bool readable = error == std::errc{} && end == text.data() + text.size();
  findings.check_checksum(readable ? fmt::format("{:016x}", sum) : excerpt(text),
                          fmt::format("{:016x}", ranks.communicator->sum(sums).value()),
                          "checksum of this BMW file");
  findings.take_links("bmw", 64, std::move(links));
  return std::move(findings).finish(parse_entries(rest));
}

}  // namespace epsqcd::io
