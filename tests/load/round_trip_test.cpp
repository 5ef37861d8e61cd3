// Whatever a database holds, a load of its export gives the same database.
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <random>
#include <set>

#include "engine/src/common/word_lists.h"
#include "kith/export.h"
#include "tests/load/load_fixture.h"

namespace kith::testing {
namespace {

/// Makes a small database of all that could mislead a reader of its files.
class AwkwardDatabase {
 public:
  explicit AwkwardDatabase(uint64_t seed) : random_(seed) {
    users_.insert(users_.begin() + 1, {"gone", "kept"});
  }

  void make(const std::filesystem::path& directory) {
    LoadOptions options{.overwrite = true, .threads = 1, .discard_changes = true, .directed = true};
    options.learn_influence = one_in(6);
    if (one_in(4)) options.places = Places::Central;
    Inputs inputs{.coordinates = on_globe_ ? Coordinates::Globe : Coordinates::Planar};
    const bool has_roads = !one_in(3);
    if (has_roads && one_in(3)) inputs.cost = RoadCost::Time;
    if (!on_globe_ && one_in(2)) inputs.plane_unit = 0.3048;
    if (one_in(4)) inputs.time_zone = "Europe/London";
    if (one_in(3)) inputs.ids = IdKind::Text;

    Loader loader(directory, options);
    loader.set_inputs(inputs);
    add_people(loader);
    for (size_t i = 0, rows = below(30) + (options.learn_influence ? 1 : 0); i < rows; ++i)
      add_checkin(loader, users_[i % users_.size()]);
    if (has_roads) add_roads(loader);
    loader.finish();
    if (one_in(2)) change(directory, options.learn_influence);
  }

 private:
  size_t below(size_t limit) { return random_() % limit; }
  bool one_in(size_t count) { return below(count) == 0; }
  double fraction() { return static_cast<double>(below(1000)) / (one_in(2) ? 1000 : 1001); }
  Point point() { return {8 + fraction() / 300, 47 + fraction() / 300}; }

  std::string text() {
    static constexpr std::array kWhole = {
        "NA",   "None",       "nan",        "1.23457E+17", "1e+05", "007",  "7",
        "7.0",  "1,072",      "-5",         "total",       "user",  "from", "to",
        "time", "lat:double", "2024-03-01", "24/03/01",    "c",     "p",    "0.5",
        "[]",   "5:7",        "Unnamed: 0", "sep=;",       "```",   "---",  "[{'name': 'x'}]",
        "{}",   "0"};
    static constexpr std::array kPieces = {"a",   "B",    "é",    "字",     "\\\"", "\"", ",", ";",
                                           "|",   "\\",   "'",    "[",      "]",    "#",  "%", "=",
                                           "x y", "x\ty", "x\ny", "x\r\ny", "{",    ">"};
    if (one_in(3)) return kWhole.at(below(kWhole.size()));
    std::string made;
    for (size_t left = 1 + below(4); left > 0; --left) made += kPieces.at(below(kPieces.size()));
    return made;
  }

  std::vector<std::string> texts(size_t count) {
    std::set<std::string> made;
    while (made.size() < count) made.insert(text());
    std::vector<std::string> shuffled(made.begin(), made.end());
    std::ranges::shuffle(shuffled, random_);
    return shuffled;
  }

  void add_people(Loader& loader) {
    const std::vector<std::string> topics = texts(below(3));
    const std::vector<std::string> columns = texts(below(3));
    loader.set_topics(topics);
    for (size_t user = 0; user < users_.size(); ++user) {
      for (const size_t other : {user + 1, below(users_.size())}) {
        std::vector<double> influence(topics.size());
        std::ranges::generate(influence, [&] { return one_in(3) ? 1.0 : fraction(); });
        loader.add_arc(users_[user], users_[other % users_.size()], influence);
      }
      if (one_in(2)) loader.add_keyword(users_[user], text());
      for (const std::string& column : columns) {
        if (one_in(2)) loader.add_attribute(users_[user], column, text());
      }
    }
  }

