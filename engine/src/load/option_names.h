#pragma once

#include <string>
#include <string_view>

namespace kith {

/// Adds to a message the names by which a program sets the flags that it mentions, as in
/// "... change --snap-limit (in a program: snap_limit)". Users' text in quotes is passed over.
std::string with_option_names(std::string_view message);

}  // namespace kith
