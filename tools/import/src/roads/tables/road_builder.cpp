#include "tools/import/src/roads/tables/road_builder.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>

#include "engine/src/ingest/refuse.h"

namespace kith::input {
namespace {

/// A length that is still to be measured, or a time that is still to be worked out.
constexpr double kPending = std::numeric_limits<double>::quiet_NaN();

}  // namespace

RoadBuilder::RoadBuilder(RoadNetwork network, const Inputs& inputs)
    : network_(std::move(network)),
      one_way_(!inputs.two_way),
      timed_(inputs.cost == RoadCost::Time),
      length_ratios_(network_.on_globe) {}

bool RoadBuilder::trim_to_bends(RoadNodeId a, RoadNodeId b, std::vector<Point>& line) const {
  if (line.empty()) return true;
  const auto possible = [&](Point p) {
    return network_.on_globe ? is_on_globe(p)
                             : std::max(std::abs(p.x), std::abs(p.y)) <= kMaxMagnitude;
  };
  if (!std::ranges::all_of(line, possible)) return false;
  const auto gaps = [&](Point first, Point last) {
    return distance(point(a), first) + distance(last, point(b));
  };
  if (gaps(line.back(), line.front()) < gaps(line.front(), line.back())) std::ranges::reverse(line);

  double length = 0;
  for (size_t i = 1; i < line.size(); ++i) length += distance(line[i - 1], line[i]);
  // Ends are rounded, or set aside from the node to show a direction.
  const double slack = network_.on_globe ? 10 : length / 100;
  if (gaps(line.front(), line.back()) > 2 * (distance(point(a), point(b)) + slack) + length)
    return false;
  line.erase(std::unique(line.begin(), line.end()), line.end());
  if (distance(line.back(), point(b)) <= slack) line.pop_back();
  if (!line.empty() && distance(line.front(), point(a)) <= slack) line.erase(line.begin());
  return true;
}

uint32_t RoadBuilder::nodes_for_bends(RoadNodeId a, RoadNodeId b, std::span<const Point> bends) {
  constexpr int kMostParallels = 64;
  std::vector<Point>& nodes = network_.nodes;
  // osm2gmns draws the two directions of a road a few metres apart.
  const auto coincide = [&](Point p, Point q) {
    return p == q || (network_.on_globe && distance(p, q) < 8);
  };
  const uint64_t ends = uint64_t{number(a)} << 32 | number(b);
  auto known = known_bends_.find(ends);
  for (int tried = 0; tried < kMostParallels && known != known_bends_.end() && known->first == ends;
       ++tried, ++known) {
    const auto [first, count] = known->second;
    if (std::ranges::equal(bends, std::span(nodes).subspan(first, count), coincide)) return first;
  }
  if (nodes.size() + bends.size() >= UINT32_MAX) {
    refuse_over_limit("the roads have more than 4,294,967,294 nodes and bends");
  }
  const auto first = static_cast<uint32_t>(nodes.size());
  known_bends_.emplace(ends, std::pair(first, static_cast<uint32_t>(bends.size())));
  nodes.insert(nodes.end(), bends.begin(), bends.end());
  return first;
}

void RoadBuilder::cut_at_bends(RoadRow& row) {
  uint32_t first_bend = 0;
  if (!row.bends.empty()) {
    const auto order = [](RoadNodeId end, Point next) { return std::tuple(end, next.x, next.y); };
    if (order(row.b, row.bends.back()) < order(row.a, row.bends.front())) {
      std::swap(row.a, row.b);
      std::swap(row.traffic.forward, row.traffic.backward);
      std::ranges::reverse(row.bends);
    }
    first_bend = nodes_for_bends(row.a, row.b, row.bends);
  }
  pieces_.clear();
  for (uint32_t i = 0; i <= row.bends.size(); ++i) {
    const RoadNodeId from = i == 0 ? row.a : RoadNodeId{first_bend + i - 1};
    const RoadNodeId to = i == row.bends.size() ? row.b : RoadNodeId{first_bend + i};
    pieces_.push_back({from, to, distance(from, to)});
  }
}

void RoadBuilder::add(RoadRow& row) {
  cut_at_bends(row);
  double measured = 0;
  double degrees = 0;
  for (const Road& piece : pieces_) {
    measured += piece.length;
    degrees += straight_line(point(piece.a), point(piece.b), false);
  }
  if (row.length) length_ratios_.add(*row.length, measured, degrees);

  row.traffic.for_each_course(one_way_, [&](const Passage& passage, bool one_way, bool reversed) {
    const std::optional<double>& seconds = passage.seconds;
    if (seconds && *seconds > 0 && measured > 0)
      given_speeds_.push_back(static_cast<float>(std::min(measured / *seconds, 1e30)));
    for (Road road : pieces_) {
      const double share =
          measured > 0 ? road.length / measured : 1.0 / static_cast<double>(pieces_.size());
      if (reversed) std::swap(road.a, road.b);
      road.length = row.length ? *row.length * share : kPending;
      road.one_way = one_way;
      road.last_resort = row.traffic.last_resort;
      if (timed_) {
        road.seconds = seconds ? *seconds * share : kPending;
        speeds_.push_back(passage.speed);
      }
      network_.roads.push_back(road);
      for_others_.push_back(row.for_others);
    }
  });
}

std::optional<double> RoadBuilder::median_speed() {
  if (given_speeds_.empty()) return std::nullopt;
  return quantile_of(given_speeds_, 0.5);
}

bool RoadBuilder::needs_lengths() const {
  return !timed_ || std::ranges::any_of(network_.roads,
                                        [](const Road& road) { return std::isnan(road.seconds); });
}

void RoadBuilder::drop_roads_for_others() {
  size_t kept = 0;
  for (size_t i = 0; i < for_others_.size(); ++i) {
    if (for_others_[i]) continue;
    if (timed_) speeds_[kept] = speeds_[i];
    network_.roads[kept++] = network_.roads[i];
  }
  network_.roads.resize(kept);
  for_others_.assign(kept, false);
}

void RoadBuilder::scale_lengths(double unit) {
  for (Road& road : network_.roads) {
    const bool given = unit > 0 && !std::isnan(road.length);
    road.length = given ? road.length * unit : distance(point(road.a), point(road.b));
  }
}

bool RoadBuilder::time_by_speeds() {
  for (size_t i = 0; i < network_.roads.size(); ++i) {
    Road& road = network_.roads[i];
    if (!std::isnan(road.seconds)) continue;
    if (speeds_[i] == 0) return false;
    road.seconds = road.length / speeds_[i];
  }
  return true;
}

}  // namespace kith::input
