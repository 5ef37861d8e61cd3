// The columns that each table can have, and the names that they go by.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "kith/inputs.h"

namespace kith::input {

enum class TableKind : uint8_t { Friends, Checkins, Keywords, Users, Roads, RoadNodes };

enum class Role : uint8_t {
  From,
  To,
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
  Venue,
  Category,
  Keyword,
  KeywordList,
  Length,
};

/// From each role to its column's position.
using Columns = std::map<Role, size_t>;

struct Schema {
  struct Names {
    Role role;
    /// As name_key() gives them. `|` divides them into ranks: a column with a name of an earlier
    /// rank wins, and two of the same rank are a conflict.
    std::string_view aliases;
  };

  TableKind kind;
  /// As in the flags.
  std::string_view name;
  TableInput Inputs::* input;
  std::vector<Names> roles;
  /// A file must have all of one of these. The first that it has is used.
  std::vector<std::vector<Role>> needs;
};

std::span<const Schema> schemas();
const Schema& schema_of(TableKind kind);
/// As in the clean layout and in --column.
std::string_view role_name(Role role);
/// Throws InvalidArgument if the table has no such role.
Role role_named(const Schema& schema, std::string_view name);

/// A column's name without letter case, punctuation, or a unit in brackets.
std::string name_key(std::string_view name);

}  // namespace kith::input
