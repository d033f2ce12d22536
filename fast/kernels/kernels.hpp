// The SIMD kernels, as one table of functions for each instruction set.
//
// A panel holds 1, 2 or 4 columns, its width, as [site][chirality][colour][column][spin][re, im]. The four
// reals of one column are a quad, and the quads of all columns make one row, which is one vector.
//
// A folded panel fills the widest row with one column. Each line in direction x is cut into as many equal
// parts as the row has quads, and these take the place of the columns. Its links are folded likewise, quad by
// quad. A line starts where it would without folding.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "core/numerics/reproducible_sum.hpp"

namespace epsqcd::fast {

inline constexpr int quad = 4;
inline constexpr int site_rows = 6;
inline constexpr int max_width = 4;
/// Reals in the four links of a site.
inline constexpr int site_link_reals = 72;

/// Sums run in registers over at most chunk_sites sites, and then in double over at most piece_sites.
inline constexpr int chunk_sites = 8;
inline constexpr int piece_sites = 128;
/// Columns of the left block that one call of `gram` takes.
inline constexpr int gram_columns = 4;
/// Sums 2 i and the next are the parts of the product of the left column i with one right column.
using GramSums = ReproducibleSums<2 * gram_columns>;

/// One real for each lane of a row.
template <class T>
using Row = std::array<T, quad * max_width>;

/// out = Q in or, if there is a source, out = alpha Q in - beta last - out + coefficient source, on a strip:
/// neighbouring lines in direction x of one xy plane. Pointers to fields and links are to its first site.
template <class T>
struct Sweep {
  const T* links;  ///< -U / 2, as [site][mu][row][column][re, im]
  T diagonal;      ///< 3 - s
  int line_sites;
  int sites;
  const T* in;
  T* out;
  /// The neighbours of `in` and `links` in y, z and t. For y they are the line after the strip and the line
  /// before it; for z and t they are whole strips.
  std::array<const T*, 3> ahead{};
  std::array<const T*, 3> behind{};
  std::array<const T*, 3> links_behind{};
  const T* source = nullptr;
  const T* last = nullptr;
  T alpha = 0;
  T beta = 0;
  const T* coefficient = nullptr;  ///< one row
  T* squares = nullptr;            ///< if given, a row that receives the sum of squares of each lane of `out`
  bool prefetch = false;           ///< whether to ask ahead for the streams that come from memory
};

/// The quads of one column, which are `stride` reals apart.
template <class T>
struct Quads {
  T* data;
  std::int64_t stride;
};

/// A panel of the basis in `add_product`.
template <class T>
struct BasisPanel {
  const T* data;
  int lanes;
  int columns;
};

/// A panel that `add_product` adds to.
template <class T>
struct TargetPanel {
  T* data;
  const T* factors;  ///< two rows for each column of the basis: the real parts, and the imaginary parts
};

/// The sites from `begin` up to `end`.
struct Sites {
  std::int64_t begin;
  std::int64_t end;
};

/// The faces of a slab, beyond which another rank may lie: ahead and behind in z, and then in t.
inline constexpr int face_count = 4;
constexpr int face_direction(int face) { return 2 + face / 2; }
constexpr int face_step(int face) { return face % 2 == 0 ? 1 : -1; }

/// A half spinor is three rows.
template <class T>
struct FaceKernels {
  /// From sites to the half spinors that the rank beyond the face needs.
  void (*project)(const T* from, T* to, int sites);
  /// From the half spinors of that rank to sites that a sweep cannot tell from the real ones.
  void (*expand)(const T* from, T* to, int sites);
};

/// The kernels for panels of one width.
template <class T>
struct PanelKernels {
  void (*sweep)(const Sweep<T>& sweep);
  /// y = a y + b x.
  void (*combine)(const Row<T>& a, T* y, const Row<T>& b, const T* x, Sites sites);
  /// Adds the basis times its factors to each panel.
  void (*add_product)(std::span<const TargetPanel<T>> targets, std::span<const BasisPanel<T>> basis,
                      Sites sites);
  /// sums[j] = Re (a_j, b_j).
  void (*dots)(const T* a, const T* b, Sites piece, double* sums);
  /// Adds the products (a_i, b_j) to sums[j], where j counts through all the panels b, spare columns too.
  /// The columns a_i have one stride.
  void (*gram)(const std::array<const T*, gram_columns>& a, std::int64_t stride, std::span<const T* const> b,
               Sites piece, GramSums* sums);
  std::array<FaceKernels<T>, face_count> faces;
};

template <class T>
struct PrecisionKernels {
  int width;                                ///< of the widest panel
  std::array<PanelKernels<T>, 3> by_width;  ///< for widths 1, 2 and 4
  /// The sweep of a folded panel, if there is one. Each site gets the bits that it would without folding.
  void (*folded_sweep)(const Sweep<T>& sweep) = nullptr;

  [[nodiscard]] const PanelKernels<T>& operator[](int panel_width) const { return by_width[panel_width / 2]; }
};

struct InstructionSet {
  std::string_view name;
  PrecisionKernels<float> low;
  PrecisionKernels<double> full;
};

/// Those that this machine can run, best first.
[[nodiscard]] std::vector<InstructionSet> available_instruction_sets();

}  // namespace epsqcd::fast
