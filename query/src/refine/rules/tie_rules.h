// The truss and hop rules on a subproblem's bit matrices.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <utility>

#include "query/src/context/budget.h"
#include "query/src/refine/rules/subproblem.h"
#include "query/src/refine/rules/workspace.h"

namespace kith {

template <class Width>
class TieRules {
 public:
  TieRules(Width width, Subproblem& problem, Workspace& space, Budget& budget)
      : width_(width),
        problem_(problem),
        active_(problem.active()),
        space_(space),
        budget_(budget) {}

  /// Cuts the ties down to the k-truss of the active users who do not conflict. Only a tie between
  /// two users of a broken triangle is looked at. Returns whether anyone is unsettled.
  bool peel(uint32_t k) {
    bits::Word* suspects = space_.rows[0].data();
    bits::Word* next_suspects = space_.rows[1].data();
    bits::copy(width_, next_suspects, problem_.unpeeled());
    bits::unite(width_, problem_.unsettled(), problem_.unpeeled());
    bits::intersect(width_, problem_.unsettled(), active_);
    bits::clear(width_, problem_.unpeeled());
    drop_ties_of_removed(next_suspects);
    while (k > 2 && bits::first(width_, next_suspects) != bits::kNone) {
      bits::assign(width_, suspects, [&](size_t i) { return next_suspects[i] & active_[i]; });
      bits::clear(width_, next_suspects);
      bits::for_each(width_, suspects, [&](Vertex user) {
        bits::remove(suspects, user);  // so that a tie is checked from one end only
        cut_weak_ties(user, suspects, k - 2, next_suspects);
      });
    }
    return bits::first(width_, problem_.unsettled()) != bits::kNone;
  }

  /// Drops those more than `max_hops` from a forced user, and returns the hops of the furthest
  /// left. If nobody is forced, that is `max_hops`.
  uint32_t drop_distant(uint32_t max_hops) {
    if (bits::first(width_, problem_.forced()) == bits::kNone) return max_hops;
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
    bits::copy(width_, active_, reached);
    space_.work += problem_.size() * (4 + width_);
    return hops;
  }

  /// Makes those more than `max_hops` apart conflict. Returns whether any did not before.
  bool mark_distant_pairs(uint32_t max_hops) {
    if (max_hops <= 2) return mark_beyond_two_hops(max_hops);
    for (std::vector<bits::Word>& matrix : space_.matrices) {
      matrix.resize(std::max(matrix.size(), problem_.size() * width_));
    }
    bits::Word* within = space_.matrices[0].data();
    bits::Word* next = space_.matrices[1].data();
    bits::for_each(width_, active_, [&](Vertex user) {
      bits::copy(width_, within + user * width_, problem_.ties(user));
      bits::add(within + user * width_, user);
    });
    for (uint32_t hops = 1; hops < max_hops; ++hops) {
      if (!widen(within, next, hops + 1 == max_hops)) break;
      std::swap(within, next);
    }
    bool fresh = false;
    bits::for_each(width_, active_, [&](Vertex user) {
      bits::Word* conflicts = problem_.conflicts(user);
      const bits::Word* near = within + user * width_;
      bits::assign(width_, conflicts, [&](size_t i) {
        const bits::Word far = active_[i] & ~near[i];
        fresh |= (far & ~conflicts[i]) != 0;
        return conflicts[i] | far;
      });
    });
    return fresh;
  }

 private:
  void drop_ties_of_removed(bits::Word* suspects) {
    uint64_t users = 0;
    bits::for_each(width_, active_, [&](Vertex user) {
      ++users;
      bits::Word* ties = problem_.ties(user);
      const bits::Word* conflicts = problem_.conflicts(user);
      if (bits::is_subset_without(width_, ties, active_, conflicts)) return;
      bits::intersect(width_, ties, active_);
      bits::add(problem_.unsettled(), user);
      bits::add(suspects, user);
      for (size_t i = 0; i < width_; ++i) {
        bits::for_each_in_word(ties[i] & conflicts[i], i,
                               [&](Vertex other) { cut(user, other, suspects); });
      }
    });
    space_.work += users * (6 + width_);
  }

