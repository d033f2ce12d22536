// An analysis as tables, for the terminal and for the report alike.
#pragma once

#include <string>
#include <vector>

#include <epsqcd/analysis.hpp>

namespace epsqcd::ensemble {

struct Section {
  std::string title;  ///< may be empty
  std::vector<std::vector<std::string>> rows;
  bool has_heading = false;  ///< the first row names the columns
};

/// Such as "0.01234(56)", with the error in units of the last digits; "0.0123456(?)" if it is not known.
[[nodiscard]] std::string estimate_text(const Estimate& estimate);

/// With the error that tables and figures show: the Gamma-method's, unless the user has chosen bins.
[[nodiscard]] Estimate as_shown(const Analysis& analysis, Estimate estimate);

/// A sentence for each of Sigma, Z and F whose theory is rejected. They come before all else.
[[nodiscard]] std::vector<std::string> rejections(const Constants& constants);

/// What the ensemble is, and the constants.
[[nodiscard]] std::vector<Section> summary_sections(const Analysis& analysis, const std::string& assurance);

/// The scales of the flow, and its charge against the index. None if there is no history.
[[nodiscard]] std::vector<Section> flow_sections(const Analysis& analysis);

/// The averages, with those of the named correlators.
[[nodiscard]] std::vector<Section> average_sections(const Analysis& analysis,
                                                    const std::vector<std::string>& correlators);

}  // namespace epsqcd::ensemble
