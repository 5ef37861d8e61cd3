#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "layout/src/model/road_network.h"

namespace kith::input {

/// Gathers roads, makes nodes of their bends, and settles the unit of their lengths.
class RoadBuilder {
 public:
  /// `network` has its nodes, and no roads yet.
  explicit RoadBuilder(RoadNetwork network) : network_(std::move(network)) {}

  /// Turns a line's points into the bends of the road from a to b, whichever way it was drawn.
  /// Returns false if the line lies somewhere else.
  bool trim_to_bends(RoadNodeId a, RoadNodeId b, std::vector<Point>& line) const;
  /// May reverse `bends`. Without a length, the road is measured.
  void add(RoadNodeId a, RoadNodeId b, std::vector<Point>& bends, std::optional<double> length);

  /// `unit` is as Inputs::length_unit. Without it, throws BadInput if the lengths are far from the
  /// straight-line ones. Returns a note on what was done to them, if anything.
  std::string settle_lengths(std::optional<double> unit, bool dimacs, const std::string& file);
  RoadNetwork take() { return std::move(network_); }

 private:
  Point point(RoadNodeId node) const { return network_.nodes[number(node)]; }
  double distance(Point a, Point b) const;
  uint32_t nodes_for_bends(RoadNodeId a, RoadNodeId b, std::span<const Point> bends);
  void scale_lengths(double unit);

  RoadNetwork network_;
  /// From a road's ends to its first bend's node and its count of bends. A road that is listed in
  /// both directions must not become two, or check-ins beside each other could land on different
  /// ones.
  std::unordered_multimap<uint64_t, std::pair<uint32_t, uint32_t>> known_bends_;
  /// For each road with a length: that over the length measured, and over the same in plain
  /// degrees.
  std::vector<float> ratios_;
  std::vector<float> ratios_to_degrees_;
};

}  // namespace kith::input
