#include "engine/src/ingest/row_checker.h"

#include <utf8proc.h>

#include <cmath>
#include <limits>
#include <utility>

#include "engine/src/ingest/id_speller.h"
#include "engine/src/ingest/refuse.h"
#include "storage/src/layout/model/geometry.h"
#include "storage/src/layout/model/text.h"

namespace kith {
namespace {

constexpr double kNotGiven = std::numeric_limits<double>::quiet_NaN();

/// False for NaN too.
bool is_moderate(double value) { return std::abs(value) <= kMaxMagnitude; }

bool is_valid_text(std::string_view text) {
  for (size_t at = 0; at < text.size();) {
    utf8proc_int32_t letter = 0;
    const auto size = utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(&text[at]),
                                       static_cast<utf8proc_ssize_t>(text.size() - at), &letter);
    if (size <= 0 || letter == 0) return false;
    at += static_cast<size_t>(size);
  }
  return true;
}

void check_time(const Timestamp& time) {
  if (is_in_calendar(time)) return;
  refuse_input("a time is {}, which is not in the years 1 to 9999: give seconds since 1970",
               time.clock);
}

}  // namespace

std::string_view checked_text(std::string_view text, std::string_view what, size_t most_bytes) {
  if (trim(text).size() > most_bytes) {
    refuse_input("{} is longer than {} bytes: {}", what, most_bytes, quote(text));
  }
  if (!is_valid_text(text)) {
    refuse_input("{} must be UTF-8 with no zero byte: {}", what, quote(text));
  }
  return trim(text);
}

std::string_view checked_name(std::string_view text, std::string_view what) {
  const std::string_view name = checked_text(text, what);
  if (name.empty()) refuse_input("{} is empty", what);
  return name;
}

bool is_too_long_folded(std::string_view keyword) {
  // Folding makes a text at most three times as long.
  return 3 * keyword.size() > kMaxNameBytes && fold(keyword).size() > kMaxNameBytes;
}

std::string_view checked_keyword(std::string_view keyword) {
  keyword = checked_text(keyword, "a keyword");
  if (!is_too_long_folded(keyword)) return keyword;
  refuse_input("a keyword is longer than {} bytes once its letter case is folded: {}",
               kMaxNameBytes, quote(keyword));
}

void check_influence(std::span<const double> influence, std::span<const std::string> topics) {
  if (influence.size() != topics.size()) {
    refuse_input(
        "an arc has {} probabilities for {} topics: set the topics first, and give one for each",
        influence.size(), topics.size());
  }
  for (size_t topic = 0; topic < topics.size(); ++topic) {
    if (influence[topic] >= 0 && influence[topic] <= 1) continue;
    refuse_input("an arc's probability for {} is {}, which is not from 0 to 1",
                 quote(topics[topic]), influence[topic]);
  }
}

void check_point(Point point, bool on_globe) {
  if (!is_moderate(point.x) || !is_moderate(point.y)) {
    refuse_input("x {}, y {} is not a point within {:g} of the origin", point.x, point.y,
                 kMaxMagnitude);
  }
  if (!on_globe || is_on_globe(point)) return;
  refuse_input(
      "x {}, y {} is not on the globe: x is the longitude, from -180 to 180, and y the latitude, "
      "from -90 to 90",
      point.x, point.y);
}

CheckinInput checked_checkin(CheckinInput checkin) {
  if (checkin.count == 0) refuse_input("a check-in's count must be 1 or more");
  checkin.venue = checked_text(checkin.venue, "a venue");
  checkin.venue_name = checked_text(checkin.venue_name, "a venue's name");
  checkin.category = checked_text(checkin.category, "a category");
  if (checkin.time) check_time(*checkin.time);
  if (checkin.local_time) check_time(*checkin.local_time);
  if (checkin.time && checkin.local_time &&
      std::abs(*checkin.local_time - *checkin.time) >= TimedVisit::kOffsetLimit) {
    refuse_input(
        "local_time is a day or more from its time: give one moment on two clocks, or "
        "only one of them");
  }
  return checkin;
}

