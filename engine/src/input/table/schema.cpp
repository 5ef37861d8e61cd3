#include "engine/src/input/table/schema.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "storage/src/layout/model/text.h"

namespace kith::input {
namespace {

constexpr std::string_view kUserNames =
    "user userid uid | personid memberid | person member | username";
constexpr std::string_view kProfileNames =
    "user userid uid | personid memberid | id | person member | username";

}  // namespace

std::vector<Schema::Names> with_point(std::vector<Schema::Names> roles) {
  roles.insert(roles.end(), {{Role::Lat, "lat latitude | latdeg"},
                             {Role::Lon, "lon lng long longitude | londeg"},
                             {Role::X, "x xcoord xcoordinate | easting"},
                             {Role::Y, "y ycoord ycoordinate | northing"},
                             {Role::Geometry, kGeometryNames}});
  return roles;
}

std::vector<std::vector<Role>> id_and_point(Role id) {
  return {{id, Role::Lat, Role::Lon}, {id, Role::X, Role::Y}, {id, Role::Geometry}};
}

std::vector<Schema> social_schemas() {
  // Whether a cell holds one friend or a list is told from the cells.
  static const std::string kFriendNames =
      std::string(kToNames) +
      " | friendids | friendlist | friendslist | friends | neighbors | neighbours";
  const std::vector<Schema::Names> checkin_roles = with_point({
      {Role::User, kUserNames},
      {Role::Count,
       "count | visits | checkins | visitcount | checkincount | nvisits numvisits ncheckins "
       "numcheckins | frequency | freq"},
      {Role::Time,
       "time | timestamp | datetime | checkintime | utctime | utctimestamp | timeutc | localtime | "
       "createdat | visitedat | ts | startedat | starttime | checkedinat | checkinat | visittime | "
       "arrivedat | arrivaltime | eventtime | timestamputc | datetimeutc | utcdatetime | timelocal "
       "| "
       "localdatetime | localtimestamp | unixtime | epoch | timestampms | timeofday"},
      {Role::Date, "date | checkindate | visitdate | localdate | utcdate"},
      {Role::Offset,
       "utcoffset | timezoneoffset | tzoffset | offset | utcoffsetminutes | offsetminutes | "
       "timezoneoffsetinminutes | gmtoffset | timezone | tz"},
      {Role::Venue,
       "venue | venueid | placeid | locationid | locid | poiid | spotid | businessid | place | poi "
       "| location | venuename"},
      {Role::Name, "venuename | placename | poiname | locationname | spotname | businessname"},
      {Role::Category,
       "category | categoryname | venuecategory | venuecategoryname | poicategory | categoryid | "
       "venuecategoryid"},
  });
  auto checkin_needs = id_and_point(Role::User);
  checkin_needs.push_back({Role::User, Role::Venue});
  const std::vector<Schema::Names> venue_roles = with_point({
      {Role::Venue,
       "venue | venueid | placeid | locationid | locid | poiid | spotid | businessid | fsqplaceid "
       "| "
       "fsqid | id | place | poi | location | venuename | name"},
      {Role::Name,
       "name | venuename | placename | poiname | locationname | spotname | businessname | title"},
      {Role::Category,
       "category | categoryname | venuecategory | venuecategoryname | poicategory | categories | "
       "spotcategories | categoryid | venuecategoryid"},
  });
  const std::vector<Schema::Names> keyword_roles = {
      {Role::User, kProfileNames},
      {Role::Keyword, "keyword keyword1 | tag tag1 | interest interest1 | word | term"},
      {Role::KeywordList, "keywords | tags | interests | words | terms"},
  };
  return {
      {TableKind::Friends,
       "friends",
       &Inputs::friends,
       {{Role::From, kFromNames}, {Role::To, kFriendNames}, {Role::FriendList, ""}},
       {{Role::From, Role::To}, {Role::From, Role::FriendList}}},
      {TableKind::Checkins, "checkins", &Inputs::checkins, checkin_roles, checkin_needs},
      {TableKind::Keywords,
       "keywords",
       &Inputs::keywords,
       keyword_roles,
       {{Role::User, Role::Keyword}, {Role::User, Role::KeywordList}}},
      {TableKind::Users, "users", &Inputs::users, {{Role::User, kProfileNames}}, {{Role::User}}},
      {TableKind::Venues, "venues", &Inputs::venues, venue_roles, id_and_point(Role::Venue)},
  };
}

std::string_view role_name(Role role) {
  static constexpr auto kNames = std::to_array<std::string_view>(
      {"from",     "to",       "friends",  "user",   "id",      "lat",    "lon",   "x",
       "y",        "geometry", "count",    "time",   "date",    "offset", "venue", "name",
       "category", "keyword",  "keywords", "length", "seconds", "oneway"});
  return kNames.at(static_cast<size_t>(role));
}

Role role_named(const Schema& schema, std::string_view name) {
  std::string known;
  for (const Schema::Names& names : schema.roles) {
    if (role_name(names.role) == name) return names.role;
    known += fmt::format("{}{}", known.empty() ? "" : ", ", role_name(names.role));
  }
  throw Error(ErrorKind::InvalidArgument,
              fmt::format("`column`: {} has no {}; it has {}", schema.name, quote(name), known));
}

std::string_view without_type(std::string_view name) {
  static constexpr auto kTypes = std::to_array<std::string_view>(
      {"int", "long", "short", "byte", "float", "double", "boolean", "char", "string", "date",
       "time", "localtime", "datetime", "localdatetime"});
  const size_t colon = name.rfind(':');
  if (colon == 0 || colon == std::string_view::npos) return name;
  const std::string type =
      fold(name.substr(colon + 1, name.find_first_of("[{", colon) - colon - 1));
  return std::ranges::find(kTypes, type) != kTypes.end() ? name.substr(0, colon) : name;
}

std::string name_key(std::string_view name) {
  // Neo4j marks the columns of ids, whatever they are called.
  if (name.find(":START_ID") != std::string_view::npos) return "startid";
  if (name.find(":END_ID") != std::string_view::npos) return "endid";
  if (const size_t mark = name.find(":ID"); mark > 0) name = name.substr(0, mark);
  name = without_type(name);
  if (name.ends_with(')') || name.ends_with(']'))
    name = name.substr(0, name.find_first_of("([", 1));
  std::string key = fold(name);
  std::erase_if(key, [](char c) {
    return std::string_view(" \r\n_-.:#*'`[]").find(c) != std::string_view::npos;
  });
  return key;
}

}  // namespace kith::input
