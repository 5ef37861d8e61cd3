#include "engine/src/input/roads/road_builder.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "engine/src/input/bytes/input_limits.h"
#include "engine/src/input/roads/units.h"
#include "engine/src/input/table/points.h"
#include "layout/src/model/geometry.h"

namespace kith::input {
namespace {

constexpr double kToBeMeasured = std::numeric_limits<double>::quiet_NaN();

double quantile_of(std::vector<float>& values, double share) {
  const auto nth = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), nth, values.end());
  return *nth;
}

/// A road is as long as the straight line, or somewhat longer.
std::string_view likely_unit(double ratio) {
  for (const std::string_view unit : {"km", "mi", "ft", "dm", "cm"}) {
    const double winding = ratio * *metres_in(unit);
    if (winding > 0.95 && winding < 1.5) return unit;
  }
  return "";
}

}  // namespace

double RoadBuilder::distance(Point a, Point b) const {
  return straight_line(a, b, network_.on_globe);
}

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
    throw Error(ErrorKind::LimitExceeded, "the roads have more than 4,294,967,294 nodes and bends");
  }
  const auto first = static_cast<uint32_t>(nodes.size());
  known_bends_.emplace(ends, std::pair(first, static_cast<uint32_t>(bends.size())));
  nodes.insert(nodes.end(), bends.begin(), bends.end());
  return first;
}

void RoadBuilder::add(RoadNodeId a, RoadNodeId b, std::vector<Point>& bends,
                      std::optional<double> length) {
  uint32_t first_bend = 0;
  if (!bends.empty()) {
    const auto order = [](RoadNodeId end, Point next) { return std::tuple(end, next.x, next.y); };
    if (order(b, bends.back()) < order(a, bends.front())) {
      std::swap(a, b);
      std::ranges::reverse(bends);
    }
    first_bend = nodes_for_bends(a, b, bends);
  }

  const size_t first_road = network_.roads.size();
  double measured = 0;
  double degrees = 0;
  for (uint32_t i = 0; i <= bends.size(); ++i) {
    const RoadNodeId from = i == 0 ? a : RoadNodeId{first_bend + i - 1};
    const RoadNodeId to = i == bends.size() ? b : RoadNodeId{first_bend + i};
    network_.roads.push_back({from, to, length ? distance(point(from), point(to)) : kToBeMeasured});
    measured += network_.roads.back().length;
    degrees += straight_line(point(from), point(to), false);
  }
  if (!length) return;
  const auto pieces = std::span(network_.roads).subspan(first_road);
  for (Road& piece : pieces) {
    piece.length = *length * (measured > 0 ? piece.length / measured
                                           : 1.0 / static_cast<double>(pieces.size()));
  }
  if (measured == 0 || degrees == 0) return;
  const auto ratio = [&](double to) { return static_cast<float>(std::min(*length / to, 1e30)); };
  ratios_.push_back(ratio(measured));
  if (network_.on_globe) ratios_to_degrees_.push_back(ratio(degrees));
}

void RoadBuilder::scale_lengths(double unit) {
  for (Road& road : network_.roads) {
    const bool given = unit > 0 && !std::isnan(road.length);
    road.length = given ? road.length * unit : distance(point(road.a), point(road.b));
  }
}

std::string RoadBuilder::settle_lengths(std::optional<double> unit, bool dimacs,
                                        const std::string& file) {
  if (unit || ratios_.empty()) {
    scale_lengths(unit.value_or(1));
    return "";
  }
  const double median = quantile_of(ratios_, 0.5);
  if (network_.on_globe && std::abs(quantile_of(ratios_to_degrees_, 0.5) - 1) < 0.1) {
    scale_lengths(0);
    return "The lengths are plain distances in degrees, so the roads were measured again in "
           "metres.";
  }
  if (network_.on_globe && dimacs && std::abs(median - 10) < 0.2) {
    scale_lengths(0.1);
    return "The lengths are in tenths of a metre, as in the DIMACS challenge's own files.";
  }

  // Parts in miles or kilometres may lie among parts in metres. Lengths of 0 tell no unit.
  const auto tiny =
      std::ranges::count_if(ratios_, [](float ratio) { return ratio > 0 && ratio < 0.002F; });
  const bool mixed = tiny > 1 && tiny * 10 > std::ssize(ratios_) && median > 0.002;
  if (!mixed && quantile_of(ratios_, 0.75) >= 0.5 && quantile_of(ratios_, 0.25) <= 2.5) {
    scale_lengths(1);
    return "";
  }
  const std::string_view likely = network_.on_globe ? likely_unit(median) : "";
  throw Error(
      ErrorKind::BadInput,
      fmt::format(
          "{}: {}. Name their unit with --length-unit {}, or measure the roads instead with "
          "--length-unit measure.{}",
          file,
          mixed ? "some of the lengths seem to be in another unit than the rest"
                : fmt::format("the lengths are about {:.3g} times the straight-line ones{}", median,
                              network_.on_globe ? " in metres" : ""),
          !likely.empty()     ? likely
          : network_.on_globe ? "m, km, mi, ft or a factor"
                              : "1 or another factor",
          network_.on_globe ? "" : " If x and y are degrees, use --coordinates globe."));
}

}  // namespace kith::input
