#include <fmt/core.h>
#include <openssl/evp.h>

#include <memory>
#include <stdexcept>

#include <epsqcd/gauge.hpp>

#include "core/io/bytes.hpp"

namespace epsqcd {

std::string field_hash(const GaugeField& field) {
  const auto check = [](bool succeeded) {
    if (!succeeded) throw std::runtime_error("OpenSSL cannot compute a SHA-256");
  };
  const std::unique_ptr<EVP_MD_CTX, decltype(&EVP_MD_CTX_free)> context(EVP_MD_CTX_new(), EVP_MD_CTX_free);
  check(context && EVP_DigestInit_ex(context.get(), EVP_sha256(), nullptr) == 1);

  std::string bytes;
  for (const std::int32_t extent : field.dims()) io::append(bytes, extent, std::endian::big);
  check(EVP_DigestUpdate(context.get(), bytes.data(), bytes.size()) == 1);

  const io::LinkEncoding encoding{64, std::endian::big};
  bytes.resize(encoding.link_bytes());
  for (Link link : field.links()) {
    for (auto& entry : link) entry = {entry.real() + 0.0, entry.imag() + 0.0};  // -0 + 0 = +0
    encoding.encode(link, bytes.data());
    check(EVP_DigestUpdate(context.get(), bytes.data(), bytes.size()) == 1);
  }

  std::array<unsigned char, 32> digest{};
  check(EVP_DigestFinal_ex(context.get(), digest.data(), nullptr) == 1);
  std::string digits;
  for (const unsigned char byte : digest) digits += fmt::format("{:02x}", byte);
  return digits;
}

}  // namespace epsqcd
