#include "ensemble/statistics/analysis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <set>

#include "core/numerics/interval.hpp"
#include "core/require.hpp"
#include "ensemble/fits/fits.hpp"
#include "ensemble/options/declarations.hpp"
#include "ensemble/statistics/flow_analysis.hpp"
#include "ensemble/statistics/jackknife.hpp"
#include "ensemble/statistics/spectral_density.hpp"
#include "ensemble/statistics/uniformity.hpp"
#include "ensemble/store/attributes.hpp"
#include "ensemble/store/entries.hpp"
#include "ensemble/theory/random_matrix.hpp"

namespace epsqcd::ensemble {
namespace {

int sector_of(const FieldResult& result) { return std::abs(result.index.value_or(0)); }

// Null if there is none, or if modes that cannot be told from zero leave the numbering in doubt.
const Bounded<double>* eigenvalue_of(const FieldResult& result, int k) {
  if (!result.spectrum || result.spectrum->paired_zero_modes > 0) return nullptr;
  return k < std::ssize(result.spectrum->eigenvalues) ? &result.spectrum->eigenvalues[k] : nullptr;
}

// Entry n of a correlator of a propagator; null if it was not computed.
struct CorrelatorKind {
  const char* name;
  std::vector<Bounded<double>> Propagator<double>::* list;
  std::vector<std::vector<Bounded<double>>> Propagator<double>::* square;

  [[nodiscard]] const Bounded<double>* entry(const Propagator<double>& propagator, std::size_t n) const {
    if (list != nullptr) return (propagator.*list).empty() ? nullptr : &(propagator.*list).at(n);
    const auto& rows = propagator.*square;
    return rows.empty() ? nullptr : &rows.at(n / rows.size()).at(n % rows.size());
  }
};

// A function of means, for both kinds of error.
struct Quantity {
  Resampled resampled;
  Observable observable;

  friend Quantity operator/(const Quantity& a, const Quantity& b) {
    return {a.resampled / b.resampled, a.observable / b.observable};
  }
  friend Quantity operator/(const Quantity& a, double b) { return {a.resampled / b, 1 / b * a.observable}; }
  friend Quantity operator/(double a, const Quantity& b) {
    return {a / b.resampled, a * power(b.observable, -1)};
  }
};

class Averager {
 public:
  Averager(const Sample& sample, int bin_size, const Streams& streams)
      : fields_(sample.fields), jackknife_(static_cast<int>(fields_.size()), bin_size), streams_(streams) {}

  struct Mean {
    Quantity quantity;
    Average average;
    std::vector<double> values;
  };

  [[nodiscard]] int bins() const { return jackknife_.bins(); }

  [[nodiscard]] Estimate errors(const Quantity& quantity) const {
    const Estimate binned = estimate(quantity.resampled);
    Estimate both = streams_.estimate(quantity.observable);
    both.value = binned.value;
    both.error = binned.error;
    return both;
  }

  [[nodiscard]] Quantity plain_mean(
      const std::function<std::optional<double>(const FieldResult&)>& pick) const {
    std::vector<std::optional<double>> items;
    items.reserve(fields_.size());
    for (const FieldResult& result : fields_) items.push_back(pick(result));
    return {jackknife_.mean(items), chain_mean(items)};
  }

  // Over the fields of the sector for which `pick` gives a number.
  [[nodiscard]] Mean bounded_mean(
      std::optional<int> sector,
      const std::function<const Bounded<double>*(const FieldResult&)>& pick) const {
    Interval sum = 0;
    std::vector<double> values;
    Quantity mean = plain_mean([&](const FieldResult& result) -> std::optional<double> {
      const Bounded<double>* x =
          sector.value_or(sector_of(result)) == sector_of(result) ? pick(result) : nullptr;
      if (x == nullptr) return std::nullopt;
      sum += x->value + Interval(-x->bound, x->bound);
      return values.emplace_back(x->value);
    });
    const Average average{errors(mean),
                          abs(sum / static_cast<int>(values.size()) - mean.resampled[0]).upper()};
    return {std::move(mean), average, std::move(values)};
  }

