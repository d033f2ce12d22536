// From a gauge file to its index and a certified pion correlator: propagator FILE
#include <iostream>

#include <epsqcd/fast.hpp>
#include <epsqcd/gauge_file.hpp>
#include <epsqcd/overlap.hpp>

int main(int argc, char** argv) try {
  const auto file = epsqcd::read_gauge_file(argc > 1 ? argv[1] : "field.nersc");
  epsqcd::Overlap overlap(epsqcd::fast_backend(file.field));
  const int index = overlap.index().value();
  const auto propagator = overlap.propagators({0.1}).value().front();

  std::cout.precision(17);
  std::cout << "index " << index << '\n';
  for (const auto& [value, bound] : propagator.pion)
    std::cout << "pion " << value << " +/- " << bound << '\n';
} catch (const std::exception& error) {  // epsqcd::InputError or epsqcd::Undecided
  std::cerr << error.what() << '\n';
  return 1;
}
