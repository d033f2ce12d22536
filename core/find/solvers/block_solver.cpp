#include "core/find/solvers/block_solver.hpp"

#include <optional>
#include <utility>

#include "core/find/column_limits.hpp"
#include "core/find/solvers/chiral_system.hpp"
#include "core/find/solvers/columnwise.hpp"
#include "core/find/solvers/elimination.hpp"
#include "core/numerics/dense.hpp"
#include "core/numerics/real.hpp"

namespace epsqcd {
namespace {

/// About what a cycle gains. More takes higher degrees; less, more recomputed residuals.
constexpr double usual_cycle_gain = 300;
/// A cycle that leaves more of its residual than this, and more than twice its aim, has stalled.
constexpr double stalled_share = 0.2;
/// Within this factor of the goal a cycle has only a step or two, and may gain nothing by chance,
constexpr double near_goal = 10;
/// but not this often.
constexpr int most_near_misses = 2;
/// Below this part of its radius, the centre of a residual means nothing.
constexpr double meaningful_share = 0.01;
/// A start whose residual is uncertain by this part of the source is worse than none.
constexpr double most_inherited_error = 0.1;
/// Block CG knows its residual only roughly, so it aims this far below the goal.
constexpr double aim_share = 0.8;
/// The error of an image in units of the goal. The norm of Dm multiplies it twice in the residual.
constexpr double image_share = 0.04;

}  // namespace

/// The columns of one solve that lie in one sector.
template <class Real>
class BlockSolver<Real>::SectorSolve {
 public:
  SectorSolve(const BlockSolver& solver, const Dirac<Real>& dirac, Sector sector, Block source,
              std::function<void(double)> on_iteration)
      : solver_(&solver),
        dirac_(&dirac),
        algebra_(&dirac.algebra()),
        sector_(sector),
        source_(std::move(source)),
        sectors_(source_.size(), sector),
        on_iteration_(std::move(on_iteration)),
        modes_(solver.deflation_.modes[sector == Sector::minus]),
        y_(zero_preimages(*algebra_, sectors_)),
        added_(y_),
        method_(solver.wary_[sector == Sector::minus] ? Method::wary_block : Method::block) {}

  [[nodiscard]] const Established<Preimages>& solution() const { return y_; }
  [[nodiscard]] const Established<Preimages>& added() const { return added_; }
  [[nodiscard]] const Established<Preimages>& eliminated() const { return modes_; }
  [[nodiscard]] bool has_stalled() const { return method_ != Method::block; }

  void run(const std::vector<double>& targets) {
    Established<Preimages> known = modes_;
    for (const auto& kept : solver_->kept_[sector_ == Sector::minus])
      known = join_preimages(*algebra_, known, kept);
    const bool has_earlier = known->fields.size() > modes_->fields.size();
    improve(std::exchange(known, Established<Preimages>()));
    // Nearly dependent earlier solutions get large coefficients, which magnify their errors.
    if (has_earlier &&
        largest_ratio(residual().radii, algebra_->approx_norms(source_)) > most_inherited_error) {
      y_ = added_;
      improve(modes_);
    }
    double promised = std::numeric_limits<double>::infinity();
    for (int near_misses = 0;;) {
      Enclosure left = residual();
      std::vector<double> goals = targets;
      for (int j = 0; j < source_.size(); ++j)
        goals[j] = std::max(goals[j], meaningful_share * left.radii[j]);
      const double excess = largest_ratio(algebra_->approx_norms(left.centre), goals);
      if (excess <= 1) return;
      if (!(excess < promised)) {
        promised = std::numeric_limits<double>::infinity();
        if (excess < near_goal ? ++near_misses > most_near_misses : !change_method()) return;
        continue;
      }
      Block step = method_ < Method::paper ? by_blocks(std::move(left.centre), goals)
                                           : by_paper(std::move(left.centre), goals);
      promised = std::max(stalled_share * excess, 2 * aim_);
      if (promised >= excess) promised = (1 + excess) / 2;
      const double accuracy = image_share / largest_ratio(algebra_->approx_norms(step), goals);
      const auto enclosed = enclose_preimages(dirac_->sign(), std::move(step), sectors_, accuracy);
      y_ = add_preimages(*algebra_, y_, enclosed, identity<Real>(source_.size()));
      added_ = add_preimages(*algebra_, added_, enclosed, identity<Real>(source_.size()));
      improve(modes_);  // the correction lacks its part along the eliminated modes
    }
  }