void settle_times(CheckinInput& checkin, TimeRules& rules, const TimeRules::Zone& own,
                  const std::optional<Timestamp>& written) {
  if (written) check_time(*written);
  const TimeDoubt doubt =
      written ? rules.read(*written, std::nullopt, own, checkin) : rules.complete(own, checkin);
  if (doubt == TimeDoubt::None) return;
  refuse_input("the time {} {}",
               format_timestamp(written.value_or(Timestamp(checkin.time.value_or(0), 0))),
               explain(doubt));
}

std::string_view RowChecker::spelt(std::string_view id, std::string& room) const {
  const auto number = sink_.ids == IdKind::Numbers ? as_whole_number(id) : std::nullopt;
  return number ? std::string_view(room = *number) : id;
}

TimedVisit checked_action_time(const ActionTime& when, const TimeRules& rules,
                               const std::optional<Timestamp>& written) {
  CheckinInput times = checked_checkin({.time = when.time, .local_time = when.local_time});
  if (written && (when.time || when.local_time)) {
    refuse_input("give an action a timestamp or its times, not both");
  }
  // Only the order of actions counts, so a Unix time may stand among times with offsets.
  TimeRules own{rules.zone, rules.clock};
  settle_times(times, own, {}, written);
  TimedVisit settled;
  settled.set_time(times.time, times.local_time);
  return settled;
}

void RowChecker::set_topics(std::span<const std::string> topics) {
  if (topics.size() > kMaxTopics) {
    refuse_input("there are {} topics, and a database holds at most {}", topics.size(), kMaxTopics);
  }
  std::vector<std::string> names;
  Interner folded;
  for (const std::string& topic : topics) {
    names.emplace_back(checked_name(topic, "a topic's name"));
    if (folded.intern(fold(names.back())) + 1 != names.size()) {
      refuse_input("the topic {} is named twice (letter case does not tell topics apart)",
                   quote(topic));
    }
  }
  sink_.set_topics(names);
  topics_ = std::move(names);
}

void RowChecker::add_arc(std::string_view from, std::string_view to,
                         std::span<const double> influence) {
  const ArcRow arc{spelt(checked_user(from), spelt_[0]), spelt(checked_user(to), spelt_[1]),
                   influence};
  check_influence(influence, topics_);
  sink_.add_arc(arc);
}

void RowChecker::see_point(Point point) {
  check_point(point, sink_.on_globe);
  points_.add(point);
  if (!first_off_globe_ && !is_on_globe(point)) first_off_globe_ = point;
}

void RowChecker::add_venue(const Venue& venue, Point point) {
  see_point(point);
  const std::string_view id = spelt(checked_name(venue.id, "a venue's id"), spelt_[0]);
  const VenueRow row{is_nowhere(sink_.on_globe, point) ? std::nullopt : std::optional(point),
                     checked_text(venue.name, "a venue's name"),
                     checked_text(venue.category, "a category")};
  if (sink_.venues.find(id).value_or(row) != row) {
    refuse_input("venue {} was added before with another point, name or category", quote(id));
  }
  sink_.venues.add(id, row);
}

void RowChecker::add_checkin(std::string_view user, const CheckinInput& checkin) {
  user = spelt(checked_user(user), spelt_[0]);
  CheckinRow row{checked_checkin(checkin), user};
  row.venue = spelt(row.venue, spelt_[1]);
  if (row.at_venue) VenueRow{sink_.point_of_venue(row.venue)}.complete(row, sink_.on_globe);
  if (row.at_venue) refuse_input("unknown venue {}: add it before its check-ins", quote(row.venue));
  see_point(row.point);
  settle_times(row, sink_.times);
  sink_.add_checkin(row);
}

