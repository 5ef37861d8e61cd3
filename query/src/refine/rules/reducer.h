#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "query/src/context/budget.h"
#include "query/src/context/criteria.h"
#include "query/src/context/empty_reason.h"
#include "query/src/refine/rules/bounding.h"
#include "query/src/refine/rules/subproblem.h"
#include "query/src/refine/rules/workspace.h"
#include "query/src/thresholds.h"

namespace kith {

class InfluenceRule;

/// Applies the rules to subproblems: the whole of the work at a node of the search.
class Reducer {
 public:
  Reducer(const Criteria& criteria, Budget& budget, EmptyReason& empty_reason,
          const Thresholds& thresholds)
      : criteria_(criteria),
        budget_(budget),
        empty_reason_(empty_reason),
        thresholds_(thresholds) {}

  const Criteria& criteria() const { return criteria_; }
  EmptyReason& empty_reason() const { return empty_reason_; }
  bool allows_vectors() const { return thresholds_.allows_vectors; }
  Workspace& workspace() { return space_; }
  Budget& budget() const { return budget_; }
  const Thresholds& thresholds() const { return thresholds_; }

  /// Drops users and finds conflicts, keeping every community of more than `floor` members, and
  /// returns nothing if there is none. If no conflict is left, the active users are a community,
  /// except for distances that are not yet marked as conflicts.
  ///
  /// While there are conflicts it may overlook others, but far fewer if it is `thorough`.
  std::optional<NodeBound> reduce(Subproblem& problem, uint32_t floor, bool thorough = false);

  /// Only cuts the ties and arcs down to the truss of the active users.
  void peel(Subproblem& problem);

  /// Right after reduce() on a prepared subproblem, drops more users by a more expensive bound.
  /// Returns how many.
  uint32_t probe(Subproblem& problem, const NodeBound& node, uint32_t floor);

  /// After reduce(), finds exactly on whom these and the forced users have too little influence.
  void check_influence_of(Subproblem& problem, std::span<const Vertex> users);

  /// These hold for an active user, after reduce(). Taking the user in lowers the bound by at least
  /// the colours lost.
  uint32_t colours_lost(Vertex user) const { return space_.colours_lost[user]; }
  uint32_t conflict_count(Vertex user) const { return space_.conflict_count[user]; }

 private:
  /// Which pairs the rule on influence looks at, and whether it leaves any in doubt.
  enum class Care : uint8_t { Weakened, All, Exact };

  Effect apply_tie_rules(Subproblem& problem, uint32_t floor);
  std::vector<Vertex> uncertified(const Subproblem& problem, std::span<const Vertex> active_users);
  template <class Mark>
  bool mark_from(std::span<const Vertex> sources, Subproblem& problem, InfluenceRule& rule,
                 Mark mark);
  bool apply_influence(Subproblem& problem, Care care);

  const Criteria& criteria_;
  Budget& budget_;
  EmptyReason& empty_reason_;
  const Thresholds& thresholds_;
  Workspace space_;
};

}  // namespace kith
