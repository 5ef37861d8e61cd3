// The times and venues of check-ins, through a load and an export.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <map>

#include "kith/export.h"
#include "tests/guide/loaded.h"
#include "tests/support/errors.h"
#include "tests/support/narrowed.h"

namespace kith::testing {
namespace {

std::string visit_line(const VenueVisit& visit) {
  const auto clock = [](std::optional<int64_t> time) {
    return time ? format_local_time(*time) : "-";
  };
  return fmt::format("{} x{} {} {} {}|{}|{}", visit.point.x, visit.count, clock(visit.time),
                     clock(visit.local_time), visit.venue.id, visit.venue.name,
                     visit.venue.category);
}

std::vector<std::string> history_of(const Database& database, std::string_view user) {
  std::vector<std::string> lines;
  for (const VenueVisit& visit : database.visits(user)) lines.push_back(visit_line(visit));
  return lines;
}

Database exported_and_loaded(const Database& database, const Scratch& scratch) {
  export_csv(database, scratch / "export");
  load_files(scratch / "again", {.folder = scratch / "export"});
  return Database(scratch / "again");
}

Loader street_loader(const Scratch& scratch, LoadOptions options, Inputs inputs = {}) {
  options.snap_limit = 50;
  Loader loader(scratch / "db", options);
  inputs.coordinates = Coordinates::Planar;
  loader.set_inputs(std::move(inputs));
  loader.add_road_node("west", {0, 0});
  loader.add_road_node("east", {5000, 0});
  loader.add_road("west", "east");
  loader.add_arc("ann", "bo");
  return loader;
}

TEST(Histories, KeepEveryRowThroughAnExport) {
  const Scratch scratch;
  Loader loader = street_loader(scratch, {}, {.time_zone = "America/New_York"});
  loader.add_venue({"j", "Joe's, \"the\" bar", "Food>Bar"}, {100, 0});
  const int64_t noon = parse_timestamp("2024-07-01T12:00").clock;
  loader.add_checkin("ann", {.time = noon, .venue = "j", .at_venue = true});
  loader.add_checkin("ann", {.count = 2, .time = noon, .venue = "j", .at_venue = true});
  loader.add_checkin("ann", {.point = {100, 0}, .count = 4});
  loader.add_checkin(
      "ann",
      {.point = {200, 0}, .time = noon + 60, .category = "Park", .local_time = noon + 60 + 19'800});
  loader.add_checkin("ann", {.point = {300, 900}, .time = 0, .venue = "off the map"});
  EXPECT_THAT([&] { loader.add_checkin("bo", {.venue = "k", .at_venue = true}); },
              Fails(ErrorKind::BadInput, "unknown venue"));
  EXPECT_THAT([&] { loader.add_checkin("bo", {.time = 1000 * noon}); },
              Fails(ErrorKind::BadInput, "seconds since 1970"));
  EXPECT_THAT([&] { loader.add_venue({"j"}, {100, 0}); },
              Fails(ErrorKind::BadInput, "added before"));
  const Info info = loader.finish().database;
  // The check-in off the map is stored, though it is no visit that counts.
  EXPECT_EQ(info.venues, 3);
  EXPECT_EQ(info.timed_checkins, 5);
  EXPECT_EQ(info.first_time, parse_timestamp("1969-12-31T19:00").clock);

  const Database database(scratch / "db");
  database.check();
  const std::vector<std::string> expected{
      "100 x4 - - ||",
      "100 x3 2024-07-01T12:00:00 2024-07-01T08:00:00 j|Joe's, \"the\" bar|Food>Bar",
      "200 x1 2024-07-01T12:01:00 2024-07-01T17:31:00 ||Park"};
  EXPECT_EQ(history_of(database, "ann"), expected);
  EXPECT_EQ(history_of(exported_and_loaded(database, scratch), "ann"), expected);
}

TEST(Histories, OfARandomTownAreWhatWasLoaded) {
  const LoadedNetwork loaded(random_timed_network(4, 400), {.page_size = 1024});
  loaded.database.check();
  const Database again = exported_and_loaded(loaded.database, loaded.scratch);
  for (size_t user = 0; user < loaded.network.users.size(); ++user) {
    std::map<std::string, uint64_t> missing;
    for (const PlainNetwork::Visit& visit : loaded.network.users[user].visits) {
      missing[visit_line({{loaded.network.point_of(visit), 0},
                          visit.local_time,
                          visit.local_time,
                          visit.venue})] += visit.count;
    }
    for (VenueVisit visit : again.visits(PlainNetwork::id(user))) {
      const uint64_t count = std::exchange(visit.count, 0);
      missing[visit_line(visit)] -= count;
    }
    EXPECT_THAT(missing, ::testing::Each(::testing::Pair(::testing::_, 0)));
  }
}

TEST(Histories, AnExcludedCategoryTeachesNothing) {
  const Scratch scratch;
  Loader loader = street_loader(
      scratch,
      {.learn_influence = true, .min_visits = 1, .exclude_categories = {"airport", "Zoo"}});
  for (const char* user : {"ann", "bo"}) {
    loader.add_checkin(user,
                       {.point = {100, 0}, .venue = "jfk", .category = "Travel>Airport>Gate"});
  }
  loader.add_checkin("ann", {.point = {200, 0}, .venue = "joe", .category = "Airport Bar"});
  const LoadReport report = loader.finish();
  EXPECT_EQ(report.left_out.at(0).code, "checkins_excluded");
  EXPECT_EQ(report.left_out.at(0).count, 2);
  EXPECT_THAT(report.warnings, ::testing::Contains(::testing::HasSubstr("\"Zoo\"")));
  const Database database(scratch / "db");
  EXPECT_THAT(database.keywords("ann"), ::testing::ElementsAre("airport bar"));
  EXPECT_EQ(database.info().learning.value().successes, 0U);
  EXPECT_EQ(database.info().checkins, 1);
}

}  // namespace
}  // namespace kith::testing
