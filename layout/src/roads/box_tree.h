// A packed R-tree (Kamel and Faloutsos) over leaves that already lie along a curve. It is one array
// of boxes: the leaves', then one around each kFanOut of those, and so on up.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "layout/src/model/geometry.h"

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
    for (uint32_t size = leaves; size > kFanOut && starts_.back() < boxes;) {
      size = (size - 1) / kFanOut + 1;
      starts_.push_back(starts_.back() + size);
    }
  }

  /// Calls visit(leaf), nearer ones first, for each leaf whose gap_to(box's number) is at most
  /// reach(), which may shrink meanwhile. No box's gap may be above that of a box inside it.
  template <class GapTo, class Reach, class Visit>
  void search(GapTo gap_to, Reach reach, Visit visit) const {
    struct Waiting {
      double gap;
      uint32_t level;
      uint32_t index;
    };
    std::vector<Waiting> stack;
    stack.reserve(kFanOut * starts_.size());
    const auto open = [&](uint32_t level, uint32_t first, uint32_t end) {
      const auto known = std::ssize(stack);
      for (uint32_t index = first; index < end; ++index) {
        const double gap = gap_to(starts_[level] + index);
        if (gap <= reach()) stack.push_back({gap, level, index});
      }
      std::sort(stack.begin() + known, stack.end(),
                [](const Waiting& one, const Waiting& other) { return one.gap > other.gap; });
    };
    const auto top = static_cast<uint32_t>(starts_.size() - 2);
    for (open(top, 0, size_of(top)); !stack.empty();) {
      const auto [gap, level, index] = stack.back();
      stack.pop_back();
      if (gap > reach()) continue;
      if (level == 0) {
        visit(index);
      } else {
        open(level - 1, index * kFanOut, std::min((index + 1) * kFanOut, size_of(level - 1)));
      }
    }
  }

 private:
  uint32_t size_of(uint32_t level) const { return starts_[level + 1] - starts_[level]; }

  /// The first box of each level, from the leaves up, and then the end.
  std::vector<uint32_t> starts_;
};

}  // namespace kith
