#include <epsqcd/analysis.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <set>

#include "core/numerics/interval.hpp"
#include "core/require.hpp"
#include "ensemble/statistics/jackknife.hpp"
#include "ensemble/statistics/uniformity.hpp"
#include "ensemble/store/attributes.hpp"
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

class Averager {
 public:
  Averager(const Sample& sample, int bin_size)
      : fields_(sample.fields), jackknife_(static_cast<int>(fields_.size()), bin_size) {}

  struct Mean {
    Resampled resampled;
    Average average;
    int fields = 0;
  };

  [[nodiscard]] int bins() const { return jackknife_.bins(); }

  [[nodiscard]] Resampled plain_mean(
      const std::function<std::optional<double>(const FieldResult&)>& pick) const {
    std::vector<std::optional<double>> items;
    items.reserve(fields_.size());
    for (const FieldResult& result : fields_) items.push_back(pick(result));
    return jackknife_.mean(items);
  }

  // Over the fields of the sector for which `pick` gives a number.
  [[nodiscard]] Mean bounded_mean(
      std::optional<int> sector,
      const std::function<const Bounded<double>*(const FieldResult&)>& pick) const {
    Interval sum = 0;
    int count = 0;
    const Resampled mean = plain_mean([&](const FieldResult& result) -> std::optional<double> {
      const Bounded<double>* x =
          sector.value_or(sector_of(result)) == sector_of(result) ? pick(result) : nullptr;
      if (x == nullptr) return std::nullopt;
      sum += x->value + Interval(-x->bound, x->bound);
      ++count;
      return x->value;
    });
    return {mean, {estimate(mean), abs(sum / count - mean[0]).upper()}, count};
  }

 private:
  const std::vector<NamedResult>& fields_;
  Jackknife jackknife_;
};

void add_eigenvalues(const Averager& averager, const std::set<int>& sectors, Analysis& analysis) {
  // A field may hold more than were asked for, but which ones do depends on their eigenvalues.
  const auto wanted = attribute<std::int64_t>(analysis.parameters, "count");
  const int count = static_cast<int>(std::clamp<std::int64_t>(wanted, 0, max_eigenvalue_count));
  const auto sites = static_cast<double>(volume(analysis.dims));
  std::map<int, double> lowest_zeta;
  for (const int sector : sectors) {
    std::vector<double> zeta;
    Resampled lowest;
    for (int k = 0; k < count; ++k) {
      const auto mean =
          averager.bounded_mean(sector, [k](const FieldResult& r) { return eigenvalue_of(r, k); });
      if (mean.fields == 0) break;
      if (k == 0) {
        lowest = mean.resampled;
        if (sector <= max_predicted_sector) {
          zeta = approx_mean_scaled_eigenvalues(sector, std::min(count, max_predicted_eigenvalues));
          lowest_zeta[sector] = zeta[0];
        }
        zeta.resize(count, std::nan(""));
      }
      analysis.eigenvalues.push_back({sector, k + 1, mean.fields, mean.average,
                                      estimate(mean.resampled / lowest), zeta[k], zeta[k] / zeta[0],
                                      estimate(zeta[k] / sites / mean.resampled)});
    }
  }
  if (lowest_zeta.empty()) return;
  const Resampled scale = averager.plain_mean([&](const FieldResult& result) -> std::optional<double> {
    const Bounded<double>* lowest = eigenvalue_of(result, 0);
    if (lowest == nullptr || !lowest_zeta.contains(sector_of(result))) return std::nullopt;
    return lowest->value / lowest_zeta.at(sector_of(result));
  });
  analysis.sigma = estimate(1 / sites / scale);
}

// A correlator that some fields lack, as the pion at mass 0 where there are zero modes, has no average.
void add_correlator(const Averager& averager, const CorrelatorKind& kind, std::size_t mass_number,
                    CorrelatorAverage correlator, Analysis& analysis) {
  const std::size_t times = analysis.dims[3];
  for (std::size_t n = 0; n < (correlator.two_times ? times * times : times); ++n) {
    const auto mean = averager.bounded_mean(correlator.sector, [&](const FieldResult& result) {
      return mass_number < result.propagators.size() ? kind.entry(result.propagators[mass_number], n)
                                                     : nullptr;
    });
    if (mean.fields != correlator.fields) return;
    correlator.values.push_back(mean.average);
  }
  analysis.correlators.push_back(std::move(correlator));
}

void add_correlators(const Averager& averager, const FieldResult& first, Analysis& analysis) {
  using P = Propagator<double>;
  constexpr std::array<CorrelatorKind, 4> kinds{{{"left_current", &P::left_current, nullptr},
                                                 {"pion", &P::pion, nullptr},
                                                 {"weak_plus", nullptr, &P::weak_plus},
                                                 {"weak_minus", nullptr, &P::weak_minus}}};
  std::map<std::optional<int>, int> groups{{std::nullopt, analysis.fields}};
  for (const auto& [index, fields] : analysis.histogram) groups[std::abs(index)] += fields;
  for (std::size_t m = 0; m < first.propagators.size(); ++m) {
    for (const CorrelatorKind& kind : kinds) {
      for (const auto& [sector, fields] : groups) {
        add_correlator(averager, kind, m,
                       {kind.name, first.propagators[m].mass, sector, fields, kind.square != nullptr, {}},
                       analysis);
      }
    }
  }
}

}  // namespace

Analysis analyse(const Sample& sample, int bin_size) {
  const Averager averager(sample, bin_size);
  Analysis analysis;
  analysis.dims = sample.fields[0].dims();
  analysis.parameters = sample.fields[0].parameters;
  analysis.fields = static_cast<int>(sample.fields.size());
  analysis.bins = averager.bins();
  analysis.left_out = sample.left_out;
  analysis.warnings = signs_of_mixing(sample);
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

  const Resampled squared =
      averager.plain_mean([](const FieldResult& r) { return std::pow(sector_of(r), 2); });
  analysis.mean_index =
      estimate(averager.plain_mean([](const FieldResult& r) { return r.index.value_or(0); }));
  analysis.mean_squared_index = estimate(squared);
  analysis.susceptibility = estimate(squared / static_cast<double>(volume(analysis.dims)));
  if (analysis.parameters.contains("count")) add_eigenvalues(averager, sectors, analysis);
  add_correlators(averager, sample.fields[0], analysis);
  return analysis;
}

}  // namespace epsqcd::ensemble
