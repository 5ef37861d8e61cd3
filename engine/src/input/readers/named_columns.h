// Topics and attributes: the columns whose names come from the file.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/src/input/readers/readers.h"

namespace kith::input {

/// The columns that have no role, and a name unless the file has no header.
std::vector<size_t> spare_columns(const Shape& shape);

std::vector<std::string> names_of(const std::vector<NamedColumn>& columns);

/// Refuses more than `limit` columns, or two of one name. `what` is "topics" or "attributes".
void check_named_columns(const Table& table, const std::vector<NamedColumn>& columns, size_t limit,
                         std::string_view what);

/// For each of `names`, its column among `found`. Refuses a part that has one more than the first.
std::vector<std::optional<size_t>> align_columns(const Table& table,
                                                 const std::vector<NamedColumn>& found,
                                                 const std::vector<std::string>& names);

}  // namespace kith::input
