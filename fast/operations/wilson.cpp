#include "fast/operations/wilson.hpp"

#include "core/lattice/geometry.hpp"
#include "core/numerics/interval.hpp"
#include "fast/memory/folding.hpp"
#include "fast/operations/operations.hpp"
#include "fast/operations/recursion.hpp"

namespace epsqcd::fast {
namespace {

template <class T>
Rounding rounding_of(const Context& context, const KernelSizes& sizes, double s) {
  constexpr double unit = std::numeric_limits<T>::epsilon() / 2;
  const Dims& dims = context.partition.dims();
  const Interval reals = 2.0 * site_components * static_cast<double>(volume(dims));
  return {unit, bound_kernel_rounding(sizes, s, unit), bound_sum_rounding(dims, unit),
          sqrt(16 * reals * std::numeric_limits<T>::min()).upper()};
}

/// The links are those of the slab, followed by those behind it in z, and then in t. This is where the links
/// behind the slab in direction mu begin, or with mu = 4, where all end.
std::int64_t first_link_site(const Context& context, int mu) {
  return context.sites + (mu > 2 ? face_sites(context, 1) : 0) + (mu > 3 ? face_sites(context, 3) : 0);
}

/// The padded site whose links stand at this place.
std::int64_t link_source(const Context& context, std::int64_t place) {
  const Partition& partition = context.partition;
  if (place < context.sites) return partition.padded_site(place);
  const int mu = place < first_link_site(context, 3) ? 2 : 3;
  Dims face = context.dims;
  face[mu] = 1;
  const std::int64_t own =
      site_rank(context.dims, site_coordinates(face, place - first_link_site(context, mu)));
  return neighbour(partition.padded_dims(), partition.padded_site(own), mu, -1);
}

}  // namespace

template <class T>
Wilson<T>::Wilson(const Context& context, const Strips& strips, const KernelTerms& terms, double s)
    : context_(context),
      strips_(strips),
      links_(context.pool->acquire(sizeof(T) * site_link_reals * first_link_site(context, 4))),
      norm_limit_(bound_kernel_norm(terms.sizes(), s)),
      rounding_(rounding_of<T>(context, terms.sizes(), s)) {
  const std::int64_t places = first_link_site(context, 4);
  run_team(useful_threads(context.threads, 2 * site_rows * places), [&](Member member) {
    T* to = static_cast<T*>(links_.get()) + site_link_reals * member.begin(places);
    for (std::int64_t place = member.begin(places); place < member.end(places); ++place) {
      const std::int64_t site = link_source(context, place);
      for (int mu = 0; mu < 4; ++mu) {
        for (const std::complex<double>& entry : terms.link(site, mu)) {
          *to++ = static_cast<T>(-0.5 * entry.real());
          *to++ = static_cast<T>(-0.5 * entry.imag());
        }
      }
    }
  });
  const FloatingPointMode mode;
  diagonal_ = static_cast<T>(3 - s);
}

template <class T>
void Wilson<T>::fold_links() const {
  const std::scoped_lock lock(folding_);
  if (folded_links_) return;
  const std::int64_t places = first_link_site(context_, 4);
  folded_links_ = context_.pool->acquire(sizeof(T) * site_link_reals * places);
  copy_lines<Folding::fold>(context_, static_cast<const T*>(links_.get()),
                            static_cast<T*>(folded_links_.get()), places, site_link_reals);
}

template <class T>
template <class In>
Sweep<T> Wilson<T>::sweep(int strip, const Panel<T>& panel, const In& in, T* out) const {
  const T* const all_links = static_cast<const T*>((panel.fold > 1 ? folded_links_ : links_).get());
  const auto links = [&](int i) { return all_links + site_link_reals * strips_[i].first; };
  const int line_sites = context_.dims[0];
  const std::array<int, 7>& around = strips_[strip].around;
  Sweep<T> result{links(strip), diagonal_, line_sites, strips_[strip].sites, in(strip), out};
  for (int i = 0; i < 3; ++i) {
    const int behind = around[Strip::behind(i)];
    const std::int64_t skipped = i == 0 ? strips_[behind].sites - line_sites : 0;
    result.ahead[i] = in(around[Strip::ahead(i)]);
    result.behind[i] = in(behind) + panel.site_reals() * skipped;
    result.links_behind[i] = links(behind) + site_link_reals * skipped;
    const std::int64_t on_face = i > 0 ? strips_[strip].first_on_face[Strip::behind(i - 1)] : -1;
    if (on_face >= 0)
      result.links_behind[i] = all_links + site_link_reals * (first_link_site(context_, i + 1) + on_face);
  }
  return result;
}

template <class T>
void Wilson<T>::apply(Member member, std::span<const int> strips, std::span<const Panel<T>> in,
                      std::span<const Panel<T>> out, Halo<T>* halo) const {
  const std::int64_t tasks = std::ssize(in) * std::ssize(strips);
  for (std::int64_t task = member.begin(tasks); task < member.end(tasks); ++task) {
    const std::int64_t p = task / std::ssize(strips);
    const int strip = strips[task % std::ssize(strips)];
    const std::int64_t site_reals = in[p].site_reals();
    const auto input = [&](int i) { return in[p].data() + site_reals * strips_[i].first; };
    Sweep<T> one = sweep(strip, in[p], input, out[p].data() + site_reals * strips_[strip].first);
    if (halo != nullptr) {
      halo->poll(member);
      halo->attach(member, in[p], p, strip, one);
    }
    context_.kernels<T>()[in[p].width].sweep(one);
  }
}

template <class T>
Block Wilson<T>::kernel(const Block& block) const {
  Block result = new_block<T>(context_, block.size());
  const auto in = panels<T>(context_, block);
  const auto out = panels<T>(context_, result);
  const int threads = useful_threads(context_.threads, sweep_rows * context_.sites * std::ssize(in));
  if (context_.partition.is_whole() || in.empty()) {
    run_team(threads, [&](Member member) { apply(member, strips_.interior(), in, out, nullptr); });
    return result;
  }
  const int batch = Halo<T>::batch_size(context_, in, panels_sharing_links<T>(context_));
  Halo<T> halo(context_, strips_, in.front(), batch, threads);
  run_team(threads, [&](Member member) {
    for (std::size_t first = 0; first < in.size(); first += batch) {
      const auto some = in.subspan(first, std::min<std::size_t>(batch, in.size() - first));
      for (std::size_t i = 0; i < some.size(); ++i) halo.pack_faces(member, some[i], i, some[i].data());
      halo.start(member, some);
      apply(member, strips_.interior(), some, out.subspan(first), &halo);
      if (!halo.finish(member)) return;
      apply(member, strips_.on_faces(), some, out.subspan(first), &halo);
    }
  });
  halo.rethrow();
  return result;
}

template <class T>
Block Wilson<T>::series(const KernelSeries<double>& series, const Block& block,
                        Table<double>* step_errors) const {
  Recursion recursion(*this, series, block, step_errors != nullptr);
  Block result = recursion.run();
  if (step_errors == nullptr) return result;
  const std::vector<double> source_squares = dots(context_, block, block);

  // From computed sums of squares to bounds on norms. The extra depth covers the roundings of norm() itself.
  // A folded panel has at most 3 more roundings in double, and at least 6 fewer in T.
  const FloatingPointMode mode;
  const Dims& dims = context_.partition.dims();
  const std::int64_t all_strips =
      std::int64_t{strips_.count()} / (context_.dims[2] * context_.dims[3]) * dims[2] * dims[3];
  const Interval lost = rounding_growth(site_rows * strips_.max_sites() + 8, rounding_.unit) +
                        rounding_growth(16, 0x1p-53) + ReproducibleSum::relative_error(all_strips) +
                        rounding_.sum;
  const double growth = (1 / (1 - lost)).upper();
  const double floor = square(Interval(rounding_.underflow)).upper();
  const auto norm = [&](double squares) { return std::sqrt((squares + floor) * growth); };

  const StepErrorBound bound(rounding_, norm_limit_, series.norm, series.eps);
  const int degree = series.coefficients.rows() - 1;
  *step_errors = Table<double>(degree + 1, block.size());
  for (int j = 0; j < block.size(); ++j) {
    StepNorms norms{.source = norm(source_squares[j])};
    for (int k = degree; k >= 0; --k) {
      const double coefficient = std::abs(recursion.coefficient(k, j));
      const double error = bound(k, coefficient, norms);
      const double size = k < degree ? norm(recursion.squares(true, k, j))
                                     : (Interval(coefficient) * norms.source + error).upper();
      // A step that overflows has no finite error.
      const bool finite =
          size <= std::numeric_limits<T>::max() && coefficient <= std::numeric_limits<T>::max();
      (*step_errors)(k, j) = finite ? error : std::numeric_limits<double>::infinity();
      norms = {norms.source, size, norm(recursion.squares(false, k, j)), norms.last};
    }
  }
  return result;
}

template class Wilson<float>;
template class Wilson<double>;

}  // namespace epsqcd::fast