void RowChecker::add_action(std::string_view user, std::string_view item, const ActionTime& when) {
  user = spelt(checked_user(user), spelt_[0]);
  item = spelt(checked_name(item, "an item's id"), spelt_[1]);
  sink_.add_action(user, {item, checked_action_time(when, sink_.times)});
}

void RowChecker::add_item(std::string_view item, std::string_view text, std::string_view category) {
  item = spelt(checked_name(item, "an item's id"), spelt_[0]);
  const Description description{checked_text(text, "an item's text", kMaxTextBytes),
                                checked_text(category, "a category")};
  if (!sink_.described_items.agrees(item, description)) {
    refuse_input("item {} was added before with another text or category", quote(item));
  }
  sink_.add_item(item, description);
}

void RowChecker::add_keyword(std::string_view user, std::string_view keyword) {
  user = spelt(checked_user(user), spelt_[0]);
  sink_.add_keyword(user, checked_keyword(keyword));
}

void RowChecker::add_attribute(std::string_view user, std::string_view column,
                               std::string_view value) {
  user = spelt(checked_user(user), spelt_[0]);
  const std::string name(checked_name(column, "a column's name"));
  value = checked_text(value, "a value of metadata", kMaxAttributeBytes);
  sink_.set_columns({&name, 1});
  sink_.add_attributes(user, {&value, 1});
}

RoadNodeId RowChecker::node_number(std::string_view id) {
  const uint32_t node = node_ids_.intern(id);
  roads_.nodes.resize(node_ids_.size(), {kNotGiven, kNotGiven});
  return RoadNodeId{node};
}

void RowChecker::add_road_node(std::string_view id, Point point) {
  id = checked_name(id, "a road node's id");
  see_point(point);
  const RoadNodeId node = node_number(id);
  Point& known = roads_.nodes[number(node)];
  if (!std::isnan(known.x) && known != point) {
    refuse_input("the road node {} was already added at another point", quote(id));
  }
  known = point;
}

void RowChecker::add_road(std::string_view from, std::string_view to, std::optional<double> length,
                          std::optional<double> seconds, bool one_way) {
  from = checked_name(from, "a road node's id");
  to = checked_name(to, "a road node's id");
  if (length && (!is_moderate(*length) || *length < 0)) {
    refuse_input("the road from {} to {} has the length {}, which is not from 0 to {:g}",
                 quote(from), quote(to), *length, kMaxMagnitude);
  }
  if (seconds && (!is_moderate(*seconds) || *seconds < 0)) {
    refuse_input("the road from {} to {} takes {} seconds, which is not from 0 to {:g}",
                 quote(from), quote(to), *seconds, kMaxMagnitude);
  }
  roads_.roads.push_back({node_number(from), node_number(to), length.value_or(kNotGiven),
                          seconds.value_or(kNotGiven), one_way});
}

RoadNetwork RowChecker::take_roads(bool on_globe, RoadCost cost, std::optional<Length> speed) {
  for (uint32_t node = 0; node < node_ids_.size(); ++node) {
    if (!std::isnan(roads_.nodes[node].x)) continue;
    refuse_input("a road leads to the node {}, which was never added", quote(node_ids_[node]));
  }
  for (Road& road : roads_.roads) {
    if (std::isnan(road.length)) {
      road.length =
          straight_line(roads_.nodes[number(road.a)], roads_.nodes[number(road.b)], on_globe);
    }
    if (cost != RoadCost::Time || !std::isnan(road.seconds)) continue;
    if (!speed) {
      refuse_input("the road from {} to {} has no time: give its seconds, or a `speed`",
                   quote(node_ids_[number(road.a)]), quote(node_ids_[number(road.b)]));
    }
    road.seconds = road.length / speed->value;
  }
  roads_.on_globe = on_globe;
  std::exchange(node_ids_, {});
  return std::move(roads_);
}

}  // namespace kith
