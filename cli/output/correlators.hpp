// The correlators of a propagator, as tables and in JSON.
#pragma once

#include <fmt/format.h>

#include "cli/output/multiprecision.hpp"
#include "cli/output/table.hpp"
#include "ensemble/store/entries.hpp"

namespace epsqcd::cli {

template <class Real>
Json correlator_json(const Bounded<Real>& x) {
  return bounded_json(to_number(x));
}
template <class Entry>
Json correlator_json(const std::vector<Entry>& list) {
  return Json::array(list, [](const Entry& entry) { return correlator_json(entry); });
}

template <class Real>
std::string bounded_cell(const Bounded<Real>& x) {
  return sign_aligned(bounded_text(to_number(x)));
}

template <class Correlators>
std::string two_point_table(const Correlators& found) {
  Rows rows{{"  t", " left_current", found.pion.empty() ? "" : " pion"}};
  for (std::size_t t = 0; t < found.left_current.size(); ++t) {
    rows.push_back({fmt::format("{:3}", t), bounded_cell(found.left_current[t]),
                    found.pion.empty() ? "" : bounded_cell(found.pion[t])});
  }
  return table_text(rows);
}

template <class Correlators>
std::string meson_table(const Correlators& found) {
  Rows rows{{"  t", " scalar", " vector", " axial", " axial_pion"}};
  for (std::size_t t = 0; t < found.scalar.size(); ++t) {
    rows.push_back({fmt::format("{:3}", t), bounded_cell(found.scalar[t]), bounded_cell(found.vector[t]),
                    bounded_cell(found.axial[t]), bounded_cell(found.axial_pion[t])});
  }
  return table_text(rows);
}

/// A visitor that sets a key for each correlator that was computed.
inline auto correlator_setter(Json& json) {
  return [&json](const char* name, const auto& values) {
    if (!values.empty()) json.set(name, correlator_json(values));
  };
}

}  // namespace epsqcd::cli
