#include <fmt/format.h>
#include <openssl/evp.h>

#include <memory>
#include <stdexcept>

#include "core/gauge/parts.hpp"
#include "core/io/bytes.hpp"

namespace epsqcd {

// The hash cannot be split, so the first rank takes it in, slice by slice.
std::string field_hash(const GaugeField& part, const Partition& partition) {
  const auto check = [](bool succeeded) {
    if (!succeeded) throw std::runtime_error("OpenSSL cannot compute a SHA-256");
  };
  const std::unique_ptr<EVP_MD_CTX, decltype(&EVP_MD_CTX_free)> context(EVP_MD_CTX_new(), EVP_MD_CTX_free);
  check(context && EVP_DigestInit_ex(context.get(), EVP_sha256(), nullptr) == 1);

  std::string bytes;
  for (const std::int32_t extent : partition.dims()) io::append(bytes, extent, std::endian::big);
  check(EVP_DigestUpdate(context.get(), bytes.data(), bytes.size()) == 1);

  const io::LinkEncoding encoding{64, std::endian::big};
  const auto encode = [&](std::int64_t own, char* record) {
    const std::int64_t site = partition.padded_site(own);
    for (int mu = 0; mu < 4; ++mu) {
      Link link = part.link(site, mu);
      for (auto& entry : link) entry = {entry.real() + 0.0, entry.imag() + 0.0};  // -0 + 0 = +0
      encoding.encode(link, record + mu * encoding.link_bytes());
    }
  };
  partition.collect(encoding.site_bytes(), encode, [&](int, std::string_view slice) {
    check(EVP_DigestUpdate(context.get(), slice.data(), slice.size()) == 1);
  });

  std::array<unsigned char, 32> digest{};
  check(EVP_DigestFinal_ex(context.get(), digest.data(), nullptr) == 1);
  std::string digits;
  for (const unsigned char byte : digest) digits += fmt::format("{:02x}", byte);
  return partition.communicator().broadcast(digits);
}

std::string field_hash(const GaugeField& field) { return field_hash(field, Partition(field.dims())); }

}  // namespace epsqcd
