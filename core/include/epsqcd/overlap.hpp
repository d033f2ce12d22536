// The overlap operator on one gauge field.
//
//   auto file = epsqcd::read_gauge_file("field.nersc");
//   epsqcd::Overlap overlap(epsqcd::fast_backend(file.field));  // or reference_backend(file.field)
//   int index = overlap.index().value();                        // throws Undecided rather than guess
//   auto pion = overlap.propagators({0.01}).value()[0].pion;
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <epsqcd/gauge_field.hpp>
#include <epsqcd/result.hpp>

namespace epsqcd {

struct Settings {
  Assurance assurance = Assurance::probable;
  /// The most that the failure probabilities of all certificates of one Overlap may add up to.
  double failure_probability = 1e-12;
  std::uint64_t seed = 1;
  /// The least number of low modes of Q to treat exactly, rounded up to a gap; 0 treats none (eq. 5.1).
  /// Unset: chosen from a cost model.
  std::optional<int> kernel_modes{};
  /// Whether to search in the backend's low precision (single, on the fast path) where that is enough.
  bool low_precision = true;
  /// Whether to search for the low modes of D with polynomials of reduced degree (section 6.3).
  bool reduced_degree = true;
  ProgressCallback progress{};
  /// Keeps fewer rough modes of Q and of D, and fewer earlier solutions. It saves memory and costs time.
  bool low_memory = false;
};

/// The largest lattice, in sites, on which Assurance::proved is available for every result. Only the memory
/// limits it for index().
inline constexpr std::int64_t max_proved_sites = 1296;
/// The largest number of eigenvalues that can be requested; at most one for each site.
inline constexpr int max_eigenvalue_count = 256;

template <class Real>
struct KernelSpectrum {
  double norm_upper = 0;                   ///< at least the norm of Q
  std::vector<Bounded<Real>> eigenvalues;  ///< by rising modulus; at least as many as requested, up to a gap
  double gap = 0;                          ///< all other eigenvalues have at least this modulus
  double residual = 0;                     ///< bounds rho, eq. (5.2)
  /// kappa+ and kappa-, eq. (5.6). Infinite if a mode cannot be told from zero.
  double kappa_plus = 0;
  double kappa_minus = 0;
};

template <class Real>
struct DiracSpectrum {
  int index = 0;
  /// The moduli of the lowest non-zero eigenvalues of D, one for each conjugate pair, with multiplicity.
  std::vector<Bounded<Real>> eigenvalues;
  /// Pairs of modes beyond the |index| exact zero modes that cannot be told from zero, as on unit links.
  /// They are left out of `eigenvalues`, and their moduli are at most `paired_zero_bound`.
  int paired_zero_modes = 0;
  double paired_zero_bound = 0;
};

/// A field within `bound` of the exact one, in the 2-norm over the whole lattice.
template <class Real>
struct BoundedField {
  QuarkField<Real> field;
  double bound = 0;
};

template <class Real>
struct ZeroModes {
  int index = 0;  ///< its sign is the chirality of the modes
  /// |index| fields, orthonormal up to rounding, each within its bound of the kernel of D.
  std::vector<BoundedField<Real>> modes;
};

/// A number for each site, in the order of a quark field. Their errors add up to at most `bound`.
template <class Real>
struct Density {
  std::vector<Real> values;
  double bound = 0;
};

/// A field psi, of norm 1 up to its error, within `bound` of the exact eigenspace of its cluster.
///
/// A cluster is a single mode, unless a level is degenerate or cannot be resolved. Only the space that its
/// modes span is then meant, and each of them has the mean densities of that space.
template <class Real>
struct Eigenvector : BoundedField<Real> {
  std::complex<Real> eigenvalue{};  ///< gamma5 psi has the conjugate one, and the same densities
  double eigenvalue_bound = 0;
  int cluster = 0;                ///< the position in its list of the first mode of the cluster
  Bounded<Real> participation{};  ///< V times the sum of the squares of `scalar`: 1 if that is flat
  Density<Real> scalar{};         ///< psi^+ psi
  Density<Real> chiral{};         ///< psi^+ gamma5 psi
};

template <class Real>
struct Eigenvectors {
  int index = 0;
  std::vector<Eigenvector<Real>> zero_modes;  ///< |index| of them, in one cluster
  /// One for each conjugate pair, with Im lambda > 0, by rising modulus.
  std::vector<Eigenvector<Real>> modes;
  /// False if rounding kept a bound above the accuracy, as it does for an eigenvalue near zero.
  bool accuracy_reached = true;
  /// The topological charge density of these modes: the sum of (1 - lambda / (2 + 2 s)) psi^+ gamma5 psi over
  /// the zero modes and both members of each pair.
  Density<Real> charge{};
  std::vector<Bounded<Real>> charge_by_slice;  ///< its sums over the time slices, which add up to the index
};

/// Rough eigenvectors, which only serve to speed up other work.
template <class Real>
struct RoughVectors {
  std::vector<QuarkField<Real>> vectors{};
  std::vector<double> values{};  ///< their eigenvalues, rising
  double edge = 0;               ///< about where the eigenvalues begin that they do not cover
  double work = 0;               ///< applications of their operator that went into them
};

/// What the searches for low modes have found, to be stored and used again on the same field.
template <class Real>
struct SavedModes {
  std::vector<QuarkField<Real>> vectors;  ///< low modes of Q
  /// So many leading vectors have converged and were certified. The others are no eigenvectors: they only
  /// speed up a later search.
  int converged = 0;
  RoughVectors<Real> rough_kernel{};  ///< many more low modes, of Q^2
  /// The space of low modes of D. Each vector holds one of D+ and one of D-, and the values of D+ come first.
  RoughVectors<Real> dirac_space{};
  std::vector<QuarkField<Real>> dirac_modes{};  ///< the lowest of those, improved; each has one chirality
};

enum class Solver {
  /// Block CG, deflated by the space of low modes of D. It leaves a call to `adapted` if Dm may have singular
  /// values below 5e-4 at its lightest mass, apart from zero modes that are separated.
  automatic,
  adapted,  ///< sections 7 to 9
  plain,    ///< CG on the normal equations, in full precision at one degree; ignores the switches
};

/// Whether to use a technique.
enum class Use { automatic, always, never };

struct SolverOptions {
  /// On the residual, relative to the source; where zero modes are separated, on the remainder.
  double tolerance = 1e-10;
  Solver solver = Solver::automatic;
  /// Certify the gap of D and separate its zero modes (7.7). Automatic: for masses below 0.002, and where
  /// the zero modes would make the solution too large to certify the tolerance. `adapted`: below 0.005.
  Use separate_zero_modes = Use::automatic;
  /// Preconditioning by the low modes of D (section 8). Automatic: wherever
  /// it pays.
  Use precondition = Use::automatic;
  bool adapt_degree = true;     ///< polynomials of low degree in the subtracted systems (section 9.3)
  bool carry_direction = true;  ///< pass the search direction from one subtracted system to the next (9.15)
  int max_iterations = 20000;   ///< of one run of CG
};

/// Twelve sources, one for each spin and colour, with a common profile over the sites.
struct Source {
  enum class Kind {
    point,  ///< 1 at `position`
    wall,   ///< 1 on the time slice of `position`
    noise,  ///< a random one of 1, i, -1, -i at each site of that time slice, drawn from Settings::seed
  };
  Kind kind = Kind::point;
  Dims position{};
};

/// Which part of a correlator to average over all sites as the source. docs/low-modes.md defines them.
enum class Averaging {
  none,
  low,    ///< that with low modes in both quark lines
  mixed,  ///< that with low modes in either, which takes solves for each mode on each time slice
};

struct PropagatorOptions : SolverOptions {
  Source source{};
  /// Compute only the blocks that change chirality, eqs. (7.9) and (7.10), and so no meson channel.
  /// Implied at mass 0 if there are zero modes.
  bool left_handed = false;
  bool weak = false;          ///< also compute `weak_plus` and `weak_minus`
  bool keep_columns = false;  ///< also return the propagator itself
  /// Start each mass from the solutions at earlier ones (section 10). Only block CG does.
  bool use_earlier_masses = true;
  Averaging average = Averaging::none;  ///< needs a point source
  int low_modes = 8;                    ///< the conjugate pairs that it takes besides the zero modes
  double low_mode_accuracy = 1e-7;      ///< of their vectors, as in Overlap::eigenvectors()
};

struct SolveReport {
  /// Bounds the exact residual, relative to the source, of the worst column of the equation that was solved:
  /// that of the remainder where zero modes are separated (7.7), and the normal equations for left-handed
  /// blocks.
  double residual = 0;
  /// False if rounding kept the residual above the tolerance, which takes a solution much larger than its
  /// source. The residual is then below the tolerance times the norm of the solution, and all bounds hold.
  bool tolerance_reached = true;
  int iterations = 0;            ///< of CG on blocks, all stages together
  int separated_zero_modes = 0;  ///< in eq. (7.7)
  int preconditioner_modes = 0;  ///< low modes of D in use; both chiralities together
  /// Bounds |source - Dm column| / |source| for the columns as they are returned, the worst of them. Where
  /// zero modes are separated it grows as 1 / mass. Left-handed columns are only parts of a solution: there
  /// it exceeds 1.
  double full_residual = 0;
};

/// The two-point functions of a Propagator with low-mode averaging. They lack the channels that it lacks.
template <class Real>
struct AveragedCorrelators {
  int low_modes = 0;  ///< the pairs that were used: more than requested if that completes a level
  std::vector<Bounded<Real>> pion{};
  std::vector<Bounded<Real>> left_current{};
  std::vector<Bounded<Real>> scalar{};
  std::vector<Bounded<Real>> vector{};
  std::vector<Bounded<Real>> axial{};
  std::vector<Bounded<Real>> axial_pion{};
};

/// Correlators are indexed by the time from the source. docs/conventions.md defines them.
template <class Real>
struct Propagator : SolveReport {
  double mass = 0;
  std::vector<Bounded<Real>> pion;  ///< empty if only the left-handed blocks were computed
  std::vector<Bounded<Real>> left_current;
  std::vector<std::vector<Bounded<Real>>> weak_plus;
  std::vector<std::vector<Bounded<Real>>> weak_minus;
  /// Column 3 * spin + colour. If left-handed, only its part of the chirality opposite to the source's.
  std::vector<BoundedField<Real>> columns;
  /// Further meson channels. They are empty whenever `pion` is.
  std::vector<Bounded<Real>> scalar{};
  std::vector<Bounded<Real>> vector{};
  std::vector<Bounded<Real>> axial{};
  std::vector<Bounded<Real>> axial_pion{};
  std::optional<AveragedCorrelators<Real>> averaged{};  ///< if the options ask for it
};

template <class Real>
struct Solution : SolveReport {
  std::vector<BoundedField<Real>> columns;  ///< one for each source
};

// These are in <epsqcd/referee.hpp>.
struct PropagatorCheckOptions;
template <class Real>
struct PropagatorCheck;
struct VectorCheckOptions;
struct VectorCheck;

/// The work done so far.
struct Cost {
  double seconds = 0;
  double solve_seconds = 0;  ///< in propagators() and solve(), apart from the low modes of Q
  std::int64_t kernel_applications = 0;
  std::int64_t low_precision_applications = 0;  ///< the part of them in low precision
};

/// D = (1 + s)(1 + gamma5 sign Q) and Dm = (1 - m / (2 + 2 s)) D + m.
///
/// Work that several results need, such as the low modes of Q, is done once and kept. Every function throws
/// InputError for a bad argument before it starts to work. One object serves one thread at a time.
template <class Real>
class Overlap {
 public:
  explicit Overlap(std::shared_ptr<Backend<Real>> backend, Settings settings = {});
  Overlap(Overlap&&) noexcept;
  Overlap& operator=(Overlap&&) noexcept;
  ~Overlap();

