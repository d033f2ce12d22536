#include "ensemble/statistics/correlated_fit.hpp"

#include <Eigen/Cholesky>
#include <boost/math/special_functions/gamma.hpp>

#include <cmath>

namespace epsqcd::ensemble {
namespace {

using Eigen::MatrixXd;

// All is a MatrixXd, and products are lazy, since Eigen's other kernels take long to compile.
MatrixXd times(const MatrixXd& a, const MatrixXd& b) { return a.lazyProduct(b); }

MatrixXd fluctuation_rows(const std::vector<Observable>& points) {
  MatrixXd rows(points.size(), points[0].fluctuations.size());
  for (Eigen::Index i = 0; i < rows.rows(); ++i) {
    for (Eigen::Index n = 0; n < rows.cols(); ++n) rows(i, n) = points[i].fluctuations[n];
  }
  return rows;
}

Observable observable_in_row(double value, const MatrixXd& rows, Eigen::Index i) {
  Observable x{value, std::valarray<double>(rows.cols())};
  for (Eigen::Index n = 0; n < rows.cols(); ++n) x.fluctuations[n] = rows(i, n);
  return x;
}

// W with W A W^T = 1. Unset if a row of A depends on the others, up to rounding.
std::optional<MatrixXd> inverse_root(const MatrixXd& a) {
  const Eigen::LLT<MatrixXd> factors(a);
  if (factors.info() != Eigen::Success) return std::nullopt;
  for (Eigen::Index i = 0; i < a.rows(); ++i) {
    if (!(std::pow(factors.matrixLLT()(i, i), 2) > 1e-13 * a(i, i))) return std::nullopt;
  }
  MatrixXd root = MatrixXd::Identity(a.rows(), a.rows());
  factors.matrixL().solveInPlace(root);
  return root;
}

MatrixXd whitener_of(const FitBlock& block) {
  return Eigen::Map<const MatrixXd>(block.whitener.data(), std::ssize(block.points),
                                    std::ssize(block.points));
}

class LeastSquares {
 public:
  LeastSquares(const std::vector<FitBlock>& blocks, const FitModel& model) : blocks_(blocks), model_(model) {}

  /// The data less the model, whitened, as a column.
  [[nodiscard]] MatrixXd residuals(const std::vector<double>& parameters) const {
    const std::vector<double> predicted = model_(parameters);
    MatrixXd all(predicted.size(), 1);
    Eigen::Index first = 0;
    for (const FitBlock& block : blocks_) {
      MatrixXd own(block.points.size(), 1);
      for (Eigen::Index i = 0; i < own.rows(); ++i) own(i, 0) = block.points[i].value - predicted[first + i];
      all.middleRows(first, own.rows()) = times(whitener_of(block), own);
      first += own.rows();
    }
    return all;
  }

  /// The derivatives of the whitened model.
  [[nodiscard]] MatrixXd slopes(const std::vector<double>& parameters, const MatrixXd& here,
                                const std::vector<double>& scales) const {
    MatrixXd columns(here.rows(), parameters.size());
    for (Eigen::Index k = 0; k < columns.cols(); ++k) {
      std::vector<double> moved = parameters;
      const double step = 1e-6 * std::max(std::abs(parameters[k]), std::abs(scales[k]));
      moved[k] += step;
      columns.col(k) = (here - residuals(moved)) / step;
    }
    return columns;
  }

  /// `response` takes whitened data to the parameters.
  [[nodiscard]] FitSolution solution(const std::vector<double>& parameters, const MatrixXd& here,
                                     const MatrixXd& response) const {
    FitSolution found{.parameters = {},
                      .degrees_of_freedom = static_cast<int>(here.rows() - response.rows())};
    MatrixXd fluctuations = MatrixXd::Zero(response.rows(), std::ssize(blocks_[0].points[0].fluctuations));
    Eigen::Index first = 0;
    for (const FitBlock& block : blocks_) {
      const Eigen::Index size = std::ssize(block.points);
      const double freedom = 1.0 * found.degrees_of_freedom * size / here.rows();
      const double samples = block.independent_fields - 1;
      // With an estimated covariance the sum of squares is Hotelling's. This is Bartlett's map to chi^2.
      found.chi_squared +=
          (samples - freedom / 2) * std::log1p(here.middleRows(first, size).squaredNorm() / samples);
      // Weights from the same data make the parameters scatter more, and seem to scatter less.
      fluctuations +=
          samples / (samples - freedom) *
          times(times(response.middleCols(first, size), whitener_of(block)), fluctuation_rows(block.points));
      first += size;
    }
    for (Eigen::Index k = 0; k < response.rows(); ++k)
      found.parameters.push_back(observable_in_row(parameters[k], fluctuations, k));
    found.probability = found.degrees_of_freedom > 0
                            ? boost::math::gamma_q(found.degrees_of_freedom / 2.0, found.chi_squared / 2)
                            : std::nan("");
    return found;
  }

 private:
  const std::vector<FitBlock>& blocks_;
  const FitModel& model_;
};

}  // namespace

std::optional<FitBlock> fit_block(const Streams& streams, std::vector<Observable> points, int fields) {
  const int size = static_cast<int>(points.size());
  if (size == 0 || fields < least_fields_to_fit(size)) return std::nullopt;
  const MatrixXd rows = fluctuation_rows(points);
  const auto count = static_cast<double>(rows.cols());
  const std::optional<MatrixXd> root = inverse_root(times(rows, rows.transpose()) / (count * (count - 1)));
  if (!root) return std::nullopt;
  const MatrixXd white = times(*root, rows);
  std::vector<Observable> whitened;
  whitened.reserve(size);
  for (int i = 0; i < size; ++i) whitened.push_back(observable_in_row(0, white, i));
  // Autocorrelation raises the mean of chi^2 by this factor.
  const double factor = streams.mean_inflation(whitened);
  if (!(fields / factor > size + 3)) return std::nullopt;
  const MatrixXd whitener = *root / std::sqrt(factor);
  return FitBlock{std::move(points), {whitener.data(), whitener.data() + whitener.size()}, fields / factor};
}

std::optional<FitSolution> correlated_fit(const std::vector<FitBlock>& blocks, const FitModel& model,
                                          const std::vector<double>& start) {
  constexpr int most_steps = 200;
  constexpr int most_halvings = 30;
  const LeastSquares problem(blocks, model);
  std::vector<double> parameters = start;
  MatrixXd here = problem.residuals(parameters);
  if (here.rows() < std::ssize(start)) return std::nullopt;
  // Gauss and Newton's method.
  for (int steps = 0; steps < most_steps && std::isfinite(here.squaredNorm()); ++steps) {
    const MatrixXd slopes = problem.slopes(parameters, here, start);
    const std::optional<MatrixXd> root = inverse_root(times(slopes.transpose(), slopes));
    if (!root) break;
    const MatrixXd response = times(times(root->transpose(), *root), slopes.transpose());
    const MatrixXd step = times(response, here);
    if (times(slopes, step).squaredNorm() < 1e-9 * (1 + here.squaredNorm()))
      return problem.solution(parameters, here, response);
    for (int halvings = 0;; ++halvings) {
      if (halvings == most_halvings) return std::nullopt;
      std::vector<double> next = parameters;
      for (Eigen::Index k = 0; k < step.rows(); ++k) next[k] += std::ldexp(step(k, 0), -halvings);
      const MatrixXd there = problem.residuals(next);
      if (!(there.squaredNorm() < here.squaredNorm())) continue;
      parameters = next;
      here = there;
      break;
    }
  }
  return std::nullopt;
}

}  // namespace epsqcd::ensemble
