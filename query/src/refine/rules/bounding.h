// The colouring bound of solvers for a maximum clique, on a subproblem's known conflicts.
//
// The active users are split into colours, classes that conflict pairwise, and a community has at
// most one of each. Colouring greedily, class after class of an earlier colouring, never takes more
// colours and often fewer (Culberson's iterated greedy), so each node improves on its parent's.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>

#include "query/src/refine/rules/subproblem.h"
#include "query/src/refine/rules/workspace.h"

namespace kith {

struct NodeBound {
  uint32_t active = 0;
  /// No community here is larger.
  uint32_t bound = 0;
  /// The active user with the most conflicts, or bits::kNone if there is no conflict.
  Vertex worst = bits::kNone;
};

template <class Width>
class Bounding {
 public:
  Bounding(Width width, Subproblem& problem, Workspace& space)
      : width_(width), problem_(problem), active_(problem.active()), space_(space) {}

  /// Drops those who conflict with a forced user. False if one of the forced is gone.
  bool drop_by_forced() {
    bits::for_each(width_, problem_.forced(), [&](Vertex user) {
      bits::subtract(width_, active_, problem_.conflicts(user));
      space_.work += 2 + width_ / 4;
    });
    return bits::is_subset(width_, problem_.forced(), active_);
  }

  /// Drops users who are in no community of more than `floor`. Empty if there is no such community.
  std::optional<NodeBound> run(uint32_t floor) {
    drop_by_forced();
    for (;;) {
      NodeBound node{.active = bits::count(width_, active_)};
      if (node.active <= floor || !bits::is_subset(width_, problem_.forced(), active_)) return {};
      if (drop_by_count(node, floor)) continue;
      node.bound = node.active;
      if (node.worst == bits::kNone) return node;
      node.bound = problem_.has_kept_colours() ? recolour() : colour(node);
      if (node.bound <= floor) return {};
      if (!drop_by_colours(node, floor)) return node;
    }
  }

  /// After run(), assumes that a user is a member, colours the rest anew, and drops the user if
  /// that bound is too low. It starts with those who cost the most colours, and stops once several
  /// in a row survive. Returns how many it dropped.
  uint32_t probe(const NodeBound& node, uint32_t floor) {
    constexpr uint32_t kPatience = 8;
    std::vector<uint64_t>& ranking = space_.ranking;
    ranking.clear();
    const uint64_t gap = node.bound - floor;
    bits::for_each(width_, active_, [&](Vertex user) {
      const uint64_t cost = 8 * uint64_t{space_.colours_lost[user]} + space_.conflict_count[user];
      if (space_.conflict_count[user] >= gap) ranking.push_back(~cost << 32 | user);
    });
    std::ranges::sort(ranking);
    space_.work += 40 * ranking.size();
    uint32_t dropped = 0;
    uint32_t spared = 0;
    for (size_t i = 0; i < ranking.size() && spared < kPatience; ++i) {
      const auto user = static_cast<Vertex>(ranking[i]);
      bits::Word* left = space_.rows[0].data();
      bits::assign(width_, left,
                   [&](size_t at) { return active_[at] & ~problem_.conflicts(user)[at]; });
      if (colour_by_classes(left, problem_.recolourings + static_cast<uint32_t>(i), false) >
          floor) {
        ++spared;
        continue;
      }
      bits::remove(active_, user);
      ++dropped;
      spared = 0;
    }
    return dropped;
  }

 private:
  /// Counts each user's conflicts, and drops those who have too many. Returns whether any had.
  bool drop_by_count(NodeBound& node, uint32_t floor) {
    bool dropped = false;
    uint32_t most = 0;
    bits::Word* conflicting = space_.rows[3].data();
    bits::clear(width_, conflicting);
    bits::for_each(width_, active_, [&](Vertex user) {
      const uint32_t count = bits::count_common(width_, problem_.conflicts(user), active_);
      space_.conflict_count[user] = count;
      space_.colours_lost[user] = 0;
      conflicting[user / 64] |= bits::Word{count > 0} << user % 64;
      if (node.active - count <= floor) {
        bits::remove(active_, user);
        dropped = true;
      } else if (count > most) {
        most = count;
        node.worst = user;
      }
    });
    space_.work += node.active * (3 + width_ / 2);
    return dropped;
  }

  void order_by_conflicts(const NodeBound& node) {
    uint32_t* starts = space_.starts.data();
    const uint32_t most = space_.conflict_count[node.worst];
    std::fill_n(starts, most + 2, 0);
    bits::for_each(width_, active_,
                   [&](Vertex user) { ++starts[space_.conflict_count[user] + 1]; });
    for (uint32_t count = 0; count < most; ++count) starts[count + 1] += starts[count];
    bits::for_each(width_, active_, [&](Vertex user) {
      space_.order[starts[space_.conflict_count[user]]++] = user;
    });
  }

  void begin_colouring() {
    if (problem_.is_prepared) space_.colours.starts.assign(1, 0);
    space_.colours.items.clear();
    space_.tally.reset(width_);
  }

