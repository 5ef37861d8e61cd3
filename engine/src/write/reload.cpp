#include "engine/src/write/reload.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "engine/src/check/read_network.h"
#include "engine/src/common/rules.h"
#include "engine/src/ingest/refuse.h"
#include "engine/src/ingest/row_checker.h"
#include "engine/src/load/load.h"
#include "engine/src/load/options.h"
#include "engine/src/write/rebuild.h"
#include "kith/messages.h"

namespace kith {
namespace {

/// Makes the stored roads follow the rules that have changed, and returns whether any cost has.
bool measure_anew(RoadNetwork& roads, const Rules& before, Rules now) {
  const RoadCost cost = now.cost.value_or(RoadCost::Length);
  const bool is_two_way = now.two_way == true;
  if (!roads.on_globe) to_plane_unit("`speed`", now.speed, now.plane_unit);
  require_option(
      now.osm_profile.value_or(OsmProfile::Car) == before.osm_profile.value_or(OsmProfile::Car),
      "another `osm_profile` takes other ways: give the `roads` again");
  require_option(is_two_way || before.two_way != true,
                 "the roads were stored without their directions: give the `roads` again");
  require_option(
      cost != RoadCost::Time || roads.cost != RoadCost::Time ||
          now.speed.value_or(0).value == before.speed.value_or(0).value,
      "the roads were stored with their times: give the `roads` again with the new `speed`");
  if (cost == RoadCost::Time && roads.cost != RoadCost::Time) {
    require_option(
        now.speed.has_value(),
        "the roads were stored without times: give the `roads` again, or one `speed` for all");
    for (Road& road : roads.roads) road.seconds = road.length / now.speed.value_or(1).value;
  }
  const bool has_changed = cost != roads.cost || (is_two_way && roads.one_way);
  roads.cost = cost;
  roads.one_way = roads.one_way && !is_two_way;
  return has_changed;
}

void warn_of_lifted_exclusions(const Rules& before, const Rules& now, LoadReport& report) {
  const std::vector<std::string> none;
  for (const std::string& name : before.exclude_categories.value_or(none)) {
    if (std::ranges::count(now.exclude_categories.value_or(none), name) > 0) continue;
    report.warnings.push_back(
        fmt::format("{} is no longer in `exclude_categories`, so its later check-ins are stored.",
                    quote(name)));
  }
}

class Replay {
 public:
  Replay(Reader& reader, Load& load, Reload& changes)
      : reader_(reader),
        load_(load),
        changes_(changes),
        positions_(reader),
        ids_(read_all_ids(reader, positions_, load.workers())) {}

  void give_roads(const Rules& before, const Rules& now) {
    const bool on_globe = reader_.manifest.roads.on_globe;
    require_option(!on_globe || !now.plane_unit,
                   "`plane_unit` is for planar data, and these are degrees");
    const bool is_new = changes_.roads.has_value();
    RoadNetwork roads =
        is_new ? *std::exchange(changes_.roads, {}) : read_roads(reader_, load_.workers());
    roads.plane_unit = now.plane_unit;
    load_.declared.roads = is_new;
    load_.declared.points_fit_the_map = !is_new;
    if (!is_new && !measure_anew(roads, before, now)) {
      // Roads that are the same both ways keep the directions with which their hierarchy was built.
      load_.declared.one_way = roads.one_way;
      load_.keep_hierarchy(read_hierarchy(reader_, roads, load_.workers()));
    }
    load_.set_roads(std::move(roads));
  }

  void give_friends_and_keywords() {
    const SocialLayout& social = reader_.manifest.social;
    std::vector<std::string> topics = social.topics;
    topics.insert(topics.end(), changes_.alteration.add_topics.begin(),
                  changes_.alteration.add_topics.end());
    RowChecker(load_).set_topics(topics);
    std::vector<double> influence(topics.size());
    AdjacencyReader adjacency(reader_);
    StoredKeywords keywords(reader_);
    for_each_user([&](UserId user, std::string_view id) {
      load_.add_keyword(id, "");
      keywords.for_each(user, [&](std::string_view keyword, bool is_learnt) {
        if (!is_learnt) load_.add_keyword(id, keyword);
      });
      adjacency.for_each_stored_friendship(user, 2, [&](const Friendship& friendship) {
        for (size_t topic = 0; topic < social.topics.size(); ++topic) {
          influence[topic] = social.influence.get(friendship.influence, topic);
        }
        load_.add_arc({id, ids_[positions_.position_of(friendship.other)], influence});
      });
    });
  }

