// Directions, times and uses in tables of roads.
#include <gtest/gtest.h>

#include "tests/input/road_reading.h"
#include "tests/support/scratch.h"

namespace kith::testing {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

const std::string kMap(kNodes);

Rows directed(const std::string& roads) {
  return courses({{"road-nodes", kMap}, {"roads", roads}});
}

Rows undirected(const std::string& roads) {
  return courses({{"road-nodes", kMap}, {"roads", roads}, {"two-way", ""}});
}

Rows timed(const std::string& roads, std::string_view flag = "two-way", const char* value = "no") {
  return courses({{"road-nodes", kMap}, {"roads", roads}, {"cost", "time"}, {flag, value}});
}

TEST(RoadTraffic, DirectionsCountUnlessRefusedAndTimesWhenAskedFor) {
  const std::string roads = "from,to,seconds,oneway,last_resort\n1,2,40,1,0\n3,2,90,0,1\n";
  EXPECT_EQ(undirected(roads), (Rows{"1-2", "3-2*"}));
  EXPECT_EQ(directed(roads), (Rows{"1>2", "3-2*"}));
  EXPECT_EQ(timed(roads, "two-way", ""), (Rows{"1-2 40s", "3-2 90s*"}));
  EXPECT_EQ(timed(roads), (Rows{"1>2 40s", "3-2 90s*"}));
  EXPECT_EQ(undirected("from,to,time,oneway\n1,2,soon,?\n2,3\n"), (Rows{"1-2", "2-3"}));
}

TEST(RoadTraffic, TheSpellingsOfADirection) {
  for (const auto& [cell, course] : {std::pair("True", "1>2"),
                                     {"YES", "1>2"},
                                     {"1.0", "1>2"},
                                     {"t", "1>2"},
                                     {"WAHR", "1>2"},
                                     {"FT", "1>2"},
                                     {"-1", "2>1"},
                                     {"TF", "2>1"},
                                     {"False", "1-2"},
                                     {"f", "1-2"},
                                     {"NA", "1-2"},
                                     {"", "1-2"}}) {
    EXPECT_EQ(directed(fmt::format("from,to,oneway\n1,2,{}\n", cell)), Rows{course}) << cell;
  }
  EXPECT_EQ(directed("from,to,oneway\n1,2,F\n2,3,T\n1,3,B\n"), (Rows{"1>2", "3>2", "1-3"}));
  EXPECT_THAT([] { directed("from,to,oneway\n1,2,2\n"); },
              Fails(ErrorKind::BadInput, "not a direction"));
}

TEST(RoadTraffic, LettersGoByTheirColumn) {
  EXPECT_EQ(directed("from,to,oneway\n1,2,FT\n2,3,N\n1,3,\n"), (Rows{"1>2", "1-3"}));
  EXPECT_EQ(directed("from,to,oneway\n1,2,Y\n2,3,N\n"), (Rows{"1>2", "2-3"}));
  for (const auto& [early, late] : {std::pair("1,2,F\n", "2,3,B\n"), {"1,2,N\n", "2,3,TF\n"}}) {
    const std::string roads = "from,to,oneway\n" + repeated(early, 2500) + late;
    EXPECT_THAT([&] { directed(roads); }, Fails(ErrorKind::BadInput, "roads1:2502"));
    EXPECT_EQ(undirected(roads).size(), 2501);
  }
}

TEST(RoadTraffic, ARoadThatIsClosedBothWaysIsLeftOutOfAnyLoad) {
  for (const char* roads : {"u,v,oneway\n1,2,reversible\n2,3,-1\n",
                            "source,target,cost,reverse_cost\n1,2,-1,-1\n2,3,-1,5\n"}) {
    EXPECT_EQ(undirected(roads), Rows{"2-3"}) << roads;
    EXPECT_EQ(directed(roads), Rows{"3>2"}) << roads;
  }
}

TEST(RoadTraffic, OnlyAYesMakesATunnel) {
  EXPECT_EQ(
      courses({{"road-nodes", kMap}, {"roads", "u,v,tunnel\n1,2,F\n1,2,N\n1,2,nein\n2,3,T\n"}}),
      (Rows{"1-2", "1-2", "1-2", "2-3*"}));
}

TEST(RoadTraffic, TheReportNamesWhatTimedTheRoadsAndWhatWentUnused) {
  const std::string roads = "u,v,highway,avg_time\n1,2,trunk,3\n";
  EXPECT_THAT([&] { timed(roads); }, Fails(ErrorKind::BadInput, "avg_time"));
  Reading by_kind(
      {{"road-nodes", kMap}, {"roads", roads}, {"cost", "time"}, {"column", "roads.seconds="}});
  EXPECT_EQ(courses(by_kind), Rows{"1-2 24s"});
  EXPECT_THAT(by_kind.report().notes,
              Contains(HasSubstr("OpenStreetMap's speeds for their kind: 1")));

  Reading plain({{"road-nodes", kMap}, {"roads", "from,to,seconds\n1,2,40\n"}});
  EXPECT_EQ(courses(plain), Rows{"1-2"});
  EXPECT_THAT(plain.report().notes, Contains(HasSubstr("`cost=time`")));
}

TEST(RoadTraffic, OtherColumnsAreMappedOrMissed) {
  const std::string roads = "from,to,einbahn,fahrzeit\n1,2,1,0.5\n";
  EXPECT_EQ(courses({{"road-nodes", kMap},
                     {"roads", roads},
                     {"one-way", ""},
                     {"cost", "time"},
                     {"column", "roads.oneway=einbahn"},
                     {"column", "roads.seconds=fahrzeit"},
                     {"time-unit", "min"}}),
            Rows{"1>2 30s"});
  for (const std::string& unknown : {roads, std::string("from,to,oneway\n1,2,\n")}) {
    EXPECT_THAT(refusal({{"road-nodes", kMap}, {"roads", unknown}, {"one-way", ""}}),
                HasSubstr("roads.oneway="));
  }
  EXPECT_THAT([&] { timed(roads, "length-unit", "measure"); },
              Fails(ErrorKind::BadInput, "`speed"));
}

TEST(RoadTraffic, TimesGoByTheUnitInTheirHeader) {
  for (const auto& [name, value] : {std::pair("travel_time", "90"),
                                    {"minutes", "1.5"},
                                    {"travel_minutes", "1.5"},
                                    {"Time (min)", "1.5"},
                                    {"duration_h", "0.025"},
                                    {"vdf_fftt", "1.5"},
                                    {"time_ms", "90000"}}) {
    EXPECT_EQ(timed(fmt::format("from,to,{}\n1,2,{}\n", name, value)), Rows{"1-2 90s"}) << name;
  }
  for (const char* roads : {"from,to,time\n1,2,0.7\n", "from,to,time\n1,2,7\n",
                            "from,to,minutes\n1,2,90\n", "from,to,free_flow_time\n1,2,1.5\n"}) {
    EXPECT_THAT([&] { timed(roads); }, Fails(ErrorKind::BadInput, "`time_unit")) << roads;
  }
  EXPECT_THAT([] { timed("from,to,seconds\n1,2,-3\n"); }, Fails(ErrorKind::BadInput, "negative"));
}

TEST(RoadTraffic, TheSpeedTimesWhatHasNoTime) {
  const std::string roads = "from,to,length,seconds\n1,2,600,45\n2,3,1200,\n";
  for (const char* speed : {"18km/h", "18 KPH", "5m/s", "5", "11.185mph", "300m/min"})
    EXPECT_EQ(timed(roads, "speed", speed), (Rows{"1-2 45s", "2-3 240s"})) << speed;
  for (const char* speed : {"0", "-5km/h", "5km", "fast", "nan"})
    EXPECT_THAT([&] { timed(roads, "speed", speed); }, Fails(ErrorKind::InvalidArgument, "speed"));
  EXPECT_THAT(refusal({{"speed", "5km/h"}}, ErrorKind::InvalidArgument), HasSubstr("`cost=time`"));
}

TEST(RoadTraffic, BendsKeepTheDirectionAndShareTheTime) {
  const std::string line = ",\"LINESTRING (25 60, 25.01 60, 25.01 60.01)\"\n";
  EXPECT_EQ(timed("u,v,oneway,travel_time,geometry\n3,1,True,90" + line + "1,3,True,60" + line),
            (Rows{"2>1 30s", "3>2 60s", "1>2 20s", "2>3 40s"}));
}

TEST(RoadTraffic, OsmnxWithoutTimesHasTheSpeedsOfOpenStreetMap) {
  EXPECT_EQ(timed("u,v,oneway,highway,maxspeed,tunnel,length\n"
                  "1,2,True,motorway,,,600\n"
                  "2,3,False,\"['primary', 'trunk']\",\"['45', '50']\",,1200\n"
                  "3,1,\"[False, True]\",residential,,yes,1500\n"),
            (Rows{"1>2 24s*", "2-3 120s", "3>1 216s*"}));
}

TEST(RoadTraffic, Gmns) {
  const std::string links =
      "link_id,from_node_id,to_node_id,directed,dir_flag,length,free_speed,allowed_uses\n"
      "1,1,2,true,-1,0.4,30,\"SOV, BUS\"\n2,2,3,false,1,0.75,45,all\n3,3,1,,1,0.8,,bike;walk\n";
  EXPECT_EQ(courses({{"road-nodes", kMap},
                     {"roads", links},
                     {"one-way", ""},
                     {"cost", "time"},
                     {"speed-unit", "mph"},
                     {"length-unit", "mi"}}),
            (Rows{"1>2 48s", "2-3 60s"}));
  EXPECT_EQ(courses({{"road-nodes", kMap},
                     {"roads", links},
                     {"one-way", ""},
                     {"osm-profile", "bicycle"},
                     {"length-unit", "mi"}}),
            (Rows{"2-3", "3>1"}));
  const std::string plain = "from_node_id,to_node_id,dir_flag,length,free_speed\n1,2,1,600,36\n";
  EXPECT_THAT([&] { timed(plain); }, Fails(ErrorKind::BadInput, "`speed_unit"));
  EXPECT_EQ(timed(plain, "speed-unit", "km/h"), Rows{"1>2 60s"});
}

TEST(RoadTraffic, GmnsStatesItsUnitsInItsConfig) {
  const Scratch scratch;
  scratch.write("config.csv", "dataset_name,short_length,long_length,speed\nx,foot,mile,mph\n");
  Inputs inputs{.cost = RoadCost::Time};
  inputs.road_nodes.paths = {scratch.write("node.csv", kMap)};
  inputs.roads.paths = {
      scratch.write("link.csv", "from_node_id,to_node_id,length,free_speed\n1,2,0.4,30\n")};
  const Workers workers(1);
  const Road road = input::InputFiles(inputs, workers).read_roads().roads.at(0);
  EXPECT_NEAR(road.length, 643.7, 0.1);
  EXPECT_NEAR(road.seconds, 48, 1e-6);
}

TEST(RoadTraffic, LengthsThatBelieTheirHeaderMatterOnlyIfARoadIsTimedByThem) {
  const std::string header = "from,to,length_km,seconds\n1,2,600,40\n";
  EXPECT_EQ(timed(header + "2,3,1200,80\n", "speed", "10m/s"), (Rows{"1-2 40s", "2-3 80s"}));
  EXPECT_THAT([&] { timed(header + "2,3,1200,\n", "speed", "10m/s"); },
              Fails(ErrorKind::BadInput, "`length_unit=m`"));
}

TEST(RoadTraffic, RoundaboutsAndMotorwaysAreOneWayUnlessTheTableSaysOtherwise) {
  EXPECT_EQ(directed("u,v,oneway,junction,highway\n1,2,,roundabout,\n2,3,no,roundabout,\n"
                     "1,3,,,motorway\n"),
            (Rows{"1>2", "2-3", "1>3*"}));
  EXPECT_EQ(directed("u,v,junction,highway\n1,2,circular,\n1,3,,motorway\n"),
            (Rows{"1>2", "1-3*"}));
}

TEST(RoadTraffic, ANetworkForOthersAloneIsKeptAndAnUnknownUseIsAskedAbout) {
  EXPECT_EQ(directed("from,to,directed,allowed_uses\n1,2,0,walk\n2,3,0,walk\n").size(), 2);
  const std::string roads = "from,to,allowed_uses\n1,2,auto\n2,3,gp\n";
  EXPECT_THAT([&] { directed(roads); }, Fails(ErrorKind::BadInput, "`column=roads.uses=`"));
  EXPECT_EQ(courses({{"road-nodes", kMap}, {"roads", roads}, {"column", "roads.uses="}}).size(), 2);
}

TEST(RoadTraffic, PgRouting) {
  const std::string ways =
      "source,target,cost,reverse_cost,cost_s,reverse_cost_s,one_way,oneway\n"
      "1,2,0.01,-0.01,40,-40,1,YES\n2,3,-0.01,0.01,-80,85,-1,REVERSED\n1,3,0.02,0.02,99,70,2,NO\n";
  EXPECT_EQ(directed(ways), (Rows{"1>2", "3>2", "1-3"}));
  EXPECT_EQ(timed(ways), (Rows{"1>2 40s", "3>2 85s", "1>3 99s", "3>1 70s"}));
  EXPECT_EQ(timed(ways, "two-way", ""), (Rows{"1-2 40s", "2-3 85s", "1-3 70s"}));
  EXPECT_EQ(directed("source,target,cost,reverse_cost\n1,2,-1,1\n2,3,-1,-1\n1,3,1,1\n"),
            (Rows{"2>1", "1-3"}));
  // As osm2po has it.
  EXPECT_EQ(timed("source,target,km,kmh,cost,reverse_cost\n1,2,0.6,54,0.011,1000000\n"),
            Rows{"1>2 40s"});
}

TEST(RoadTraffic, DimacsWeightsAreLengthsOrTimes) {
  const auto graph = [](int first, int second) {
    return fmt::format("p sp 3 2\na 2 1 {}\na 2 3 {}\n", first, second);
  };
  EXPECT_EQ(directed(graph(600, 1200)), (Rows{"2>1", "2>3"}));
  EXPECT_EQ(timed(graph(45, 80)), (Rows{"2>1 45s", "2>3 80s"}));
  EXPECT_EQ(timed(graph(45'000, 80'000), "time-unit", "ms"), (Rows{"2>1 45s", "2>3 80s"}));
  EXPECT_EQ(timed(graph(600, 1200), "speed", "10m/s"), (Rows{"2>1 60s", "2>3 120s"}));
  // The challenge's own times, on roads of the slowest class and the next.
  EXPECT_THAT([&] { timed(graph(13'900, 18'533)); }, Fails(ErrorKind::BadInput, "`speed"));
  EXPECT_EQ(timed(graph(13'900, 18'533), "speed", "25m/s"), (Rows{"2>1 56s", "2>3 74s"}));
}

TEST(RoadTraffic, Tntp) {
  const std::string rows = "\t1\t2\t900\t7\t0.75\t0.15\t;\n~ a note\n 3 2 900 9 1.5 0.15 ;\n";
  for (const std::string header :
       {"", "~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\t;\n",
        "~ \tTail \tHead \tCapacity (veh/h) \tLength \tFree Flow Time (min) \tB \t;\n",
        "~ Init node Term node Capacity Length Free Flow Time B ;\n"}) {
    const std::string top = "<NUMBER OF LINKS> 2\t\t\n<END OF METADATA>\n\n" + header;
    const auto from_node = [&](const std::string& first) {
      return timed("<FIRST THRU NODE> " + first + "\n" + top + rows, "time-unit", "min");
    };
    EXPECT_EQ(from_node("1"), (Rows{"1>2 45s", "3>2 90s"})) << header;
    EXPECT_EQ(from_node("2"), Rows{"3>2 90s"}) << header;
    // The published networks have minutes or hours, and few say which.
    EXPECT_EQ(refusal({{"road-nodes", kMap}, {"roads", top + rows}, {"cost", "time"}}).empty(),
              header.find("(min)") != std::string::npos)
        << header;
  }
}

}  // namespace
}  // namespace kith::testing
