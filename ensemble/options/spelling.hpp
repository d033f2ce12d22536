// Words as users type them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace epsqcd::ensemble {

/// Whether they differ at most in case, in "-" for "_", and as "analyze" and "flavor" do from British words.
[[nodiscard]] bool is_same_word(std::string_view a, std::string_view b);

/// ". Did you mean WORD?" with the known word that is closest to the typed one, or nothing if none is close.
[[nodiscard]] std::string suggestion(std::string_view typed, const std::vector<std::string>& known);

}  // namespace epsqcd::ensemble
