// The manifest says where everything is. It is the page file's metadata, and does not grow with
// users or roads.
//
// Its core is all that format 1 has, and the core's fields never change. From format 2 on, sections
// follow it. A section is a struct with a `kTag` of its own, and new fields go at its end.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "storage/src/layout/index/index_layout.h"
#include "storage/src/layout/roads/road_layout.h"
#include "storage/src/layout/social/social_layout.h"
#include "storage/src/layout/topics/learnt_model.h"
#include "storage/src/layout/visits/timed_visit.h"

namespace kith {

/// The rules and the options of the index, which commits and compactions follow.
/// The snap limit is in RoadLayout, and the page size in the file's header.
struct LoadSettings {
  static constexpr uint32_t kTag = 1;

  bool symmetric = false;
  double home_radius = kInfinity;
  bool central_places = false;
  uint32_t min_visits = 0;

  // The fields of IndexOptions.
  uint32_t road_pivots = 0;
  uint32_t social_pivots = 0;
  uint32_t index_pivots = 0;
  std::vector<double> weights;
  uint32_t restarts = 0;
  uint32_t swaps = 0;
  uint64_t seed = 0;
  bool baselines = false;
  bool checkin_bounds = false;
  bool shuffled_users = false;

  std::vector<std::string> exclude_categories;

  // These are as in Rules. An enum is stored as its value plus 1, and 0 stands for none.
  bool directed = false;
  uint8_t ids = 0;
  bool learnt_keywords = false;
  bool two_way = false;
  double speed = 0;
  uint8_t osm_profile = 0;
  std::vector<std::string> learnt_topics;
  uint32_t topic_count = 0;

  KITH_FIELDS(symmetric, home_radius, central_places, min_visits, road_pivots, social_pivots,
              index_pivots, weights, restarts, swaps, seed, baselines, checkin_bounds,
              shuffled_users, exclude_categories, directed, ids, learnt_keywords, two_way, speed,
              osm_profile, learnt_topics, topic_count)
};

/// Where the road pivots are. Only a check of the database reads this, and format 1 lacks it.
struct RoadPivotPlaces {
  static constexpr uint32_t kTag = 2;

  /// In the order of the pivot vectors. None if there are no check-ins.
  std::vector<PlaceId> places;

  KITH_FIELDS(places)
};

/// Where to find the times and venues of check-ins.
struct HistoryLayout {
  static constexpr uint32_t kTag = 10;

  /// It has no records if no check-in has a time or a venue.
  storage::RecordTable table;
  /// How many numbers venues have taken, and how many of those are variants or removed.
  uint32_t venues = 0;
  uint32_t spare_venues = 0;
  /// The check-ins that count in no distance: their table, which may have no records, and the sum
  /// of their counts.
  storage::RecordTable uncounted_table;
  uint64_t uncounted = 0;
  /// Of all check-ins, whether they count or not.
  TimeTally times;
  /// The load's time zone and clock, which also apply to check-ins that are added later.
  std::string time_zone;
  bool has_clock = false;
  Clock clock = Clock::Local;
  /// Whether the catalog lists the venues' visitors, as it does from format 3 on.
  bool lists_visitors = false;

  std::optional<Clock> given_clock() const {
    return has_clock ? std::optional(clock) : std::nullopt;
  }

  KITH_FIELDS(table, venues, times.checkins, times.first, times.last, time_zone, times.only_clock,
              times.only_instant, times.has_offsets, has_clock, clock, lists_visitors,
              times.has_unix_times, spare_venues, uncounted_table, uncounted)
};

/// Stored only where a compaction has kept an order of the users that it has outdated a little.
struct OrderAge {
  static constexpr uint32_t kTag = 40;

  /// How many users have made friends or moved far since the order was found.
  uint64_t misplaced_users = 0;

  KITH_FIELDS(misplaced_users)
};

/// The plain road graph of roads/road_graph.h, which only the paper's method and the baselines
/// read.
struct RoadGraphLayout {
  static constexpr uint32_t kTag = 50;

  storage::RecordTable arcs;
  storage::RecordTable nodes_by_address;

  KITH_FIELDS(arcs, nodes_by_address)
};

/// For each place that was loaded, a distance code (2 bytes) for each road pivot.
struct PlacePivotLayout {
  static constexpr uint32_t kTag = 51;

  storage::FixedTable codes;

  KITH_FIELDS(codes)
};

struct Manifest {
  SocialLayout social;
  RoadLayout roads;
  IndexLayout index;

  LoadSettings settings;
  HistoryLayout history;
  /// It has no topics unless compactions learn influence.
  LearntModel model;
  std::optional<RoadPivotPlaces> road_pivots;
  /// These two are stored only if the load asked for them.
  std::optional<RoadGraphLayout> road_graph;
  std::optional<PlacePivotLayout> place_pivots;
  OrderAge order;

  storage::ByteWriter encode() const;
  /// Fills in what an earlier format did not store, so that no reader needs to know the format.
  /// `version` is the database's, which its catalog holds.
  static Manifest decode(storage::Bytes bytes, uint32_t version);

  KITH_FIELDS(social, roads, index)
};

}  // namespace kith
