#pragma once

#include <cstdint>
#include <optional>

#include "query/src/context/budget.h"
#include "query/src/context/criteria.h"
#include "query/src/context/empty_reason.h"
#include "query/src/refine/bounding.h"
#include "query/src/refine/subproblem.h"
#include "query/src/refine/workspace.h"

namespace kith {

/// Applies the rules to subproblems: the whole of the work at a node of the search.
class Reducer {
 public:
  /// With and without vector instructions, results and work are the same.
  Reducer(const Criteria& criteria, Budget& budget, EmptyReason& empty_reason,
          bool allow_vectors = true)
      : criteria_(criteria),
        budget_(budget),
        empty_reason_(empty_reason),
        allow_vectors_(allow_vectors) {}

  /// Drops users and finds conflicts, keeping every community of more than `floor` members, and
  /// returns nothing if there is none. If no conflict is left, the living are a community, but for
  /// the distances that the subproblem has not been told of.
  std::optional<NodeBound> reduce(Subproblem& problem, uint32_t floor);

  /// Holds for a living user, after reduce().
  uint32_t conflict_count(Vertex user) const { return space_.conflict_count[user]; }

 private:
  template <class Width>
  std::optional<NodeBound> reduce_rows(Width width, Subproblem& problem, uint32_t floor);

  const Criteria& criteria_;
  Budget& budget_;
  EmptyReason& empty_reason_;
  bool allow_vectors_;
  Workspace space_;
};

}  // namespace kith
