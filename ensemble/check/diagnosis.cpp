// The usual mistakes. With V = gamma5 sign Q, a column psi of any overlap propagator obeys
// a psi + b V psi = eta, or (eta - V eta) / 2 if it is subtracted. The misfit of the best a and b tells the
// kernel and the layout of the file. The two numbers then tell the mass and the normalisation.
#include <boost/math/tools/minima.hpp>

#include "core/find/referee/conventions.hpp"
#include "core/find/workspace.hpp"
#include "core/lattice/geometry.hpp"
#include "core/numerics/default_arithmetic.hpp"
#include "core/physics/sources.hpp"
#include "ensemble/check/judge.hpp"
#include "ensemble/options/declarations.hpp"
#include "ensemble/store/attributes.hpp"
#include "fast/split_backend.hpp"

namespace epsqcd::ensemble {
namespace {

constexpr double diagnosis_accuracy = 1e-7;
/// A misfit below this is taken for the other code's own error, and s is not searched.
constexpr double negligible_misfit = 3e-5;
/// A simpler explanation is preferred unless another fits so many times better.
constexpr double simplicity_bonus = 3;
/// A diagnosis must lower the residual so many times.
constexpr double least_gain = 10;

/// A reading of the file, with the products of psi, V psi and the right side.
struct Reading {
  KernelParameters kernel;
  CheckRequest request;
  std::array<std::array<double, 3>, 3> products{};

  [[nodiscard]] double residual(double a, double b) const {
    const std::array weights{a, b, -1.0};
    double squares = 0;
    for (int i = 0; i < 9; ++i) squares += weights[i / 3] * weights[i % 3] * products[i / 3][i % 3];
    // What the sign function and the cancellation leave in doubt is added.
    const double doubt = 5 * diagnosis_accuracy * (std::abs(a) + std::abs(b)) * std::sqrt(products[0][0]);
    const double relative = (std::sqrt(std::max(squares, 0.0)) + doubt) / std::sqrt(products[2][2]);
    return std::isfinite(relative) ? relative : std::numeric_limits<double>::max();
  }
  [[nodiscard]] std::array<double, 2> best_fit() const {
    const auto& p = products;
    const double determinant = p[0][0] * p[1][1] - p[0][1] * p[0][1];
    return {(p[1][1] * p[0][2] - p[0][1] * p[1][2]) / determinant,
            (p[0][0] * p[1][2] - p[0][1] * p[0][2]) / determinant};
  }
  [[nodiscard]] double misfit() const { return residual(best_fit()[0], best_fit()[1]); }
  [[nodiscard]] OwnNormalisation own() const {
    return own_normalisation(request.conventions.normalisation, request.mass.value_or(0), kernel.s);
  }
  /// With the mass, the normalisation and the scale of the request.
  [[nodiscard]] double residual() const {
    const double factor = own().factor * request.conventions.scale;
    return residual(factor * (1 + kernel.s + own().mass / 2), factor * (1 + kernel.s - own().mass / 2));
  }
};

class Reader {
 public:
  Reader(const FilePart& links, const OverlapOptions& options, const std::vector<QuarkField<double>>& columns,
         Monitor& monitor)
      : links_(links), options_(options), columns_(columns), monitor_(monitor) {}

