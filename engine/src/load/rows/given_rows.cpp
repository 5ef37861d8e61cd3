#include "engine/src/load/rows/given_rows.h"

#include <fmt/format.h>
#include <utf8proc.h>

#include <cmath>
#include <limits>
#include <utility>

#include "storage/src/layout/model/geometry.h"
#include "storage/src/layout/model/text.h"

namespace kith {
namespace {

constexpr double kNotGiven = std::numeric_limits<double>::quiet_NaN();

[[noreturn]] void refuse_row(const std::string& why) { throw Error(ErrorKind::BadInput, why); }

/// False for NaN too.
bool is_moderate(double value) { return std::abs(value) <= input::kMaxMagnitude; }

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

[[noreturn]] void refuse_point_off_globe(Point point) {
  refuse_row(
      fmt::format("x {}, y {} is not on the globe: x is the longitude, from -180 to 180, "
                  "and y the latitude, from -90 to 90",
                  point.x, point.y));
}

}  // namespace

std::string_view checked_text(std::string_view text, std::string_view what, size_t most_bytes) {
  if (trim(text).size() > most_bytes) {
    refuse_row(fmt::format("{} is longer than {} bytes: {}", what, most_bytes, quote(text)));
  }
  if (!is_valid_text(text)) {
    refuse_row(fmt::format("{} must be UTF-8 with no zero byte: {}", what, quote(text)));
  }
  return trim(text);
}

std::string_view checked_name(std::string_view text, std::string_view what) {
  const std::string_view name = checked_text(text, what);
  if (name.empty()) refuse_row(fmt::format("{} is empty", what));
  return name;
}

std::vector<std::string> checked_topics(std::span<const std::string> topics) {
  if (topics.size() > input::kMaxTopics) {
    refuse_row(fmt::format("there are {} topics, and a database holds at most {}", topics.size(),
                           input::kMaxTopics));
  }
  std::vector<std::string> names;
  Interner folded;
  for (const std::string& topic : topics) {
    names.emplace_back(checked_name(topic, "a topic's name"));
    if (folded.intern(fold(names.back())) + 1 != names.size()) {
      refuse_row(fmt::format("the topic {} is named twice (letter case does not tell topics apart)",
                             quote(topic)));
    }
  }
  return names;
}

void check_influence(std::span<const double> influence, std::span<const std::string> topics) {
  if (influence.size() != topics.size()) {
    refuse_row(
        fmt::format("an arc has {} probabilities for {} topics: set the topics first, and "
                    "give one for each",
                    influence.size(), topics.size()));
  }
  for (size_t topic = 0; topic < topics.size(); ++topic) {
    if (influence[topic] >= 0 && influence[topic] <= 1) continue;
    refuse_row(fmt::format("an arc's probability for {} is {}, which is not from 0 to 1",
                           quote(topics[topic]), influence[topic]));
  }
}

void PointChecker::check(Point point, bool known_on_globe) {
  if (!is_moderate(point.x) || !is_moderate(point.y)) {
    refuse_row(fmt::format("x {}, y {} is not a point within {:g} of the origin", point.x, point.y,
                           input::kMaxMagnitude));
  }
  tally_.add(point);
  if (is_on_globe(point)) return;
  if (known_on_globe) refuse_point_off_globe(point);
  if (!first_off_globe_) first_off_globe_ = point;
}

void PointChecker::require_on_globe() const {
  if (first_off_globe_) refuse_point_off_globe(*first_off_globe_);
}

RoadNodeId GivenRoads::node_number(std::string_view id) {
  const uint32_t node = ids_.intern(id);
  network_.nodes.resize(ids_.size(), {kNotGiven, kNotGiven});
  return RoadNodeId{node};
}

void GivenRoads::add_node(std::string_view id, Point point) {
  const RoadNodeId node = node_number(id);
  Point& known = network_.nodes[number(node)];
  if (!std::isnan(known.x) && known != point) {
    refuse_row(fmt::format("the road node {} was already added at another point", quote(id)));
  }
  known = point;
}

void GivenRoads::add_road(std::string_view from, std::string_view to, std::optional<double> length,
                          std::optional<double> seconds, bool one_way) {
  from = checked_name(from, "a road node's id");
  to = checked_name(to, "a road node's id");
  if (length && (!is_moderate(*length) || *length < 0)) {
    refuse_row(fmt::format("the road from {} to {} has the length {}, which is not from 0 to {:g}",
                           quote(from), quote(to), *length, input::kMaxMagnitude));
  }
  if (seconds && (!is_moderate(*seconds) || *seconds < 0)) {
    refuse_row(fmt::format("the road from {} to {} takes {} seconds, which is not from 0 to {:g}",
                           quote(from), quote(to), *seconds, input::kMaxMagnitude));
  }
  network_.roads.push_back({node_number(from), node_number(to), length.value_or(kNotGiven),
                            seconds.value_or(kNotGiven), one_way});
}

RoadNetwork GivenRoads::finish(bool on_globe, const Inputs& inputs) {
  if (inputs.speed && !(*inputs.speed > 0 && is_moderate(*inputs.speed))) {
    throw Error(ErrorKind::InvalidArgument, "`speed` must be above 0");
  }
  for (uint32_t node = 0; node < ids_.size(); ++node) {
    if (!std::isnan(network_.nodes[node].x)) continue;
    refuse_row(
        fmt::format("a road leads to the node {}, which was never added", quote(ids_[node])));
  }
  for (Road& road : network_.roads) {
    if (std::isnan(road.length)) {
      road.length =
          straight_line(network_.nodes[number(road.a)], network_.nodes[number(road.b)], on_globe);
    }
    if (inputs.cost != RoadCost::Time || !std::isnan(road.seconds)) continue;
    if (!inputs.speed) {
      refuse_row(fmt::format("the road from {} to {} has no time: give its seconds, or a `speed`",
                             quote(ids_[number(road.a)]), quote(ids_[number(road.b)])));
    }
    road.seconds = road.length / *inputs.speed;
  }
  network_.on_globe = on_globe;
  std::exchange(ids_, {});
  return std::move(network_);
}

}  // namespace kith
