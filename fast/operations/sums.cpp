// Sums over the lattice.
//
// The kernels sum pieces of xy planes. These go into sums whose bits do not depend on the order of their
// terms, so threads and ranks may share them out in any way.
#include <bit>

#include "core/lattice/geometry.hpp"
#include "core/numerics/reproducible_sum.hpp"
#include "fast/operations/operations.hpp"

namespace epsqcd::fast {
namespace {

enum class Extent { lattice, each_slice };

/// `count` of the type Sum for each layer, a run of neighbouring planes of this rank's slab.
template <class Sum>
class LayerSums {
 public:
  /// The layers are time slices, or else as many as keep the threads busy within a limit of memory.
  LayerSums(const Context& context, std::int64_t count, std::int64_t rows_per_site, Extent extent)
      : context_(context),
        extent_(extent),
        count_(count),
        threads_(useful_threads(context.threads, rows_per_site * context.sites)),
        planes_(std::int64_t{context.dims[2]} * context.dims[3]),
        layers_(extent == Extent::each_slice
                    ? context.dims[time_direction]
                    : std::min<std::int64_t>({threads_, planes_, 1 + most_sums / (count + 1)})),
        sums_(count * layers_) {}

  [[nodiscard]] Sum& operator()(std::int64_t layer, std::int64_t i) { return sums_[count_ * layer + i]; }

  /// Calls work(layer, piece, first, last), on a team, so that each of `parts` parts meets each piece. One
  /// call is for the parts from `first` up to `last`, and one thread has each part of a layer.
  template <class Work>
  void for_pieces(std::int64_t parts, const Work& work) const {
    const std::int64_t plane_sites = context_.sites / planes_;
    const std::int64_t tasks = parts * layers_;
    run_team(threads_, [&](Member member) {
      for (std::int64_t task = member.begin(tasks); task < member.end(tasks);) {
        const std::int64_t layer = task / parts;
        const std::int64_t last = std::min(parts, member.end(tasks) - parts * layer);
        for (auto plane = planes_ * layer / layers_; plane < planes_ * (layer + 1) / layers_; ++plane) {
          const std::int64_t end = plane_sites * (plane + 1);
          for (std::int64_t begin = plane_sites * plane; begin < end; begin += piece_sites) {
            work(layer, Range{begin, std::min(begin + piece_sites, end)}, task % parts, last);
          }
        }
        task = parts * layer + last;
      }
    });
  }

  /// `size` totals over all ranks, for the whole lattice or for each of its time slices in turn.
  /// add(sums, totals) adds the sums of one layer to the totals that they belong to.
  template <class Add>
  [[nodiscard]] std::vector<double> totals(std::int64_t size, const Add& add) const {
    const FloatingPointMode mode;
    const Partition& partition = context_.partition;
    const bool by_slice = extent_ == Extent::each_slice;
    std::vector<ReproducibleSum> merged(size * (by_slice ? partition.dims()[time_direction] : 1));
    for (std::int64_t layer = 0; layer < layers_; ++layer) {
      const std::int64_t slice = by_slice ? partition.slab().first[time_direction] + layer : 0;
      add(std::span(sums_).subspan(count_ * layer, count_), std::span(merged).subspan(size * slice, size));
    }
    partition.communicator().add_up(std::span(merged));
    std::vector<double> values(merged.size());
    std::ranges::transform(merged, values.begin(), &ReproducibleSum::value);
    return values;
  }

 private:
  /// The layers that serve the threads alone take up to 32 MiB.
  static constexpr std::int64_t most_sums = (std::size_t{32} << 20) / sizeof(Sum);

