// The columns that each table can have, and the names that they go by.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "kith/inputs.h"

namespace kith::input {

enum class TableKind : uint8_t { Friends, Checkins, Keywords, Users, Venues, Roads, RoadNodes };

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
};

/// From each role to its column's position.
using Columns = std::map<Role, size_t>;

struct Head;
struct Shape;
struct Position;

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

  // For a table with formats of its own, which are then not this folder's concern.
  /// Lays out a file that says what format it has, and returns whether it did.
  bool (*lay_out_own_format)(const Head& head, Position start, Shape& shape) = nullptr;
  /// In place of headerless_columns().
  Columns (*own_columns)(Shape& shape) = nullptr;
};

inline constexpr std::string_view kFromNames =
    "from fromid fromuser fromuserid fromnode fromnodeid | source sourceid sourceuser sourcenode "
    "sourcenodeid src srcid | u user1 userid1 user1id usera uid1 node1 node1id nodea anode id1 "
    "startid startnode startnodeid initnode | user userid uid | start origin";
inline constexpr std::string_view kToNames =
    "to toid touser touserid tonode tonodeid | target targetid targetuser targetnode targetnodeid "
    "dst dstid dest | v user2 userid2 user2id userb uid2 node2 node2id nodeb bnode id2 endid "
    "endnode endnodeid termnode | friend friendid | end destination";
inline constexpr std::string_view kGeometryNames = "geometry | wkt | geom | thegeom | wktgeom";

/// The roles and the needs of a table that has a point in each row.
std::vector<Schema::Names> with_point(std::vector<Schema::Names> roles);
std::vector<std::vector<Role>> id_and_point(Role id);

/// All tables but those of roads.
std::vector<Schema> social_schemas();
/// As in the clean layout and in --column.
std::string_view role_name(Role role);
/// Throws InvalidArgument if the table has no such role.
Role role_named(const Schema& schema, std::string_view name);

/// Without the type that Neo4j puts after a name, as in lat:double.
std::string_view without_type(std::string_view name);
/// A column's name without letter case, punctuation, or a unit in brackets.
std::string name_key(std::string_view name);

}  // namespace kith::input
