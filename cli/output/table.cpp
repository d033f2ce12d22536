#include "cli/output/table.hpp"

#include <algorithm>

namespace epsqcd::cli {

std::string table_text(Rows rows) {
  const auto characters = [](const std::string& cell) -> std::size_t {
    return std::ranges::count_if(cell, [](char c) { return (c & 0xc0) != 0x80; });
  };
  std::vector<std::size_t> widths;
  for (auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t k = 0; k < row.size(); ++k) {
      row[k] = ensemble::printable(row[k]);
      if (k + 1 < row.size()) widths[k] = std::max(widths[k], characters(row[k]));
    }
  }
  std::string text;
  for (const auto& row : rows) {
    std::string line;
    for (std::size_t k = 0; k < row.size(); ++k) {
      line += row[k];
      if (k + 1 < row.size()) line.append(widths[k] - characters(row[k]) + 2, ' ');
    }
    text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
  }
  return text;
}

}  // namespace epsqcd::cli
