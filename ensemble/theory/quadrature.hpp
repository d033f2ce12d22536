#pragma once

#include <boost/math/quadrature/gauss.hpp>

namespace epsqcd::ensemble {

/// Calls visit(x, weight) for each node of Gauss and Legendre's rule of order 8 on [from, to].
template <class Visit>
void for_each_node(double from, double to, Visit visit) {
  using Rule = boost::math::quadrature::gauss<double, 8>;
  const double half = (to - from) / 2;
  for (std::size_t n = 0; n < Rule::abscissa().size(); ++n) {
    for (const int side : {-1, 1})
      visit(from + half * (1 + side * Rule::abscissa()[n]), half * Rule::weights()[n]);
  }
}

}  // namespace epsqcd::ensemble
