// Holds the rows that a program gives, to a load or in a commit, to the rules of a file's rows.
// Everything here throws BadInput for a row that breaks them.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/src/ingest/limits.h"
#include "engine/src/ingest/row_sink.h"

namespace kith {

/// Returns the text without the spaces around it. `what` names it, such as "a user's id".
std::string_view checked_text(std::string_view text, std::string_view what,
                              size_t most_bytes = kMaxNameBytes);
/// The same for text that may not be empty.
std::string_view checked_name(std::string_view text, std::string_view what);
inline std::string_view checked_user(std::string_view id) {
  return checked_name(id, "a user's id");
}
/// A keyword is stored and exported in its folded form, so that must keep to the limit too.
bool is_too_long_folded(std::string_view keyword);
std::string_view checked_keyword(std::string_view keyword);

void check_influence(std::span<const double> influence, std::span<const std::string> topics);
void check_point(Point point, bool on_globe);
/// Returns the check-in with its texts trimmed. It checks all but the point.
CheckinInput checked_checkin(CheckinInput checkin);
/// Completes a checked check-in's times, or sets them from `written`. `own` is the row's zone.
void settle_times(CheckinInput& checkin, TimeRules& rules, const TimeRules::Zone& own = {},
                  const std::optional<Timestamp>& written = {});

/// Checks an action's time, and completes it by the zone of `rules`.
TimedVisit checked_action_time(const ActionTime& when, const TimeRules& rules,
                               const std::optional<Timestamp>& written = {});

/// Checks and completes rows, and hands them to a sink. A row that is refused leaves the sink as it
/// was. kith/loader.h describes the arguments.
class RowChecker {
 public:
  explicit RowChecker(RowSink& sink) : sink_(sink) {}

  void set_topics(std::span<const std::string> topics);
  void add_arc(std::string_view from, std::string_view to, std::span<const double> influence);
  void add_venue(const Venue& venue, Point point);
  void add_checkin(std::string_view user, const CheckinInput& checkin);
  void add_action(std::string_view user, std::string_view item, const ActionTime& when);
  void add_item(std::string_view item, std::string_view text, std::string_view category);
  void add_keyword(std::string_view user, std::string_view keyword);
  void add_attribute(std::string_view user, std::string_view column, std::string_view value);
  /// Nodes and roads may come in any order, so they wait here for take_roads().
  void add_road_node(std::string_view id, Point point);
  void add_road(std::string_view from, std::string_view to, std::optional<double> length,
                std::optional<double> seconds, bool one_way);

  // Points may come before it is known whether they lie on the globe.
  bool has_points() const { return points_.has_any(); }
  bool could_be_degrees() const { return points_.could_be_degrees(); }
  void require_degrees() const {
    if (first_off_globe_) check_point(*first_off_globe_, true);
  }

  bool has_roads() const { return node_ids_.size() > 0; }
  /// Measures the roads that have no length. If the cost is time, `speed` times those with no time.
  RoadNetwork take_roads(bool on_globe, RoadCost cost, std::optional<Length> speed);

 private:
  /// The id under Rules::ids. The result may be a view of `room`.
  std::string_view spelt(std::string_view id, std::string& room) const;
  void see_point(Point point);
  RoadNodeId node_number(std::string_view id);

  RowSink& sink_;
  std::vector<std::string> topics_;
  std::array<std::string, 2> spelt_;
  DegreesTally points_;
  std::optional<Point> first_off_globe_;
  Interner node_ids_;
  /// A point, a length or a time that is not known yet is NaN.
  RoadNetwork roads_;
};

}  // namespace kith