  /// The `count` eigenvalues of Q of least modulus, each to an absolute `accuracy`.
  Certified<KernelSpectrum<Real>> kernel_spectrum(int count, double accuracy = 1e-8);

  /// n+ - n-. Undecided if an eigenvalue of Q cannot be told from zero.
  Certified<int> index();

  /// The `count` lowest non-zero eigenvalues of D, each to a relative `accuracy`.
  Certified<DiracSpectrum<Real>> spectrum(int count, double accuracy = 1e-6);

  /// The zero modes, refined by eq. (7.8). Undecided if both chiralities may have some.
  Certified<ZeroModes<Real>> zero_modes(double accuracy = 1e-8);

  /// The zero modes and the `count` lowest pairs, and as many more as complete the last level, with their
  /// densities. Each bound aims at `accuracy`. Undecided if both chiralities may have zero modes.
  Certified<Eigenvectors<Real>> eigenvectors(int count, double accuracy = 1e-7);

  /// The quark propagator and its correlators for each mass, 0 <= mass <= 2 + 2 s, in the order given.
  Certified<std::vector<Propagator<Real>>> propagators(const std::vector<double>& masses,
                                                       const PropagatorOptions& options = {});

  /// Solves Dm psi = source for each of the caller's sources.
  Certified<Solution<Real>> solve(const std::vector<QuarkField<Real>>& sources, double mass,
                                  const SolverOptions& options = {});

