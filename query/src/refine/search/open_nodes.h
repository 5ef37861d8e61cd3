#pragma once

#include <cstdint>
#include <map>
#include <utility>
#include <vector>

#include "query/src/refine/search/node_solver.h"

namespace kith {

struct OpenNode {
  Subproblem problem;
  uint32_t bound = 0;
};

/// The subproblems that are still to be searched. Short of memory, those with the lowest bounds are
/// *folded*: only their living and forced users are kept, and the rest is worked out anew from the
/// root if their turn comes.
class OpenNodes {
 public:
  OpenNodes(const NodeSolver& solver, const Subproblem& root) : solver_(solver), root_(root) {}

  /// 0 if there is none.
  uint32_t highest_bound() const;
  /// Whether even the folded ones take too much memory.
  bool is_full() const;

  void push(OpenNode node);
  /// One with the highest bound, and of those the newest.
  OpenNode pop();
  void forget_up_to(uint32_t bound);

 private:
  /// The root's row of the living, followed by that of the forced.
  using Folded = std::vector<bits::Word>;

  Folded fold(const Subproblem& problem);
  Subproblem take_whole(std::multimap<uint32_t, Subproblem>::iterator node);

  const NodeSolver& solver_;
  const Subproblem& root_;
  /// The root's users in ascending order, once a node is folded.
  std::vector<std::pair<UserId, Vertex>> vertices_;
  // By bound.
  std::multimap<uint32_t, Subproblem> whole_;
  std::multimap<uint32_t, Folded> folded_;
  size_t whole_bytes_ = 0;
};

}  // namespace kith
