#include "ensemble/statistics/gamma_method.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>

namespace epsqcd::ensemble {
namespace {

// Text and runs of digits in turn. The first and the last are text, which may be empty.
std::vector<std::string> name_pieces(const std::string& name) {
  std::vector<std::string> pieces(1);
  for (const char c : name) {
    if (('0' <= c && c <= '9') != (pieces.size() % 2 == 0)) pieces.emplace_back();
    pieces.back() += c;
  }
  if (pieces.size() % 2 == 0) pieces.emplace_back();
  return pieces;
}

std::vector<std::string> without_numbers(std::vector<std::string> pieces) {
  for (std::size_t n = 1; n < pieces.size(); n += 2) pieces[n].clear();
  return pieces;
}

}  // namespace

Streams::Streams(const std::vector<std::string>& names) {
  std::map<std::vector<std::string>, std::map<std::size_t, std::set<std::string>>> numbers;
  for (const std::string& name : names) {
    const std::vector<std::string> pieces = name_pieces(name);
    auto& seen = numbers[without_numbers(pieces)];
    for (std::size_t n = 1; n < pieces.size(); n += 2) seen[n].insert(pieces[n]);
  }
  std::map<std::string, std::vector<int>> by_name;
  for (int field = 0; field < std::ssize(names); ++field) {
    std::vector<std::string> pieces = name_pieces(names[field]);
    const auto& seen = numbers.at(without_numbers(pieces));
    const auto counter = std::max_element(seen.rbegin(), seen.rend(), [](const auto& a, const auto& b) {
      return a.second.size() < b.second.size();
    });
    if (counter != seen.rend()) pieces[counter->first] = '*';
    by_name[std::accumulate(pieces.begin(), pieces.end(), std::string())].push_back(field);
  }
  Stream rest{"*", {}};
  for (auto& [name, fields] : by_name) {
    if (fields.size() == 1) {
      rest.fields.push_back(fields[0]);
    } else {
      streams_.push_back({name, std::move(fields)});
    }
  }
  std::ranges::sort(rest.fields);
  if (!rest.fields.empty()) streams_.push_back(std::move(rest));
}

double Streams::typical_length() const {
  double sum = 0;
  double squares = 0;
  for (const Stream& stream : streams_) {
    sum += stream.fields.size();
    squares += std::pow(stream.fields.size(), 2);
  }
  return squares / sum;
}

double Streams::autocovariance(const std::valarray<double>& fluctuations, int lag) const {
  double sum = 0;
  double pairs = 0;
  for (const auto& [name, fields] : streams_) {
    for (std::size_t n = lag; n < fields.size(); ++n, ++pairs)
      sum += fluctuations[fields[n]] * fluctuations[fields[n - lag]];
  }
  return sum / pairs;
}

Streams::Window Streams::window(const std::valarray<double>& fluctuations) const {
  // The slowest mode is taken to decay so many times more slowly than tau_int suggests.
  constexpr double slowness = 2;
  const double variance = autocovariance(fluctuations, 0);
  const auto count = static_cast<double>(fluctuations.size());
  int widest = 0;
  for (const Stream& stream : streams_)
    widest = std::max(widest, static_cast<int>(stream.fields.size()) / 2 - 1);
  Window found;
  while (found.width < widest) {
    found.sum += autocovariance(fluctuations, ++found.width) / variance;
    if (found.sum <= 0.5) break;
    // From here on, the noise that a wider window adds outweighs the tail that it would gain.
    const double decay = slowness / std::log((2 * found.sum + 1) / (2 * found.sum - 1));
    if (std::exp(-found.width / decay) < decay / std::sqrt(found.width * count)) break;
  }
  // Subtracting the mean of the sample, and not the true one, has lowered each term of the sum.
  found.bias = (count + 2 * found.width + 1) / (count + 1);
  return found;
}

Estimate Streams::estimate(const Observable& x) const {
  const double variance = autocovariance(x.fluctuations, 0);
  if (!(variance > 0)) return {x.value, variance, variance};
  const auto count = static_cast<double>(x.fluctuations.size());
  const auto [width, sum, bias] = window(x.fluctuations);
  const double tau = std::max(sum, 0.5);
  const double error = std::sqrt(2 * tau * bias * variance * (count + 1)) / count;
  return {x.value, error, error, tau * bias, 2 * tau * std::sqrt(std::abs(width + 0.5 - tau) / count)};
}

double Streams::mean_inflation(const std::vector<Observable>& all) const {
  // Raising each to 1/2 before the mean is taken would bias it.
  double total = 0;
  for (const Observable& x : all) {
    const Window own = window(x.fluctuations);
    total += 2 * own.sum * own.bias;
  }
  return std::max(total / all.size(), 1.0);
}

}  // namespace epsqcd::ensemble
