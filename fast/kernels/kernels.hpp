// The SIMD kernels, as one table of functions for each instruction set.
//
// The block algebra works on columns, each stored by itself as [site][spin][colour][re, im]. Q works on
// panels, stored as [site][spin][colour][re, im][lane]. The lanes of a panel run over a few columns and over
// the parts of a folded xy plane, as fast/memory/folding.hpp describes.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "core/numerics/reproducible_sum.hpp"

namespace epsqcd::fast {

/// The reals of a column on one site, and so the vectors of a panel.
inline constexpr int site_reals = 24;
inline constexpr int link_reals = 18;
/// Two hermitian 6x6 blocks. Each has its diagonal, and then the entries above that row by row, as re and im.
inline constexpr int clover_reals = 72;
inline constexpr int max_lanes = 16;
/// A plane is folded 1, 2, 4, 8 or 16 times.
inline constexpr int fold_count = 5;

/// A column is padded to a multiple of this many reals. No sum reads the padding.
inline constexpr int stretch_reals = 32;
/// A sum over at most piece_sites sites has lanes of at least sum_bytes in all. Each lane adds up chunks of
/// chunk_terms products.
inline constexpr int piece_sites = 128;
inline constexpr int sum_bytes = 32;
inline constexpr int chunk_terms = 32;
/// A tile of a Gram matrix has this many rows and columns, and one call of `gram` takes up to gram_tiles.
inline constexpr int gram_rows = 3;
inline constexpr int gram_columns = 2;
inline constexpr int gram_tiles = 12;
/// Sums 2 (gram_rows j + i) and the next are the parts of the entry (i, j) of a tile.
using GramSums = ReproducibleSums<2 * gram_rows * gram_columns>;
/// The most columns of the result that `add_product` holds in registers.
inline constexpr int product_columns = 6;

/// One real for each lane.
template <class T>
using Row = std::array<T, max_lanes>;

/// How a hop that leaves a part of a folded plane finds its neighbour, which is in another lane.
template <class T>
struct Wrap {
  using Index = std::conditional_t<sizeof(T) == 4, std::int32_t, std::int64_t>;

  Row<Index> lanes{};  ///< where each lane finds it
  /// The same for each byte, counted within its 16. Valid if a column has no more than that.
  std::array<std::uint8_t, 64> bytes{};
  /// Not zero in the lanes that have it one site further from their edge, because a part is short.
  Row<T> further{};
  bool uneven = false;  ///< whether there is such a lane
};

/// out = Q in or, if there is a source, out = alpha Q in - beta last - out + coefficient source, on a strip:
/// neighbouring lines in direction x of one xy plane. Pointers are to the strip's first site. Each real of a
/// link, of a clover block or of a weight is stored once for each part of the plane.
template <class T>
struct Sweep {
  /// -U / 2 for y and t, and -(1 + i) U / 4 for x and z, as [site][row][column][re, im]. Each line in x has
  /// one more link before it.
  std::array<const T*, 4> links{};
  std::array<const T*, 4> links_behind{};
  const T* clover = nullptr;  ///< times gamma5, or null
  T diagonal = 0;             ///< 3 - s
  int line_sites = 0;
  int sites = 0;
  const T* in = nullptr;
  T* out = nullptr;
  /// The neighbours of `in` in y, z and t. For y they are the line after the strip and the line before it;
  /// for z and t they are whole strips.
  std::array<const T*, 3> ahead{};
  std::array<const T*, 3> behind{};
  /// For the hops in x and y that leave the strip. Null if they stay in their lanes.
  std::array<const Wrap<T>*, 2> wraps_ahead{};
  std::array<const Wrap<T>*, 2> wraps_behind{};
  const T* source = nullptr;
  const T* last = nullptr;
  T alpha = 0;
  T beta = 0;
  const T* coefficient = nullptr;  ///< one row
  T* squares = nullptr;            ///< if given, a row that receives the sum of squares of each lane of `out`
  const T* weights = nullptr;      ///< of each site in that sum: 1, or 0 if another part has it too
  bool prefetch = false;           ///< whether the links come from memory
};

/// Where the lanes of some sites of a panel are in their columns.
template <class T>
struct Lanes {
  Row<T*> planes;  ///< for each lane, the start of the plane in its column
  /// As [site][lane], the reals from there to the site. The bits are inverted where the lane has a mere copy.
  const std::int64_t* places;
  int sites;
};

/// The sites or reals from `begin` up to `end`.
struct Range {
  std::int64_t begin;
  std::int64_t end;
};

/// The faces of a slab, beyond which another rank may lie: ahead and behind in z, and then in t.
inline constexpr int face_count = 4;
constexpr int face_direction(int face) { return 2 + face / 2; }
constexpr int face_step(int face) { return face % 2 == 0 ? 1 : -1; }

template <class T>
struct FaceKernels {
  /// From sites of a panel to the half spinors that the rank beyond the face needs.
  void (*project)(const T* from, T* to, int sites);
  /// From the half spinors of that rank to sites that a sweep cannot tell from the real ones.
  void (*expand)(const T* from, T* to, int sites);
};

template <class T>
struct PrecisionKernels {
  int lanes;
  /// Entry i is for planes of 2^i parts, up to `lanes`. A site gets the same bits from each.
  std::array<void (*)(const Sweep<T>& sweep), fold_count> sweep;
  /// Copies from columns to a panel, and back.
  void (*fold)(const Lanes<const T>& from, T* to);
  void (*unfold)(const T* from, const Lanes<T>& to);
  /// to = factors from, on sites of a panel.
  void (*scale)(const Row<T>& factors, const T* from, T* to, int sites);
  std::array<FaceKernels<T>, face_count> faces;

  /// out = a y + b x, on whole stretches. `out` may be y or x.
  void (*combine)(T a, const T* y, T b, const T* x, T* out, Range reals);
  /// y_j += sum of basis_i c(i, j), on whole stretches. The columns of y go in runs of product_columns, and
  /// `factors` has c as [run][i][j in the run][re, -im, im].
  void (*add_product)(std::span<T* const> y, std::span<const T* const> basis, const T* factors, Range reals);
  /// Re (a, b) on a piece.
  T (*dot)(const T* a, const T* b, Range sites);
  /// Adds the products (a_i, b_j) on a piece to the tiles in `sums`.
  void (*gram)(const std::array<const T*, gram_rows>& a, std::span<const T* const> b, Range sites,
               GramSums* sums);
};

struct InstructionSet {
  std::string_view name;
  PrecisionKernels<float> low;
  PrecisionKernels<double> full;
};

/// Those that this machine can run, best first.
[[nodiscard]] std::vector<InstructionSet> available_instruction_sets();

}  // namespace epsqcd::fast