  /// sign(Q) on a field, with an error of at most `accuracy` times its norm.
  Certified<BoundedField<Real>> apply_sign(const QuarkField<Real>& field, double accuracy = 1e-10);

  /// Dm on a field, with an error of at most `accuracy` times its norm.
  Certified<BoundedField<Real>> apply_dirac(const QuarkField<Real>& field, double mass = 0,
                                            double accuracy = 1e-10);

  /// Bounds the residual and the correlators of another code's twelve columns, 3 * spin + colour, at that
  /// code's mass. It solves nothing, and applies Dm once.
  Certified<PropagatorCheck<Real>> check_propagator(const std::vector<QuarkField<Real>>& columns, double mass,
                                                    const PropagatorCheckOptions& options);

  /// Bounds the residuals of another code's eigenvectors, of any norms and in any order, and finds the low
  /// modes that they lack. That takes kernel_spectrum() or spectrum().
  Certified<VectorCheck> check_vectors(const std::vector<QuarkField<Real>>& vectors,
                                       const VectorCheckOptions& options);

  /// The low modes of Q that the sign function uses, at the accuracy that a propagator needs, and whatever
  /// has been found of the low modes of D.
  Certified<SavedModes<Real>> kernel_modes();

  /// Starts the next searches for low modes from saved ones. They are not trusted: they are improved if
  /// need be and certified again, so wrong ones cost time but cannot give a wrong result.
  void start_from(const SavedModes<Real>& modes);

  [[nodiscard]] Cost cost() const;

  /// Bounds the probability that any certificate so far is false, also one of a call that ended undecided.
  [[nodiscard]] double failure_probability() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace epsqcd
