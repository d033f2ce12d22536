// What every backend demands of its arguments. Each function throws InputError unless the demand is met.
#pragma once

#include <cstddef>
#include <span>

#include "core/lattice/backend.hpp"

namespace epsqcd {

inline constexpr int max_threads = 4096;
inline constexpr double max_clover = 10;

void check_parameters(const KernelParameters& parameters);

/// The number of threads that an option stands for: itself, or as many as OpenMP would use if it is 0.
[[nodiscard]] int thread_count(int option);

void check_block_size(int size);
void check_field_size(std::size_t entries, const Partition& partition);
void check_columns(std::span<const Column> columns);
void check_chirality_factors(int plus, int minus);

/// A block without columns has every precision.
void check_direction(int mu);
void check_same_precision(const Block& a, const Block& b);
void check_same_shape(const Block& a, const Block& b);
void check_combination(std::size_t a_count, const Block& y, std::size_t b_count, const Block& x);
void check_product(const Block& y, const Block& basis, int rows, int columns);

/// The norm must be from 1e-12 to 1e12, so that the constants of the recursion are normal floats.
void check_series(double norm, double eps, int rows, int columns, const Block& block);

}  // namespace epsqcd
