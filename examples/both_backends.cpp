// One function on both backends, whose enclosures have to meet.
#include <iostream>

#include <epsqcd/fast.hpp>
#include <epsqcd/gauge.hpp>
#include <epsqcd/overlap.hpp>
#include <epsqcd/reference.hpp>

template <class Real>
epsqcd::Bounded<Real> lowest_eigenvalue(std::shared_ptr<epsqcd::Backend<Real>> backend, double accuracy) {
  epsqcd::Overlap overlap(std::move(backend));
  return overlap.kernel_spectrum(1, accuracy).value().eigenvalues.front();
}

int main() try {
  const auto field = epsqcd::random_field({2, 2, 2, 2}, 1);
  const auto fast = lowest_eigenvalue(epsqcd::fast_backend(field), 1e-10);
  const auto reference = lowest_eigenvalue(epsqcd::reference_backend(field, {}, {.digits = 30}), 1e-20);

  std::cout.precision(25);
  std::cout << "fast      " << fast.value << " +/- " << fast.bound << '\n';
  std::cout << "reference " << reference.value << " +/- " << reference.bound << '\n';
  return abs(reference.value - fast.value) <= fast.bound + reference.bound ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
