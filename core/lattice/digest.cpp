#include "core/lattice/digest.hpp"

#include <openssl/evp.h>

#include <bit>
#include <stdexcept>

#include "core/parallel/partition.hpp"

namespace epsqcd {

Hasher::Hasher(std::string_view subject) {
  word(subject.size());
  for (const char letter : subject) word(static_cast<unsigned char>(letter));
}

Hasher& Hasher::word(std::uint64_t value) {
  words_.push_back(value);
  return *this;
}

Hasher& Hasher::digest(const Digest& value) {
  for (const std::uint64_t part : value) word(part);
  return *this;
}

Hasher& Hasher::real(double value) { return word(value == 0 ? 0 : std::bit_cast<std::uint64_t>(value)); }

Digest Hasher::result() const {
  std::array<unsigned char, sizeof(Digest)> bytes{};
  if (EVP_Digest(words_.data(), words_.size() * sizeof(words_[0]), bytes.data(), nullptr, EVP_sha256(),
                 nullptr) != 1) {
    throw std::runtime_error("OpenSSL cannot compute a SHA-256");
  }
  return std::bit_cast<Digest>(bytes);
}

// However the lattice is split, each xy plane belongs to one rank.
Digest digest_of_sites(const Partition& partition, const std::function<void(Hasher&, std::int64_t)>& add) {
  const Dims& dims = partition.dims();
  const std::int64_t area = std::int64_t{dims[0]} * dims[1];
  std::vector<Digest> planes(volume(dims) / area);
  for (std::int64_t first = 0; first < partition.sites(); first += area) {
    Hasher plane("plane");
    for (std::int64_t site = first; site < first + area; ++site) add(plane, site);
    planes[partition.global_site(first) / area] = plane.result();
  }
  partition.communicator().reduce(std::span(planes), [](Digest& a, const Digest& b) {
    if (a == Digest{}) a = b;
  });
  Hasher whole("lattice");
  for (const int extent : dims) whole.word(extent);
  for (const Digest& plane : planes) whole.digest(plane);
  return whole.result();
}

Digest digest_of_kernel(const GaugeField& part, const Partition& partition,
                        const KernelParameters& parameters) {
  const auto& [s, time_boundary, clover, twist] = parameters;  // a further parameter must not be left out
  const Digest links = digest_of_sites(partition, [&](Hasher& hasher, std::int64_t own) {
    const std::int64_t site = partition.padded_site(own);
    for (int mu = 0; mu < 4; ++mu) {
      for (const auto& entry : part.link(site, mu)) hasher.number(entry.real()).number(entry.imag());
    }
  });
  Hasher kernel("kernel");
  kernel.digest(links).number(s).word(static_cast<int>(time_boundary));
  // The plain Wilson kernel has the shorter list, and with it the same random starts in every release.
  if (clover != 0 || twist != std::array<double, 4>{}) {
    kernel.number(clover);
    for (const double angle : twist) kernel.number(angle);
  }
  return kernel.result();
}

}  // namespace epsqcd
