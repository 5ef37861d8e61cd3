// The truss and hop rules on a subproblem's bit matrices.
#pragma once

#include <cstdint>
#include <utility>

#include "query/src/context/budget.h"
#include "query/src/refine/subproblem.h"
#include "query/src/refine/workspace.h"

namespace kith {

template <class Width>
class TieRules {
 public:
  TieRules(Width width, Subproblem& problem, Workspace& space, Budget& budget)
      : width_(width), problem_(problem), alive_(problem.alive()), space_(space), budget_(budget) {}

  /// Cuts the ties down to the k-truss of the living who do not conflict.
  void peel(uint32_t k) {
    bits::for_each(width_, alive_, [&](Vertex user) {
      bits::intersect(width_, problem_.ties(user), alive_);
      bits::subtract(width_, problem_.ties(user), problem_.conflicts(user));
    });
    if (k == 2) return;
    bits::Word* unchecked = space_.rows[0].data();
    bits::Word* others = space_.rows[1].data();
    bits::Word* weakened = space_.rows[2].data();
    bits::copy(width_, unchecked, alive_);
    while (bits::first(width_, unchecked) != bits::kNone) {
      bits::clear(width_, weakened);
      bits::copy(width_, others, alive_);
      bits::for_each(width_, unchecked, [&](Vertex user) {
        bits::remove(others, user);  // so that a tie is checked from one end only
        cut_weak_ties(user, others, k - 2, weakened);
      });
      bits::copy(width_, unchecked, weakened);
    }
  }

  /// Drops those more than `max_hops` from a forced user, and returns the hops of the furthest
  /// left.
  uint32_t drop_distant(uint32_t max_hops) {
    bits::Word* reached = space_.rows[0].data();
    bits::Word* frontier = space_.rows[1].data();
    bits::Word* next = space_.rows[2].data();
    bits::clear(width_, frontier);
    bits::add(frontier, bits::first(width_, problem_.forced()));
    bits::copy(width_, reached, frontier);
    uint32_t hops = 0;
    for (; hops < max_hops; ++hops) {
      bits::clear(width_, next);
      bits::for_each(width_, frontier,
                     [&](Vertex user) { bits::unite(width_, next, problem_.ties(user)); });
      bits::subtract(width_, next, reached);
      if (bits::first(width_, next) == bits::kNone) break;
      bits::unite(width_, reached, next);
      std::swap(frontier, next);
    }
    bits::copy(width_, alive_, reached);
    space_.work += problem_.size() * (4 + width_);
    return hops;
  }

  /// Makes those more than `max_hops` apart conflict. Returns whether any did not before.
  bool mark_distant_pairs(uint32_t max_hops) {
    bits::Word* within = space_.matrices[0].data();
    bits::Word* next = space_.matrices[1].data();
    bits::for_each(width_, alive_, [&](Vertex user) {
      bits::copy(width_, within + user * width_, problem_.ties(user));
      bits::add(within + user * width_, user);
    });
    for (uint32_t hops = 1; hops < max_hops; ++hops) {
      if (!widen(within, next)) break;
      std::swap(within, next);
    }
    bool fresh = false;
    bits::for_each(width_, alive_, [&](Vertex user) {
      bits::Word* conflicts = problem_.conflicts(user);
      const bits::Word* near = within + user * width_;
      bits::assign(width_, conflicts, [&](size_t i) {
        const bits::Word far = alive_[i] & ~near[i];
        fresh |= (far & ~conflicts[i]) != 0;
        return conflicts[i] | far;
      });
    });
    return fresh;
  }

 private:
  void cut_weak_ties(Vertex user, const bits::Word* others, uint32_t triangles,
                     bits::Word* weakened) {
    bits::Word* ties = problem_.ties(user);
    uint64_t checked = 0;
    for (size_t i = 0; i < width_; ++i) {
      bits::for_each_in_word(ties[i] & others[i], i, [&](Vertex other) {
        ++checked;
        if (bits::count_common(width_, ties, problem_.ties(other)) >= triangles) return;
        bits::remove(ties, other);
        bits::remove(problem_.ties(other), user);
        bits::add(weakened, user);
        bits::add(weakened, other);
      });
    }
    budget_.spend(10 + width_ + checked * (2 + width_ / 2));
  }

  /// Takes everyone's reach one hop further. Returns whether anyone's grew.
  bool widen(const bits::Word* within, bits::Word* next) {
    bool grew = false;
    bits::for_each(width_, alive_, [&](Vertex user) {
      bits::Word* reach = next + user * width_;
      bits::copy(width_, reach, within + user * width_);
      if (bits::is_subset(width_, alive_, reach)) return;
      uint64_t united = 0;
      bits::for_each(width_, problem_.ties(user), [&](Vertex other) {
        bits::unite(width_, reach, within + other * width_);
        ++united;
      });
      grew = grew || !bits::is_subset(width_, reach, within + user * width_);
      budget_.spend(10 + 2 * width_ + united * (2 + width_ / 4));
    });
    return grew;
  }

  Width width_;
  Subproblem& problem_;
  bits::Word* alive_;
  Workspace& space_;
  Budget& budget_;
};

}  // namespace kith
