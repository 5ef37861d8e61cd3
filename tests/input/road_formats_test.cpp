#include <gtest/gtest.h>

#include <set>

#include "tests/input/road_reading.h"

namespace kith::testing {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

constexpr std::string_view kOnGlobe = "user,lat,lon\na,60,25\n";

Rows roads_in(std::string_view nodes, std::string_view roads) {
  return Reading({{"checkins", std::string(kOnGlobe)},
                  {"road-nodes", std::string(nodes)},
                  {"roads", std::string(roads)}})
      .roads();
}

TEST(RoadTables, LengthsAreGivenOrMeasured) {
  EXPECT_THAT(roads_in(kNodes, "from,to,length\n1,2,600\n2,3,\n"), has_lengths("600.0", "1112.0"));
  EXPECT_THAT(roads_in(kNodes, "1 2\n2 3\n"), has_lengths("556.0", "1112.0"));
  EXPECT_THAT(roads_in(",lat,lon\n1,60,25\n2,60,25.01\n3,60.01,25.01\n", "1,2,600\n2,3,1200\n"),
              has_lengths("600.0", "1200.0"));
  EXPECT_THAT(
      roads_in("id,lat,lon\nw,0,179.995\ne,0,-179.995\n", "from,to,length\nw,e,1200\ne,w,\n"),
      ElementsAre("179.995 0 - -179.995 0: 1200.0", "-179.995 0 - 179.995 0: 1112.0"));
}

TEST(RoadTables, CnodeAndCedge) {
  const std::string nodes =
      "3\r\n0 25.000000 60.000000\r\n1 25.010000 60.000000\r\n2 25.010000 60.010000\r\n";
  EXPECT_THAT(roads_in(nodes, "3 2\n0 0 1 0.010000\n1 1 2 0.010001\n"),
              has_lengths("556.0", "1112.0"));
  EXPECT_THAT(roads_in(nodes, "0 0 1 570.5\n1 1 2 1200\n"), has_lengths("570.5", "1200.0"));
  EXPECT_THAT(Reading({{"checkins", "user,x,y\na,1,2\n"},
                       {"road-nodes", "0 0 0\n1 3000 4000\n"},
                       {"roads", "0 0 1 5100\n"}})
                  .roads(),
              ElementsAre("0 0 - 3000 4000: 5100.0"));
}

TEST(RoadTables, BareColumnsWithTwoReadingsAreRefused) {
  EXPECT_THAT([] { roads_in(kNodes, "0 1 2\n1 2 3\n2 3 1\n"); },
              Fails(ErrorKind::BadInput, "edge from to"));
  EXPECT_THAT([] { roads_in(kNodes, "1 2 600 50\n1 3 1300 50\n"); },
              Fails(ErrorKind::BadInput, "`column=roads.from"));
}

TEST(RoadTables, Dimacs) {
  const std::string nodes =
      "c \"Helsinki\np aux sp co 3\nc\nv 1 25000000 60000000\nv 2 25010000 60000000\nv 3 25010000 "
      "60010000\n";
  EXPECT_THAT(roads_in(nodes, "p sp 3 2\na 1 2 600\nc half way\na 2 3 1200\n"),
              has_lengths("600.0", "1200.0"));
  EXPECT_THAT(roads_in(nodes, "a 1 2 5561\na 2 3 11119\n"), has_lengths("556.1", "1111.9"));
  EXPECT_THAT([&] { roads_in(nodes, "p sp 3 2\na 1 2 13900\na 2 3 27800\n"); },
              Fails(ErrorKind::BadInput, "`length_unit=measure`"));
}

TEST(RoadTables, LengthsInAnotherUnitNeedTheFlag) {
  for (const auto& [unit, metres] : {std::pair("km", 1000.0), {"mi", 1609.344}, {"ft", 0.3048}}) {
    const std::string roads =
        fmt::format("from,to,length\n1,2,{}\n2,3,{}\n", 600 / metres, 1200 / metres);
    EXPECT_THAT([&] { roads_in(kNodes, roads); },
                Fails(ErrorKind::BadInput, fmt::format("`length_unit={}`,", unit)));
    EXPECT_THAT(
        Reading({{"road-nodes", std::string(kNodes)}, {"roads", roads}, {"length-unit", unit}})
            .roads(),
        has_lengths("600.0", "1200.0"));
    EXPECT_THAT(
        Reading({{"road-nodes", std::string(kNodes)}, {"roads", roads}, {"length-unit", "measure"}})
            .roads(),
        has_lengths("556.0", "1112.0"));
  }
  EXPECT_THAT(
      [] {
        roads_in(kNodes, "from,to,length\n" + repeated("1,2,600\n", 8) + repeated("2,3,1.2\n", 2));
      },
      Fails(ErrorKind::BadInput, "another unit than the rest"));
  EXPECT_EQ(roads_in(kNodes, "from,to,length\n1,2,600\n2,3,9000\n1,3,0\n").size(), 3);
}

TEST(RoadTables, NodesThatCannotBeDegreesAreNamed) {
  EXPECT_THAT([] { roads_in("0 769.9 2982.9\n1 863.2 3005.2\n", "0 0 1 96\n"); },
              Fails(ErrorKind::BadInput, "cannot be a longitude and a latitude"));
  EXPECT_THAT([] { roads_in("0 35.5 139.7\n1 35.6 139.7\n", "0 1\n"); },
              Fails(ErrorKind::BadInput, "swapped"));
  EXPECT_THAT(refusal({{"roads", "from,to\n1,2\n"}}, ErrorKind::InvalidArgument),
              HasSubstr("`road_nodes"));
}

TEST(RoadTables, BadRows) {
  Reading reading({{"road-nodes", std::string(kNodes) + "1,60,25\n2,61,25\n"},
                   {"roads",
                    "from,to,length,geometry\n1,2,600,\n1,02,600,\n1,2,-5,\n1,2,600,0102\n"
                    "1,2,600,\"LINESTRING (60 25, 60 25.01)\"\n2,3,1200,LINESTRING EMPTY\n"},
                   {"max-bad-rows", "4"}});
  EXPECT_THAT(reading.roads(), has_lengths("600.0", "1200.0"));
  EXPECT_THAT(reading.bad_rows,
              ElementsAre(HasSubstr("road-nodes1:6: a node that"),
                          HasSubstr("roads1:3: a road to an unknown node"), HasSubstr("negative"),
                          HasSubstr("not a LINESTRING"), HasSubstr("lies far")));
}

TEST(RoadTables, BendsShareTheLengthWhicheverWayTheyAreDrawn) {
  const std::string nodes =
      "osmid,y,x,geometry\n1,60,25,POINT (25 60)\n3,60.01,25.01,POINT (25.01 60.01)\n";
  for (const std::string line :
       {"LINESTRING (25 60, 25.01 60, 25.01 60.01)", "LINESTRING(25.01 60.01,25.01 60,25 60)",
        "SRID=4326;MultiLineString Z ((25.00002 60 9, 25.01 60 9), (25.01 60 9, 25.01 60.01 9))"}) {
    EXPECT_THAT(
        roads_in(nodes, "u,v,key,osmid,length,geometry\n1,3,0,\"[5, 6]\",1800,\"" + line + "\"\n"),
        has_lengths("600.0", "1200.0"));
    EXPECT_THAT(roads_in(nodes, "u,v,geometry\n3,1,\"" + line + "\"\n"),
                has_lengths("556.0", "1112.0"));
  }
}

TEST(RoadTables, BothDirectionsOfARoadShareTheirBends) {
  Reading reading(
      {{"road-nodes", "name,node_id,osm_node_id,x_coord,y_coord\n,1,91,25,60\n,3,93,25.01,60.01\n"},
       {"roads",
        "link_id,from_node_id,to_node_id,geometry\n"
        "0,1,3,\"LINESTRING (25 60, 25.005 60, 25.01 60, 25.01 60.01)\"\n"
        "1,3,1,\"LINESTRING (25.01 60.01, 25.01 60, 25.005 60, 25 60)\"\n"
        "2,1,1,\"LINESTRING (25 60, 24.99 60, 24.99 60.01, 25 60)\"\n"
        "3,1,1,\"LINESTRING (25 60, 24.99 60.01, 24.99 60, 25 60)\"\n"}});
  const RoadNetwork network = reading.files().read_roads();
  EXPECT_TRUE(network.on_globe);
  EXPECT_EQ(network.nodes.size(), 6);
  std::set<std::pair<RoadNodeId, RoadNodeId>> distinct;
  for (const Road& road : network.roads) distinct.emplace(road.a, road.b);
  EXPECT_EQ(distinct.size(), 6);
}

TEST(RoadTables, DirectionsThatAreDrawnSideBySideShareTheirBends) {
  Reading reading({{"road-nodes", "node_id,x_coord,y_coord\n1,25,60\n3,25.01,60.01\n"},
                   {"roads",
                    "from_node_id,to_node_id,geometry\n"
                    "1,3,\"LINESTRING (25 59.99998, 25.01004 59.99998, 25.01004 60.01)\"\n"
                    "3,1,\"LINESTRING (25.00996 60.01, 25.00996 60.00002, 25 60.00002)\"\n"}});
  EXPECT_EQ(reading.files().read_roads().nodes.size(), 3);
}

TEST(RoadTables, AUnitInTheHeaderCounts) {
  for (const auto& [name, metres] : {std::pair("length (yd)", 0.9144),
                                     {"Length [Miles]", 1609.344},
                                     {"length_km", 1000},
                                     {"len_ft", 0.3048},
                                     {"distance in yards", 0.9144}}) {
    EXPECT_THAT(roads_in(kNodes, fmt::format("from,to,{}\n1,2,{}\n2,3,{}\n", name, 600 / metres,
                                             1200 / metres)),
                has_lengths("600.0", "1200.0"))
        << name;
  }
  EXPECT_THAT(Reading({{"road-nodes", std::string(kNodes)},
                       {"roads", "from,to,km\n1,2,0.6\n"},
                       {"roads", "from,to,length\n2,3,1200\n"}})
                  .roads(),
              has_lengths("600.0", "1200.0"));
  EXPECT_EQ(Reading({{"road-nodes", "id,x,y\n1,0,0\n2,3,4\n"},
                     {"roads", "from,to,km\n1,2,6\n"},
                     {"coordinates", "planar"}})
                .roads(),
            Rows{"0 0 - 3 4: 6.0"});
}

TEST(RoadTables, LengthsThatBelieTheirHeaderAreAskedAbout) {
  for (const std::string name : {"length (km)", "len_km"}) {
    const std::string roads = "from,to," + name + "\n1,2,600\n2,3,1200\n";
    EXPECT_THAT([&] { roads_in(kNodes, roads); }, Fails(ErrorKind::BadInput, "`length_unit=m`"));
    EXPECT_THAT(
        Reading({{"road-nodes", std::string(kNodes)}, {"roads", roads}, {"length-unit", "m"}})
            .roads(),
        has_lengths("600.0", "1200.0"));
  }
  EXPECT_THAT([] { roads_in(kNodes, "from,to,len_km\n1,2,70\n"); },
              Fails(ErrorKind::BadInput, "`length_unit=measure`"));
}

TEST(RoadTables, ColumnsThatMatterAndAreNotReadAreNamed) {
  const auto fault = [](const std::string& roads, const char* column = "roads.from=1") {
    return refusal({{"road-nodes", std::string(kNodes)}, {"roads", roads}, {"column", column}});
  };
  const std::string unnamed = "from,to,spuren,weite\n1,2,4,0.61\n2,3,9,1.2\n";
  EXPECT_THAT(fault(unnamed), AllOf(HasSubstr("weite"), HasSubstr("roads.length=4")));
  EXPECT_EQ(fault(unnamed, "roads.length="), "");
  EXPECT_EQ(fault("from,to,spuren\n1,2,4\n2,3,9\n"), "");
  EXPECT_THAT(fault("from,to,geometry_id,geometry\n1,2,41,\n"), HasSubstr("geometry_id"));
  EXPECT_EQ(fault("from,to,geometry_id\n1,2,\n"), "");
}

TEST(RoadTables, RoadsThatUseOsmIdNeedItNamed) {
  const std::string nodes = "id,osm_id,lon,lat\n1,901,25,60\n2,902,25.01,60\n3,903,25.01,60.01\n";
  const std::string roads = "source,target\n901,902\n902,903\n";
  EXPECT_THAT([&] { roads_in(nodes, roads); }, Fails(ErrorKind::BadInput, "`column` picks"));
  EXPECT_THAT(Reading({{"road-nodes", nodes}, {"roads", roads}, {"column", "road-nodes.id=osm_id"}})
                  .roads(),
              has_lengths("556.0", "1112.0"));
}

TEST(RoadTables, PgRoutingAsPostgresCopiesIt) {
  // The line is 25 60, 25.01 60, 25.01 60.01, with its SRID.
  EXPECT_THAT(roads_in("id,osm_id,lon,lat\n1,3003,25,60\n2,3001,25.01,60.01\n",
                       "gid,length,length_m,source,target,the_geom\n1,0.02,1800,1,2,"
                       "0102000020E61000000300000000000000000039400000000000004E40C3F5285C8F023940"
                       "0000000000004E40C3F5285C8F023940E17A14AE47014E40\n"),
              has_lengths("600.0", "1200.0"));
}

TEST(RoadTables, TwoColumnsOfIdsAreAskedAbout) {
  const std::string nodes = "id,osmid,lon,lat\n0,1,25,60\n1,2,25.01,60\n2,3,25.01,60.01\n";
  const std::string roads = "u,v\n1,2\n2,3\n";
  EXPECT_THAT([&] { roads_in(nodes, roads); },
              Fails(ErrorKind::BadInput, "`column=road-nodes.id=NAME`"));
  EXPECT_THAT(
      Reading({{"road-nodes", nodes}, {"roads", roads}, {"column", "road-nodes.id=osmid"}}).roads(),
      has_lengths("556.0", "1112.0"));
}

TEST(RoadTables, DegreesInXAndYBesideAnEmptyLatitudeAreAskedAbout) {
  for (const std::string first : {",", "25,60"}) {
    const std::string nodes =
        "osmid,y,x,lon,lat\n1,60,25," + first + "\n2,60,25.01,,\n3,60.01,25.01,,\n";
    EXPECT_THAT([&] { roads_in(nodes, "u,v\n1,2\n"); },
                Fails(ErrorKind::BadInput, "`column=road-nodes.lat=NAME`"));
    EXPECT_THAT(Reading({{"road-nodes", nodes},
                         {"roads", "u,v\n1,2\n2,3\n"},
                         {"column", "road-nodes.lon=x"},
                         {"column", "road-nodes.lat=y"}})
                    .roads(),
                has_lengths("556.0", "1112.0"));
  }
}

TEST(RoadTables, NanIsAMissingLengthOnlyInGmns) {
  EXPECT_THAT(roads_in(kNodes, "from_node_id,to_node_id,length\n1,2,600\n2,3,NaN\n"),
              has_lengths("600.0", "1112.0"));
  EXPECT_THAT([] { roads_in(kNodes, "from,to,length\n1,2,600\n2,3,NaN\n"); },
              Fails(ErrorKind::BadInput, "not a number"));
}

TEST(RoadTables, FewerRowsThanDeclaredAreRefused) {
  EXPECT_THAT([] { roads_in(kNodes, "c x\np sp 3 47\na 1 2 600\na 2 3 1200\n"); },
              Fails(ErrorKind::BadInput, "47 rows, but there are only 2"));
  EXPECT_THAT([] { roads_in("p aux sp co 9\nv 1 25000000 60000000\n", "1 1\n"); },
              Fails(ErrorKind::BadInput, "9 rows"));
  EXPECT_THAT([] { roads_in(kNodes, "<NUMBER OF LINKS> 3\n<END OF METADATA>\n1 2 9 600 1 ;\n"); },
              Fails(ErrorKind::BadInput, "3 rows"));
  EXPECT_THAT(Reading({{"road-nodes", std::string(kNodes)},
                       {"roads", "p sp 3 3\na 1 2 600\n"},
                       {"roads", "a 2 3 1200\na 3 2 1200\n"}})
                  .roads(),
              ::testing::SizeIs(3));
}

TEST(RoadTables, ALinesPartsAreJoinedInAnyOrderAndDirection) {
  std::vector<std::pair<std::string, std::string>> parts = {
      {"25 60", "25.01 60"}, {"25.01 60", "25.02 60.01"}, {"25.02 60.01", "25.01 60.01"}};
  const auto roads_along = [](const std::string& line) {
    return roads_in(kNodes, "from,to,geometry\n1,3,\"" + line + "\"\n");
  };
  const Rows wanted = roads_along("LINESTRING (25 60, 25.01 60, 25.02 60.01, 25.01 60.01)");
  ASSERT_EQ(wanted.size(), 3);
  do {
    for (int flips = 0; flips < 8; ++flips) {
      std::string line;
      for (int i = 0; i < 3; ++i) {
        auto [from, to] = parts[static_cast<size_t>(i)];
        if ((flips >> i & 1) != 0) std::swap(from, to);
        line += fmt::format("{}({}, {})", i > 0 ? ", " : "", from, to);
      }
      EXPECT_EQ(roads_along("MULTILINESTRING (" + line + ")"), wanted) << line;
    }
  } while (std::ranges::next_permutation(parts).found);
}

}  // namespace
}  // namespace kith::testing
