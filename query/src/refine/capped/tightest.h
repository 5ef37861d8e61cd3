#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <vector>

#include "query/src/refine/candidates.h"
#include "query/src/refine/capped/prospects.h"

namespace kith {

/// Branch and bound for the community of one size that has the most ties. Its subproblems must know
/// every conflict of distance.
class TightestSearch {
 public:
  /// The members and ties of `best` are replaced whenever a better community turns up.
  TightestSearch(QueryContext& context, Reducer& reducer, Findings& best)
      : context_(context), reducer_(reducer), best_(best) {}

  /// `size` is at least the best one's. Returns whether the search was complete, which it is not
  /// once the budget has spent `until`, or if it ran out of memory.
  bool run(Subproblem root, uint32_t size, uint64_t until);

  /// The fewest ties with which a community of this size is better than the best.
  int64_t ties_to_beat(uint32_t size) const;

 private:
  bool branch(size_t depth, size_t bytes_held);
  std::optional<Vertex> settle(Subproblem& problem);
  bool drop_loose(Subproblem& problem);
  bool list_prospects(Subproblem& problem);
  bool drop_by_independent_sets(const Subproblem& problem);
  Vertex choose(const Subproblem& problem, const NodeBound& node) const;
  void record(const Subproblem& problem);

  QueryContext& context_;
  Reducer& reducer_;
  Findings& best_;
  uint32_t size_ = 0;
  uint64_t until_ = UINT64_MAX;

  // Scratch space, kept to avoid allocations.
  std::deque<Subproblem> stack_;
  Prospects prospects_;
  std::vector<bits::Word> open_;
  std::vector<bits::Word> tied_to_class_;
  std::vector<uint32_t> class_sizes_;
};

/// TightestSearch::run() for any number of candidates.
bool search_among_many(const Candidates& candidates, TightestSearch& search, uint32_t size,
                       uint64_t until);

}  // namespace kith
