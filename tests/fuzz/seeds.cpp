// fuzz_seeds FOLDER writes small files of every format into one subfolder for each harness.
#include <filesystem>
#include <fstream>

#include "tests/core/io/quark_builders.hpp"

int main(int count, char** arguments) {
  using namespace epsqcd::builders;
  if (count != 2) return 2;
  const epsqcd::GaugeField field = rough_field({2, 2, 2, 2});
  std::vector<Sample> seeds = samples(field);
  seeds.push_back({"ildg", record("ildg-binary-data", link_data(field, {32}))});
  for (Sample& sample : peer_samples(field)) seeds.push_back(std::move(sample));
  for (const std::string& bytes : {npy_propagator(field.dims(), 32), chroma_propagator(field.dims(), 32),
                                   usqcd_propagator(field.dims(), 32, false)}) {
    seeds.push_back({"quarks", bytes});
  }

  int number = 0;
  for (auto& [reader, bytes] : seeds) {
    if (reader == "scidac") reader = "ildg";
    if (reader == "milc-old") reader = "milc";
    if (reader == "ddalphaamg") reader = "openqcd";
    if (reader == "numpy") reader = "npy";
    if (reader == "text") reader = "link_text";
    for (const std::string& harness : {reader, std::string("any")}) {
      const auto folder = std::filesystem::path(arguments[1]) / harness;
      std::filesystem::create_directories(folder);
      if (!(std::ofstream(folder / std::to_string(++number), std::ios::binary) << bytes)) return 1;
    }
  }
  return 0;
}
