// Under any rules, by any door and through any alterations, a database keeps its facts and is as a
// fresh load of them.
#include <cmath>

#include "tests/changes/facts.h"
#include "tests/changes/tables.h"
#include "tests/support/errors.h"
#include "tests/support/memory_file_system.h"
#include "tests/support/scratch.h"

namespace kith::testing {
namespace {

class RandomRules : public ::testing::TestWithParam<uint64_t> {
 protected:
  template <class Value>
  Value one_of(std::initializer_list<Value> values) {
    return values.begin()[random() % values.size()];
  }

  std::string draw_user() { return fmt::format("u{}", random() % 8); }
  std::string draw_venue() { return fmt::format("v{}", random() % 12); }
  /// Few points, so that homes are often tied. They lie 0, 0.2, 1.1 and 33 km from the south
  /// street.
  Point draw_point() {
    return {8 + 0.01 * static_cast<double>(random() % 5),
            one_of({47.0, 47.0, 47.002, 47.01, 47.3})};
  }

  SetArc draw_arc() {
    SetArc arc{draw_user(), draw_user(), {{"x", static_cast<double>(random() % 11) / 10}}};
    if (arc.from == arc.to) arc.to = "anchor";
    return arc;
  }

  AddCheckin draw_checkin(const Facts& known) {
    AddCheckin row{draw_user(), random() % 12 == 0 ? Point{} : draw_point(), one_of({1U, 1U, 5U})};
    if (random() % 4 != 0) row.local_time = kMonday + 60 * static_cast<int64_t>(random() % 40);
    const uint64_t kind = random() % 10;
    if (kind < 5) row.venue = {draw_venue(), "", one_of({"", "", "Bar", "Pub"})};
    // Rows with other categories would outlive the exclusion of their venue, and then decide its
    // point.
    if (known.is_a_home(row.venue.id)) row.venue.category.clear();
    if (kind == 0) row.venue.name = "Inn " + row.venue.id;
    if (kind == 5) row.venue = {"home of " + row.user, "", "Home"};
    if (kind == 6) row.venue.category = "Park";
    if (known.has_point_of(row.venue.id) && random() % 2 == 0) row.point.reset();
    return row;
  }

  Change draw_change(const Facts& known) {
    const uint64_t kind = random() % 100;
    const int64_t time = kMonday + 60 * static_cast<int64_t>(random() % 40);
    if (kind < 10) return draw_arc();
    if (kind < 68) return draw_checkin(known);
    if (kind < 82) return RemoveCheckins{draw_user(), time, time + 120};
    if (kind < 85) return RemoveCheckins{{}, time, time + 60};
    if (kind < 86) return RemoveCheckins{draw_user()};
    if (kind < 91) return SetVenue{draw_venue(), draw_point()};
    if (kind < 96)
      return SetVenue{.venue = draw_venue(), .category = one_of({"Bar", "Bar", "Home"})};
    if (kind < 98) return RemoveVenue{draw_venue()};
    return RemoveUser{draw_user()};
  }

  void commit() {
    Transaction transaction;
    for (uint64_t left = one_of({1, 1, 3, 25}); left > 0; --left) {
      transaction.push_back(draw_change(facts));
      facts.apply({transaction.back()});
    }
    writer->commit(transaction);
  }

  void append(int checkins) {
    std::string friends = "from,to,x\n";
    Transaction arcs;
    for (int left = 4; left > 0; --left) {
      const SetArc arc = draw_arc();
      friends += fmt::format("{},{},{}\n", arc.from, arc.to, arc.influence[0].second);
      arcs.emplace_back(arc);
    }
    facts.apply(arcs, true);
    const SetVenue venue{draw_venue(), draw_point(), {}, "Bar"};
    facts.apply({venue});
    std::string rows = "user,lat,lon,count,time,venue,venue_name,category\n";
    for (; checkins > 0; --checkins) {
      const AddCheckin row = draw_checkin(facts);
      facts.apply({row});
      rows += fmt::format("{},{},{},{},{},{},{}\n", row.user,
                          row.point ? fmt::format("{:#},{:#}", row.point->y, row.point->x) : ",",
                          row.count, row.local_time ? format_timestamp(*row.local_time) : "",
                          row.venue.id, row.venue.name, row.venue.category);
    }
    Inputs inputs;
    inputs.friends.paths = {scratch.write("friends.csv", friends)};
    inputs.checkins.paths = {scratch.write("checkins.csv", rows)};
    inputs.venues.paths = {
        scratch.write("venues.csv", fmt::format("venue,lat,lon,category\n{},{},{},Bar\n",
                                                venue.venue, venue.point->y, venue.point->x))};
    inputs.topics = {{"x"}};
    inputs.max_bad_rows = 0;
    const uint64_t generations = open().counters().compactions;
    const uint64_t sequence = writer->sequence();
    EXPECT_EQ(append_files(*writer, inputs).database.sequence, sequence + 1);
    if (open().counters().compactions == generations) return;
    facts.settle(true);
    ++large_appends;
  }

