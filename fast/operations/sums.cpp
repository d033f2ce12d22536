// Sums over the lattice.
//
// The kernels sum pieces of xy planes. These go into sums whose bits do not depend on the order of their
// terms, so threads and ranks may share them out in any way.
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
            work(layer, Sites{begin, std::min(begin + piece_sites, end)}, task % parts, last);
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

/// Up to gram_columns neighbouring columns of one stride. Spare places repeat the first.
template <class T>
struct ColumnGroup {
  std::array<const T*, gram_columns> data;
  std::int64_t stride;
  int first;
  int count;
};

template <class T>
std::vector<ColumnGroup<T>> column_groups(std::span<const Panel<T>> list) {
  std::vector<ColumnGroup<T>> groups;
  for (const Panel<T>& panel : list) {
    if (groups.empty() || groups.back().count == gram_columns || groups.back().stride != panel.lanes()) {
      groups.push_back({{}, panel.lanes(), panel.first, 0});
      groups.back().data.fill(panel.data());
    }
    for (int i = 0; i < panel.columns; ++i)
      groups.back().data[groups.back().count++] = panel.data() + quad * i;
  }
  return groups;
}

/// Panels of the right block that meet all the columns of the left one while they are in the cache.
constexpr int longest_run = 6;

/// Sums 2 (b.size() i + j) and the next are the parts of (a_i, b_j).
template <class T>
std::vector<double> gram_sums(const Context& context, const Block& a, const Block& b, Extent extent) {
  const auto groups = column_groups(b.size() == 0 ? std::span<const Panel<T>>() : panels<T>(context, a));
  const auto right = a.size() == 0 ? std::span<const Panel<T>>() : panels<T>(context, b);
  const std::vector<PanelRun> runs = panel_runs(right, longest_run);
  std::vector<const T*> data(right.size());
  std::ranges::transform(right, data.begin(), &Panel<T>::data);
  const std::int64_t columns = right.empty() ? 0 : right.back().first + right.back().width;
  LayerSums<GramSums> sums(context, std::ssize(groups) * columns,
                           2 * site_rows * std::ssize(groups) * std::ssize(right), extent);
  sums.for_pieces(
      std::ssize(groups), [&](std::int64_t layer, Sites piece, std::int64_t first, std::int64_t last) {
        for (const PanelRun& run : runs) {
          for (std::int64_t g = first; g < last; ++g) {
            context.kernels<T>()[run.width].gram(groups[g].data, groups[g].stride,
                                                 std::span(data).subspan(run.first, run.count), piece,
                                                 &sums(layer, columns * g + right[run.first].first));
          }
        }
      });
  return sums.totals(std::int64_t{2} * a.size() * b.size(), [&](auto layer, auto totals) {
    for (std::int64_t g = 0; g < std::ssize(groups); ++g) {
      for (int j = 0; j < b.size(); ++j) {
        for (int k = 0; k < 2 * groups[g].count; ++k)
          totals[2 * (std::int64_t{b.size()} * (groups[g].first + k / 2) + j) + k % 2] +=
              layer[columns * g + j][k];
      }
    }
  });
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
    const auto left = panels<T>(context, a);
    const auto right = panels<T>(context, b);
    LayerSums<ReproducibleSum> sums(context, a.size(), 2 * site_rows * std::ssize(left), Extent::lattice);
    sums.for_pieces(
        std::ssize(left), [&](std::int64_t layer, Sites piece, std::int64_t first, std::int64_t last) {
          std::array<double, max_width> part{};
          for (std::int64_t p = first; p < last; ++p) {
            context.kernels<T>()[left[p].width].dots(left[p].data(), right[p].data(), piece, part.data());
            for (int j = 0; j < left[p].columns; ++j) sums(layer, left[p].first + j).add(part[j]);
          }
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

double bound_sum_rounding(const Dims& dims, double unit) {
  const std::int64_t plane_pieces = (std::int64_t{dims[0]} * dims[1] + piece_sites - 1) / piece_sites;
  const Interval chunk = rounding_growth(site_rows * chunk_sites, unit);
  // The chunks of a piece, and the lanes of a quad.
  constexpr int double_depth = piece_sites / chunk_sites + 2;
  const Interval piece = rounding_growth(double_depth, 0x1p-53);
  const Interval total = ReproducibleSum::relative_error(plane_pieces * dims[2] * dims[3]);
  const Interval later = piece + total + piece * total;
  return (sqrt(Interval(2)) * (chunk + later + chunk * later)).upper();
}

}  // namespace epsqcd::fast