  const Context& context_;
  Extent extent_;
  std::int64_t count_;
  int threads_;
  std::int64_t planes_;
  std::int64_t layers_;
  std::vector<Sum> sums_;
};

/// Sums 2 (b.size() i + j) and the next are the parts of (a_i, b_j).
template <class T>
std::vector<double> gram_sums(const Context& context, const Block& a, const Block& b, Extent extent) {
  const auto left = b.size() == 0 ? std::vector<const T*>() : columns_of<const T>(context, a);
  const auto right = a.size() == 0 ? std::vector<const T*>() : columns_of<const T>(context, b);
  const std::int64_t rows = (std::ssize(left) + gram_rows - 1) / gram_rows;
  const std::int64_t tiles = (std::ssize(right) + gram_columns - 1) / gram_columns;
  // Of a hermitian matrix, only the tiles that reach the upper triangle are summed.
  const bool hermitian = left == right;
  const auto first_tile = [&](std::int64_t row) { return hermitian ? gram_rows * row / gram_columns : 0; };
  LayerSums<GramSums> sums(context, rows * tiles, site_rows * std::ssize(left) * std::ssize(right), extent);
  sums.for_pieces(rows, [&](std::int64_t layer, Range piece, std::int64_t first, std::int64_t last) {
    for (std::int64_t run = 0; run < tiles; run += gram_tiles) {
      const std::int64_t end = std::min(gram_columns * (run + gram_tiles), std::ssize(right));
      for (std::int64_t row = first; row < last; ++row) {
        const std::int64_t tile = std::max(run, first_tile(row));
        if (gram_columns * tile >= end) break;
        std::array<const T*, gram_rows> some{};
        for (int i = 0; i < gram_rows; ++i)
          some[i] = left[std::min(gram_rows * row + i, std::ssize(left) - 1)];
        context.kernels<T>().gram(some, std::span(right).first(end).subspan(gram_columns * tile), piece,
                                  &sums(layer, tiles * row + tile));
      }
    }
  });
  const auto place = [&](int i, int j) { return 2 * (std::int64_t{b.size()} * i + j); };
  const std::int64_t size = place(a.size(), 0);
  std::vector<double> values = sums.totals(size, [&](auto layer, auto totals) {
    for (int i = 0; i < a.size(); ++i) {
      for (int j = hermitian ? i : 0; j < b.size(); ++j) {
        const GramSums& tile = layer[tiles * (i / gram_rows) + j / gram_columns];
        const int entry = 2 * (gram_rows * (j % gram_columns) + i % gram_rows);
        for (const int part : {0, 1}) totals[place(i, j) + part] += tile[entry + part];
      }
    }
  });
  for (std::int64_t matrix = 0; hermitian && matrix < std::ssize(values); matrix += size) {
    for (int i = 0; i < a.size(); ++i) {
      for (int j = 0; j < i; ++j) {
        values[matrix + place(i, j)] = values[matrix + place(j, i)];
        values[matrix + place(i, j) + 1] = -values[matrix + place(j, i) + 1];
      }
    }
  }
  return values;
}

std::vector<double> gram_sums(const Context& context, const Block& a, const Block& b, Extent extent) {
  return with_precision(a.precision(), [&]<class T>(T) { return gram_sums<T>(context, a, b, extent); });
}

Matrix<double> matrix_of_sums(int rows, int columns, const double* sums) {
  Matrix<double> matrix(rows, columns);
  for (int i = 0; i < rows; ++i) {
    for (int j = 0; j < columns; ++j, sums += 2) matrix(i, j) = {sums[0], sums[1]};
  }
  return matrix;
}

}  // namespace

std::vector<double> dots(const Context& context, const Block& a, const Block& b) {
  return with_precision(a.precision(), [&]<class T>(T) {
    const auto left = columns_of<const T>(context, a);
    const auto right = columns_of<const T>(context, b);
    LayerSums<ReproducibleSum> sums(context, a.size(), 2 * site_rows * a.size(), Extent::lattice);
    sums.for_pieces(a.size(), [&](std::int64_t layer, Range piece, std::int64_t first, std::int64_t last) {
      for (std::int64_t j = first; j < last; ++j)
        sums(layer, j).add(context.kernels<T>().dot(left[j], right[j], piece));
    });
    return sums.totals(a.size(), [](auto layer, auto totals) {
      for (std::size_t j = 0; j < totals.size(); ++j) totals[j] += layer[j];
    });
  });
}

Matrix<double> gram(const Context& context, const Block& a, const Block& b) {
  return matrix_of_sums(a.size(), b.size(), gram_sums(context, a, b, Extent::lattice).data());
}

std::vector<Matrix<double>> gram_by_slice(const Context& context, const Block& a, const Block& b) {
  const std::vector<double> sums = gram_sums(context, a, b, Extent::each_slice);
  std::vector<Matrix<double>> slices(context.partition.dims()[time_direction]);
  for (std::size_t t = 0; t < slices.size(); ++t) {
    slices[t] = matrix_of_sums(a.size(), b.size(), sums.data() + 2 * t * a.size() * b.size());
  }
  return slices;
}

double bound_sum_rounding(const Dims& dims, double unit, int real_bytes) {
  const std::int64_t plane_pieces = (std::int64_t{dims[0]} * dims[1] + piece_sites - 1) / piece_sites;
  // A chunk, the chunks of a piece, and the lanes. Twice the lanes would save more than the one level they
  // add.
  const unsigned lanes = sum_bytes / real_bytes;
  const int chunks = site_reals * piece_sites / (chunk_terms * static_cast<int>(lanes));
  const Interval piece = rounding_growth(chunk_terms + chunks + std::countr_zero(lanes) + 1, unit);
  const Interval total = ReproducibleSum::relative_error(plane_pieces * dims[2] * dims[3]);
  return (sqrt(Interval(2)) * (piece + total + piece * total)).upper();
}

}  // namespace epsqcd::fast