  /// Each layout with each source, plain and subtracted. The first has the first of each, as it is stated.
  /// If the sign function is undecided, nothing fits.
  [[nodiscard]] std::vector<Reading> readings(const KernelParameters& kernel, const CheckRequest& request,
                                              const std::vector<Conventions>& layouts,
                                              const std::vector<Source>& sources) const {
    const auto backend = fast_backend(links_.field, links_.partition, kernel,
                                      {options_.field.threads, options_.backend.instruction_set});
    const auto scope = backend->scalar_scope();
    const auto progress = [this](const Progress& now) { monitor_.report({"diagnosis", now.fraction}); };
    Workspace<double> workspace(*backend, {.assurance = Assurance::estimated,
                                           .seed = options_.settings.seed,
                                           .kernel_modes = 4,
                                           .progress = progress});
    std::vector<QuarkField<double>> fields;
    fields.reserve(layouts.size() + sources.size());
    for (const Conventions& layout : layouts) fields.push_back(column_in_own_basis(columns_, 0, layout));
    for (const Source& source : sources) fields.push_back(source_columns(workspace.context(), source)[0]);
    const Matrix<double> gram =
        products_with_images(workspace, backend->import_fields(std::exchange(fields, {})));
    const int half = gram.rows() / 2;

    std::vector<Reading> all;
    for (int n = 0; n < 2 * std::ssize(layouts) * std::ssize(sources); ++n) {
      const int psi = n / 2 % static_cast<int>(layouts.size());
      const int source = n / 2 / static_cast<int>(layouts.size());
      const int eta = static_cast<int>(layouts.size()) + source;
      Reading& one = all.emplace_back(Reading{kernel, request});
      one.request.conventions = layouts[psi];
      one.request.source = sources[source];
      const bool subtracted = one.request.conventions.subtracted =
          request.conventions.subtracted != (n % 2 == 1);
      // Each of the three is a weight times a field, plus a weight times its image.
      const std::array field{psi, psi, eta};
      const std::array<std::array<double, 2>, 3> weights{
          {{1, 0}, {0, 1}, {subtracted ? 0.5 : 1, subtracted ? -0.5 : 0}}};
      for (int i = 0; i < 6; ++i) {
        for (int j = 0; j < 6; ++j) {
          one.products[i / 2][j / 2] += weights[i / 2][i % 2] * weights[j / 2][j % 2] *
                                        gram(field[i / 2] + i % 2 * half, field[j / 2] + j % 2 * half).real();
        }
      }
    }
    return all;
  }

  /// The site on which the propagator is largest.
  [[nodiscard]] Dims peak() const {
    const Partition& partition = links_.partition;
    std::array<double, 2> largest{};
    for (std::int64_t site = 0; site < partition.sites(); ++site) {
      double squares = 0;
      for (int i = 0; i < site_components * site_components; ++i)
        squares += std::norm(columns_[i / site_components][site_components * site + i % site_components]);
      largest = std::max(largest, {squares, static_cast<double>(partition.global_site(site))});
    }
    partition.communicator().reduce(std::span(&largest, 1),
                                    [](auto& a, const auto& b) { a = std::max(a, b); });
    return site_coordinates(partition.dims(), static_cast<std::int64_t>(largest[1]));
  }

 private:
  /// The Gram matrix of the fields and of V times them.
  static Matrix<double> products_with_images(Workspace<double>& workspace, const Block& fields) {
    const Algebra<double>& algebra = workspace.context().algebra();
    try {
      const SignFunction<double>& sign = workspace.sign(diagnosis_accuracy);
      const Block images =
          algebra.gamma5(sign.approx_apply(fields, sign.level(diagnosis_accuracy, Precision::full)));
      const Block both = algebra.join({&fields, &images});
      return algebra.backend().gram(both, both);
    } catch (const Undecided&) {
      return {2 * fields.size(), 2 * fields.size()};
    }
  }