  void cut(Vertex a, Vertex b, bits::Word* suspects) {
    bits::Word* of_a = problem_.ties(a);
    bits::Word* of_b = problem_.ties(b);
    bits::remove(of_a, b);
    bits::remove(of_b, a);
    bits::assign(width_, suspects, [&](size_t i) { return suspects[i] | (of_a[i] & of_b[i]); });
    for (const Vertex end : {a, b}) {
      bits::add(suspects, end);
      bits::add(problem_.unsettled(), end);
    }
    space_.work += 15 + width_;
  }

  void cut_weak_ties(Vertex user, const bits::Word* others, uint32_t triangles,
                     bits::Word* suspects) {
    const bits::Word* ties = problem_.ties(user);
    uint64_t work = 10 + width_;
    for (size_t i = 0; i < width_; ++i) {
      bits::for_each_in_word(ties[i] & others[i], i, [&](Vertex other) {
        // Most ties have triangles to spare, and the hubs that close them come first.
        const size_t enough =
            bits::words_until_common(width_, ties, problem_.ties(other), triangles);
        work += 3 + enough / 2;
        if (enough > width_) cut(user, other, suspects);
      });
    }
    budget_.spend(work);
  }

  /// Takes each friend's row from `far`, which is not empty, until it is. Adds to `rows` how many
  /// that took.
  template <class RowOf>
  bool any_left_without_friends_rows(bits::Word* far, const bits::Word* friends, uint64_t& rows,
                                     RowOf row_of) const {
    for (size_t i = 0; i < width_; ++i) {
      for (bits::Word rest = friends[i]; rest != 0; rest &= rest - 1) {
        ++rows;
        const auto other = static_cast<Vertex>(64 * i) + std::countr_zero(rest);
        if (!bits::any_left_without(width_, far, row_of(other))) return false;
      }
    }
    return true;
  }

  /// For one or two hops. A pair can have moved apart only if one of the two is unsettled.
  bool mark_beyond_two_hops(uint32_t max_hops) {
    const bits::Word* unsettled = problem_.unsettled();
    bits::Word* far = space_.rows[0].data();
    bool fresh = false;
    bits::for_each(width_, unsettled, [&](Vertex user) {
      const bits::Word* ties = problem_.ties(user);
      bits::Word* conflicts = problem_.conflicts(user);
      bits::assign(width_, far, [&](size_t i) { return active_[i] & ~ties[i]; });
      bits::remove(far, user);
      uint64_t rows = 3;
      bool any_far = bits::any_left_without(width_, far, conflicts);
      if (any_far && max_hops == 2) {
        any_far = any_left_without_friends_rows(
            far, ties, rows, [&](Vertex middle) { return problem_.ties(middle); });
      }
      budget_.spend(10 + rows * (2 + width_ / 3));
      if (!any_far) return;
      fresh = true;
      bits::unite(width_, conflicts, far);
      for (size_t i = 0; i < width_; ++i) {
        bits::for_each_in_word(far[i] & ~unsettled[i], i,
                               [&](Vertex other) { bits::add(problem_.conflicts(other), user); });
      }
    });
    return fresh;
  }

  /// Takes everyone's reach one hop further, and returns whether anyone's grew. The last hop need
  /// not reach those who conflict already, so a few well-tied friends mostly complete it.
  bool widen(const bits::Word* within, bits::Word* next, bool is_last) {
    bits::Word* far = space_.rows[0].data();
    bool grew = false;
    bits::for_each(width_, active_, [&](Vertex user) {
      bits::Word* reach = next + user * width_;
      bits::copy(width_, far, active_);
      if (is_last) bits::subtract(width_, far, problem_.conflicts(user));
      uint64_t rows = 0;
      if (bits::any_left_without(width_, far, within + user * width_)) {
        any_left_without_friends_rows(far, problem_.ties(user), rows,
                                      [&](Vertex other) { return within + other * width_; });
      }
      bits::assign(width_, reach, [&](size_t i) { return active_[i] & ~far[i]; });
      grew = grew || !bits::is_subset(width_, reach, within + user * width_);
      budget_.spend(10 + 2 * width_ + rows * (2 + width_ / 4));
    });
    return grew;
  }

  Width width_;
  Subproblem& problem_;
  bits::Word* active_;
  Workspace& space_;
  Budget& budget_;
};

}  // namespace kith
