// Measuring, examining, smearing and generating gauge fields. See docs/gauge-fields.md.
//
// `threads` is the number of threads to use; 0 means OpenMP's default. No result depends on it, in any bit.
// Each function throws InputError if an argument is outside its stated range.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <epsqcd/gauge_field.hpp>

namespace epsqcd {

/// The mean of Re tr U_mu(n) U_nu(n + mu) U_mu(n + nu)^+ U_nu(n)^+ / 3 over all planes: 1 for unit links.
[[nodiscard]] double plaquette(const GaugeField& field, int threads = 1);

/// The mean of Re tr U_mu(n) / 3.
[[nodiscard]] double link_trace(const GaugeField& field);

/// How far the links are from SU(3), and why. The numbers are measurements, not bounds.
struct Diagnosis {
  /// The largest Frobenius norm of U U^+ - 1, apart from the zero links of an open boundary.
  double unitarity_error = 0;
  /// The largest |det U - 1|, apart from those zero links, and with stored signs taken out.
  double determinant_error = 0;
  /// For x, y, z, t: all the links in that direction from one slice have determinant -1. They hold the sign
  /// of an antiperiodic boundary, which TimeBoundary::antiperiodic would apply a second time and so cancel.
  std::array<bool, 4> stored_sign{};
  /// All the time-like links from one time slice are zero.
  bool open_boundary = false;
  /// For each thing that is unusual, a sentence on what it means for a run. Empty for an ordinary field.
  std::vector<std::string> notes;
};

[[nodiscard]] Diagnosis diagnose(const GaugeField& field);

/// Negates the links that hold a stored sign (Diagnosis::stored_sign). This is exact, and changes nothing if
/// there are none.
[[nodiscard]] GaugeField without_stored_signs(GaugeField field);

/// Replaces each link by the nearest unitary matrix, divided by the cube root of its determinant that is
/// nearest to 1. This commutes with gauge transformations. Stored signs and open boundaries are kept.
/// Requires that the other links are invertible.
[[nodiscard]] GaugeField reunitarised(GaugeField field, int threads = 0);

/// 64 hexadecimal digits that name the field, whatever file it came from: the SHA-256 of the extents x, y, z,
/// t as 32-bit integers and then links() as doubles, all big-endian, with -0 written as +0.
[[nodiscard]] std::string field_hash(const GaugeField& field);

struct StoutParameters {
  double rho = 0.1;  ///< the weight of each staple, from 0 to 1
  int steps = 1;     ///< from 0 to 10000
};

/// Stout smearing (Morningstar and Peardon) in all four directions. Stored signs and open boundaries are
/// kept.
[[nodiscard]] GaugeField stout_smeared(GaugeField field, const StoutParameters& parameters = {},
                                       int threads = 0);

struct HypParameters {
  std::array<double, 3> alpha{0.75, 0.6, 0.3};  ///< from the outermost level inwards, each from 0 to 1
  int steps = 1;                                ///< from 0 to 10000
};

/// Hypercubic smearing (Hasenfratz and Knechtli). Each level is projected on the SU(3) matrix with the
/// largest overlap. Stored signs and open boundaries are kept.
[[nodiscard]] GaugeField hyp_smeared(GaugeField field, const HypParameters& parameters = {}, int threads = 0);

inline constexpr double max_flow_time = 100;

/// The Wilson flow (Luscher, arXiv:1006.4518) up to a time from 0 to max_flow_time, by his Runge-Kutta scheme
/// of third order. Stored signs and open boundaries are kept.
[[nodiscard]] GaugeField flowed(GaugeField field, double time, int threads = 0);

/// Measurements along the Wilson flow, one entry for each time. They are not bounds.
struct FlowHistory {
  std::vector<double> time{};  ///< 0, 0.05, 0.1 and so on, and the last one
  std::vector<double> plaquette{};
  std::vector<double> action_density{};  ///< E, from the clover leaves
  std::vector<double> charge{};          ///< from the clover leaves; on smooth fields it is near the index
  std::optional<double> t0{};            ///< the time at which t^2 E reaches 0.3, if it does
  std::optional<double> w0{};            ///< the root of the time at which t d(t^2 E) / dt reaches 0.3
};

/// The history of flowed(field, time).
[[nodiscard]] FlowHistory flow_history(GaugeField field, double time, int threads = 0);

/// Constant abelian flux: 2 pi `flux_xy` through each xy plane and 2 pi `flux_zt` through each zt plane, with
/// charges (1, -1, 0) for the three colours. If the flux is weak enough for the lattice, |index| is
/// 2 |flux_xy flux_zt|.
[[nodiscard]] GaugeField flux_field(const Dims& dims, int flux_xy, int flux_zt);

/// One instanton of this radius, from 0.1 to 1000, in the first two colours and in the singular gauge. Its
/// centre lies half a spacing before the site dims / 2 in each direction. The boundary cuts off its tail, so
/// it is smooth only if the radius is between about 1 and a quarter of the extents.
[[nodiscard]] GaugeField instanton_field(const Dims& dims, double radius);

/// A Markov chain of quenched fields with the Wilson action, beta times the sum of 1 - Re tr P / 3.
struct QuenchedChain {
  double beta = 6.0;         ///< from 0 to 10^6
  std::uint64_t seed = 0;    ///< chains with different seeds are independent
  int over_relaxations = 4;  ///< passes that follow each pass of the heat bath, from 0 to 1000
};

/// Independent links, uniform in SU(3): a hot start. GaugeField(dims) is a cold one.
[[nodiscard]] GaugeField random_field(const Dims& dims, std::uint64_t seed);

/// One sweep: a heat bath of every link, then the over-relaxations. Requires links in SU(3), to within 10^-4.
///
/// The new field is a function of the old one, the chain and `sweep`, and nothing else is remembered: a run
/// that restarts from a 64-bit file gives the same bits. Give each sweep of a chain its own number.
void quenched_sweep(GaugeField& field, const QuenchedChain& chain, std::uint64_t sweep, int threads = 0);

}  // namespace epsqcd
