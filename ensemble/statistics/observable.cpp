#include "ensemble/statistics/observable.hpp"

#include <cmath>

namespace epsqcd::ensemble {

Observable chain_mean(const std::vector<std::optional<double>>& items) {
  double sum = 0;
  double present = 0;
  for (const std::optional<double>& item : items) {
    sum += item.value_or(0);
    present += item ? 1 : 0;
  }
  Observable mean{sum / present, std::valarray<double>(std::nan(""), items.size())};
  if (present < 2) return mean;
  // The root makes the variance unbiased also in a sector of a few fields. It is 1 if all are present.
  const auto all = static_cast<double>(items.size());
  const double weight = all / present * std::sqrt(present * (all - 1) / ((present - 1) * all));
  for (std::size_t n = 0; n < items.size(); ++n)
    mean.fluctuations[n] = weight * (items[n].value_or(mean.value) - mean.value);
  return mean;
}

Observable operator+(const Observable& a, const Observable& b) {
  return {a.value + b.value, a.fluctuations + b.fluctuations};
}

Observable operator-(const Observable& a, const Observable& b) {
  return {a.value - b.value, a.fluctuations - b.fluctuations};
}

Observable operator*(const Observable& a, const Observable& b) {
  return {a.value * b.value, b.value * a.fluctuations + a.value * b.fluctuations};
}

Observable operator/(const Observable& a, const Observable& b) {
  const double ratio = a.value / b.value;
  return {ratio, (a.fluctuations - ratio * b.fluctuations) / b.value};
}

Observable operator*(double a, const Observable& b) { return b.mapped(a * b.value, a); }

Observable power(const Observable& a, double exponent) {
  return a.mapped(std::pow(a.value, exponent), exponent * std::pow(a.value, exponent - 1));
}

}  // namespace epsqcd::ensemble
