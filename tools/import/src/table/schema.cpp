#include "tools/import/src/table/schema.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "storage/src/layout/model/text.h"

namespace kith::input {
namespace {

constexpr const char* kGeometryNames = "geometry | wkt | geom | thegeom | wktgeom";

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

std::vector<Schema::Names> road_names(const std::string& from, const std::string& to) {
  using enum Role;
  return {{From, from + " | tail"},
          {To, to + " | head"},
          // pgRouting has `length` in degrees beside `length_m`.
          {Length,
           "lengthm | lengthmeters | lengthmetres | length | lengthkm | lengthmi | lengthmiles | "
           "lengthft | lengthfeet | lengthinm lengthinmeters lengthinmetres | len | distance | "
           "distancem | distancekm | l2distance | dist | meters | metres | km | miles | weight"},
          {Geometry, kGeometryNames},
          // These count only where the load asks for them, so the reader looks for their names.
          {Seconds, ""},
          {OneWay, ""},
          {Uses, "alloweduses"}};
}

std::vector<Schema> make_schemas() {
  using enum Role;
  const std::string from = std::string(kFromNames.words) +
                           " | source sourceid sourceuser sourcenode sourcenodeid src srcid | u "
                           "user1 userid1 user1id usera uid1 node1 node1id nodea anode id1 startid "
                           "startnode startnodeid initnode | user userid uid | start origin";
  const std::string to = std::string(kToNames.words) +
                         " | target targetid targetuser targetnode targetnodeid dst dstid dest | v "
                         "user2 userid2 user2id userb uid2 node2 node2id nodeb bnode id2 endid "
                         "endnode endnodeid termnode | friend friendid | end destination";
  const std::string user = std::string(kUserNames.words) + " | personid memberid";
  const std::string profile = user + " | id | person member | username";
  const std::string venue =
      "venue | venueid | placeid | locationid | locid | poiid | spotid | businessid";
  const std::string name =
      "venuename | placename | poiname | locationname | spotname | businessname";
  const std::string category =
      "category | categoryname | venuecategory | venuecategoryname | poicategory";

  // Whether a cell holds one friend or a list is told from the cells.
  const std::vector<Schema::Names> friends = {
      {From, from},
      {To, to + " | friendids | friendlist | friendslist | friends | neighbors | neighbours"},
      {FriendList, ""}};
  const std::vector<Schema::Names> checkins = with_point({
      {User, user + " | person member | username"},
      {Count,
       "count | visits | checkins | visitcount | checkincount | nvisits numvisits ncheckins "
       "numcheckins | frequency | freq"},
      {Time,
       "time | timestamp | datetime | checkintime | utctime | utctimestamp | timeutc | localtime | "
       "createdat | visitedat | ts | startedat | starttime | checkedinat | checkinat | visittime | "
       "arrivedat | arrivaltime | eventtime | timestamputc | datetimeutc | utcdatetime | timelocal "
       "| localdatetime | localtimestamp | unixtime | epoch | timestampms | timeofday"},
      {Date, "date | checkindate | visitdate | localdate | utcdate"},
      {Offset,
       "utcoffset | timezoneoffset | tzoffset | offset | utcoffsetminutes | offsetminutes | "
       "timezoneoffsetinminutes | gmtoffset | timezone | tz"},
      {Venue, venue + " | place | poi | location | venuename"},
      {Name, name},
      {Category, category + " | categoryid | venuecategoryid"},
  });
  auto checkin_needs = id_and_point(User);
  checkin_needs.push_back({User, Venue});
  const std::vector<Schema::Names> venues = with_point({
      {Venue, venue + " | fsqplaceid | fsqid | id | place | poi | location | venuename | name"},
      {Name, "name | " + name + " | title"},
      {Category, category + " | categories | spotcategories | categoryid | venuecategoryid"},
      {Learnt, "learnt"},
  });
  const std::vector<Schema::Names> keywords = {
      {User, profile},
      {Keyword, "keyword keyword1 | tag tag1 | interest interest1 | word | term"},
      {KeywordList, "keywords | tags | interests | words | terms"},
      {Learnt, "learnt"}};
  const std::string item =
      "item | itemid | productid | product | movieid | artistid | trackid | songid | bookid | "
      "postid | articleid | eventid | sku | asin | " +
      venue;
  std::vector<Schema::Names> actions = {{Item, item}};
  for (const Schema::Names& names : checkins) {
    if (names.role == User || names.role == Time || names.role == Date || names.role == Offset) {
      actions.push_back(names);
    }
  }
  const std::vector<Schema::Names> items = {
      {Item, item + " | id"},
      {Text, "text | description | content | body | tags | title | name"},
      {Category, "category | categories | categoryname | genre | genres"}};
  const std::vector<Schema::Names> roads = road_names(from, to);
  const auto nodes = with_point({{Node, "nodeid | osmid | id | node | vertexid | vertex"}});

  // clang-format off
  return {
      {TableKind::Friends, "friends", "friends.csv", &Inputs::friends, friends,
       {{From, To}, {From, FriendList}}},
      {TableKind::Checkins, "checkins", "checkins.csv", &Inputs::checkins, checkins, checkin_needs},
      {TableKind::Keywords, "keywords", "keywords.csv", &Inputs::keywords, keywords,
       {{User, Keyword}, {User, KeywordList}}},
      {TableKind::Users, "users", "users.csv", &Inputs::users, {{User, profile}}, {{User}}},
      {TableKind::Venues, "venues", "venues.csv", &Inputs::venues, venues, id_and_point(Venue)},
      {TableKind::Actions, "actions", "actions.csv", &Inputs::actions, actions, {{User, Item}}},
      {TableKind::Items, "items", "items.csv", &Inputs::items, items, {{Item}}},
      {TableKind::Roads, "roads", "roads.csv", &Inputs::roads, roads, {{From, To}}},
      {TableKind::RoadNodes, "road-nodes", "nodes.csv", &Inputs::road_nodes, nodes,
       id_and_point(Node)}};
  // clang-format on
}

}  // namespace

std::span<const Schema> schemas() {
  static const std::vector<Schema> kSchemas = make_schemas();
  return kSchemas;
}

std::string mention(std::string_view name) {
  std::string id = fmt::format("`{}`", name);
  std::ranges::replace(id, '-', '_');
  return id;
}

std::string_view role_name(Role role) {
  static constexpr auto kNames = std::to_array<std::string_view>(
      {"from",     "to",     "friends", "user",   "id",     "lat",    "lon",  "x",        "y",
       "geometry", "count",  "time",    "date",   "offset", "venue",  "name", "category", "keyword",
       "keywords", "length", "seconds", "oneway", "uses",   "learnt", "item", "text"});
  return kNames.at(static_cast<size_t>(role));
}

Role role_named(const Schema& schema, std::string_view name) {
  std::string known;
  for (const Schema::Names& names : schema.roles) {
    if (role_name(names.role) == name) return names.role;
    known += fmt::format("{}{}", known.empty() ? "" : ", ", role_name(names.role));
  }
  throw Error(ErrorKind::InvalidArgument,
              fmt::format("`column` names the role {}, but those of {} are {}", quote(name),
                          schema.name, known));
}

}  // namespace kith::input
