#include "engine/src/export/export_tables.h"

#include <algorithm>
#include <optional>
#include <unordered_map>

#include "kith/load.h"
#include "query/src/roads/distances.h"
#include "storage/src/layout/catalog/catalog_entries.h"
#include "storage/src/layout/roads/checkins.h"
#include "storage/src/layout/roads/road_map.h"
#include "storage/src/layout/social/adjacency.h"
#include "storage/src/layout/visits/history.h"

namespace kith {
namespace {

constexpr uint32_t kIdsPerRead = 4096;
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

/// Finds the places that a load with the default snap limit would leave out.
class FarPlaces {
 public:
  explicit FarPlaces(Reader& reader) : checkins_(reader) {
    MapReader map(reader);
    for (uint32_t number = 0; number < reader.manifest.roads.nodes; ++number) {
      const MapNode node = map.node(RoadNodeId{number});
      point_at_[node.address] = node.point;
    }
  }

  /// The point on the road, if the place is far from it.
  std::optional<Point> stand_in(PlaceId place, Point given) {
    const Spot spot = checkins_.spot(place);
    const Point a = point_at_[spot.a];
    const Point b = point_at_[spot.b];
    if (TangentPlane(given, true).project_onto(a, b).gap < kDefaultSnapLimit) return std::nullopt;
    if (spot.along == 1) return b;
    return Point{eastward(0, a.x + spot.along * eastward(a.x, b.x, true), true),
                 a.y + spot.along * (b.y - a.y)};
  }

 private:
  CheckinReader checkins_;
  std::unordered_map<uint32_t, Point> point_at_;
};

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
      named_(state_.manifest.social.users) {
  for (uint64_t first = 0; first < positions_.size(); first += kIdsPerRead) {
    workers_.check_stop();
    for (const std::string& id : database.users(first, kIdsPerRead)) ids_.intern(id);
  }
  if (ids_.size() != positions_.size()) storage::throw_malformed("two users have one id");
}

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
    CheckinReader checkins(reader);
    for (uint32_t user = 0; user < named_.size(); ++user) {
      if (checkins.visits(UserId{user}).empty()) continue;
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
  const RoadLayout& layout = state_.manifest.roads;
  state_.read([&](Reader& reader) {
    const HistoryLayout& history = reader.manifest.history;
    std::optional<FarPlaces> far;
    // Beside a road of last resort, the point on the road might snap to another road.
    if (layout.on_globe && layout.snap_limit > kDefaultSnapLimit && layout.roads > 0 &&
        !layout.journeys.last_resorts) {
      far.emplace(reader);
    }
    write_axes(csv.text("user"), layout.on_globe);
    csv.text("count");
    if (far) csv.text("given_lat").text("given_lon");
    const TimeTally& times = history.times;
    const bool has_offsets = times.checkins > times.only_clock + times.only_instant;
    if (times.checkins > 0) csv.text("time");
    if (history.venues > 0) csv.text("venue").text("venue_name").text("category");
    if (has_offsets) csv.text("offset");
    csv.end_row();
    CheckinReader checkins(reader);
    HistoryReader histories(reader);
    for_each_user([&](UserId user, std::string_view id) {
      for (const TimedVisit& visit : histories.history(user)) {
        const Point given = checkins.point(visit.place);
        const auto stand_in = far ? far->stand_in(visit.place, given) : std::nullopt;
        write_point(csv.text(id), stand_in.value_or(given), layout.on_globe);
        csv.whole(visit.count);
        if (far) write_point(csv, given, true);
        if (times.checkins > 0) csv.text(time_text(visit));
        if (history.venues > 0) {
          const VenueEntry venue = read_venue(reader.catalog, visit.venue);
          csv.text(venue.id).text(venue.name).text(venue.category);
        }
        if (has_offsets) csv.text(offset_text(visit));
        csv.end_row();
        if (stand_in) ++moved_checkins_;
        named_[number(user)] = true;
      }
    });
  });
}

void ExportTables::keywords(CsvWriter& csv) {
  csv.text("user").text("keyword").end_row();
  state_.read([&](Reader& reader) {
    std::vector<std::string> texts;
    for (uint32_t keyword = 0; keyword < reader.manifest.social.keywords; ++keyword) {
      workers_.check_stop();
      texts.push_back(read_keyword_text(reader.catalog, KeywordId{keyword}));
    }
    AdjacencyReader adjacency(reader);
    for_each_user([&](UserId user, std::string_view id) {
      const std::vector<KeywordId> keywords = adjacency.keywords(user);
      for (const KeywordId keyword : keywords) csv.text(id).text(texts[number(keyword)]).end_row();
      if (keywords.empty() && !named_[number(user)]) csv.text(id).text("").end_row();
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
