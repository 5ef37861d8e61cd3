// A packed R-tree (Kamel and Faloutsos) over leaves that already lie along a curve. It is one array
// of boxes: the leaves', then one around each kFanOut of those, and so on up.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "storage/src/layout/model/distance_scale.h"
#include "storage/src/layout/model/geometry.h"

namespace kith {

/// The tree's shape. The boxes themselves may be in memory or in pages.
class BoxTree {
 public:
  static constexpr uint32_t kFanOut = 8;

  /// Appends the upper levels to the leaves' boxes.
  static void add_levels(std::vector<Box>& boxes) {
    for (size_t first = 0, end = 0; (end = boxes.size()) - first > kFanOut; first = end) {
      for (size_t child = first; child < end; ++child) {
        const Box box = boxes[child];
        if ((child - first) % kFanOut == 0) boxes.push_back(box);
        boxes.back().cover(box);
      }
    }
  }

  /// Where there are no more boxes than leaves, as in format 1, a search looks at all of them.
  BoxTree(uint32_t leaves, uint64_t boxes) : starts_{0, leaves} {
    for (uint32_t size = leaves; size > kFanOut && boxes > leaves;) {
      size = (size - 1) / kFanOut + 1;
      starts_.push_back(starts_.back() + size);
    }
  }

  /// Calls visit(leaf), nearer ones first, for each leaf whose gap_to(box's number) is at most
  /// reach(), which may shrink meanwhile. No box's gap may be above that of a box inside it.
  template <class GapTo, class Reach, class Visit>
  void search(GapTo gap_to, Reach reach, Visit visit) const {
    const auto top = static_cast<uint32_t>(starts_.size() - 2);
    if (size_of(top) <= kFanOut) return descend(top, 0, gap_to, reach, visit);
    std::vector<std::pair<double, uint32_t>> leaves;
    for (uint32_t leaf = 0; leaf < size_of(0); ++leaf) {
      if (const double gap = gap_to(leaf); gap <= reach()) leaves.emplace_back(gap, leaf);
    }
    std::ranges::sort(leaves);
    for (const auto& [gap, leaf] : leaves) {
      if (gap <= reach()) visit(leaf);
    }
  }

 private:
  /// Searches the siblings that begin at `first`.
  template <class GapTo, class Reach, class Visit>
  void descend(uint32_t level, uint32_t first, GapTo& gap_to, Reach& reach, Visit& visit) const {
    const uint32_t count = std::min(kFanOut, size_of(level) - first);
    std::array<double, kFanOut> gaps{};
    for (uint32_t box = 0; box < count; ++box) gaps[box] = gap_to(starts_[level] + first + box);
    // Seldom more than two are entered, so picking each in turn beats sorting.
    for (;;) {
      uint32_t nearest = 0;
      double least = kInfinity;
      for (uint32_t box = 0; box < count; ++box) {
        nearest = gaps[box] < least ? box : nearest;
        least = std::min(least, gaps[box]);
      }
      if (least == kInfinity || least > reach()) return;
      gaps[nearest] = kInfinity;
      if (level == 0) {
        visit(first + nearest);
      } else {
        descend(level - 1, (first + nearest) * kFanOut, gap_to, reach, visit);
      }
    }
  }

  uint32_t size_of(uint32_t level) const { return starts_[level + 1] - starts_[level]; }

  /// The first box of each level, from the leaves up, and then the end.
  std::vector<uint32_t> starts_;
};

}  // namespace kith