  /// Colours from scratch. Those with the fewest conflicts are the hardest to place, and go first.
  uint32_t colour(const NodeBound& node) {
    order_by_conflicts(node);
    begin_colouring();
    bits::Word* left = space_.rows[0].data();
    bits::Word* against_all = space_.rows[1].data();
    bits::copy(width_, left, active_);
    uint32_t colours = 0;
    for (uint32_t i = 0; i < node.active; ++i) {
      if (!bits::has(left, space_.order[i])) continue;
      ++colours;
      if (space_.conflict_count[space_.order[i]] == 0) continue;
      bits::copy(width_, against_all, active_);
      for (Vertex user = space_.order[i]; user != bits::kNone;
           user = least_conflicting(left, against_all)) {
        if (problem_.is_prepared) space_.colours.items.push_back(static_cast<uint16_t>(user));
        bits::remove(left, user);
        bits::intersect(width_, against_all, problem_.conflicts(user));
      }
      if (problem_.is_prepared) space_.colours.close_list();
      space_.tally.add(width_, against_all);
    }
    space_.work += node.active * (12 + width_) + colours * 2 * width_;
    if (problem_.is_prepared) std::swap(problem_.colours, space_.colours);
    return colours;
  }

  Vertex least_conflicting(const bits::Word* left, const bits::Word* joinable) {
    uint64_t least = UINT64_MAX;
    uint64_t seen = 0;
    for (size_t i = 0; i < width_; ++i) {
      bits::for_each_in_word(left[i] & joinable[i], i, [&](Vertex user) {
        least = std::min(least, uint64_t{space_.conflict_count[user]} << 32 | user);
        ++seen;
      });
    }
    space_.work += seen;
    return static_cast<Vertex>(least);
  }

  uint32_t recolour() {
    begin_colouring();
    bits::Word* left = space_.rows[0].data();
    bits::copy(width_, left, active_);
    const uint32_t colours = colour_by_classes(left, problem_.recolourings++, true);
    std::swap(problem_.colours, space_.colours);
    return colours;
  }

  /// Colours `left`, starting each colour from what is left of an earlier one. The colouring does
  /// not list those without conflicts, who have a colour each.
  uint32_t colour_by_classes(bits::Word* left, uint32_t round, bool record) {
    const Lists<uint16_t>& earlier = problem_.colours;
    const bits::Word* conflicting = space_.rows[3].data();
    bits::Word* against_all = space_.rows[1].data();
    const uint32_t users = bits::count(width_, left);
    bits::intersect(width_, left, conflicting);
    const uint32_t placed = bits::count(width_, left);
    uint32_t colours = 0;
    const auto place = [&](Vertex user) {
      if (record) space_.colours.items.push_back(static_cast<uint16_t>(user));
      bits::remove(left, user);
      bits::intersect(width_, against_all, problem_.conflicts(user));
    };
    const auto colour_from = [&](std::span<const uint16_t> seeds) {
      const auto is_left = [&](Vertex user) { return bits::has(left, user); };
      if (std::ranges::none_of(seeds, is_left)) return;
      bits::copy(width_, against_all, active_);
      for (const Vertex user : seeds) {
        if (is_left(user)) place(user);
      }
      // Which end others are taken from varies, or the rounds would soon repeat themselves.
      const bool from_the_top = ((round + ++colours) * 0x9e3779b9U >> 31) != 0;
      for (size_t step = 0; step < width_; ++step) {
        const size_t i = from_the_top ? width_ - 1 - step : step;
        while (const bits::Word joinable = left[i] & against_all[i]) {
          const int bit =
              from_the_top ? 63 - std::countl_zero(joinable) : std::countr_zero(joinable);
          place(static_cast<Vertex>(64 * i) + bit);
        }
      }
      if (!record) return;
      space_.colours.close_list();
      space_.tally.add(width_, against_all);
    };
    const size_t classes = earlier.size();
    const size_t start = round % 2 == 0 || classes == 0 ? 0 : round * 0x9e3779b9U % classes;
    for (size_t step = 0; step < classes; ++step) {
      const size_t at = start + step < classes ? start + step : start + step - classes;
      colour_from(earlier[classes - 1 - at]);
    }
    for (Vertex user = 0; (user = bits::first(width_, left)) != bits::kNone;) {
      const auto seed = static_cast<uint16_t>(user);
      colour_from({&seed, 1});
    }
    space_.work += 2 * earlier.items.size() + placed * (6 + width_ / 4) +
                   colours * (record ? 30 + 3 * width_ : 15 + width_);
    return colours + users - placed;
  }

  /// A user who conflicts with a whole colour costs the bound one. Returns whether any cost too
  /// much.
  bool drop_by_colours(const NodeBound& node, uint32_t floor) {
    bool dropped = false;
    space_.tally.for_each_part(active_, [&](Vertex user, uint32_t part) {
      space_.colours_lost[user] += part;
      if (space_.colours_lost[user] < node.bound - floor) return;
      bits::remove(active_, user);
      dropped = true;
    });
    space_.work += 3 * node.active;
    return dropped;
  }

  Width width_;
  Subproblem& problem_;
  bits::Word* active_;
  Workspace& space_;
};

}  // namespace kith