  void give_checkins() {
    const StoredVenues stored(reader_, load_.workers());
    load_.count_source_memory(0, ids_.memory_bytes() + stored.memory_bytes());
    const VenueTable none;
    const VenueTable& appended = changes_.venues != nullptr ? *changes_.venues : none;
    for (uint32_t label = 1; label < appended.labels(); ++label) {
      const VenueTable::Label venue = appended.label(label);
      if (venue.is_listed && venue.own == label) load_.venues.add(venue.id, venue);
    }
    add_stored_venues(stored, load_.venues);

    HistoryReader histories(reader_);
    for_each_user([&](UserId user, std::string_view id) {
      for (const PointVisit& row : histories.all(user)) {
        const VenueEntry venue = stored[row.venue];
        CheckinRow checkin{checkin_of(row, venue), id};
        if (const std::optional<VenueRow> anew = appended.find(venue.id); anew && anew->is_listed) {
          if (anew->point && checkin.point == venue.point) checkin.point = *anew->point;
          if (!anew->name.empty()) checkin.venue_name = anew->name;
          if (!anew->category.empty()) checkin.category = anew->category;
        }
        load_.add_checkin(checkin);
      }
    });
  }

  void give_actions() {
    if (read_action_counts(reader_.catalog).items == 0) return;
    for_each_item(reader_.catalog, [&](std::string_view id, const ItemEntry& item) {
      if (item.is_listed) load_.add_item(id, item.description());
    });
    for_each_user([&](UserId user, std::string_view id) {
      for_each_action(reader_.catalog, user,
                      [&](const ActionEntry& action) { load_.add_action(id, action); });
    });
  }

  void give_metadata() {
    const StoredMetadata metadata(reader_);
    load_.set_columns(metadata.columns());
    for_each_user([&](UserId user, std::string_view id) {
      const std::vector<std::string> values = metadata.values_of(user);
      const std::vector<std::string_view> views(values.begin(), values.end());
      if (!views.empty()) load_.add_attributes(id, views);
    });
  }

 private:
  template <class Visit>
  void for_each_user(Visit visit) {
    for (uint32_t position = 0; position < positions_.size(); ++position) {
      load_.workers().check_stop();
      visit(positions_.user_at(position), ids_[position]);
    }
  }

  Reader& reader_;
  Load& load_;
  Reload& changes_;
  const UserPositions positions_;
  const Interner ids_;
};

}  // namespace

LoadReport reload(DatabaseAccess::State& snapshot, const LoadOptions& options,
                  storage::Staging& staging, Reload changes, LoadReport report) {
  const Rules before = rules_of(snapshot.manifest);
  const Rules now = laid_over(rules_in(options), laid_over(changes.alteration.rules, before));
  require_option(now.learnt_influence != true || now.learn_influence == true ||
                     !snapshot.manifest.social.topics.empty(),
                 "`already_learnt` is for friends with topics, and these have none");
  if (changes.play_rows && changes.topics != snapshot.manifest.social.topics) {
    throw Error(ErrorKind::Conflict,
                "the database's topics changed while the rows were read: append them again");
  }
  warn_of_lifted_exclusions(before, now, report);

  Load load(staging, options);
  load.set_rules(now);
  load.forget_erased_venues(snapshot.overlay.totals.has_erasures);
  load.times.has_unix_times =
      snapshot.manifest.history.times.has_unix_times || changes.has_unix_times;
  snapshot.read_unlocked([&](Reader& reader) {
    load.continuation = {.arcs = 2 * reader.manifest.social.friendships,
                         .symmetric = changes.symmetric,
                         .offsets = read_offsets(reader.catalog)};
    load.workers().report("reading", 0);
    Replay replay(reader, load, changes);
    replay.give_roads(before, now);
    replay.give_friends_and_keywords();
    replay.give_checkins();
    replay.give_actions();
    replay.give_metadata();
  });
  if (changes.play_rows) changes.play_rows(load);
  return load.finish(std::move(report));
}

}  // namespace kith
