// Whom to decide on. Taking a user in drops those they clash with, and leaving them out drops
// those they support.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "query/src/refine/search/node.h"

namespace kith {

/// Tries users out on a node's linear program. Whoever is seen to be in no better community is
/// dropped from the node.
class Branching {
 public:
  /// It goes by the conflicts that the node had when it was last settled. `bound` is that of its
  /// program's present prices. Those `at_fault` are known to lack support, and ascend.
  Branching(const NodeSolver& solver, Node& node, double bound, std::span<const Vertex> at_fault);

  /// Tries those who clash most, for as long as most of them are dropped. Returns how many were.
  size_t probe();
  /// Strong branching among the most promising few, or among the `torn` of LazyOutcome if there
  /// are any. The two branches have no parent yet. There are none if all of those are dropped.
  std::vector<Branch> choose(std::span<const Vertex> torn) &&;

 private:
  /// A living user who has a conflict.
  struct Undecided {
    Vertex user = 0;
    float share = 0;
    /// The sum of the shares of those with whom they conflict.
    float clash = 0;
    /// How much those who have shares lean on them.
    float support = 0;
  };

  void list_undecided(std::span<const Vertex> at_fault);
  /// Returns whether `bound_with` them is too low.
  bool drops(Vertex user, double bound_with);
  /// How much of the gap a branch with this bound closes.
  double gain(double bound) const;
  void compare(double score, Branch one, Branch other);
  void compare_torn(std::span<const Vertex> torn);
  void compare_users();
  void compare_bicliques();

  const NodeSolver& solver_;
  Subproblem& problem_;
  LinearProgram& program_;
  double bound_;
  std::vector<Undecided> undecided_;
  std::vector<Branch> best_;
  double best_score_ = 0;
};

}  // namespace kith