  void add_checkin(Loader& loader, const std::string& user) {
    const size_t venue = below(venues_.size() / 3 + 1);
    CheckinInput checkin{.point = point(), .count = static_cast<uint32_t>(1 + below(3))};
    if (3 * venue < venues_.size()) {
      checkin.venue = venues_[3 * venue];
      checkin.category = venues_[3 * venue + 1];
      checkin.venue_name = venues_[3 * venue + 2];
    }
    // By the kind of times: none, instants, clocks, both with an offset, or the last two mixed.
    const auto moment = static_cast<int64_t>(below(4'000'000'000)) - 100'000'000;
    const size_t kind = one_in(5) ? 0 : times_ == 4 ? 2 + below(2) : times_;
    if (kind == 1 || kind == 3) checkin.time = moment;
    if (kind >= 2) checkin.local_time = moment + offsets_.at(below(offsets_.size()));
    loader.add_checkin(user, checkin);
  }

  void add_roads(Loader& loader) {
    const size_t nodes = 2 + below(5);
    for (size_t node = 0; node < nodes; ++node) loader.add_road_node(fmt::to_string(node), point());
    for (size_t node = 0; node < nodes; ++node) {
      const auto length = one_in(2) ? std::optional(fraction() * 9000) : std::nullopt;
      loader.add_road(fmt::to_string(node), fmt::to_string((node + 1) % nodes), length,
                      1 + fraction() * 9000, one_in(3));
    }
  }

  void change(const std::filesystem::path& directory, bool learns) {
    Writer writer(directory);
    writer.commit({RemoveUser{"gone"}, AddKeyword{"new " + text(), text()},
                   SetAttribute{"kept", "note", text()},
                   SetVenue{.venue = text(), .point = point(), .name = text()}});
    // What is learnt follows the facts only at a compaction.
    if (learns) writer.compact();
    writer.close();
  }

  std::mt19937_64 random_;
  bool on_globe_ = one_in(2);
  size_t times_ = below(5);
  std::array<int, 2> offsets_ = {900 * (static_cast<int>(below(9)) - 4), one_in(2) ? 0 : -36'000};
  std::vector<std::string> users_ = texts(1 + below(8));
  /// An id, a category and a name for each.
  std::vector<std::string> venues_ = texts(3 * below(4));
};

/// By the point reads, which share no code with the export.
std::multiset<std::string> contents_of(const Database& database) {
  const Info info = database.info();
  std::multiset<std::string> facts{fmt::format("{} nodes, {} roads, globe {}, topics {}",
                                               info.road_nodes, info.roads, info.on_globe,
                                               fmt::join(info.topics, "/"))};
  for (const std::string& user : database.users()) {
    facts.insert(fmt::format("user {}", user));
    for (const std::string& word : database.keywords(user)) facts.insert(user + " likes " + word);
    for (const auto& [column, value] : database.attributes(user))
      facts.insert(fmt::format("{} has {} {}", user, column, value));
    for (const VenueVisit& visit : database.visits(user)) {
      facts.insert(fmt::format("{} at {} {} x{} @{} in {}/{}/{}", user, visit.point.x,
                               visit.point.y, visit.count, visit.local_time.value_or(-1),
                               visit.venue.id, visit.venue.name, visit.venue.category));
    }
    for (const Friend& other : database.friends(user)) {
      facts.insert(fmt::format("{} sways {} by {} from {:.5g}", user, other.id,
                               fmt::join(other.influence_out, "/"),
                               database.distance(user, other.id)));
    }
  }
  return facts;
}

std::vector<std::string> differences(const std::multiset<std::string>& a,
                                     const std::multiset<std::string>& b) {
  std::vector<std::string> only_in_one;
  std::ranges::set_symmetric_difference(a, b, std::back_inserter(only_in_one));
  return only_in_one;
}

class RoundTrip : public LoadTest {
 protected:
  /// The lines of the check-ins, which also hold the instants and the check-ins that do not count.
  std::multiset<std::string> exported_lines(const Database& database) const {
    std::multiset<std::string> lines;
    for (const auto& file : export_csv(database, folder, {.overwrite = true}).files) {
      const std::string text = read_file(file);
      for (std::string_view rest = text; file.stem() == "checkins" && !rest.empty();)
        lines.emplace(take_word(rest, "\n"));
    }
    return lines;
  }

  void expect_same(const Database& original, Inputs inputs) const {
    inputs.folder = folder;
    const std::multiset<std::string> checkins = exported_lines(original);
    const LoadReport report =
        load_files(scratch / "again", inputs, {.overwrite = true, .threads = 1});
    EXPECT_EQ(report.bad_rows_file, "");
    const Database again(scratch / "again");
    EXPECT_THAT(differences(contents_of(again), contents_of(original)), ::testing::IsEmpty());
    EXPECT_TRUE(again.info().rules == original.info().rules);
    EXPECT_THAT(differences(exported_lines(again), checkins), ::testing::IsEmpty());
  }

  std::filesystem::path folder = scratch / "export";
};

TEST_F(RoundTrip, AnyDatabaseComesBackFromItsFilesAndItsFrames) {
  for (uint64_t seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE(seed);
    AwkwardDatabase(seed).make(db);
    const Database database(db);
    EXPECT_NO_THROW(expect_same(database, {}));

    // The folder gives the frames their rules, and these say what its own tables need not.
    Inputs frames{.topics = std::vector<std::string>(), .length_unit = 1};
    for (const auto& [name, table] : export_arrow(database))
      input_table(frames, name).frames.push_back(table.frame());
    for (size_t topic = 0; topic < database.info().topics.size(); ++topic)
      frames.topics->push_back(fmt::to_string(3 + topic));
    frames.friends.columns = {{"from", "1"}, {"to", "2"}};
    if (database.info().rules.cost == RoadCost::Time) frames.time_unit = 1;
    set_input_option(frames, "verbatim", "yes");
    frames.keywords.columns = {{"keyword", "2"}};
    frames.users.columns = {{"user", "1"}};
    EXPECT_NO_THROW(expect_same(database, frames));
  }
}

}  // namespace
}  // namespace kith::testing