 private:
  const std::vector<NamedResult>& fields_;
  Jackknife jackknife_;
  const Streams& streams_;
};

void add_eigenvalues(const Averager& averager, const std::set<int>& sectors, const Physics& physics,
                     Analysis& analysis, Means& means) {
  // A field may hold more than were asked for, but which ones do depends on their eigenvalues.
  const auto wanted = attribute<std::int64_t>(analysis.parameters, "count");
  const int count = static_cast<int>(std::clamp<std::int64_t>(wanted, 0, max_eigenvalue_count));
  std::map<int, std::vector<Averager::Mean>> levels;
  for (const int sector : sectors) {
    for (int k = 0; k < count; ++k) {
      auto mean = averager.bounded_mean(sector, [k](const FieldResult& r) { return eigenvalue_of(r, k); });
      if (mean.values.empty()) break;
      means.eigenvalues[sector].fields = static_cast<int>(mean.values.size());
      means.eigenvalues[sector].values.push_back(mean.quantity.observable);
      levels[sector].push_back(std::move(mean));
    }
  }
  const double sites = means.sites();
  const Sea sea = scaled_sea(physics, physics.flavours == 0 ? 0 : sigma_v_from_lowest(means, physics));
  std::map<int, double> lowest_zeta;
  for (const auto& [sector, own] : levels) {
    std::vector<double> zeta;
    if (sector <= max_predicted_sector) {
      zeta = approx_mean_scaled_eigenvalues(sector, std::min(count, max_predicted_eigenvalues), sea);
      lowest_zeta[sector] = zeta[0];
    }
    zeta.resize(count, unknown);
    for (int k = 0; k < std::ssize(own); ++k) {
      const auto& [quantity, average, values] = own[k];
      analysis.eigenvalues.push_back({sector, k + 1, static_cast<int>(values.size()), average,
                                      averager.errors(quantity / own[0].quantity), zeta[k], zeta[k] / zeta[0],
                                      averager.errors(zeta[k] / sites / quantity), values});
    }
  }
  if (lowest_zeta.empty()) return;
  const Quantity scale = averager.plain_mean([&](const FieldResult& result) -> std::optional<double> {
    const Bounded<double>* lowest = eigenvalue_of(result, 0);
    if (lowest == nullptr || !lowest_zeta.contains(sector_of(result))) return std::nullopt;
    return lowest->value / lowest_zeta.at(sector_of(result));
  });
  analysis.sigma = averager.errors(1 / sites / scale);
}

// A correlator that some fields lack, as the pion at mass 0 where there are zero modes, has no average.
void add_correlator(const Averager& averager, const CorrelatorKind& kind, std::size_t mass_number,
                    CorrelatorAverage correlator, Analysis& analysis, Means& means) {
  const std::size_t times = analysis.dims[3];
  Series series{correlator.fields, {}};
  for (std::size_t n = 0; n < (correlator.two_times ? times * times : times); ++n) {
    auto mean = averager.bounded_mean(correlator.sector, [&](const FieldResult& result) {
      return mass_number < result.propagators.size() ? kind.entry(result.propagators[mass_number], n)
                                                     : nullptr;
    });
    if (std::ssize(mean.values) != correlator.fields) return;
    correlator.values.push_back(mean.average);
    if (!correlator.two_times) series.values.push_back(std::move(mean.quantity.observable));
  }
  if (!correlator.two_times)
    means.correlators[{correlator.name, correlator.mass, correlator.sector}] = std::move(series);
  analysis.correlators.push_back(std::move(correlator));
}

void add_correlators(const Averager& averager, const FieldResult& first, Analysis& analysis, Means& means) {
  using P = Propagator<double>;
  constexpr std::array<CorrelatorKind, 8> kinds{{{"left_current", &P::left_current, nullptr},
                                                 {"pion", &P::pion, nullptr},
                                                 {"weak_plus", nullptr, &P::weak_plus},
                                                 {"weak_minus", nullptr, &P::weak_minus},
                                                 {"scalar", &P::scalar, nullptr},
                                                 {"vector", &P::vector, nullptr},
                                                 {"axial", &P::axial, nullptr},
                                                 {"axial_pion", &P::axial_pion, nullptr}}};
  std::map<std::optional<int>, int> groups{{std::nullopt, analysis.fields}};
  for (const auto& [index, fields] : analysis.histogram) groups[std::abs(index)] += fields;
  for (std::size_t m = 0; m < first.propagators.size(); ++m) {
    for (const CorrelatorKind& kind : kinds) {
      for (const auto& [sector, fields] : groups) {
        add_correlator(averager, kind, m,
                       {kind.name, first.propagators[m].mass, sector, fields, kind.square != nullptr, {}},
                       analysis, means);
      }
    }
  }
}

// All but the means themselves.
Means means_frame(const Sample& sample) {
  std::vector<std::string> names;
  names.reserve(sample.fields.size());
  for (const NamedResult& result : sample.fields) names.push_back(result.name);
  const FieldResult& first = sample.fields[0];
  const Attributes parameters =
      first.parameters | Attributes{{"s", KernelParameters().s}, {"source", "point"}};
  Means means{Streams(names), first.dims(), attribute<double>(parameters, "s"),
              attribute<std::string>(parameters, "source")};
  for (const Propagator<double>& one : first.propagators) {
    if (std::ranges::count(means.masses, one.mass) == 0) means.masses.push_back(one.mass);
  }
  return means;
}

std::string short_chain_warning(const Analysis& analysis, const Streams& streams) {
  // In units of tau_int. In a shorter stream, the window cuts off much of the autocorrelation.
  constexpr double least_length = 50;
  if (analysis.histogram.size() == 1 && analysis.fields > 1)
    return "the index never changes, so the chain may be too short to show its slowest mode";
  const Constants& constants = analysis.constants;
  std::pair<double, std::string> slowest{0.5, "independent fields"};
  const auto consider = [&slowest](const char* name, const std::optional<Estimate>& x) {
    if (x && x->tau_int > slowest.first) slowest = {x->tau_int, name};
  };
  consider("the index", analysis.mean_index);
  consider("the squared index", analysis.mean_squared_index);
  consider("the lowest eigenvalue", analysis.sigma);
  consider("Sigma", constants.sigma.value);
  consider("Z", constants.z.value);
  consider("F", constants.f.value);
  for (const QuarkMass& quark : constants.masses) consider("the pion", quark.pion.value);
  if (streams.typical_length() >= least_length * slowest.first) return "";
  return fmt::format(
      "the chain is too short for reliable errors: tau_int is {:.2g} for {}, so a stream needs {:.0f} fields",
      slowest.first, slowest.second, std::ceil(least_length * slowest.first));
}

// The averaged correlators take the place of the plain ones, if every propagator has them.
std::string take_averaged(Sample& sample) {
  const auto is_averaged = [](const NamedResult& result) {
    return !result.propagators.empty() &&
           std::ranges::all_of(result.propagators, [](const auto& one) { return one.averaged.has_value(); });
  };
  if (!std::ranges::all_of(sample.fields, is_averaged)) return "none";
  for (NamedResult& result : sample.fields) {
    for (Propagator<double>& one : result.propagators) {
      if (one.averaged)
        for_each_channel([](const char* /*name*/, auto& to, auto& from) { to = std::move(from); }, one,
                         *one.averaged);
    }
  }
  return attribute<std::string>(sample.fields[0].parameters, "average");
}

}  // namespace

FullAnalysis full_analysis(Sample sample, int bin_size, const Physics& physics, bool averaged) {
  checked_record(physics);
  require_input(!sample.fields.empty(), "the sample has no field");
  Analysis analysis;
  if (averaged) analysis.average = take_averaged(sample);
  Means means = means_frame(sample);
  const Averager averager(sample, bin_size, means.streams);
  analysis.dims = sample.fields[0].dims();
  analysis.parameters = sample.fields[0].parameters;
  analysis.fields = static_cast<int>(sample.fields.size());
  analysis.bins = averager.bins();
  analysis.left_out = sample.left_out;
  analysis.warnings = signs_of_mixing(sample);
  analysis.warnings.insert(analysis.warnings.end(), sample.warnings.begin(), sample.warnings.end());
  analysis.assurance = Assurance::proved;
  // A field is undecided only because none of its certificates passed, rightly or not. So those count too.
  Interval failure = 0;
  for (const LeftOut& field : sample.left_out) {
    if (field.failure_probability > 0) failure += field.failure_probability;
  }
  std::set<int> sectors;
  for (const NamedResult& result : sample.fields) {
    analysis.assurance = std::min(analysis.assurance, result.assurance);
    failure += result.failure_probability;
    analysis.history.emplace_back(result.name, result.index.value_or(0));
    ++analysis.histogram[result.index.value_or(0)];
    sectors.insert(sector_of(result));
    if (result.spectrum && result.spectrum->paired_zero_modes > 0) {
      analysis.left_out.push_back({result.name, "paired zero modes",
                                   "some modes cannot be told from zero; left out of the eigenvalues only"});
    }
  }
  analysis.failure_probability = analysis.assurance == Assurance::proved ? 0 : min(failure, 1).upper();

  const Quantity index = averager.plain_mean([](const FieldResult& r) { return r.index.value_or(0); });
  const Quantity squared =
      averager.plain_mean([](const FieldResult& r) { return std::pow(sector_of(r), 2); });
  analysis.mean_index = averager.errors(index);
  analysis.mean_squared_index = averager.errors(squared);
  analysis.susceptibility = averager.errors(squared / means.sites());
  means.index = index.observable;
  means.squared_index = squared.observable;
  if (analysis.parameters.contains("count")) add_eigenvalues(averager, sectors, physics, analysis, means);
  add_spectral_density(sample, {analysis.fields, bin_size}, means.streams, analysis);
  add_correlators(averager, sample.fields[0], analysis, means);

  analysis.flow = analyse_flow(sample, bin_size, means.streams);
  const FlowScale scale = scale_by_flow(analysis.flow, physics);
  auto [constants, fitted] = fit_constants(means, scale.physics);
  analysis.constants = std::move(constants);
  analysis.constants.scale += scale.origin;
  for (const auto& [name, fields] : means.streams.all()) analysis.streams.emplace_back(name, fields.size());
  analysis.short_chain = short_chain_warning(analysis, means.streams);
  return {std::move(analysis), std::move(means), std::move(fitted)};
}

Analysis analyse(const Sample& sample, int bin_size, const Physics& physics) {
  return full_analysis(sample, bin_size, physics).analysis;
}

}  // namespace epsqcd::ensemble
