// Makes a network of the rows of roads, and settles the unit of their lengths.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "kith/inputs.h"
#include "storage/src/layout/model/geometry.h"
#include "storage/src/layout/model/road_network.h"
#include "tools/import/src/roads/roads.h"

namespace kith::input {

/// The value that `share` of them lie below. It reorders them, and there must be some.
double quantile_of(std::vector<float>& values, double share);

/// Tells the unit of the given lengths by comparing them with the measured ones.
class LengthRatios {
 public:
  explicit LengthRatios(bool on_globe) : on_globe_(on_globe) {}

  /// `degrees` is the road's length with longitude and latitude taken for a plane.
  void add(double given, double measured, double degrees);

  /// As Inputs::length_unit, or nothing if no unit fits. `named` is the unit in the header.
  std::optional<double> find_unit(std::optional<double> named, bool dimacs,
                                  std::vector<std::string>& notes);
  /// Why no unit fits, and what to do.
  std::string complaint();
  /// The DIMACS challenge's times are lengths in tenths of a metre, divided by 1, 0.8, 0.6 or 0.4
  /// according to the road's class.
  bool are_challenge_times();

 private:
  bool are_mixed(double unit);
  bool fit(double unit);

  bool on_globe_;
  std::vector<float> to_measured_;
  std::vector<float> to_degrees_;
};

struct RoadRow {
  RoadNodeId a{};
  RoadNodeId b{};
  std::vector<Point> bends;
  /// In a unit that is settled later. Without it, the road is measured.
  std::optional<double> length;
  Traffic traffic;
  /// It is meant for other means of travel than the load's.
  bool for_others = false;
};

/// Gathers roads, makes nodes of their bends, and shares lengths and times among the pieces.
class RoadBuilder {
 public:
  /// `network` has its nodes, and no roads yet.
  RoadBuilder(RoadNetwork network, const Inputs& inputs);

  /// Turns a line's points into the bends of the road from a to b, whichever way it was drawn.
  /// Returns false if the line lies somewhere else.
  bool trim_to_bends(RoadNodeId a, RoadNodeId b, std::vector<Point>& line) const;
  /// May turn the row around.
  void add(RoadRow& row);

  LengthRatios& length_ratios() { return length_ratios_; }
  /// In a straight line, over the roads that have a time of their own.
  std::optional<double> median_speed();
  /// Whether any road's cost goes by its length.
  bool needs_lengths() const;

  // The steps that follow the last row, in their order.
  void drop_roads_for_others();
  /// `unit` is as Inputs::length_unit.
  void scale_lengths(double unit);
  /// Times the roads that have only a speed. Returns false if one has neither.
  bool time_by_speeds();
  RoadNetwork take() { return std::move(network_); }

  double distance(RoadNodeId a, RoadNodeId b) const { return distance(point(a), point(b)); }
  bool on_globe() const { return network_.on_globe; }

 private:
  Point point(RoadNodeId node) const { return network_.nodes[number(node)]; }
  double distance(Point a, Point b) const { return straight_line(a, b, network_.on_globe); }
  uint32_t nodes_for_bends(RoadNodeId a, RoadNodeId b, std::span<const Point> bends);
  /// Fills pieces_, with their measured lengths.
  void cut_at_bends(RoadRow& row);

  RoadNetwork network_;
  bool one_way_;
  bool timed_;
  /// From a road's ends to its first bend's node and its count of bends. A road that is listed in
  /// both directions must not become two, or check-ins beside each other could land on different
  /// ones.
  std::unordered_multimap<uint64_t, std::pair<uint32_t, uint32_t>> known_bends_;
  std::vector<Road> pieces_;
  LengthRatios length_ratios_;
  std::vector<float> given_speeds_;
  /// By road. The speeds are kept only if the cost is time.
  std::vector<double> speeds_;
  std::vector<bool> for_others_;
};

}  // namespace kith::input