  Rules draw_rules() {
    Rules rules;
    if (random() % 2 == 0) rules.snap_limit = one_of({100.0, 500.0, 2000.0, double{INFINITY}});
    const uint64_t home = random() % 5;
    if (home == 0) rules.places = Places::Central;
    if (home == 1) rules = laid_over({.home_radius = INFINITY, .places = Places::All}, rules);
    if (home == 2 || home == 3) rules.home_radius = one_of({800.0, 2000.0});
    if (random() % 3 == 0)
      rules.exclude_categories =
          random() % 2 == 0 ? std::vector<std::string>{"Home"} : std::vector<std::string>{};
    if (random() % 3 == 0) rules.symmetric = random() % 2 == 0;
    return rules;
  }

  /// A commit comes while it runs, which the rules from before still read.
  void alter() {
    const Rules rules = draw_rules();
    Inputs map;
    if (random() % 2 == 0) {
      facts.has_north_street = !facts.has_north_street;
      map.road_nodes.paths = {scratch.write("nodes.csv", facts.map_table(true))};
      map.roads.paths = {scratch.write("roads.csv", facts.map_table(false))};
    }
    const Transaction meanwhile{draw_arc(), AddCheckin{draw_user(), draw_point()}};
    bool is_committed = false;
    const auto progress = [&](std::string_view stage, double) {
      if (stage == "catalog" && !std::exchange(is_committed, true)) writer->commit(meanwhile);
    };
    alter_with_map(*writer, map, {rules}, {.threads = 1, .progress = progress});
    ASSERT_TRUE(is_committed);
    facts.apply(meanwhile);
    facts.rules = laid_over(rules, facts.rules);
    facts.settle();
  }

  Database open(const char* directory = "db") {
    return Database(directory, {.file_system = &disk});
  }

  void expect_as_a_fresh_load() {
    const Database changed = open();
    std::map<std::string, uint64_t> stored;
    for (const std::string& user : changed.users()) {
      for (const auto& rows : {changed.visits(user), changed.uncounted_visits(user)}) {
        for (const VenueVisit& row : rows)
          stored[Facts::text_of(user, row.point, row.local_time, row.venue)] += row.count;
      }
    }
    ASSERT_EQ(fmt::to_string(fmt::join(stored, "\n")),
              fmt::to_string(fmt::join(facts.checkins(), "\n")));
    ASSERT_THAT(changed.list_users(), ::testing::ElementsAreArray(facts.users()));
    changed.check();

    facts.load("fresh", disk);
    const Database fresh = open("fresh");
    ASSERT_EQ(contents_of(changed), contents_of(fresh));
    EXPECT_EQ(changed.info().uncounted_checkins, fresh.info().uncounted_checkins);
    uncounted += fresh.info().uncounted_checkins;
    for (const std::string& user : facts.users()) {
      const double distance = fresh.distance("anchor", user);
      EXPECT_THAT(changed.distance("anchor", user),
                  ::testing::DoubleNear(distance, std::isinf(distance) ? 0 : distance * 1e-5));
      const Query query{.user = user, .k = 2, .max_distance = 1700};
      EXPECT_EQ(changed.query(query).members.size(), fresh.query(query).members.size());
    }
  }

  static constexpr int64_t kMonday = 1'704'067'200;
  std::mt19937_64 random{GetParam()};
  Scratch scratch;
  MemoryFileSystem disk;
  Facts facts;
  std::optional<Writer> writer;
  uint64_t uncounted = 0;
  int large_appends = 0;
};
INSTANTIATE_TEST_SUITE_P(Seeds, RandomRules, ::testing::Range<uint64_t>(0, 12));

TEST_P(RandomRules, LeaveWhatAFreshLoadHoldsByEveryDoor) {
  facts.rules = laid_over(draw_rules(), facts.rules);
  facts.load("db", disk);
  writer.emplace("db",
                 WriterOptions{.auto_compact = false, .log_bytes = 2048, .file_system = &disk});
  for (int round = 0; round < 24; ++round) {
    SCOPED_TRACE(round);
    if (round % 6 == 2) {
      append(round == 8 ? 150 : 12);
    } else if (round % 6 == 4) {
      alter();
    } else if (round == 17) {
      writer->compact({.threads = 1});
      facts.settle();
    } else {
      for (int left = 8; left > 0; --left) commit();
    }
    expect_as_a_fresh_load();
    ASSERT_FALSE(HasFailure());
  }
  EXPECT_GT(uncounted, 0);
  EXPECT_EQ(large_appends, 1);
}

}  // namespace
}  // namespace kith::testing
