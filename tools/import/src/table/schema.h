// The columns that each table can have, and the names that they go by.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/src/common/column_names.h"
#include "kith/inputs.h"

namespace kith::input {

enum class TableKind : uint8_t {
  Friends,
  Checkins,
  Keywords,
  Users,
  Venues,
  Actions,
  Items,
  Roads,
  RoadNodes
};

enum class Role : uint8_t {
  From,
  To,
  FriendList,
  User,
  Node,
  Lat,
  Lon,
  X,
  Y,
  Geometry,
  Count,
  Time,
  Date,
  Offset,
  Venue,
  Name,
  Category,
  Keyword,
  KeywordList,
  Length,
  Seconds,
  OneWay,
  Uses,
  Learnt,
  Item,
  Text,
};

/// From each role to its column's position.
using Columns = std::map<Role, size_t>;

inline bool is_taken(const Columns& columns, size_t column) {
  return std::ranges::any_of(columns, [&](const auto& entry) { return entry.second == column; });
}

struct Schema {
  struct Names {
    Role role;
    /// As name_key() gives them. `|` divides them into ranks: a column with a name of an earlier
    /// rank wins, and two of the same rank are a conflict.
    std::string aliases;
  };

  TableKind kind;
  /// As options name it in their values.
  std::string_view name;
  /// Its file in the clean layout.
  std::string_view file;
  TableInput Inputs::* input;
  std::vector<Names> roles;
  /// A file must have all of one of these. The first that it has is used.
  std::vector<std::vector<Role>> needs;

  bool is_of_map() const { return kind == TableKind::Roads || kind == TableKind::RoadNodes; }
};

/// An option's id in backticks, for a message, from a name such as "road-nodes".
std::string mention(std::string_view name);
/// As in the clean layout and in the option `column`.
std::string_view role_name(Role role);
/// Throws InvalidArgument if the table has no such role.
Role role_named(const Schema& schema, std::string_view name);

/// Every table that a load reads.
std::span<const Schema> schemas();

}  // namespace kith::input
