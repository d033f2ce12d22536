#include "ensemble/options/spelling.hpp"

#include <algorithm>
#include <utility>

namespace epsqcd::ensemble {
namespace {

std::string plain_spelling(std::string_view word) {
  std::string plain;
  for (char c : word) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
    if (c == 'z' && (plain.ends_with('i') || plain.ends_with('y'))) c = 's';
    if (c == 'r' && (plain.ends_with("vou") || plain.ends_with("lou") || plain.ends_with("bou")))
      plain.pop_back();
    plain += c == '_' ? '-' : c;
  }
  return plain;
}

/// The fewest letters to add, drop, change or swap with a neighbour.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector d(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      d[i][j] = i + j;
      if (i == 0 || j == 0) continue;
      d[i][j] =
          std::min({d[i - 1][j] + 1, d[i][j - 1] + 1, d[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        d[i][j] = std::min(d[i][j], d[i - 2][j - 2] + 1);
    }
  }
  return d.back().back();
}

}  // namespace

bool is_same_word(std::string_view a, std::string_view b) { return plain_spelling(a) == plain_spelling(b); }

std::string suggestion(std::string_view typed, const std::vector<std::string>& known) {
  const auto stem = [](std::string_view word) {
    constexpr std::size_t longest = 64;
    return plain_spelling(word.substr(std::min(word.find_first_not_of('-'), word.size()), longest));
  };
  const std::string wanted = stem(typed);
  const std::string* best = nullptr;
  // A slip in every third letter is close. So is a word that holds the typed one, but less so.
  const std::size_t most_slips = (wanted.size() + 1) / 3;
  std::size_t least = most_slips + 2;
  for (const std::string& word : known) {
    std::size_t distance = edit_distance(wanted, stem(word));
    if (distance > most_slips) {
      if (wanted.size() < 3 || stem(word).find(wanted) == std::string::npos) continue;
      distance = most_slips + 1;
    }
    if (distance >= least) continue;
    least = distance;
    best = &word;
  }
  return best != nullptr ? ". Did you mean " + *best + "?" : "";
}

}  // namespace epsqcd::ensemble
