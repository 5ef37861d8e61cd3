// A small map that the tests of roads share.
#pragma once

#include <string>
#include <string_view>

#include "tests/input/reading.h"

namespace kith::testing {

// At latitude 60, a hundredth of a degree is 556.0 m eastward and 1112.0 m northward.
inline constexpr std::string_view kNodes = "id,lat,lon\n1,60,25\n2,60,25.01\n3,60.01,25.01\n";

inline auto has_lengths(std::string_view east, std::string_view north) {
  return ::testing::ElementsAre(fmt::format("25 60 - 25.01 60: {}", east),
                                fmt::format("25.01 60 - 25.01 60.01: {}", north));
}

/// "1>2 40s" for a one-way road, and "1-2" for one that runs both ways and has no time. A * marks a
/// last resort, and a node that is none of kNodes is "?".
inline Rows courses(Reading& reading) {
  const RoadNetwork network = reading.files().read_roads();
  const auto name = [&](RoadNodeId node) {
    const Point point = network.nodes.at(number(node));
    if (point == Point{25, 60}) return '1';
    if (point == Point{25.01, 60}) return '2';
    return point == Point{25.01, 60.01} ? '3' : '?';
  };
  Rows rows;
  for (const Road& road : network.roads) {
    rows.push_back({name(road.a), road.one_way ? '>' : '-', name(road.b)});
    if (road.seconds != 0) rows.back() += fmt::format(" {:.0f}s", road.seconds);
    if (road.last_resort) rows.back() += '*';
  }
  return rows;
}

inline Rows courses(Given given) {
  Reading reading(given);
  return courses(reading);
}

}  // namespace kith::testing
