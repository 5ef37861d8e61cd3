#include "engine/src/export/export_tables.h"

#include <algorithm>
#include <optional>

#include "engine/src/ingest/time_rules.h"
#include "query/src/roads/distances.h"
#include "storage/src/layout/catalog/catalog_entries.h"
#include "storage/src/layout/roads/road_map.h"
#include "storage/src/layout/social/adjacency.h"
#include "storage/src/layout/visits/history.h"

namespace kith {
namespace {

constexpr size_t kFriendshipsPerTask = 256;

void write_axes(CsvWriter& csv, bool on_globe) {
  csv.text(on_globe ? "lat" : "x").text(on_globe ? "lon" : "y");
}

void write_point(CsvWriter& csv, Point point, bool on_globe) {
  csv.real(on_globe ? point.y : point.x).real(on_globe ? point.x : point.y);
}

/// Formats a time by RFC 3339. Z marks an instant whose local time is not known.
std::string time_text(const TimedVisit& visit) {
  if (!visit.local_time) return "";
  if (visit.offset == TimedVisit::kOnlyInstant) return format_timestamp({*visit.local_time, 0});
  const bool is_ahead = visit.knows_offset() && visit.offset != 0;
  return format_timestamp(
      {*visit.local_time, is_ahead ? std::optional(visit.offset) : std::nullopt});
}

/// A load prefers a column of offsets to its time zone, so no zone shifts the exported times. The
/// column also tells a local time that is known to equal UTC from one whose offset is unknown.
std::string offset_text(const TimedVisit& visit) {
  // A load takes only whole quarters of an hour from this column.
  return visit.knows_offset() && visit.offset % 900 == 0 ? std::to_string(visit.offset) : "";
}

/// A time that was read before the database had its zone or clock would be moved by them when it
/// is loaded again. So it gets the offset with which its clock stays as it is.
void pin_clock(TimedVisit& visit, const TimeRules& rules) {
  if (!visit.local_time || visit.knows_offset()) return;
  const bool is_clock = visit.offset == TimedVisit::kOnlyClock;
  if (!rules.zone && !(is_clock && rules.clock == Clock::Utc)) return;
  CheckinInput times{.local_time = visit.local_time};
  if (is_clock) TimeRules{rules.zone}.complete({}, times);
  visit.set_time(times.time.value_or(*visit.local_time), times.local_time);
}

std::vector<double> distances_between(DatabaseAccess::State& state, std::span<const UserPair> pairs,
                                      const Workers& workers, const std::stop_token& stop) {
  std::vector<double> distances(pairs.size());
  workers.run(
      (pairs.size() + kFriendshipsPerTask - 1) / kFriendshipsPerTask, [&](size_t task, unsigned) {
        const size_t first = task * kFriendshipsPerTask;
        const auto part = pairs.subspan(first, std::min(kFriendshipsPerTask, pairs.size() - first));
        try {
          state.read([&](Reader& reader) {
            Budget budget(UINT64_MAX, std::nullopt, stop);
            std::ranges::copy(Distances(reader, budget).exact(part), &distances[first]);
          });
        } catch (const Stopped&) {
          workers.check_stop();
        }
      });
  return distances;
}

}  // namespace

ExportTables::ExportTables(const Database& database, const ExportOptions& options)
    : state_(DatabaseAccess::state(database)),
      options_(options),
      workers_(0, options.stop),
      positions_(state_.read([](Reader& reader) { return UserPositions(reader); })),
      ids_(state_.read([&](Reader& reader) { return read_all_ids(reader, positions_, workers_); })),
      venues_(state_.read([&](Reader& reader) { return StoredVenues(reader, workers_); })),
      named_(state_.manifest.social.users),
      is_visited_(state_.manifest.history.venues + size_t{1}) {}

template <class Visit>
void ExportTables::for_each_user(Visit visit) const {
  for (uint32_t position = 0; position < ids_.size(); ++position) {
    workers_.check_stop();
    visit(positions_.user_at(position), ids_[position]);
  }
}

void ExportTables::friends(CsvWriter& csv) {
  const SocialLayout& social = state_.manifest.social;
  csv.text("from").text("to");
  for (const std::string& topic : social.topics) csv.text(topic);
  csv.end_row();
  state_.read([&](Reader& reader) {
    AdjacencyReader adjacency(reader);
    for_each_user([&](UserId user, std::string_view id) {
      adjacency.for_each_friendship(user, 2, [&](const Friendship& friendship) {
        csv.text(id).text(id_of(friendship.other));
        for (size_t topic = 0; topic < social.topics.size(); ++topic) {
          csv.real(social.influence.decode(social.influence.load(friendship.influence, topic)));
        }
        csv.end_row();
        named_[number(user)] = true;
      });
    });
    // A load fails if no user with check-ins is in the friends' table. So in that case one of them
    // gets a self-loop, which the load accepts as a mention and then drops.
    std::optional<std::string_view> visitor;
    HistoryReader histories(reader);
    for (uint32_t user = 0; user < named_.size(); ++user) {
      if (histories.all(UserId{user}).empty()) continue;
      if (named_[user]) return;
      visitor = id_of(UserId{user});
    }
    if (!visitor || social.friendships == 0) return;
    csv.text(*visitor).text(*visitor);
    for (size_t topic = 0; topic < social.topics.size(); ++topic) csv.whole(0);
    csv.end_row();
  });
}

void ExportTables::checkins(CsvWriter& csv) {
  const bool on_globe = state_.manifest.roads.on_globe;
  const HistoryLayout& history = state_.manifest.history;
  const TimeTally& times = history.times;
  const TimeRules rules = TimeRules::after(history);
  const bool has_offsets =
      times.checkins > times.only_clock + times.only_instant ||
      (times.checkins > 0 && (rules.zone || (times.only_clock > 0 && rules.clock == Clock::Utc)));
  write_axes(csv.text("user"), on_globe);
  csv.text("count");
  if (times.checkins > 0) csv.text("time");
  if (history.venues > 0) csv.text("venue").text("venue_name").text("category");
  if (has_offsets) csv.text("offset");
  csv.end_row();

  state_.read([&](Reader& reader) {
    HistoryReader histories(reader);
    for_each_user([&](UserId user, std::string_view id) {
      for (PointVisit& visit : histories.all(user)) {
        pin_clock(visit, rules);
        write_point(csv.text(id), visit.point, on_globe);
        csv.whole(visit.count);
        if (times.checkins > 0) csv.text(time_text(visit));
        const VenueEntry venue = venues_[visit.venue];
        if (history.venues > 0) csv.text(venue.id).text(venue.name).text(venue.category);
        if (has_offsets) csv.text(offset_text(visit));
        csv.end_row();
        named_[number(user)] = true;
        is_visited_[number(venues_.own_entry(visit.venue))] = true;
      }
    });
  });
}

bool ExportTables::has_venues() const {
  bool has_any = false;
  venues_.for_each([&](VenueId /*venue*/, bool /*is_listed*/) { has_any = true; });
  return has_any;
}

void ExportTables::venues(CsvWriter& csv) {
  const bool on_globe = state_.manifest.roads.on_globe;
  write_axes(csv.text("venue"), on_globe);
  csv.text("name").text("category").text("learnt").end_row();
  venues_.for_each([&](VenueId number, bool is_listed) {
    // A venue that is known only from check-ins has gone with the last of them.
    if (!is_listed && !is_visited_[kith::number(number)]) return;
    const VenueEntry venue = venues_[number];
    csv.text(venue.id);
    if (venue.point) {
      write_point(csv, *venue.point, on_globe);
    } else {
      csv.text("").text("");
    }
    csv.text(venue.name).text(venue.category).whole(is_listed ? 0 : 1).end_row();
  });
}

void ExportTables::keywords(CsvWriter& csv) {
  const bool are_some_learnt = state_.manifest.settings.learnt_keywords;
  csv.text("user").text("keyword");
  if (are_some_learnt) csv.text("learnt");
  csv.end_row();
  state_.read([&](Reader& reader) {
    StoredKeywords keywords(reader);
    for_each_user([&](UserId user, std::string_view id) {
      const auto write = [&](std::string_view keyword, bool is_learnt) {
        csv.text(id).text(keyword);
        if (are_some_learnt) csv.whole(is_learnt ? 1 : 0);
        csv.end_row();
        named_[number(user)] = true;
      };
      keywords.for_each(user, write);
      if (!named_[number(user)]) write("", false);
    });
  });
}

void ExportTables::nodes(CsvWriter& csv) {
  const RoadLayout& layout = state_.manifest.roads;
  write_axes(csv.text("id"), layout.on_globe);
  csv.end_row();
  state_.read([&](Reader& reader) {
    MapReader map(reader);
    for (uint32_t node = 0; node < layout.nodes; ++node) {
      workers_.check_stop();
      write_point(csv.whole(node), map.node(RoadNodeId{node}).point, layout.on_globe);
      csv.end_row();
    }
  });
}

void ExportTables::roads(CsvWriter& csv) {
  const JourneyLayout& journeys = state_.manifest.roads.journeys;
  csv.text("from").text("to").text("length");
  if (journeys.cost == RoadCost::Time) csv.text("seconds");
  if (journeys.one_way) csv.text("oneway");
  if (journeys.last_resorts) csv.text("last_resort");
  csv.end_row();
  state_.read([&](Reader& reader) {
    MapReader map(reader);
    for (uint32_t tile = 0; tile < map.tile_count(); ++tile) {
      workers_.check_stop();
      for (const MapRoad& road : map.tile(tile)) {
        csv.whole(number(road.a)).whole(number(road.b)).real(road.length);
        if (journeys.cost == RoadCost::Time) csv.real(road.seconds);
        if (journeys.one_way) csv.whole(road.one_way ? 1 : 0);
        if (journeys.last_resorts) csv.whole(road.last_resort ? 1 : 0);
        csv.end_row();
      }
    }
  });
}

void ExportTables::users(CsvWriter& csv) {
  state_.read([&](Reader& reader) {
    csv.text("user");
    const std::vector<std::string> columns = read_notes(reader.catalog).attribute_columns;
    for (const std::string& column : columns) csv.text(column);
    csv.end_row();
    for_each_user([&](UserId user, std::string_view id) {
      std::vector<std::string> values = read_attributes(reader.catalog, user);
      if (values.empty()) return;
      values.resize(columns.size());
      csv.text(id);
      for (const std::string& value : values) csv.text(value);
      csv.end_row();
    });
  });
}

void ExportTables::friendships(CsvWriter& csv) {
  csv.text("from").text("to");
  if (options_.truss) csv.text("truss");
  if (options_.distance) csv.text("distance");
  csv.end_row();
  for (uint32_t user = 0; user < named_.size();) {
    workers_.check_stop();
    std::vector<UserPair> pairs;
    std::vector<uint32_t> trusses;
    state_.read([&](Reader& reader) {
      AdjacencyReader adjacency(reader);
      for (; user < named_.size() && pairs.size() < 16 * kFriendshipsPerTask * workers_.threads();
           ++user) {
        adjacency.for_each_friendship(UserId{user}, 2, [&](const Friendship& friendship) {
          if (number(friendship.other) < user) return;
          pairs.push_back({UserId{user}, friendship.other});
          trusses.push_back(friendship.truss);
        });
      }
    });
    std::vector<double> distances;
    if (options_.distance) distances = distances_between(state_, pairs, workers_, options_.stop);
    for (size_t i = 0; i < pairs.size(); ++i) {
      csv.text(id_of(pairs[i].a)).text(id_of(pairs[i].b));
      if (options_.truss) csv.whole(trusses[i]);
      if (options_.distance) csv.real(distances[i]);
      csv.end_row();
    }
  }
}

}  // namespace kith
