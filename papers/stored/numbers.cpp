#include "papers/stored/numbers.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "core/io/text.hpp"
#include "core/require.hpp"

namespace epsqcd::papers {
namespace {

std::string table_heading(std::string_view origin) {
  std::string heading = "# epsqcd stored numbers, version 1\n";
  while (!origin.empty()) heading += fmt::format("# {}\n", io::take_until(origin, "\n"));
  return heading;
}

std::string number_cells(const Bounded<double>& x) {
  return std::isinf(x.bound) ? fmt::format(",{},", x.value) : fmt::format(",{},{}", x.value, x.bound);
}

double cell_number(std::string_view cell) {
  const double value = io::parse_printed(cell).value;
  require_input(std::isfinite(value), "{} is not a number", io::excerpt(cell));
  return value;
}

}  // namespace

Quantities shortened(Quantities quantities) {
  for (auto& [name, numbers] : quantities) {
    for (Bounded<double>& x : numbers) {
      if (x.bound == 0 || std::isinf(x.bound)) continue;
      // Ten digits lose at most 5e-10 of the value, and two digits at most 5% of the bound.
      x = {cell_number(fmt::format("{:.9e}", x.value)),
           cell_number(fmt::format("{:.1e}", 1.06 * (x.bound + 1e-9 * std::abs(x.value))))};
    }
  }
  return quantities;
}

std::string table_text(const NumberTable& table, std::string_view origin) {
  std::string text = table_heading(origin);
  for (const auto& [place, field] : table) {
    text += fmt::format("{},hashes,{},{}\n", place, field.stored_hash, field.hash);
    for (const auto& [name, numbers] : field.quantities) {
      text += fmt::format("{},{}", place, name);
      for (const Bounded<double>& x : numbers) text += number_cells(x);
      text += '\n';
    }
  }
  return text;
}

NumberTable parse_table(std::string_view text, std::string_view origin) {
  const std::string heading = table_heading(origin);
  require_input(text.starts_with(heading),
                "it is not a table of version 1 with the parameters of this series");
  text.remove_prefix(heading.size());
  NumberTable table;
  while (!text.empty()) {
    std::string_view line = io::take_until(text, "\n");
    FieldNumbers& field = table[io::parse_integer(io::take_until(line, ","), "the number of a field")];
    const std::string name(io::take_until(line, ","));
    if (name == "hashes") {
      field.stored_hash = io::take_until(line, ",");
      field.hash = line;
      continue;
    }
    std::vector<Bounded<double>>& numbers = field.quantities[name];
    while (!line.empty()) {
      const double value = cell_number(io::take_until(line, ","));
      const std::string_view bound = io::take_until(line, ",");
      numbers.push_back({value, bound.empty() ? HUGE_VAL : cell_number(bound)});
    }
  }
  return table;
}

double largest_disagreement(const Quantities& a, const Quantities& b) {
  const auto same_shape = [](const auto& x, const auto& y) {
    return x.first == y.first && x.second.size() == y.second.size();
  };
  if (!std::ranges::equal(a, b, same_shape)) return std::nan("");
  double largest = 0;
  for (const auto& [name, numbers] : a) {
    for (std::size_t n = 0; n < numbers.size(); ++n) {
      const Bounded<double>& other = b.at(name)[n];
      const double distance = std::abs(numbers[n].value - other.value);
      if (std::isnan(distance)) return distance;
      if (distance > 0) largest = std::max(largest, distance / (numbers[n].bound + other.bound));
    }
  }
  return largest;
}

}  // namespace epsqcd::papers
