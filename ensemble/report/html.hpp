// HTML pages that load nothing and run no script.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace epsqcd::ensemble {

/// printable(text), with nothing in it that is markup.
[[nodiscard]] std::string html_escaped(std::string_view text);

/// Escapes the cells. `tag` is "td" or "th"; `style` is a class, such as "good", "bad" or "estimate".
[[nodiscard]] std::string html_row(const std::vector<std::string>& cells, std::string_view tag,
                                   std::string_view style = "");

/// A sentence in green or red, and a table with a name and a value in each row.
[[nodiscard]] std::string html_summary(std::string_view verdict, bool passed,
                                       const std::vector<std::vector<std::string>>& record);

/// An image that stands in the page itself.
[[nodiscard]] std::string html_image(std::string_view png, std::string_view description);

/// `style` is CSS beyond that of every page. `body` is markup, and follows the title.
[[nodiscard]] std::string html_page(std::string_view title, std::string_view style, std::string_view body);

}  // namespace epsqcd::ensemble
