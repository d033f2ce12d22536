// Linear combinations of columns.
#include <cmath>
#include <limits>

#include "fast/operations/operations.hpp"

namespace epsqcd::fast {
namespace {

/// Sites whose part of the basis stays in the cache while every panel of the result takes its turn.
constexpr std::int64_t product_sites = 4;

/// Such a factor would lose its relative accuracy as a float, so the operation is done in double.
bool underflows_as_float(double factor) {
  return factor != 0 && std::abs(factor) < std::numeric_limits<float>::min();
}

Block in_precision(const Context& context, const Block& block, Precision precision) {
  std::vector<Column> columns(block.size());
  for (int j = 0; j < block.size(); ++j) columns[j] = {&block, j};
  return gather(context, columns, precision);
}

template <class T>
void combine_panels(const Context& context, std::span<const double> a, Block& y, std::span<const double> b,
                    const Block& x) {
  const auto to = panels<T>(context, y);
  const auto from = panels<T>(context, x);
  for_sites(context, 2 * site_rows * std::ssize(to), [&](Sites sites) {
    for (std::size_t p = 0; p < to.size(); ++p) {
      context.kernels<T>()[to[p].width].combine(to[p].row([&](int j) { return a[j]; }), to[p].data(),
                                                to[p].row([&](int j) { return b[j]; }), from[p].data(),
                                                sites);
    }
  });
}

/// For each panel, the factors as a TargetPanel has them.
template <class T>
std::vector<std::vector<T>> factor_rows(std::span<const Panel<T>> list, const Matrix<double>& c) {
  const FloatingPointMode mode;
  std::vector<std::vector<T>> factors;
  for (const Panel<T>& panel : list) {
    std::vector<T>& rows = factors.emplace_back(2 * panel.lanes() * c.rows());
    for (int i = 0; i < c.rows(); ++i) {
      for (int j = 0; j < panel.columns; ++j) {
        T* const real = &rows[2 * panel.lanes() * i + quad * j];
        std::fill_n(real, quad, static_cast<T>(c(i, panel.first + j).real()));
        std::fill_n(real + panel.lanes(), quad, static_cast<T>(c(i, panel.first + j).imag()));
      }
    }
  }
  return factors;
}

template <class T>
void add_product_panels(const Context& context, Block& y, const Block& basis, const Matrix<double>& c) {
  const auto list = panels<T>(context, y);
  std::vector<BasisPanel<T>> columns;
  for (const Panel<T>& panel : panels<T>(context, basis)) {
    columns.push_back({panel.data(), static_cast<int>(panel.lanes()), panel.columns});
  }
  const auto factors = factor_rows(list, c);
  std::vector<TargetPanel<T>> targets(list.size());
  for (std::size_t p = 0; p < list.size(); ++p) targets[p] = {list[p].data(), factors[p].data()};
  const std::vector<PanelRun> runs = panel_runs(list, list.size());
  for_sites(context, site_rows * std::ssize(list) * basis.size() / 2, [&](Sites share) {
    for (std::int64_t begin = share.begin; begin < share.end; begin += product_sites) {
      const Sites sites{begin, std::min(begin + product_sites, share.end)};
      for (const PanelRun& run : runs) {
        context.kernels<T>()[run.width].add_product(std::span(targets).subspan(run.first, run.count), columns,
                                                    sites);
      }
    }
  });
}

}  // namespace

void combine(const Context& context, std::span<const double> a, Block& y, std::span<const double> b,
             const Block& x) {
  if (y.precision() == Precision::full) {
    combine_panels<double>(context, a, y, b, x);
  } else if (std::ranges::none_of(a, underflows_as_float) && std::ranges::none_of(b, underflows_as_float)) {
    combine_panels<float>(context, a, y, b, x);
  } else {
    Block full = in_precision(context, y, Precision::full);
    combine_panels<double>(context, a, full, b, in_precision(context, x, Precision::full));
    y = in_precision(context, full, Precision::low);
  }
}

void add_product(const Context& context, Block& y, const Block& basis, const Matrix<double>& c) {
  if (y.size() == 0 || basis.size() == 0) return;
  const auto underflows = [](std::complex<double> factor) {
    return underflows_as_float(std::max(std::abs(factor.real()), std::abs(factor.imag())) * 0x1p-24);
  };
  if (y.precision() == Precision::full) {
    add_product_panels<double>(context, y, basis, c);
  } else if (std::none_of(c.data(), c.data() + std::int64_t{c.rows()} * c.columns(), underflows)) {
    add_product_panels<float>(context, y, basis, c);
  } else {
    Block full = in_precision(context, y, Precision::full);
    add_product_panels<double>(context, full, in_precision(context, basis, Precision::full), c);
    y = in_precision(context, full, Precision::low);
  }
}

}  // namespace epsqcd::fast
