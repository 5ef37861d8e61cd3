#include <gtest/gtest.h>
#include <lz4.h>
#include <zlib.h>
#include <zstd.h>

#include <protozero/pbf_writer.hpp>
#include <stop_token>

#include "tests/input/road_reading.h"
#include "tests/support/scratch.h"

namespace kith::testing {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Not;

/// From "highway=primary,oneway=yes".
std::string osm_tags(std::string_view tags) {
  std::string xml;
  while (!tags.empty()) {
    const std::string_view tag = tags.substr(0, tags.find(','));
    const size_t equals = tag.find('=');
    xml += fmt::format("<tag k='{}' v='{}'/>", tag.substr(0, equals), tag.substr(equals + 1));
    tags.remove_prefix(std::min(tag.size() + 1, tags.size()));
  }
  return xml;
}

std::string osm_way(std::initializer_list<int> nodes, std::string_view tags,
                    std::string_view attributes = "id='1'") {
  std::string xml = fmt::format("<way {}>", attributes);
  for (const int node : nodes) xml += fmt::format("<nd ref='{}'/>", node);
  return xml + osm_tags(tags) + "</way>";
}

std::string osm_file(const std::string& body) {
  return "<?xml version='1.0'?>\n<osm version='0.6'>" + body + "</osm>\n";
}

const std::string kOsmNodes =
    "<node id='3' lat='60.01' lon='25.01'/><node id='-1' lat='60' lon='25'/>"
    "<node id='2' lat='60' lon='25.01'/><node id='4' lat='61' lon='26'/>";

TEST(Osm, TheProfileChoosesTheWays) {
  const std::string file = osm_file(
      kOsmNodes + osm_way({-1, 2}, "highway=motorway_link") +
      osm_way({2, 3}, "highway=residential,oneway=yes,access=no,motorcar=yes") +
      osm_way({3, -1}, "highway=steps") + osm_way({3, 4}, "highway=service,access=private") +
      osm_way({2, 4}, "highway=proposed") + osm_way({-1, 4}, "railway=rail"));
  EXPECT_THAT(Reading({{"roads", file}}).roads(), has_lengths("556.0", "1112.0"));
  EXPECT_THAT(Reading({{"roads", file}, {"osm-profile", "foot"}}).roads(),
              ElementsAre("25.01 60.01 - 25 60: 1243.2"));
}

TEST(Osm, AWayThatLeavesTheExtractKeepsItsPartsInside) {
  const Scratch scratch;
  Inputs inputs;
  inputs.roads.paths = {
      scratch.write("map", osm_file(osm_way({-1, 2, 77, 3, 4}, "highway=primary") + kOsmNodes))};
  const Workers workers(2);
  input::InputFiles files(inputs, workers);
  const RoadNetwork network = files.read_roads();
  ASSERT_EQ(network.roads.size(), 2);
  EXPECT_EQ(network.nodes[number(network.roads[1].a)], (Point{25.01, 60.01}));
  EXPECT_THAT(files.reports()[0].notes, ElementsAre(HasSubstr("extract: 2")));
}

TEST(Osm, TakesNoNodesFromAFolder) {
  const Scratch scratch;
  Inputs inputs{.folder = scratch.write("nodes.csv", std::string(kNodes)).parent_path()};
  inputs.roads.paths = {
      scratch.write("map", osm_file(osm_way({2, 3}, "highway=primary") + kOsmNodes))};
  input::find_tables_in_folder(inputs);
  const Workers workers(1);
  EXPECT_EQ(input::InputFiles(inputs, workers).read_roads().roads.size(), 1);
}

TEST(Osm, PartsShareTheirNodes) {
  EXPECT_THAT(Reading({{"roads", osm_file(osm_way({-1, 2, 3}, "highway=road"))},
                       {"roads", osm_file(kOsmNodes)}})
                  .roads(),
              has_lengths("556.0", "1112.0"));
}

TEST(Osm, WhatGivesNoRoadsIsRefused) {
  const std::string file = osm_file(kOsmNodes + osm_way({2, 3}, "highway=path"));
  EXPECT_THAT(refusal({{"roads", file}}), HasSubstr("`osm_profile"));
  EXPECT_THAT(refusal({{"roads", file.substr(0, file.size() - 9)}}),
              AllOf(HasSubstr("roads1"), HasSubstr("cut short")));
  EXPECT_THAT(
      refusal({{"roads", file}, {"road-nodes", std::string(kNodes)}}, ErrorKind::InvalidArgument),
      HasSubstr("`road_nodes"));
}

/// What becomes of a way of 1112 m from 2 to 3, with directions and perhaps times.
std::string way_for(const char* profile, std::string_view tags, const char* cost = "length") {
  const std::string file =
      osm_file(kOsmNodes + osm_way({-1, 2}, "highway=road", "id='7'") + osm_way({2, 3}, tags));
  const Rows rows =
      courses({{"roads", file}, {"osm-profile", profile}, {"one-way", ""}, {"cost", cost}});
  std::string text;
  for (size_t i = 1; i < rows.size(); ++i) text += (i > 1 ? ", " : "") + rows[i];
  return text;
}

struct Expected {
  const char* tags;
  const char* car;
  const char* bicycle;
  const char* foot;
};

void expect_ways(std::initializer_list<Expected> ways, const char* cost = "length") {
  for (const Expected& way : ways) {
    EXPECT_EQ(way_for("car", way.tags, cost), way.car) << way.tags;
    EXPECT_EQ(way_for("bicycle", way.tags, cost), way.bicycle) << way.tags;
    EXPECT_EQ(way_for("foot", way.tags, cost), way.foot) << way.tags;
  }
}

TEST(OsmRules, TheMostParticularAccessDecides) {
  expect_ways({
      {"highway=tertiary,access=psv", "", "", ""},
      {"highway=tertiary,access=destination", "2-3", "2-3", "2-3"},
      {"highway=tertiary,access=no,foot=permissive", "", "", "2-3"},
      {"highway=tertiary,vehicle=no,bicycle=yes", "", "2-3", "2-3"},
      {"highway=tertiary,vehicle=forestry", "", "", "2-3"},
      {"highway=tertiary,motor_vehicle=agricultural;forestry", "", "2-3", "2-3"},
      {"highway=tertiary,motor_vehicle=forestry; destination", "2-3", "2-3", "2-3"},
      {"highway=tertiary,motor_vehicle=no,motorcar=yes", "2-3", "2-3", "2-3"},
      {"highway=tertiary,access=private,motorcar=unknown", "", "", ""},
      {"highway=trunk,motorroad=yes", "2-3", "", ""},
      {"highway=service,service=emergency_access", "", "2-3", "2-3"},
      {"highway=service,area=yes", "", "2-3", "2-3"},
      {"highway=service,impassable=yes", "", "", ""},
  });
}

TEST(OsmRules, APermissionOpensOtherKindsOfWay) {
  expect_ways({
      {"highway=track", "", "2-3", "2-3"},
      {"highway=track,motor_vehicle=permissive", "2-3", "2-3", "2-3"},
      {"highway=track,access=yes", "2-3", "2-3", "2-3"},
      {"highway=footway,access=yes", "", "", "2-3"},
      {"highway=footway,bicycle=designated", "", "2-3", "2-3"},
      {"highway=steps,motorcar=yes", "", "", "2-3"},
      {"highway=busway,foot=yes", "", "", "2-3"},
      {"highway=construction,motorcar=yes,foot=yes", "", "", ""},
      {"route=ferry", "2-3*", "2-3*", "2-3*"},
      {"route=ferry,ferry=footway", "", "", "2-3*"},
      {"route=ferry,ferry=path,motorcar=yes", "2-3*", "2-3*", "2-3*"},
      {"route=ferry,motor_vehicle=no", "", "2-3*", "2-3*"},
  });
}

TEST(OsmRules, DirectionsAreTaggedOrImplied) {
  expect_ways({
      {"highway=primary,oneway=true", "2>3", "2>3", "2-3"},
      {"highway=primary,oneway=-1", "3>2", "3>2", "2-3"},
      {"highway=primary,oneway=reversible", "", "", "2-3"},
      {"highway=primary,oneway=alternating", "2-3", "2-3", "2-3"},
      {"highway=primary,junction=roundabout", "2>3", "2>3", "2-3"},
      {"highway=primary,oneway=yes,oneway:bicycle=no", "2>3", "2-3", "2-3"},
      {"highway=primary,oneway=yes,cycleway:left=opposite_lane", "2>3", "2-3", "2-3"},
      {"highway=primary,motor_vehicle:forward=no", "3>2", "2-3", "2-3"},
      {"highway=path,oneway:foot=yes", "", "2-3", "2>3"},
      {"highway=motorway", "2>3*", "", ""},
      {"highway=motorway,oneway=no", "2-3*", "", ""},
  });
  const std::string file = osm_file(kOsmNodes + osm_way({2, 3}, "highway=primary,oneway=-1"));
  EXPECT_EQ(courses({{"roads", file}}), Rows{"3>2"});
  EXPECT_EQ(courses({{"roads", file}, {"two-way", ""}}), Rows{"2-3"});
}

TEST(OsmRules, TunnelsAreALastResort) {
  expect_ways({{"highway=secondary,tunnel=yes", "2-3*", "2-3*", "2-3*"},
               {"highway=secondary,tunnel=no", "2-3", "2-3", "2-3"},
               {"highway=secondary,tunnel=building_passage", "2-3", "2-3", "2-3"}});
}

TEST(OsmRules, Speeds) {
  // 1112 m take 4003 s at 1 km/h.
  for (const auto& [tags, kmh] : {std::pair("highway=trunk", 85.0),
                                  {"highway=secondary_link", 25},
                                  {"highway=living_street", 10},
                                  {"highway=primary,maxspeed=50", 40},
                                  {"highway=primary,maxspeed=25 mph", 32.19},
                                  {"highway=primary,maxspeed=70;30", 24},
                                  {"highway=primary,maxspeed=DE:zone30", 24},
                                  {"highway=primary,maxspeed=FR:urban", 40},
                                  {"highway=primary,maxspeed=GB:nsl_single", 77.25},
                                  {"highway=primary,maxspeed=GB:zone20", 25.75},
                                  {"highway=primary,maxspeed=none", 65},
                                  {"highway=primary,maxspeed=0", 65}}) {
    EXPECT_EQ(way_for("car", tags, "time"), fmt::format("2-3 {:.0f}s", 4003.02 / kmh)) << tags;
  }
  expect_ways({{"highway=road,maxspeed:backward=10", "2>3 160s, 3>2 500s", "2-3 267s", "2-3 801s"},
               {"highway=footway,bicycle=dismount", "", "2-3 801s", "2-3 801s"},
               {"route=ferry", "2-3 801s*", "2-3 801s*", "2-3 801s*"}},
              "time");
  for (const char* duration : {"75", "1:15", "01:15:00", "PT1H15M"}) {
    EXPECT_EQ(way_for("car", fmt::format("route=ferry,duration={}", duration), "time"),
              "2-3 4500s*");
  }
  const std::string file = osm_file(kOsmNodes + osm_way({2, 3}, "highway=primary,maxspeed=90") +
                                    osm_way({-1, 2, 3}, "route=ferry,duration=00:05"));
  EXPECT_EQ(courses({{"roads", file}, {"cost", "time"}, {"speed", "4m/s"}}),
            (Rows{"2-3 278s", "1-2 100s*", "2-3 200s*"}));
}

bool gets_past(const char* profile, std::string_view tags) {
  const std::string file =
      osm_file(kOsmNodes + "<node id='9' lat='60.005' lon='25.01'>" + osm_tags(tags) + "</node>" +
               "<node id='9' lat='60.005' lon='25.01'/>" + osm_way({2, 9, 3}, "highway=service"));
  const RoadNetwork network =
      Reading({{"roads", file}, {"osm-profile", profile}}).files().read_roads();
  return network.roads.at(0).b == network.roads.at(1).a;
}

TEST(OsmRules, ABarrierCutsTheWayAndKeepsBothSides) {
  for (const auto& [tags, passers] : {std::pair("barrier=lift_gate", "car bicycle foot"),
                                      {"barrier=block", "bicycle foot"},
                                      {"barrier=kissing_gate", "foot"},
                                      {"barrier=fence", ""},
                                      {"barrier=gate,locked=yes", ""},
                                      {"barrier=gate,access=private,foot=yes", "foot"},
                                      {"barrier=bollard,motor_vehicle=yes", "car bicycle foot"},
                                      {"highway=crossing,bicycle=no", "car bicycle foot"}}) {
    for (const char* profile : {"car", "bicycle", "foot"}) {
      EXPECT_EQ(gets_past(profile, tags), std::string(passers).find(profile) != std::string::npos)
          << tags << " for " << profile;
    }
  }
}

TEST(Osm, OnlyTheLatestVersionOfAWayCounts) {
  const std::string kept = kOsmNodes + osm_way({-1, 2}, "highway=road", "id='7'");
  const std::string first = osm_way({2, 3}, "highway=road", "id='8' version='1'");
  for (const std::string& gone : {osm_way({2, 3}, "highway=road", "id='8' action='delete'"),
                                  first + osm_way({}, "", "id='8' version='2' visible='false'"),
                                  first + osm_way({2, 3}, "highway=razed", "id='8' version='2'")}) {
    EXPECT_EQ(courses({{"roads", osm_file(kept + gone)}}), Rows{"1-2"}) << gone;
  }
  const std::string moved = osm_way({3, -1}, "highway=road", "id='8' version='2'");
  EXPECT_EQ(courses({{"roads", osm_file(kept + moved)}, {"roads", osm_file(first)}}),
            (Rows{"1-2", "3-1"}));
  EXPECT_EQ(courses({{"roads", osm_file(kept + first)},
                     {"roads", "<osmChange><delete>" + first + "</delete></osmChange>"}}),
            Rows{"1-2"});
}

TEST(Osm, TheLaterVersionCountsWhicheverFileHasIt) {
  const std::string older =
      osm_file(kOsmNodes + "<node id='9' version='2' lat='60.01' lon='25.01'/>" +
               osm_way({-1, 9}, "highway=road", "id='7' version='1'") +
               osm_way({2, 3}, "highway=road", "id='8' version='4'"));
  const std::string newer = osm_file("<node id='9' version='3' lat='60' lon='25.01'/>" +
                                     osm_way({2, 3}, "leisure=track", "id='8' version='5'"));
  EXPECT_EQ(courses({{"roads", older}, {"roads", newer}}), Rows{"1-2"});
  EXPECT_EQ(courses({{"roads", newer}, {"roads", older}}), Rows{"1-2"});
}

TEST(Osm, OverpassAsItAnswers) {
  const std::string way =
      "<note>From openstreetmap.org</note><meta osm_base='2024'/><way id='5'><bounds minlat='60'/>"
      "<center lat='60' lon='25'/><nd lat='60' lon='25'/><nd lat='60' lon='25.01'/>"
      "<nd lat='60.01' lon='25.01'/><tag k='highway' v='road'/></way>"
      "<relation id='6'><member type='way' ref='5'><nd lat='1' lon='1'/></member></relation>";
  EXPECT_THAT(Reading({{"roads", osm_file(way)}}).roads(), has_lengths("556.0", "1112.0"));
  EXPECT_THAT(
      refusal({{"roads", osm_file(way + "<remark>\n runtime error: out of memory </remark>")}}),
      AllOf(HasSubstr("only a part"), HasSubstr("out of memory")));
  Reading remarked({{"roads", osm_file(way + "<remark>Timeout is 180</remark>")}});
  remarked.roads();
  EXPECT_THAT(remarked.files().warnings(), ElementsAre(HasSubstr("Timeout is 180")));
  EXPECT_THAT(refusal({{"roads", osm_file(osm_way({2, 3}, "highway=road"))}}),
              HasSubstr("not their nodes"));
  EXPECT_THAT(refusal({{"roads", osm_file("\n<node id='1' lat='north' lon='2'/>")}}),
              AllOf(HasSubstr("roads1:3"), HasSubstr("north")));
}

TEST(Osm, AWayThatIsCutAt180IsJoined) {
  const std::string file = osm_file(
      "<node id='1' lat='-16.8' lon='179.99'/><node id='2' lat='-16.79' lon='180'/>"
      "<node id='3' lat='-16.79' lon='-179.9999999'/><node id='4' lat='-16.7' lon='-179.98'/>"
      "<node id='5' lat='-16.6' lon='-180'/>" +
      osm_way({1, 2}, "highway=road") + osm_way({3, 4, 5}, "highway=road"));
  const RoadNetwork network = Reading({{"roads", file}}).files().read_roads();
  EXPECT_EQ(network.roads.at(0).b, network.roads.at(1).a);
  EXPECT_EQ(network.nodes[number(network.roads.at(2).b)], (Point{-180, -16.6}));
}

/// The numbers of a blob's fields.
enum class Packing : uint8_t { Raw = 1, Zlib = 3, Lzma = 4, Lz4 = 6, Zstd = 7 };

std::string packed(const std::string& bytes, Packing packing) {
  std::string room(bytes.size() + 100, 0);
  size_t size = room.size();
  if (packing == Packing::Zlib) {
    compress(reinterpret_cast<Bytef*>(room.data()), &size,
             reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
  } else if (packing == Packing::Lz4) {
    size = static_cast<size_t>(LZ4_compress_default(
        bytes.data(), room.data(), static_cast<int>(bytes.size()), static_cast<int>(size)));
  } else if (packing == Packing::Zstd) {
    size = ZSTD_compress(room.data(), size, bytes.data(), bytes.size(), 1);
  } else {
    return bytes;
  }
  return room.substr(0, size);
}

std::string pbf_blob(const char* type, const std::string& block, Packing packing) {
  std::string blob;
  protozero::pbf_writer(blob).add_int32(2, static_cast<int32_t>(block.size()));
  protozero::pbf_writer(blob).add_bytes(static_cast<uint32_t>(packing), packed(block, packing));
  std::string header;
  protozero::pbf_writer(header).add_string(1, type);
  protozero::pbf_writer(header).add_int32(3, static_cast<int32_t>(blob.size()));
  return std::string(3, 0) + static_cast<char>(header.size()) + header + blob;
}

std::string pbf_header() {
  std::string block;
  protozero::pbf_writer(block).add_string(4, "OsmSchema-V0.6");
  return pbf_blob("OSMHeader", block, Packing::Raw);
}

/// Two nodes, and `ways` ways between them with one tag each.
std::string pbf_data(Packing packing, bool loose_tag = false, int ways = 1) {
  std::string bytes;
  protozero::pbf_writer block(bytes);
  {
    protozero::pbf_writer strings(block, 1);
    for (const char* text : {"", "highway", "tertiary"}) strings.add_string(1, text);
  }
  for (const int64_t i : {0, 1}) {
    protozero::pbf_writer group(block, 2);
    protozero::pbf_writer node(group, 1);
    node.add_sint64(1, 5'000'000'001 + i);
    node.add_sint64(8, -335'000'000 + i * 100'000);
    node.add_sint64(9, -705'000'000);
  }
  for (int id = 1; id <= ways; ++id) {
    protozero::pbf_writer group(block, 2);
    protozero::pbf_writer way(group, 3);
    way.add_int64(1, id);
    for (const uint32_t text : {1U, 2U}) {
      if (loose_tag) way.add_uint32(text + 1, text);
      if (!loose_tag) way.add_packed_uint32(text + 1, &text, &text + 1);
    }
    const std::array<int64_t, 2> steps = {5'000'000'001, 1};
    way.add_packed_sint64(8, steps.begin(), steps.end());
  }
  return pbf_blob("OSMData", bytes, packing);
}

TEST(OsmPbf, EachPackingReadsTheSame) {
  for (const Packing packing : {Packing::Raw, Packing::Zlib, Packing::Lz4, Packing::Zstd}) {
    for (const bool loose_tag : {false, true}) {
      EXPECT_EQ(Reading({{"roads", pbf_header() + pbf_data(packing, loose_tag)}}).roads(),
                Rows{"-70.5 -33.5 - -70.5 -33.49: 1112.0"});
    }
  }
  EXPECT_EQ(Reading({{"roads", pbf_header() + pbf_data(Packing::Raw, false, 3000)}}).roads().size(),
            3000);
  EXPECT_THAT(refusal({{"roads", pbf_header() + pbf_data(Packing::Lzma)}}),
              AllOf(HasSubstr("lzma"), Not(HasSubstr("damaged"))));
}

TEST(OsmPbf, AFileCutWithinABlockIsRefused) {
  const std::string first = pbf_header() + pbf_data(Packing::Zlib);
  const std::string next = pbf_data(Packing::Zlib);
  for (size_t size = 1; size < next.size(); ++size)
    EXPECT_THAT(refusal({{"roads", first + next.substr(0, size)}}), HasSubstr("cut short")) << size;
  EXPECT_THAT(refusal({{"roads", first + std::string(64, 0)}}), HasSubstr("cut short"));
}

TEST(OsmPbf, AStopEndsThePassThatItComesIn) {
  const Scratch scratch;
  Inputs inputs;
  inputs.roads.paths = {
      scratch.write("map", pbf_header() + repeated(pbf_data(Packing::Raw, false, 3000), 100))};
  std::stop_source stop;
  double furthest = 0;
  const Workers workers(2, stop.get_token(), [&](std::string_view /*stage*/, double done) {
    furthest = std::max(furthest, done);
    if (done > 0.2) stop.request_stop();
  });
  EXPECT_THAT([&] { input::InputFiles(inputs, workers).read_roads(); },
              Fails(ErrorKind::Cancelled, ""));
  EXPECT_LT(furthest, 0.6);
}

}  // namespace
}  // namespace kith::testing
