#include "ensemble/statistics/spectral_density.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace epsqcd::ensemble {
namespace {

constexpr int most_spectral_bins = 24;

using Items = std::vector<std::optional<double>>;

// Null if the field does not count.
const std::vector<Bounded<double>>* counted_moduli(const FieldResult& result,
                                                   std::optional<int> sector = {}) {
  const bool in_sector = !sector || *sector == std::abs(result.index.value_or(0));
  if (!in_sector || !result.spectrum || result.spectrum->paired_zero_modes > 0) return nullptr;
  return result.spectrum->eigenvalues.empty() ? nullptr : &result.spectrum->eigenvalues;
}

Estimate with_both_errors(const Resampled& resampled, const Observable& observable, const Streams& streams) {
  Estimate both = streams.estimate(observable);
  both.value = resampled[0];
  both.error = estimate(resampled).error;
  return both;
}

void fill_bin(const Sample& sample, const Jackknife& jackknife, const Streams& streams, SpectralBin& bin) {
  Items counts(sample.fields.size());
  Items sums(sample.fields.size());
  bool with_participation = true;
  for (std::size_t n = 0; n < sample.fields.size(); ++n) {
    const FieldResult& result = sample.fields[n];
    const auto* moduli = counted_moduli(result, bin.sector);
    if (moduli == nullptr) continue;
    const auto* modes = result.eigenvectors ? &result.eigenvectors->modes : nullptr;
    with_participation = with_participation && modes != nullptr && modes->size() >= moduli->size();
    int count = 0;
    double sum = 0;
    for (std::size_t k = 0; k < moduli->size(); ++k) {
      if ((*moduli)[k].value < bin.from || (*moduli)[k].value >= bin.to) continue;
      ++count;
      if (with_participation) sum += (*modes)[k].participation.value;
    }
    counts[n] = count;
    sums[n] = sum;
    bin.modes += count;
  }
  const double weight = 1 / (static_cast<double>(volume(sample.fields[0].dims())) * (bin.to - bin.from));
  bin.density = with_both_errors(weight * jackknife.mean(counts), weight * chain_mean(counts), streams);
  if (!with_participation || bin.modes == 0) return;
  bin.participation = with_both_errors(jackknife.mean(sums) / jackknife.mean(counts),
                                       chain_mean(sums) / chain_mean(counts), streams);
  // The modes of one field do not show how fields differ.
  if (std::ranges::count_if(counts, [](const auto& count) { return count > 0; }) == 1)
    bin.participation = Estimate{bin.participation->value, unknown};
}

}  // namespace

void add_spectral_density(const Sample& sample, const Jackknife& jackknife, const Streams& streams,
                          Analysis& analysis) {
  double reach = std::numeric_limits<double>::infinity();
  std::set<std::optional<int>> sectors;
  for (const NamedResult& result : sample.fields) {
    const auto* moduli = counted_moduli(result);
    if (moduli == nullptr) continue;
    reach = std::min(reach, moduli->back().value - moduli->back().bound);
    sectors.insert({std::nullopt, std::abs(result.index.value_or(0))});
    if (!result.eigenvectors) continue;
    for (const Eigenvector<double>& mode : result.eigenvectors->modes)
      analysis.participations.emplace_back(std::abs(mode.eigenvalue), mode.participation.value);
  }
  double modes = 0;
  for (const NamedResult& result : sample.fields) {
    if (const auto* moduli = counted_moduli(result))
      modes += static_cast<double>(
          std::ranges::count_if(*moduli, [reach](const auto& x) { return x.value < reach; }));
  }
  if (modes == 0) return;
  // A bin then has about twice as many modes as there are bins.
  const int bins = std::clamp(static_cast<int>(std::sqrt(modes / 2)), 1, most_spectral_bins);
  for (const std::optional<int>& sector : sectors) {
    for (int n = 0; n < bins; ++n) {
      SpectralBin& bin = analysis.spectral_density.emplace_back();
      bin.sector = sector;
      bin.from = reach * n / bins;
      bin.to = reach * (n + 1) / bins;
      fill_bin(sample, jackknife, streams, bin);
    }
  }
}

}  // namespace epsqcd::ensemble
