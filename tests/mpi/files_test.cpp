// Gauge fields in slabs: reading, examining, smearing and writing, against one process.
#include <numeric>
#include <random>

#include "core/gauge/link_algebra.hpp"
#include "core/gauge/parts.hpp"
#include "core/gauge/sample_fields.hpp"
#include "core/io/formats.hpp"
#include "tests/core/io/file_builders.hpp"
#include "tests/core/lattice/backend_support.hpp"
#include "tests/ensemble/scratch.hpp"
#include "tests/mpi/layouts.hpp"

namespace epsqcd::test {
namespace {

/// The padding too.
bool is_part_of(const GaugeField& part, const Partition& partition, const GaugeField& whole) {
  for (std::int64_t site = 0; site < part.sites(); ++site) {
    for (int mu = 0; mu < 4; ++mu) {
      if (part.link(site, mu) != whole.link(site_rank(whole.dims(), partition.global_coordinates(site)), mu))
        return false;
    }
  }
  return part.dims() == partition.padded_dims() && partition.dims() == whole.dims();
}

class CountingSource final : public io::Source {
 public:
  explicit CountingSource(std::string_view bytes) : bytes_(bytes) {}
  std::int64_t size() const override { return std::ssize(bytes_); }
  mutable std::int64_t fetched = 0;

