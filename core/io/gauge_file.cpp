#include <epsqcd/gauge_file.hpp>

#include <algorithm>
#include <new>

#include "core/io/formats.hpp"
#include "core/io/reading.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace io {
namespace {

/// The text of "<path>.info", or nothing if there is no such file that can be read.
std::string info_beside(std::filesystem::path path) {
  try {
    return FileSource(path += ".info").start(1 << 20);
  } catch (const InputError&) {
    return "";
  }
}

void require_writable_entry(const HeaderEntry& entry) {
  const auto in_word = [](char c) { return (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_'; };
  const std::string key = upper_case(entry.key);
  require_input(!key.empty() && std::all_of(key.begin(), key.end(), in_word),
                "the header key {} must be made of letters, digits and underscores", excerpt(entry.key));
  require_input(!is_nersc_key(key), "the header key {} is set by the writer", excerpt(entry.key));
  require_input(key.size() <= longest_header_key, "the header key {} has more than {} characters",
                excerpt(entry.key), longest_header_key);
  require_input(printable(entry.value) == entry.value,
                "the value of the header key {} must be printable ASCII", excerpt(entry.key));
}

void require_writable(const GaugeField& part, const Partition& partition, const WriteOptions& options) {
  require_input(options.precision == 32 || options.precision == 64, "the precision must be 32 or 64, not {}",
                options.precision);
  require_input(options.format != OutputFormat::openqcd || options.precision == 64,
                "the openQCD format has a precision of 64 bits only");
  for (const HeaderEntry& entry : options.header) require_writable_entry(entry);
  require_input(format_entries(options.header).size() <= 1 << 16, "the header entries exceed 65536 bytes");
  require_plausible(part.links(), partition);
}

/// The links that a reader of a 32-bit file will see.
GaugeField rounded_to_single(GaugeField field) {
  const LinkEncoding encoding{32};
  std::string bytes(encoding.link_bytes(), '\0');
  for (std::int64_t site = 0; site < field.sites(); ++site) {
    for (int mu = 0; mu < 4; ++mu) {
      encoding.encode(field.link(site, mu), bytes.data());
      field.link(site, mu) = encoding.decode(bytes.data());
    }
  }
  return field;
}

void write_any(SharedOutput& file, const GaugeField& part, const Partition& partition,
               const WriteOptions& options) {
  switch (options.format) {
    case OutputFormat::nersc:
      return write_nersc(file, part, partition, options);
    case OutputFormat::ildg:
      return write_ildg(file, part, partition, options);
    case OutputFormat::openqcd:
      return write_openqcd(file, part, partition);
  }
  throw InputError("the output format is unknown");
}

}  // namespace

}  // namespace io

std::string_view to_string(Verification verification) {
  if (verification == Verification::verified) return "verified";
  return verification == Verification::absent ? "absent" : "ignored";
}

FilePart read_gauge_file(const std::filesystem::path& path, const ReadOptions& options, const Ranks& ranks) {
  try {
    return ranks.communicator->together([&] {
      FilePart file = io::read_any(io::FileSource(path), options, ranks);
      if (file.format == "milc")
        io::compare_milc_info(
            file, ranks.communicator->broadcast(ranks.communicator->first() ? io::info_beside(path) : ""));
      return file;
    });
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", path.string(), error.what()));
  } catch (const std::bad_alloc&) {
    throw InputError(fmt::format("{}: there is not enough memory for a field of this size (576 bytes a site)",
                                 path.string()));
  }
}

GaugeFile read_gauge_file(const std::filesystem::path& path, const ReadOptions& options) {
  FilePart whole = read_gauge_file(path, options, {});
  return std::move(static_cast<GaugeFile&>(whole));
}

void write_gauge_file(const std::filesystem::path& path, const GaugeField& part, const Partition& partition,
                      const WriteOptions& options) {
  partition.communicator().together([&] {
    io::require_writable(part, partition, options);
    io::SharedOutput file(path, partition.communicator());
    if (options.precision == 32) {
      io::write_any(file, io::rounded_to_single(part), partition, options);
    } else {
      io::write_any(file, part, partition, options);
    }
    file.commit();
  });
}

void write_gauge_file(const std::filesystem::path& path, const GaugeField& field,
                      const WriteOptions& options) {
  write_gauge_file(path, field, Partition(field.dims()), options);
}

}  // namespace epsqcd
