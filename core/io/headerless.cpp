// Links in natural order with nothing around them, as binary numbers or as text.
#include <algorithm>
#include <charconv>
#include <cmath>

#include "core/io/arrangement.hpp"
#include "core/io/formats.hpp"
#include "core/require.hpp"

namespace epsqcd::io {
namespace {

constexpr int reals_of_site = 72;

/// NaN if the word is no finite number.
double real_of_word(std::string_view word) {
  double value = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  return error == std::errc{} && end == word.data() + word.size() ? value : parse_printed(word).value;
}

/// Calls visit(word) for each word of the source, with little memory.
void for_each_word(const Source& source, const std::function<void(std::string_view)>& visit) {
  constexpr std::int64_t batch = 1 << 18;
  constexpr std::size_t longest_word = 1024;
  std::string text;
  for (std::int64_t offset = 0; offset < source.size(); offset += batch) {
    text += source.read(offset, std::min(batch, source.size() - offset));
    std::string_view whole = offset == 0 ? without_byte_order_mark(text) : text;
    // The last word may go on in the next batch.
    const bool last = offset + batch >= source.size();
    const std::size_t end = last ? whole.size() : whole.find_last_of(white_space) + 1;
    std::string begun(whole.substr(end));
    require_input(begun.size() <= longest_word, "the text has {} in the place of a number", excerpt(begun));
    whole = whole.substr(0, end);
    for (auto word = take_word(whole); !word.empty(); word = take_word(whole)) visit(word);
    text = std::move(begun);
  }
}

/// Each rank passes over the whole text, and converts the numbers of its slab.
std::vector<Link> text_links(const Source& source, const Partition& partition) {
  std::vector<Link> links(4 * volume(partition.padded_dims()));
  const std::int64_t needed = reals_of_site * volume(partition.dims());
  std::int64_t count = 0;
  Link* site = nullptr;
  for_each_word(source, [&](std::string_view word) {
    const auto [global, i] = std::div(count++, std::int64_t{reals_of_site});
    if (i == 0) {
      const auto own = count <= needed ? partition.own_site(global) : std::nullopt;
      site = own ? &links[4 * partition.padded_site(*own)] : nullptr;
    }
    if (site == nullptr) return;
    const double real = real_of_word(word);
    require_input(std::isfinite(real), "item {} of the text, {}, is no number or not finite", count,
                  excerpt(word));
    std::complex<double>& entry = site[i / 18][i % 18 / 2];
    entry = i % 2 == 0 ? std::complex(real) : std::complex(entry.real(), real);
  });
  require_input(count == needed, "the file is {}: it has {} numbers, but extents {} need {}",
                count < needed ? "truncated" : "too long", count, dims_text(partition.dims()), needed);
  return links;
}

}  // namespace

bool is_bare(std::string_view start) { return encoding_by_content(start).has_value(); }

FilePart read_bare(const Source& source, const ReadOptions& options, const Ranks& ranks) {
  const auto encoding = encoding_by_content(source.start(512));
  if (!encoding) throw InputError("the file does not begin with unitary matrices");
  Findings findings(options, ranks);
  require_data_size(source.size(), findings.settle_dims(std::nullopt), *encoding);
  findings.take_links(
      "bare", encoding->precision,
      read_links(source, 0, findings.admitted(), *encoding, [](std::int64_t, std::string_view) {}));
  check_arrangement(findings, Assumed::direction_last);
  return std::move(findings).finish({{"byte_order", encoding->order == std::endian::big ? "big" : "little"},
                                     {"rows", fmt::format("{}", encoding->rows)}});
}

bool is_link_text(std::string_view start) {
  start = without_byte_order_mark(start);
  Link link;
  for (auto& entry : link) {
    entry.real(real_of_word(take_word(start)));
    entry.imag(real_of_word(take_word(start)));
  }
  return is_nearly_unitary(link);
}

FilePart read_link_text(const Source& source, const ReadOptions& options, const Ranks& ranks) {
  Findings findings(options, ranks);
  const Dims dims = findings.settle_dims(std::nullopt);
  // A number and the blank behind it take two bytes or more.
  require_input(source.size() + 1 >= 2 * reals_of_site * volume(dims),
                "the file is truncated: {} bytes cannot hold the numbers of extents {}", source.size(),
                dims_text(dims));
  findings.take_links("text", 64, text_links(source, findings.admitted()));
  if (!trimmed(source.read(source.size() - 1, 1)).empty())
    findings.warn("The text does not end with a line break, so its last number may be cut short.");
  check_arrangement(findings, Assumed::direction_last);
  return std::move(findings).finish({});
}

}  // namespace epsqcd::io
