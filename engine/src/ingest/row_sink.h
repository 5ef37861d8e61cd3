// The engine's one way in for rows. A Load makes a database of them and an Append a transaction,
// and neither knows whether they come from files or from a program.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "engine/src/ingest/described_items.h"
#include "engine/src/ingest/time_rules.h"
#include "engine/src/ingest/venue_table.h"
#include "kith/load.h"
#include "storage/src/layout/model/road_network.h"
#include "storage/src/layout/topics/action_entries.h"

namespace kith {

struct ArcRow {
  std::string_view from;
  std::string_view to;
  /// One for each topic.
  std::span<const double> influence;
};

struct CheckinRow : CheckinInput {
  std::string_view user;
  /// In place of the times: a number on no known calendar, which no check-in keeps.
  std::optional<int64_t> order;
};

/// Takes valid rows: text is UTF-8, trimmed and within limits.h, ids are not empty, and numbers are
/// finite and in range. A source that cannot vouch for that goes through a RowChecker. A row's
/// views need last only until the call returns.
class RowSink {
 public:
  RowSink() = default;
  RowSink(const RowSink&) = delete;
  RowSink& operator=(const RowSink&) = delete;
  virtual ~RowSink() = default;

  /// Names the topics of the arcs that follow.
  virtual void set_topics(std::span<const std::string> topics) = 0;
  /// Loops and repeats are allowed.
  virtual void add_arc(const ArcRow& arc) = 0;
  /// The source has already completed the check-in from a table of `venues` and by `times`, and
  /// has given it a point.
  virtual void add_checkin(const CheckinRow& checkin) = 0;
  virtual void add_action(std::string_view user, const ActionEntry& action) = 0;
  /// The source has checked it against `described_items`.
  virtual void add_item(std::string_view id, const Description& description) = 0;
  /// An empty keyword adds only the user.
  virtual void add_keyword(std::string_view user, std::string_view keyword) = 0;
  /// Names the columns of the attributes that follow.
  virtual void set_columns(std::span<const std::string> columns) = 0;
  /// `values` has one for each column, perhaps empty.
  virtual void add_attributes(std::string_view user, std::span<const std::string_view> values) = 0;
  /// Takes the whole map at once, in metres or planar units. It may have loops and parallel roads.
  virtual void set_roads(RoadNetwork roads) = 0;
  /// For a check-in that names only its venue. If that has no point yet, it may get latitude
  /// and longitude 0, 0 until then; and if that is excluded, any point will do.
  virtual std::optional<Point> point_of_venue(std::string_view id) { return venues.point_of(id); }

  /// Counts a source's memory against the cap: its buffers, and what it keeps of earlier rows.
  virtual void count_source_memory(size_t /*buffer_bytes*/, size_t /*kept_bytes*/) {}

  VenueTable venues;
  DescribedItems described_items;
  TimeRules times;
  /// Whether points are known to be longitudes and latitudes.
  bool on_globe = false;
  std::optional<IdKind> ids;
  /// Whether point_of_venue() knows of venues that no row has given.
  bool has_stored_venues = false;
  /// Whether keywords are learnt here. The rows that an export marks as learnt are then not wanted.
  bool learns_keywords = false;
};

}  // namespace kith
