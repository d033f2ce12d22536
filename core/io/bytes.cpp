#include "core/io/bytes.hpp"

#include "core/lattice/su3.hpp"

namespace epsqcd::io {

std::complex<double> LinkEncoding::decode_entry(const char* bytes) const {
  if (precision == 32) return {load<float>(bytes, order), load<float>(bytes + 4, order)};
  return {load<double>(bytes, order), load<double>(bytes + 8, order)};
}

Link LinkEncoding::decode(const char* bytes) const {
  Link link;
  for (int i = 0; i < 3 * rows; ++i) link[i] = decode_entry(bytes + i * precision / 4);
  if (rows == 2) su3::rebuild_third_row(link);
  return link;
}

void LinkEncoding::encode(const Link& link, char* bytes) const {
  for (int i = 0; i < 6 * rows; ++i) {
    const double real = i % 2 == 0 ? link[i / 2].real() : link[i / 2].imag();
    if (precision == 32) {
      store(bytes + 4 * i, static_cast<float>(real), order);
    } else {
      store(bytes + 8 * i, real, order);
    }
  }
}

void LinkEncoding::decode_site(std::string_view bytes, Link* links) const {
  for (int mu = 0; mu < 4; ++mu) links[mu] = decode(&bytes[mu * link_bytes()]);
}

void LinkEncoding::encode_site(const GaugeField& field, std::int64_t site, char* bytes) const {
  for (int mu = 0; mu < 4; ++mu) encode(field.link(site, mu), bytes + mu * link_bytes());
}

bool is_nearly_unitary(const Link& link) {
  const Link square = su3::product(link, su3::adjoint(link));
  double error = 0;
  for (int i = 0; i < 9; ++i) error += std::norm(square[i] - su3::identity[i]);
  return error < 1e-5;
}

std::optional<LinkEncoding> encoding_by_content(std::string_view start) {
  for (const int rows : {3, 2}) {
    for (const int precision : {64, 32}) {
      for (const std::endian order : {std::endian::big, std::endian::little}) {
        const LinkEncoding encoding{precision, order, rows};
        if (std::ssize(start) >= 2 * encoding.link_bytes() && is_nearly_unitary(encoding.decode(&start[0])) &&
            is_nearly_unitary(encoding.decode(&start[encoding.link_bytes()]))) {
          return encoding;
        }
      }
    }
  }
  return std::nullopt;
}

}  // namespace epsqcd::io
