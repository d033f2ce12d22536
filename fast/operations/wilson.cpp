#include "fast/operations/wilson.hpp"

#include <bit>

#include "core/lattice/geometry.hpp"
#include "core/numerics/interval.hpp"
#include "fast/operations/operations.hpp"
#include "fast/operations/recursion.hpp"

namespace epsqcd::fast {
namespace {

template <class T>
Rounding rounding_of(const Context& context, const KernelSizes& sizes, double s) {
  constexpr double unit = std::numeric_limits<T>::epsilon() / 2;
  const Dims& dims = context.partition.dims();
  const Interval reals = 2.0 * site_components * static_cast<double>(volume(dims));
  return {unit, bound_kernel_rounding(sizes, s, unit), bound_sum_rounding(dims, unit, sizeof(T)),
          sqrt(16 * reals * std::numeric_limits<T>::min()).upper()};
}

}  // namespace

template <class T>
Wilson<T>::Wilson(const Context& context, const FoldedKernel<double>& plain, const KernelSizes& sizes,
                  double s)
    : context_(context),
      plain_(plain),
      norm_limit_(bound_kernel_norm(sizes, s)),
      rounding_(rounding_of<T>(context, sizes, s)) {}

template <class T>
const FoldedKernel<T>& Wilson<T>::folded(const Folding& folding) const {
  if constexpr (std::is_same_v<T, double>) {
    if (folding.fold() == 1) return plain_;
  }
  const std::scoped_lock lock(mutex_);
  auto& kernel = folded_[std::countr_zero(static_cast<unsigned>(folding.fold()))];
  if (!kernel) kernel = std::make_unique<FoldedKernel<T>>(plain_, folding);
  return *kernel;
}

template <class T>
void Wilson<T>::apply(const PanelGroup& group, const std::vector<const T*>& in,
                      const std::vector<T*>& out) const {
  const FoldedKernel<T>& kernel = folded(group.folding);
  const Strips& strips = kernel.strips();
  const int batch = batch_size(context_, kernel, group);
  const int threads =
      std::min(useful_threads(context_.threads, sweep_rows * strips.sites() * batch), strips.count());
  std::vector<Pool::Buffer> panels(batch);
  for (Pool::Buffer& panel : panels) panel = kernel.new_sites(strips.sites());
  const Pool::Buffer results = kernel.new_sites(std::int64_t{strips.max_sites()} * threads);
  std::optional<Halo<T>> halo;
  if (!context_.partition.is_whole()) halo.emplace(context_, strips, batch, threads);
  run_team(threads, [&](Member member) {
    T* const result = static_cast<T*>(results.get()) + kernel.reals() * strips.max_sites() * member.rank;
    for (int first = 0; first < group.panels(); first += batch) {
      const int count = std::min(batch, group.panels() - first);
      const auto share = [&](std::span<const int> some, const auto& work) {
        const std::int64_t tasks = count * std::ssize(some);
        for (std::int64_t task = member.begin(tasks); task < member.end(tasks); ++task)
          work(static_cast<int>(task / std::ssize(some)), some[task % std::ssize(some)]);
      };
      const auto fold = [&](int place, int strip) {
        T* const to = kernel.strip_of(panels[place], strip);
        context_.kernels<T>().fold(kernel.lanes(in, group, first + place, strip), to);
        if (halo) halo->pack(place, strip, to);
      };
      const auto sweep = [&](int place, int strip) {
        Sweep<T> one = kernel.sweep(strip, [&](int i) { return kernel.strip_of(panels[place], i); }, result);
        if (halo) halo->poll(member);
        if (halo) halo->attach(member, place, strip, one);
        kernel.run(one);
        context_.kernels<T>().unfold(result, kernel.lanes(out, group, first + place, strip));
      };
      share(strips.on_faces(), fold);
      share(strips.interior(), fold);
      halo ? halo->start(member, count) : member.wait_for_team();
      share(strips.interior(), sweep);
      if (halo && !halo->finish(member)) return;
      share(strips.on_faces(), sweep);
      member.wait_for_team();
    }
  });
  if (halo) halo->rethrow();
}

template <class T>
Block Wilson<T>::kernel(const Block& block) const {
  const auto in = columns_of<const T>(context_, block);
  Block result = new_block<T>(context_, block.size());
  for (const PanelGroup& group : panel_groups(context_.dims, context_.kernels<T>().lanes, block.size()))
    apply(group, in, columns_of<T>(context_, result));
  return result;
}

template <class T>
Block Wilson<T>::series(const KernelSeries<double>& series, const Block& block,
                        Table<double>* step_errors) const {
  const int degree = series.coefficients.rows() - 1;
  Block result = new_block<T>(context_, block.size());
  std::optional<StepSquares> squares;
  if (step_errors != nullptr) squares.emplace(degree, block.size());
  int strip_sites = 0;
  for (const PanelGroup& group : panel_groups(context_.dims, context_.kernels<T>().lanes, block.size())) {
    const FoldedKernel<T>& kernel = folded(group.folding);
    Recursion<T>(context_, kernel, group, series, block, result, squares ? &*squares : nullptr).run();
    strip_sites = std::max(strip_sites, kernel.strips().max_sites());
  }
  if (!squares) return result;
  context_.partition.communicator().add_up(squares->all());
  const std::vector<double> source_squares = dots(context_, block, block);

  // From computed sums of squares to bounds on norms. Half a site has 7 roundings, and the parts of a plane
  // have up to 15 in double. The extra depth covers the roundings of norm() itself.
  const FloatingPointMode mode;
  const Dims& dims = context_.partition.dims();
  const std::int64_t most_strips =
      std::int64_t{std::max(1, dims[1] / Strips::least_lines)} * dims[2] * dims[3];
  const Interval lost = rounding_growth(2 * strip_sites + 7 + 8, rounding_.unit) +
                        rounding_growth(16 + 16, 0x1p-53) + ReproducibleSum::relative_error(most_strips) +
                        rounding_.sum;
  const double growth = (1 / (1 - lost)).upper();
  const double floor = square(Interval(rounding_.underflow)).upper();
  const auto norm = [&](double sum) { return std::sqrt((sum + floor) * growth); };

  const StepErrorBound bound(rounding_, norm_limit_, series.norm, series.eps);
  *step_errors = Table<double>(degree + 1, block.size());
  for (int j = 0; j < block.size(); ++j) {
    StepNorms norms{.source = norm(source_squares[j])};
    for (int k = degree; k >= 0; --k) {
      const double coefficient = std::abs(coefficient_of(series, k, j));
      const double error = bound(k, coefficient, norms);
      const double size = k < degree ? norm(squares->of_iterate(k, j).value())
                                     : (Interval(coefficient) * norms.source + error).upper();
      // A step that overflows has no finite error.
      const bool finite =
          size <= std::numeric_limits<T>::max() && coefficient <= std::numeric_limits<T>::max();
      (*step_errors)(k, j) = finite ? error : std::numeric_limits<double>::infinity();
      norms = {norms.source, size, norm(squares->of_middle(k, j).value()), norms.last};
    }
  }
  return result;
}

template class Wilson<float>;
template class Wilson<double>;

}  // namespace epsqcd::fast
