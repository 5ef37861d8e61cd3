// What the known conflicts alone say about a subproblem, as in a search for a maximum clique.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

#include "query/src/refine/subproblem.h"
#include "query/src/refine/workspace.h"

namespace kith {

struct NodeBound {
  uint32_t alive = 0;
  /// No community here is larger.
  uint32_t bound = 0;
  /// The living user with the most conflicts, or bits::kNone if there is no conflict.
  Vertex worst = bits::kNone;
};

template <class Width>
class Bounding {
 public:
  Bounding(Width width, Subproblem& problem, Workspace& space)
      : width_(width), problem_(problem), alive_(problem.alive()), space_(space) {}

  /// Drops users who are in no community of more than `floor`. Empty if there is no such community.
  std::optional<NodeBound> run(uint32_t floor) {
    bits::for_each(width_, problem_.forced(),
                   [&](Vertex user) { bits::subtract(width_, alive_, problem_.conflicts(user)); });
    for (;;) {
      NodeBound node{.alive = bits::count(width_, alive_)};
      if (node.alive <= floor || !bits::is_subset(width_, problem_.forced(), alive_)) return {};
      if (drop_by_count(node, floor)) continue;
      node.bound = node.worst == bits::kNone ? node.alive : colour(node);
      if (node.bound <= floor) return {};
      if (node.worst == bits::kNone || !drop_by_colours(node, floor)) return node;
    }
  }

 private:
  /// Beyond this gap between bound and floor, the test by colours seldom drops anyone.
  static constexpr uint32_t kWidestUsefulGap = 4;

  bits::Word* colour_class(uint32_t colour) { return space_.matrices[0].data() + colour * width_; }

  /// Counts each user's conflicts, and drops those who have too many. Returns whether any had.
  bool drop_by_count(NodeBound& node, uint32_t floor) {
    bool dropped = false;
    uint32_t most = 0;
    bits::for_each(width_, alive_, [&](Vertex user) {
      const uint32_t count = bits::count_common(width_, problem_.conflicts(user), alive_);
      space_.conflict_count[user] = count;
      if (node.alive - count <= floor) {
        bits::remove(alive_, user);
        dropped = true;
      } else if (count > most) {
        most = count;
        node.worst = user;
      }
    });
    space_.work += node.alive * (3 + width_ / 2);
    return dropped;
  }

  void order_by_conflicts(const NodeBound& node) {
    uint32_t* starts = space_.tally.data();
    const uint32_t most = space_.conflict_count[node.worst];
    std::fill_n(starts, most + 2, 0);
    bits::for_each(width_, alive_, [&](Vertex user) { ++starts[space_.conflict_count[user] + 1]; });
    for (uint32_t count = 0; count < most; ++count) starts[count + 1] += starts[count];
    bits::for_each(width_, alive_, [&](Vertex user) {
      space_.order[starts[space_.conflict_count[user]]++] = user;
    });
  }

  /// Splits the living into classes that conflict pairwise. A community has at most one of each.
  uint32_t colour(const NodeBound& node) {
    order_by_conflicts(node);
    bits::Word* left = space_.rows[0].data();
    bits::Word* joinable = space_.rows[1].data();
    bits::copy(width_, left, alive_);
    uint32_t colours = 0;
    for (uint32_t i = 0; i < node.alive; ++i) {
      if (!bits::has(left, space_.order[i])) continue;
      bits::Word* members = colour_class(colours++);
      bits::clear(width_, members);
      bits::copy(width_, joinable, left);
      for (Vertex user = space_.order[i]; user != bits::kNone; user = least_conflicting(joinable)) {
        bits::add(members, user);
        bits::remove(left, user);
        bits::intersect(width_, joinable, problem_.conflicts(user));
      }
    }
    space_.work += node.alive * (12 + width_);
    return colours;
  }

  Vertex least_conflicting(const bits::Word* users) {
    uint64_t least = UINT64_MAX;
    uint64_t seen = 0;
    bits::for_each(width_, users, [&](Vertex user) {
      least = std::min(least, uint64_t{space_.conflict_count[user]} << 32 | user);
      ++seen;
    });
    space_.work += seen;
    return static_cast<Vertex>(least);
  }

  /// A user who conflicts with a whole class costs the bound one. Returns whether any cost too
  /// much.
  bool drop_by_colours(const NodeBound& node, uint32_t floor) {
    const uint32_t gap = node.bound - floor;
    if (gap > kWidestUsefulGap) return false;
    bits::Word* against_all = space_.rows[0].data();
    uint32_t* lost = space_.tally.data();
    std::fill_n(lost, problem_.size(), 0);
    bool dropped = false;
    for (uint32_t colour = 0; colour < node.bound; ++colour) {
      bits::copy(width_, against_all, alive_);
      bits::for_each(width_, colour_class(colour), [&](Vertex user) {
        bits::intersect(width_, against_all, problem_.conflicts(user));
      });
      bits::for_each(width_, against_all, [&](Vertex user) {
        space_.work += 2;
        if (++lost[user] < gap) return;
        bits::remove(alive_, user);
        dropped = true;
      });
    }
    space_.work += node.alive * (4 + width_ / 2);
    return dropped;
  }

  Width width_;
  Subproblem& problem_;
  bits::Word* alive_;
  Workspace& space_;
};

}  // namespace kith
