// How a road may be travelled, whichever kind of file says so.
#pragma once

#include <optional>

namespace kith::input {

/// One direction of a road.
struct Passage {
  bool open = true;
  /// From end to end. Without it, the speed counts.
  std::optional<double> seconds;
  /// In metres or planar units a second, or 0 if it is unknown or not asked for.
  double speed = 0;

  bool operator==(const Passage&) const = default;
};

/// What becomes one Road, or one for each piece between bends.
struct Course {
  Passage passage;
  bool one_way = false;
  /// It runs from the last node to the first.
  bool reversed = false;
};

struct Traffic {
  Passage forward;
  Passage backward;
  /// As Road::last_resort.
  bool last_resort = false;

  bool open() const { return forward.open || backward.open; }

  /// Calls `add` with each Course: two if directions are kept and their costs differ. Where they
  /// are not kept, the quicker of the open directions stands for both.
  template <class Add>
  void for_each_course(bool keep_directions, Add add) const {
    if (keep_directions && forward != backward) {
      if (forward.open) add(Course{forward, true, false});
      if (backward.open) add(Course{backward, true, true});
    } else if (open()) {
      add(Course{quicker()});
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

}  // namespace kith::input
