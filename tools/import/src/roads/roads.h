// The map, and what its two kinds of file share: directions, times and units.
#pragma once

#include <optional>
#include <string_view>

#include "storage/src/layout/model/road_network.h"
#include "storage/src/layout/model/units.h"
#include "tools/import/src/table/table.h"

namespace kith::input {

/// Whether the files' format or header says so. It must be asked before they are read.
bool map_is_in_degrees(Parts& roads, Parts& nodes);
/// A load's map: OpenStreetMap, tables of roads and nodes, or none.
RoadNetwork read_map(Context& context, Parts& roads, Parts& nodes, bool on_globe);

/// Adds a note such as "Ways left out as deleted: 3.", unless the count is 0.
inline void note_count(FileReport& report, std::string_view what, uint64_t count) {
  if (count > 0) report.notes.push_back(fmt::format("{}: {}.", what, count));
}

/// How one direction of a road may be travelled, whichever kind of file says so.
struct Passage {
  bool open = true;
  /// From end to end. Without it, the speed counts.
  std::optional<double> seconds;
  /// In metres or planar units a second, or 0 if it is unknown or not asked for.
  double speed = 0;

  bool operator==(const Passage&) const = default;
};

struct Traffic {
  Passage forward;
  Passage backward;
  /// As Road::last_resort.
  bool last_resort = false;

  bool open() const { return forward.open || backward.open; }

  /// Calls add(passage, one_way, reversed) for each course: two if directions are kept and their
  /// costs differ. Where they are not kept, the quicker of the open directions stands for both.
  template <class Add>
  void for_each_course(bool keep_directions, Add add) const {
    if (keep_directions && forward != backward) {
      if (forward.open) add(forward, true, false);
      if (backward.open) add(backward, true, true);
    } else if (open()) {
      add(quicker(), false, false);
    }
  }

 private:
  const Passage& quicker() const {
    if (!forward.open || !backward.open) return forward.open ? forward : backward;
    if (forward.seconds && backward.seconds)
      return *backward.seconds < *forward.seconds ? backward : forward;
    if (forward.seconds || backward.seconds) return forward.seconds ? forward : backward;
    return backward.speed > forward.speed ? backward : forward;
  }
};

inline constexpr double kKilometrePerHour = 1000.0 / 3600;

// Each takes a unit's symbol or name in lower case, and gives nothing if it is unknown.
std::optional<double> metres_in_written(std::string_view unit);
std::optional<double> seconds_in_written(std::string_view unit);
std::optional<double> metres_per_second_in(std::string_view unit);

/// In metres a second, for a positive speed such as "30 mph". A bare number is in `bare_unit`.
std::optional<double> parse_speed(std::string_view text, double bare_unit);

}  // namespace kith::input
