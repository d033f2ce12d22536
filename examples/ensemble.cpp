// Generates, measures and analyses a small quenched ensemble: ensemble FOLDER
#include <iostream>

#include <epsqcd/analysis.hpp>
#include <epsqcd/generate.hpp>
#include <epsqcd/measure.hpp>

int main(int argc, char** argv) try {
  namespace ensemble = epsqcd::ensemble;
  const std::filesystem::path folder = argc > 1 ? argv[1] : "ensemble";
  ensemble::generate({.dims = {2, 2, 2, 4}, .out = folder / "fields", .beta = 5.7, .count = 10});

  ensemble::MeasureOptions options{.files = {folder / "fields"}, .out = folder / "results"};
  options.measurement.count = 2;
  options.measurement.masses = {0.2};
  options.measurement.overlap.kernel.time_boundary = epsqcd::TimeBoundary::antiperiodic;
  if (!ensemble::measure(options).passed()) throw std::runtime_error("some fields have no result");

  const ensemble::Analysis analysis = ensemble::analyse({.folder = options.out});
  std::cout.precision(17);
  const auto print = [](const char* name, const ensemble::Average& x) {
    std::cout << name << ' ' << x.value << ' ' << x.error << ' ' << x.bound << '\n';
  };
  for (const auto& level : analysis.eigenvalues) print("eigenvalue", level.mean);
  for (const auto& correlator : analysis.correlators) {
    if (correlator.name != "pion" || correlator.sector) continue;
    for (const auto& average : correlator.values) print("pion", average);
  }

  // For an analysis of your own: each field's numbers, with their bounds.
  for (const auto& field : ensemble::read_sample(options.out).fields) {
    if (!field.index || !field.spectrum) continue;
    const auto [value, bound] = field.spectrum->eigenvalues.front();
    std::cout << "field " << *field.index << ' ' << value << ' ' << bound << '\n';
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