 private:
  void fill(std::int64_t offset, std::span<char> bytes) const override {
    fetched += static_cast<std::int64_t>(bytes_.copy(bytes.data(), bytes.size(), offset));
  }
  std::string_view bytes_;
};

FilePart read_shared(const io::Source& source, const Ranks& ranks, const ReadOptions& options = {}) {
  return ranks.communicator->together([&] { return io::read_any(source, options, ranks); });
}

using SplitFiles = WithFolder;

TEST_F(SplitFiles, EveryFormatIsReadAndVerifiedInSlabs) {
  const GaugeField field = builders::rough_field({4, 2, 4, 6});
  std::vector<builders::Sample> samples = builders::samples(field);
  std::vector<int> order(field.sites());
  std::iota(order.begin(), order.end(), 0);
  std::shuffle(order.begin(), order.end(), std::mt19937(1));
  samples.push_back({"milc", builders::milc(field, true, order)});
  for_all_grids([&](MPI_Comm comm, const RankGrid& grid) {
    const Ranks ranks{mpi_communicator(comm), grid};
    for (const auto& [format, bytes] : samples) {
      SCOPED_TRACE(format);
      const FilePart whole = io::read_any(io::MemorySource(bytes), {});
      const FilePart part = read_shared(io::MemorySource(bytes), ranks);
      EXPECT_TRUE(is_part_of(part.field, part.partition, whole.field));
      EXPECT_EQ(std::tie(part.format, part.checksum, part.plaquette, part.warnings),
                std::tie(format, whole.checksum, whole.plaquette, whole.warnings));
      if (whole.checksum != Verification::verified) continue;
      std::string damaged = bytes;
      damaged[damaged.size() * 3 / 4] ^= 1;
      EXPECT_THROW(read_shared(io::MemorySource(damaged), ranks), InputError);
    }
  });
}

TEST_F(SplitFiles, TheFormatsOfOtherCodesAreReadInSlabs) {
  const GaugeField field = builders::rough_field({2, 2, 4, 3});
  const ReadOptions options{.dims = field.dims()};
  const Ranks ranks{mpi_communicator(MPI_COMM_WORLD), {{2, 2}}};
  for (const auto& [format, bytes] : builders::peer_samples(field)) {
    const FilePart whole = io::read_any(io::MemorySource(bytes), options);
    const FilePart part = read_shared(io::MemorySource(bytes), ranks, options);
    EXPECT_TRUE(is_part_of(part.field, part.partition, whole.field)) << format;
    EXPECT_EQ(std::tie(part.format, part.checksum, part.plaquette, part.warnings),
              std::tie(format, whole.checksum, whole.plaquette, whole.warnings));
  }
}

TEST_F(SplitFiles, WrongExtentsAreNoticedInSlabs) {
  const Dims dims{4, 2, 4, 6};
  const std::string bytes = builders::link_data(
      gauge_transformed(builders::rough_field(dims), random_gauge_transformation(dims, 2)), {});
  const Ranks ranks{mpi_communicator(MPI_COMM_WORLD), {{2, 2}}};
  EXPECT_THAT([&] { return read_shared(io::MemorySource(bytes), ranks, {.dims = Dims{2, 4, 6, 4}}); },
              backend_support::refuses("with the extents 4x2x4x6"));
}

TEST_F(SplitFiles, ARankReadsLittleMoreThanItsShare) {
  const GaugeField field = builders::rough_field({2, 2, 16, 16});
  for (const std::string& bytes :
       {builders::ildg(field), builders::milc(field, false), builders::openqcd(field), builders::hirep(field),
        builders::npy(field, {})}) {
    const CountingSource source(bytes);
    read_shared(source, {mpi_communicator(MPI_COMM_WORLD), {{2, 2}}});
    EXPECT_LT(source.fetched, source.size() / 3);  // openQCD needs 9 x 9 of the 16 x 16 planes
  }
}

TEST_F(SplitFiles, TheSameBytesAreWritten) {
  const GaugeField whole = builders::rough_field({2, 4, 6, 4});
  for_all_grids([&](MPI_Comm ranks, const RankGrid& grid) {
    const SplitField field = split_copy(ranks, whole, grid);
    for (const WriteOptions& options :
         {WriteOptions{OutputFormat::nersc, 32}, WriteOptions{OutputFormat::ildg},
          WriteOptions{OutputFormat::openqcd}}) {
      field.write(at("split"), options);
      if (rank_in(ranks) != 0) continue;
      write_gauge_file(at("whole"), whole, options);
      EXPECT_TRUE(bytes_of(at("split")) == bytes_of(at("whole")));
    }
    EXPECT_THROW(field.write(at("absent/file")), InputError);
  });
}

// Each rank has a folder of its own here, as if the nodes did not share a file system.
TEST_F(SplitFiles, AFileThatOneRankLacksIsRefusedOnAll) {
  const std::string bytes = builders::nersc(builders::rough_field({2, 2, 2, 4}));
  if (rank_in(MPI_COMM_WORLD) != 2) put("field", bytes);
  EXPECT_THAT([&] { return SplitField(MPI_COMM_WORLD, at("field")); },
              backend_support::refuses("cannot open"));
  EXPECT_EQ(SplitField(MPI_COMM_WORLD, put("field", bytes)).slab_origin()[3], rank_in(MPI_COMM_WORLD));
}

TEST_F(SplitFiles, PartsAreExaminedAndSmearedLikeTheWhole) {
  GaugeField whole = builders::rough_field({2, 3, 5, 4});
  for (std::int64_t site = 0; site < whole.sites(); ++site) {
    const Dims at = site_coordinates(whole.dims(), site);
    // A stored sign in t, and signs in x that fill a slice on some ranks alone.
    if (at[3] == 3) whole.link(site, 3) = su3::scaled(whole.link(site, 3), -1);
    if (at[0] == 1 && at[3] < 2) whole.link(site, 0) = su3::scaled(whole.link(site, 0), -1);
  }
  const std::string bytes = builders::ildg(whole);
  const Diagnosis wanted = diagnose(whole);
  const std::array changed{without_stored_signs(whole), reunitarised(whole, 1),
                           stout_smeared(whole, {0.1, 2}, 1), hyp_smeared(whole, {.steps = 2}, 1),
                           flux_field(whole.dims(), 1, 2)};
  for_all_grids([&](MPI_Comm comm, const RankGrid& grid) {
    const FilePart file = read_shared(io::MemorySource(bytes), {mpi_communicator(comm), grid});
    const GaugeField& part = file.field;
    const Partition& partition = file.partition;
    EXPECT_EQ(field_hash(part, partition), field_hash(whole));
    EXPECT_EQ(plaquette(part, partition), plaquette(whole));
    EXPECT_EQ(link_trace(part, partition), link_trace(whole));
    const Diagnosis found = diagnose(part, partition);
    EXPECT_EQ(std::tie(found.unitarity_error, found.determinant_error, found.stored_sign, found.notes),
              std::tie(wanted.unitarity_error, wanted.determinant_error, wanted.stored_sign, wanted.notes));
    EXPECT_TRUE(is_part_of(without_stored_signs(part, partition), partition, changed[0]));
    EXPECT_TRUE(is_part_of(reunitarised(part, partition, 1), partition, changed[1]));
    EXPECT_TRUE(is_part_of(stout_smeared(part, partition, {0.1, 2}, 1), partition, changed[2]));
    EXPECT_TRUE(is_part_of(hyp_smeared(part, partition, {.steps = 2}, 1), partition, changed[3]));
    EXPECT_TRUE(is_part_of(flux_field(partition, 1, 2), partition, changed[4]));
  });
}

}  // namespace
}  // namespace epsqcd::test
