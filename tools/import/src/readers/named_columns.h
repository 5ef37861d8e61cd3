// Topics and attributes: the columns whose names come from the file.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tools/import/src/table/parts.h"

namespace kith::input {

/// A topic or an attribute.
struct NamedColumn {
  std::string name;
  size_t column = 0;
  /// For a topic: 25 means 25%.
  bool percent = false;
};

/// Each refuses a file in which two have the same name.
std::vector<NamedColumn> find_topics(Parts& friends, const Context& context);
std::vector<NamedColumn> find_attributes(const Table& users);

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

/// This part's columns for the `topics` of the first. Tells of the numbers that it leaves unused.
std::vector<NamedColumn> claim_topics(Table& table, const std::vector<NamedColumn>& topics);

double read_probability(Table& table, const NamedColumn& topic);

}  // namespace kith::input
