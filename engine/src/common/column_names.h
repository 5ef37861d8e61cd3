// What a column's name means to a load. An export must know that too, to warn of a misleading one.
#pragma once

#include <string>
#include <string_view>

#include "engine/src/common/word_lists.h"

namespace kith {

// The best known names of the columns that hold users, as name_key() gives them.
inline constexpr WordList kFromNames{"from fromid fromuser fromuserid fromnode fromnodeid"};
inline constexpr WordList kToNames{"to toid touser touserid tonode tonodeid"};
inline constexpr WordList kUserNames{"user userid uid"};

/// Without the type that Neo4j puts after a name, as in lat:double.
std::string_view without_type(std::string_view name);
/// A column's name without letter case, punctuation, or a unit in brackets.
std::string name_key(std::string_view name);
/// Whether the column has no real name, like the index that pandas writes.
bool is_unnamed(std::string_view name);
/// Whether a column of this name is no topic, unless it holds fractions of 1.
bool is_bookkeeping(std::string_view name);

}  // namespace kith