  const FilePart& links_;
  const OverlapOptions& options_;
  const std::vector<QuarkField<double>>& columns_;
  Monitor& monitor_;
};

/// The stated one comes first.
std::vector<Conventions> usual_layouts(const Conventions& stated) {
  std::vector<Conventions> layouts(4 * basis_words.size(), stated);
  for (std::size_t n = 0; n < layouts.size(); ++n) {
    layouts[n].basis = basis_words[(static_cast<std::size_t>(stated.basis) + n) % basis_words.size()].second;
    layouts[n].adjoint = stated.adjoint != (n / basis_words.size() % 2 == 1);
    layouts[n].transposed = stated.transposed != (n / basis_words.size() >= 2);
  }
  return layouts;
}

double to_digits(double x, int digits) {
  double rounded = x;
  if (std::isfinite(x)) parse_value(fmt::format("{:.{}g}", x, digits), rounded);
  return rounded;
}

Reading with_best_shift(const Reader& reader, const Reading& stated) {
  const auto at = [&](double s) {
    KernelParameters kernel = stated.kernel;
    kernel.s = s;
    return std::ranges::min(
        reader.readings(kernel, stated.request, {stated.request.conventions}, {stated.request.source}), {},
        &Reading::misfit);
  };
  std::uintmax_t most_trials = 16;
  const auto [s, squared] = boost::math::tools::brent_find_minima(
      [&](double trial) { return std::pow(std::min(at(trial).misfit(), 10.0), 2); }, -0.9, 0.99, 14,
      most_trials);
  if (simplicity_bonus * std::sqrt(squared) > stated.misfit()) return stated;
  const Reading round = at(std::round(100 * s) / 100 + 0.0);
  return round.misfit() <= simplicity_bonus * std::sqrt(squared) ? round : at(to_digits(s, 5));
}

/// The simplest that fits: another normalisation, then also another mass or scale, and then both, each with
/// as few digits as will do.
Reading with_best_mass(const Reading& stated) {
  const auto [a, b] = stated.best_fit();
  const double s = stated.kernel.s;
  const double mass = std::clamp((2 + 2 * s) * (a - b) / (a + b), 0.0, 2 + 2 * s);
  for (const auto& [new_mass, new_scale] :
       {std::pair{false, false}, {true, false}, {false, true}, {true, true}}) {
    for (int digits = 1; digits <= 8; ++digits) {
      for (std::size_t n = 0; n < normalisation_words.size(); ++n) {
        Reading trial = stated;
        Conventions& conventions = trial.request.conventions;
        conventions.normalisation =
            normalisation_words[(static_cast<std::size_t>(conventions.normalisation) + n) %
                                normalisation_words.size()]
                .second;
        if (new_mass)
          trial.request.mass = to_digits(foreign_mass(conventions.normalisation, mass, s), digits);
        if (new_scale) conventions.scale = to_digits((a + b) / (2 + 2 * s) / trial.own().factor, digits);
        if (trial.own().mass <= 2 + 2 * s && trial.residual() <= simplicity_bonus * stated.misfit())
          return trial;
      }
    }
  }
  return stated;
}

/// The options of the second that differ from those of the first.
std::string changed_options(const Reading& stated, const Reading& found) {
  const auto on_record = [](const Reading& one) {
    return checked_record(one.kernel).parameters | checked_record(one.request).parameters;
  };
  const Attributes before = on_record(stated);
  std::string text;
  for (auto [key, value] : on_record(found)) {
    if (before.at(key) == value) continue;
    std::string name = key;
    std::ranges::replace(name, '_', '-');
    const bool* flag = std::get_if<bool>(&value);
    const std::string typed = typed_text(value);
    text +=
        fmt::format("{}--{}{}", text.empty() ? "" : " ", name,
                    flag != nullptr ? (*flag ? "" : "=false") : (typed.starts_with('-') ? "=" : " ") + typed);
  }
  return text;
}

}  // namespace

std::optional<Diagnosed> diagnose_propagator(const FilePart& links, const OverlapOptions& options,
                                             const CheckRequest& request,
                                             const std::vector<QuarkField<double>>& columns,
                                             Monitor& monitor) {
  const DefaultArithmetic arithmetic;
  const Reader reader(links, options, columns, monitor);
  const std::vector<Conventions> layouts = usual_layouts(request.conventions);
  std::vector<Source> sources{request.source};
  if (const Dims peak = reader.peak(); peak != request.source.position)
    sources.push_back({request.source.kind, peak});

  const std::vector<Reading> as_stated = reader.readings(options.kernel, request, layouts, sources);
  Reading best = as_stated[0];
  const auto prefer = [&best](const std::vector<Reading>& others) {
    // An equivalent reading, such as a wall through another site, wins only by rounding.
    for (const Reading& other : others) best = other.misfit() < 0.99 * best.misfit() ? other : best;
  };
  prefer(as_stated);
  if (best.misfit() > negligible_misfit) {
    KernelParameters flipped = options.kernel;
    const bool periodic = flipped.time_boundary == TimeBoundary::periodic;
    flipped.time_boundary = periodic ? TimeBoundary::antiperiodic : TimeBoundary::periodic;
    prefer(reader.readings(flipped, request, layouts, sources));
  }
  if (best.misfit() > negligible_misfit) best = with_best_shift(reader, best);
  best = with_best_mass(best);
  if (!(least_gain * best.residual() < std::min(as_stated[0].residual(), 1.0))) return std::nullopt;
  return Diagnosed{changed_options(as_stated[0], best), best.kernel, best.request, best.residual()};
}

}  // namespace epsqcd::ensemble
