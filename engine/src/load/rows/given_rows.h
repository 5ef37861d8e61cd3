// Rows that a program hands to the loader are held to the same rules as those of a file.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/src/common/degrees.h"
#include "engine/src/common/interner.h"
#include "engine/src/common/network.h"
#include "engine/src/input/bytes/input_limits.h"
#include "kith/inputs.h"

namespace kith {

// Each of these throws BadInput. `what` names the value, such as "a user's id".

/// Returns the text without the spaces around it, which may be nothing.
std::string_view checked_text(std::string_view text, std::string_view what,
                              size_t most_bytes = input::kMaxNameBytes);
/// The same for text that may not be empty.
std::string_view checked_name(std::string_view text, std::string_view what);
std::vector<std::string> checked_topics(std::span<const std::string> topics);
void check_influence(std::span<const double> influence, std::span<const std::string> topics);

/// Checks points, which may come before it is known whether they lie on the globe.
class PointChecker {
 public:
  void check(Point point, bool known_on_globe);
  /// Throws if any point so far cannot be a longitude and a latitude.
  void require_on_globe() const;
  bool could_be_degrees() const { return tally_.could_be_degrees(); }

 private:
  DegreesTally tally_;
  std::optional<Point> first_off_globe_;
};

/// Road nodes and roads, in any order.
class GivenRoads {
 public:
  /// Takes an id and a point that are already checked.
  void add_node(std::string_view id, Point point);
  void add_road(std::string_view from, std::string_view to, std::optional<double> length,
                std::optional<double> seconds, bool one_way);

  bool empty() const { return ids_.size() == 0; }
  /// Throws if a road leads to a node that was never added, or lacks a time that `inputs` needs.
  RoadNetwork finish(bool on_globe, const Inputs& inputs);

 private:
  RoadNodeId node_number(std::string_view id);

  Interner ids_;
  /// What is not known yet is NaN.
  RoadNetwork network_;
};

}  // namespace kith
