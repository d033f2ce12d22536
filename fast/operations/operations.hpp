// The operations of Backend that do not involve Q. They require arguments that passed backend_checks.hpp.
#pragma once

#include "fast/memory/columns.hpp"
#include "fast/scheduling/team.hpp"

namespace epsqcd::fast {

/// Threads count their work in rows of about 32 bytes. A site of a column is this many.
inline constexpr std::int64_t site_rows = 4;

/// Shares `count` sites or stretches among threads, for work that costs as much as reading `columns` columns.
template <class Work>
void for_range(const Context& context, std::int64_t count, std::int64_t columns, const Work& work) {
  run_team(useful_threads(context.threads, site_rows * columns * context.sites),
           [&](Member member) { work(Range{member.begin(count), member.end(count)}); });
}

/// Shares the reals of a column, with its padding, in whole stretches.
template <class Work>
void for_reals(const Context& context, std::int64_t columns, const Work& work) {
  for_range(context, context.stretches(), columns,
            [&](Range some) { work(Range{stretch_reals * some.begin, stretch_reals * some.end}); });
}

// copies.cpp
[[nodiscard]] Block zeros(const Context& context, int size, Precision precision);
[[nodiscard]] Block random(const Context& context, int size, const RandomStream& stream);
[[nodiscard]] Block import_fields(const Context& context, std::span<const QuarkField<double>> fields);
[[nodiscard]] std::vector<QuarkField<double>> export_fields(const Context& context, const Block& block);
[[nodiscard]] Block gather(const Context& context, std::span<const Column> columns, Precision precision);
void scale_chiralities(const Context& context, Block& block, int plus, int minus);
[[nodiscard]] Block gamma(const Context& context, int mu, const Block& block);

// algebra.cpp
void combine(const Context& context, std::span<const double> a, Block& y, std::span<const double> b,
             const Block& x);
void add_product(const Context& context, Block& y, const Block& basis, const Matrix<double>& c);

// sums.cpp
[[nodiscard]] std::vector<double> dots(const Context& context, const Block& a, const Block& b);
[[nodiscard]] Matrix<double> gram(const Context& context, const Block& a, const Block& b);
[[nodiscard]] std::vector<Matrix<double>> gram_by_slice(const Context& context, const Block& a,
                                                        const Block& b);
/// The value of Rounding::sum.
[[nodiscard]] double bound_sum_rounding(const Dims& dims, double unit, int real_bytes);

}  // namespace epsqcd::fast