 private:
  /// The ways to find a correction. Each stall moves on to the next.
  enum class Method {
    block,       ///< block CG, with the lowest modes eliminated
    wary_block,  ///< the same, with the solution so far eliminated too, and nothing assumed of the rest
    paper,       ///< the solver of section 9, which raises its degree and precision by itself
    paper_again,
    none,
  };

  [[nodiscard]] Enclosure residual() const {
    Enclosure result = enclose_normal_image(*dirac_, y_);
    algebra_->combine(-1, result.centre, 1, source_);
    algebra_->approx_project_out(zero_modes(), result.centre);
    return result;
  }

  [[nodiscard]] const Block& zero_modes() const {
    const Deflation<Real>& deflation = solver_->deflation_;
    return sector_ == deflation.singular ? deflation.null->basis.vectors() : no_modes_;
  }

  void improve(const Established<Preimages>& basis) {
    if (basis->fields.size() > 0)
      y_ = add_preimages(*algebra_, y_, basis, galerkin_step(*dirac_, *basis, residual().centre));
  }

  /// False if no method is left.
  bool change_method() {
    method_ = static_cast<Method>(static_cast<int>(method_) + 1);
    cg_.reset();
    if (method_ == Method::wary_block) {
      // A mode that the space has missed makes up most of the corrections.
      const Block known = algebra_->join({&zero_modes(), &modes_->fields});
      Block fresh = algebra_->approx_orthonormal(algebra_->copy(added_->fields), known);
      const Sectors sectors(fresh.size(), sector_);
      modes_ =
          join_preimages(*algebra_, modes_, enclose_preimages(dirac_->sign(), std::move(fresh), sectors, 0));
      improve(modes_);
    }
    return method_ != Method::none;
  }

  [[nodiscard]] BlockSystem<Real> block_system() {
    const Deflation<Real>& deflation = solver_->deflation_;
    const Precision precision = dirac_->context().search_precision();
    gone_ = eliminate(*dirac_, modes_, zero_modes());
    gone_ = {algebra_->convert(gone_.span, precision), algebra_->convert(gone_.coupling, precision)};
    const ChiralOperator<Real> op = dirac_->normal(sector_);
    const bool wary = method_ != Method::block;
    const double lowest =
        op.approx_eigenvalue(wary ? deflation.least : deflation.next[sector_ == Sector::minus]);
    const double edge = deflation.space && !wary ? op.approx_eigenvalue(deflation.space->edge()) : 0;
    const double highest = op.approx_eigenvalue(dirac_->top().upper());
    BlockSystem<Real> system{&dirac_->sign(),
                             precision,
                             !wary,
                             dirac_->sensitivity(op),
                             lowest,
                             highest / std::max(lowest, edge),
                             {},
                             {}};
    system.approx_apply = [this, op](const Block& x, const SignLevel<Real>& level) {
      Block image = dirac_->approx_apply(op, x, level);
      algebra_->approx_project_out(gone_.span, image);
      const Backend<Real>& backend = algebra_->backend();
      backend.add_product(image, gone_.coupling, negated(backend.gram(gone_.coupling, x)));
      return image;
    };
    const std::vector<double> shifts(sectors_.size(),
                                     -dirac_->mass() * dirac_->mass() / dirac_->top().upper());
    system.precondition = [this, &deflation, shifts](const Block& x) {
      // Rounding leaves a trace of the eliminated span in the residual, which no step can remove. The
      // preconditioner must not magnify it, or the iteration would come to rest at a residual that cancels
      // it.
      Block z = algebra_->copy(x);
      algebra_->approx_project_out(gone_.span, z);
      if (!deflation.space) return z;
      z = deflation.space->precondition(z, sectors_, shifts, deflation.replaced);
      algebra_->approx_project_out(gone_.span, z);
      return z;
    };
    return system;
  }

  /// One cycle, and further ones as long as an image in the search precision can save a more accurate
  /// enclosure.
  [[nodiscard]] Block by_blocks(Block left, const std::vector<double>& goals) {
    if (!cg_) cg_.emplace(block_system(), solver_->control_, on_iteration_);
    const double gain = largest_ratio(algebra_->approx_norms(left), goals) / aim_share;
    int cycles = static_cast<int>(std::max(1.0, std::round(std::log(gain) / std::log(usual_cycle_gain))));
    aim_ = aim_share * std::pow(gain, 1 - 1.0 / cycles);
    Block last = cg_->cycle(algebra_->copy(left), goals, aim_);
    const double rounding = cg_->rounding_of(last, goals);
    std::vector<double> aims;
    for (; cycles >= 3; --cycles) {
      const double next = aim_share * std::pow(aim_ / aim_share, 1 - 1.0 / (cycles - 1));
      if (!(rounding < 2 * next)) break;
      aims.push_back(aim_ = next);
    }
    Block step = algebra_->copy(last);
    for (const double aim : aims) {
      // The error of an image stays in all later residuals, so it has to suit the last aim.
      algebra_->combine(1, left, -1, cg_->image(std::move(last), goals, aim_));
      last = cg_->cycle(algebra_->copy(left), goals, aim);
      algebra_->combine(1, step, 1, last);
    }
    algebra_->approx_project_out(zero_modes(), step);
    return step;
  }

