// Holds the library's bounds against ground truth on one field: certificate FILE
#include <iostream>

#include <epsqcd/certify.hpp>
#include <epsqcd/gauge_file.hpp>

int main(int argc, char** argv) try {
  const auto field = epsqcd::read_gauge_file(argc > 1 ? argv[1] : "field.nersc").field;
  const epsqcd::Certificate certificate = epsqcd::certify_field(field);
  for (const auto& check : certificate.checks)
    std::cout << check.id << ": error / bound = " << check.ratio()
              << (check.estimate ? " (estimate)\n" : "\n");
  return certificate.passed() ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
