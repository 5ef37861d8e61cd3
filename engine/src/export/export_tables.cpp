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

void write_axes(RowWriter& out, bool on_globe) {
  out.text(on_globe ? "lat" : "x").text(on_globe ? "lon" : "y");
}

void write_point(RowWriter& out, Point point, bool on_globe) {
  out.real(on_globe ? point.y : point.x).real(on_globe ? point.x : point.y);
}

/// An offset of 0 marks an instant whose local time is not known.
std::optional<Timestamp> written_time(const TimedVisit& visit) {
  if (!visit.local_time) return std::nullopt;
  if (visit.offset == TimedVisit::kOnlyInstant) return Timestamp(*visit.local_time, 0);
  const bool is_ahead = visit.knows_offset() && visit.offset != 0;
  return Timestamp(*visit.local_time, is_ahead ? std::optional(visit.offset) : std::nullopt);
}

/// A load prefers a column of offsets to its time zone, so no zone shifts the exported times. The
/// column also tells a local time that is known to equal UTC from one whose offset is unknown.
std::optional<int64_t> written_offset(const TimedVisit& visit) {
  // A load takes only whole quarters of an hour from this column.
  return visit.knows_offset() && visit.offset % 900 == 0 ? std::optional<int64_t>(visit.offset)
                                                         : std::nullopt;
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

void pin_clock(TimedVisit& visit, const TimeRules& rules) {
  if (!visit.local_time || visit.knows_offset()) return;
  const bool is_clock = visit.offset == TimedVisit::kOnlyClock;
  if (!rules.zone && !(is_clock && rules.clock == Clock::Utc)) return;
  CheckinInput times{.local_time = visit.local_time};
  if (is_clock) TimeRules{rules.zone}.complete({}, times);
  visit.set_time(times.time.value_or(*visit.local_time), times.local_time);
}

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

void ExportTables::friends(RowWriter& out) {
  const SocialLayout& social = state_.manifest.social;
  out.text("from").text("to");
  for (const std::string& topic : social.topics) out.text(topic);
  out.end_row();
  state_.read([&](Reader& reader) {
    AdjacencyReader adjacency(reader);
    for_each_user([&](UserId user, std::string_view id) {
      adjacency.for_each_friendship(user, 2, [&](const Friendship& friendship) {
        out.text(id).text(id_of(friendship.other));
        for (size_t topic = 0; topic < social.topics.size(); ++topic) {
          out.real(social.influence.get(friendship.influence, topic));
        }
        out.end_row();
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
    out.text(*visitor).text(*visitor);
    for (size_t topic = 0; topic < social.topics.size(); ++topic) out.real(0);
    out.end_row();
  });
}

void ExportTables::checkins(RowWriter& out) {
  const bool on_globe = state_.manifest.roads.on_globe;
  const HistoryLayout& history = state_.manifest.history;
  const TimeTally& times = history.times;
  const TimeRules rules = TimeRules::after(history);
  const bool has_offsets =
      times.checkins > times.only_clock + times.only_instant ||
      (times.checkins > 0 && (rules.zone || (times.only_clock > 0 && rules.clock == Clock::Utc)));
  write_axes(out.text("user"), on_globe);
  out.text("count");
  if (times.checkins > 0) out.text("time");
  if (history.venues > 0) out.text("venue").text("venue_name").text("category");
  if (has_offsets) out.text("offset");
  out.end_row();

  state_.read([&](Reader& reader) {
    HistoryReader histories(reader);
    for_each_user([&](UserId user, std::string_view id) {
      for (PointVisit& visit : histories.all(user)) {
        pin_clock(visit, rules);
        write_point(out.text(id), visit.point, on_globe);
        out.whole(visit.count);
        if (times.checkins > 0) out.time(written_time(visit));
        const VenueEntry venue = venues_[visit.venue];
        if (history.venues > 0) out.text(venue.id).text(venue.name).text(venue.category);
        if (has_offsets) out.seconds(written_offset(visit));
        out.end_row();
        named_[number(user)] = true;
        is_visited_[number(venues_.own_entry(visit.venue))] = true;
      }
    });
  });
}

const char* ExportTables::time_format() const {
  const TimeTally& times = state_.manifest.history.times;
  const TimeRules rules = TimeRules::after(state_.manifest.history);
  if (times.only_clock == 0 || rules.zone || rules.clock == Clock::Utc) return "tss:UTC";
  return times.only_clock == times.checkins ? "tss:" : nullptr;
}

bool ExportTables::has_venues() const {
  bool has_any = false;
  venues_.for_each([&](VenueId /*venue*/, bool /*is_listed*/) { has_any = true; });
  return has_any;
}

void ExportTables::venues(RowWriter& out) {
  const bool on_globe = state_.manifest.roads.on_globe;
  write_axes(out.text("venue"), on_globe);
  out.text("name").text("category").text("learnt").end_row();
  venues_.for_each([&](VenueId number, bool is_listed) {
    // A venue that is known only from check-ins has gone with the last of them.
    if (!is_listed && !is_visited_[kith::number(number)]) return;
    const VenueEntry venue = venues_[number];
    out.text(venue.id);
    if (venue.point) {
      write_point(out, *venue.point, on_globe);
    } else {
      out.text("").text("");
    }
    out.text(venue.name).text(venue.category).whole(is_listed ? 0 : 1).end_row();
  });
}

void ExportTables::keywords(RowWriter& out) {
  const bool are_some_learnt = state_.manifest.settings.learnt_keywords;
  out.text("user").text("keyword");
  if (are_some_learnt) out.text("learnt");
  out.end_row();
  state_.read([&](Reader& reader) {
    StoredKeywords keywords(reader);
    for_each_user([&](UserId user, std::string_view id) {
      const auto write = [&](std::string_view keyword, bool is_learnt) {
        out.text(id).text(keyword);
        if (are_some_learnt) out.whole(is_learnt ? 1 : 0);
        out.end_row();
        named_[number(user)] = true;
      };
      keywords.for_each(user, write);
      if (!named_[number(user)]) write("", false);
    });
  });
}

void ExportTables::nodes(RowWriter& out) {
  const RoadLayout& layout = state_.manifest.roads;
  write_axes(out.text("id"), layout.on_globe);
  out.end_row();
  state_.read([&](Reader& reader) {
    MapReader map(reader);
    for (uint32_t node = 0; node < layout.nodes; ++node) {
      workers_.check_stop();
      write_point(out.whole(node), map.node(RoadNodeId{node}).point, layout.on_globe);
      out.end_row();
    }
  });
}

void ExportTables::roads(RowWriter& out) {
  const JourneyLayout& journeys = state_.manifest.roads.journeys;
  out.text("from").text("to").text("length");
  if (journeys.cost == RoadCost::Time) out.text("seconds");
  if (journeys.one_way) out.text("oneway");
  if (journeys.last_resorts) out.text("last_resort");
  out.end_row();
  state_.read([&](Reader& reader) {
    MapReader map(reader);
    for (uint32_t tile = 0; tile < map.tile_count(); ++tile) {
      workers_.check_stop();
      for (const MapRoad& road : map.tile(tile)) {
        out.whole(number(road.a)).whole(number(road.b)).real(road.length);
        if (journeys.cost == RoadCost::Time) out.real(road.seconds);
        if (journeys.one_way) out.whole(road.one_way ? 1 : 0);
        if (journeys.last_resorts) out.whole(road.last_resort ? 1 : 0);
        out.end_row();
      }
    }
  });
}

void ExportTables::users(RowWriter& out) {
  state_.read([&](Reader& reader) {
    out.text("user");
    const std::vector<std::string> columns = read_notes(reader.catalog).attribute_columns;
    for (const std::string& column : columns) out.text(column);
    out.end_row();
    for_each_user([&](UserId user, std::string_view id) {
      std::vector<std::string> values = read_attributes(reader.catalog, user);
      if (values.empty()) return;
      values.resize(columns.size());
      out.text(id);
      for (const std::string& value : values) out.text(value);
      out.end_row();
    });
  });
}

void ExportTables::friendships(RowWriter& out) {
  out.text("from").text("to");
  if (options_.truss) out.text("truss");
  if (options_.distance) out.text("distance");
  out.end_row();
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
      out.text(id_of(pairs[i].a)).text(id_of(pairs[i].b));
      if (options_.truss) out.whole(trusses[i]);
      if (options_.distance) out.real(distances[i]);
      out.end_row();
    }
  }
}

}  // namespace kith
