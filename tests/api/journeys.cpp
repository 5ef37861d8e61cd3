#include <cmath>

#include "kith/guide.h"
#include "kith/loader.h"
#include "promise.h"

namespace promise {

void use_journeys(const std::filesystem::path& folder) {
  kith::Loader loader(folder / "journeys");
  loader.set_inputs({.coordinates = kith::Coordinates::Planar,
                     .one_way = true,
                     .cost = kith::RoadCost::Time,
                     .speed = 10,
                     .time_unit = 1});
  loader.add_road_node("foot", {0, 0});
  loader.add_road_node("top", {600, 0});
  loader.add_road("foot", "top", 600, 180, true);
  loader.add_road("top", "foot", {}, {}, true);
  loader.add_arc("ann", "bo");
  loader.add_checkin("ann", {.point = {0, 0}});
  loader.add_checkin("bo", {.point = {600, 0}});
  const auto parts = loader.finish().parts.value_or(kith::LoadReport::MapParts{});
  REQUIRE(parts.count == 1 && parts.islands == 0);
  REQUIRE(parts.nodes_outside_largest == 0 && parts.checkins_outside_largest == 0);

  const kith::Database database(folder / "journeys");
  REQUIRE(database.info().one_way && database.info().cost == kith::RoadCost::Time);
  REQUIRE(std::abs(database.distance("ann", "bo") - 120) < 0.01);
  const kith::Limit limit = kith::parse_limit("2min");
  const kith::Query query{.user = "ann",
                          .k = 2,
                          .max_distance = limit.value,
                          .max_distance_measure = limit.measure,
                          .within_measure = kith::RoadCost::Time};
  REQUIRE(database.query(query).members.size() == 2);
  REQUIRE(!kith::GroupOptions().within_measure);
}

}  // namespace promise
