// A host code hands over its own links and a source in the DeGrand-Rossi basis, and applies Dm to the result.
#include <cmath>
#include <iostream>

#include <epsqcd/fast.hpp>
#include <epsqcd/gamma_basis.hpp>
#include <epsqcd/overlap.hpp>

int main() try {
  const epsqcd::Dims dims{2, 2, 2, 4};
  const auto sites = epsqcd::volume(dims);
  const auto phase = std::polar(1.0, 0.3);
  // links[4 * rank + mu] is a 3x3 matrix, row by row. Here all are diag(phase, 1 / phase, 1).
  const std::vector<epsqcd::Link> links(4 * sites, {phase, 0, 0, 0, std::conj(phase), 0, 0, 0, 1});
  epsqcd::Overlap overlap(epsqcd::fast_backend(epsqcd::GaugeField(dims, links),
                                               {.time_boundary = epsqcd::TimeBoundary::antiperiodic}));

  const double mass = 0.1;
  epsqcd::QuarkField<double> source(12 * sites);  // entry 12 * rank + 3 * spin + colour
  source[0] = 1;
  const auto solution = overlap.solve({epsqcd::from_degrand_rossi(source)}, mass).value();
  const auto image = overlap.apply_dirac(solution.columns[0].field, mass, 1e-10).value();
  const auto source_again = epsqcd::to_degrand_rossi(image.field);

  double distance = 0;
  for (std::size_t i = 0; i < source.size(); ++i)
    distance = std::hypot(distance, std::abs(source_again[i] - source[i]));
  const double bound = solution.residual + image.bound;
  std::cout << "|Dm psi - source| = " << distance << " <= " << bound << '\n';
  return distance <= bound ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