  [[nodiscard]] Block by_paper(Block left, std::vector<double> goals) {
    const Deflation<Real>& deflation = solver_->deflation_;
    LowModes<Real> low = approx_low_modes(Dirac<Real>(dirac_->sign(), 0), sector_,
                                          algebra_->copy(deflation.modes[sector_ == Sector::minus]->fields),
                                          algebra_->copy(zero_modes()), 0);
    low.lowest = low.next = deflation.least;
    for (double& goal : goals) goal *= aim_share;
    CgControl control = solver_->control_;
    control.observer = [&](const CgStep& step) { on_iteration_(step.residual / std::ranges::min(goals)); };
    aim_ = aim_share;
    return ChiralSystem<Real>(*dirac_, dirac_->normal(sector_), low)
        .solve(std::move(left), goals, control)
        .fields;
  }

  const BlockSolver* solver_;
  const Dirac<Real>* dirac_;
  const Algebra<Real>* algebra_;
  Sector sector_;
  Block source_;
  Sectors sectors_;
  std::function<void(double)> on_iteration_;
  Established<Preimages> modes_;  ///< those that are eliminated
  Established<Preimages> y_;
  Established<Preimages> added_;  ///< the sum of the corrections
  Method method_;
  Block no_modes_;
  Elimination gone_;
  std::optional<BlockCg<Real>> cg_;
  double aim_ = 1;  ///< of the last correction, in units of the goals
};

template <class Real>
BlockSolver<Real>::BlockSolver(const SignFunction<Real>& sign, Deflation<Real> deflation, CgControl control)
    : sign_(&sign), deflation_(std::move(deflation)), control_(std::move(control)) {}

template <class Real>
NormalSolution BlockSolver<Real>::solve(const Dirac<Real>& dirac, const Block& source, const Sectors& sectors,
                                        const std::vector<double>& targets) {
  const Algebra<Real>& algebra = dirac.algebra();
  NormalSolution result;
  last_ = {};
  for (int first = 0; first < source.size();) {
    const Sector sector = sectors[first];
    const auto end = static_cast<int>(std::find(sectors.begin() + first, sectors.end(), opposite(sector)) -
                                      sectors.begin());
    const std::vector<double> goals(targets.begin() + first, targets.begin() + end);
    Block part = algebra.slice(source, first, end - first);
    const double start = largest_ratio(algebra.approx_norms(part), goals);
    int iterations = 0;
    SectorSolve solve(*this, dirac, sector, std::move(part), [&](double excess) {
      count_iteration(iterations, control_.max_iterations, excess);
      const double done = std::clamp(1 - std::log(excess) / std::log(start), 0.0, 1.0);
      dirac.context().report("solving", (first + done * (end - first)) / source.size());
    });
    solve.run(goals);
    result.y = join_preimages(algebra, result.y, solve.solution());
    result.iterations = std::max(result.iterations, iterations);
    const int half = sector == Sector::minus;
    last_[half] = solve.added();
    deflation_.modes[half] = solve.eliminated();
    wary_[half] = solve.has_stalled();
    first = end;
  }
  return result;
}

template <class Real>
void BlockSolver<Real>::keep_last() {
  // The first is of the lightest mass, and the latest are closest to the next.
  const int most = column_limits(sign_->context().settings().low_memory).solutions;
  for (int half = 0; half < 2; ++half) {
    if (std::ssize(kept_[half]) == most && most > 1) kept_[half].erase(kept_[half].begin() + 1);
    if (std::ssize(kept_[half]) < most) kept_[half].push_back(last_[half]);
  }
  last_ = {};
}

template <class Real>
int BlockSolver<Real>::deflated() const {
  const int eliminated = deflation_.modes[0]->fields.size() + deflation_.modes[1]->fields.size();
  return std::max(eliminated, deflation_.space ? 2 * deflation_.space->size() : 0);
}

template class BlockSolver<CompiledReal>;

}  // namespace epsqcd
