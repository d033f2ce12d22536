// Linear combinations of columns.
#include <cmath>
#include <limits>

#include "fast/operations/operations.hpp"

namespace epsqcd::fast {
namespace {

/// `add_product` takes this many columns of the basis at a time, each a stream from memory,
constexpr int product_streams = 16;
/// and this many reals, on which the result stays in the cache while the whole basis goes by.
constexpr std::int64_t product_reals = 64 * stretch_reals;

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
void combine_columns(const Context& context, std::span<const double> a, Block& y, std::span<const double> b,
                     const Block& x) {
  const auto other = columns_of<const T>(context, x);
  const Rewrite<T> own(context, y);
  for_reals(context, 2 * y.size(), [&](Range reals) {
    for (int j = 0; j < y.size(); ++j) {
      context.kernels<T>().combine(static_cast<T>(a[j]), own.from[j], static_cast<T>(b[j]), other[j],
                                   own.to[j], reals);
    }
  });
}

/// The factors as the kernel takes them, for one group of streams after the other.
template <class T>
std::vector<T> product_factors(const Matrix<double>& c) {
  const FloatingPointMode mode;
  std::vector<T> factors;
  factors.reserve(std::size_t{3} * c.rows() * c.columns());
  for (int group = 0; group < c.rows(); group += product_streams) {
    for (int run = 0; run < c.columns(); run += product_columns) {
      for (int i = group; i < std::min(group + product_streams, c.rows()); ++i) {
        for (int j = run; j < std::min(run + product_columns, c.columns()); ++j) {
          const auto imaginary = static_cast<T>(c(i, j).imag());
          factors.insert(factors.end(), {static_cast<T>(c(i, j).real()), -imaginary, imaginary});
        }
      }
    }
  }
  return factors;
}

template <class T>
void add_product_columns(const Context& context, Block& y, const Block& basis, const Matrix<double>& c) {
  const auto streams = columns_of<const T>(context, basis);
  const std::vector<T> factors = product_factors<T>(c);
  const Rewrite<T> own(context, y);
  for_reals(context, std::int64_t{y.size()} * basis.size(), [&](Range share) {
    for (std::int64_t begin = share.begin; begin < share.end; begin += product_reals) {
      const Range reals{begin, std::min(begin + product_reals, share.end)};
      for (int j = 0; j < y.size(); ++j) {
        if (own.to[j] != own.from[j])
          std::copy(own.from[j] + begin, own.from[j] + reals.end, own.to[j] + begin);
      }
      for (int group = 0; group < basis.size(); group += product_streams) {
        const auto some = std::span(streams).subspan(group, std::min(product_streams, basis.size() - group));
        context.kernels<T>().add_product(own.to, some, &factors[std::size_t{3} * group * y.size()], reals);
      }
    }
  });
}

}  // namespace

void combine(const Context& context, std::span<const double> a, Block& y, std::span<const double> b,
             const Block& x) {
  if (y.precision() == Precision::full) {
    combine_columns<double>(context, a, y, b, x);
  } else if (std::ranges::none_of(a, underflows_as_float) && std::ranges::none_of(b, underflows_as_float)) {
    combine_columns<float>(context, a, y, b, x);
  } else {
    Block full = in_precision(context, y, Precision::full);
    combine_columns<double>(context, a, full, b, in_precision(context, x, Precision::full));
    y = in_precision(context, full, Precision::low);
  }
}

void add_product(const Context& context, Block& y, const Block& basis, const Matrix<double>& c) {
  if (y.size() == 0 || basis.size() == 0) return;
  const auto underflows = [](std::complex<double> factor) {
    return underflows_as_float(std::max(std::abs(factor.real()), std::abs(factor.imag())) * 0x1p-24);
  };
  if (y.precision() == Precision::full) {
    add_product_columns<double>(context, y, basis, c);
  } else if (std::none_of(c.data(), c.data() + std::int64_t{c.rows()} * c.columns(), underflows)) {
    add_product_columns<float>(context, y, basis, c);
  } else {
    Block full = in_precision(context, y, Precision::full);
    add_product_columns<double>(context, full, in_precision(context, basis, Precision::full), c);
    y = in_precision(context, full, Precision::low);
  }
}

}  // namespace epsqcd::fast
