#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <utility>
#include <vector>

#include "query/src/refine/search/node.h"

namespace kith {

/// The branches that are still to be searched. Short of memory, those with the lowest bounds are
/// *folded*: only their living and forced users are kept, and the rest is worked out anew from the
/// root if their turn comes.
class OpenNodes {
 public:
  /// Every branch lies below `root`.
  OpenNodes(const NodeSolver& solver, std::shared_ptr<const Node> root)
      : solver_(solver), root_(std::move(root)) {}

  const Subproblem& root() const { return root_->problem; }
  /// 0 if there is none.
  uint32_t highest_bound() const;
  /// Whether even the folded ones take too much memory.
  bool is_full() const;

  void push(Branch branch);
  /// One with the highest bound, and of those the newest.
  Branch pop();
  void forget_the_beaten();

 private:
  /// The root's row of the living, followed by that of the forced.
  using Folded = std::vector<bits::Word>;

  Folded fold(const Branch& branch);
  Branch take_whole(std::multimap<double, Branch>::iterator entry);

  const NodeSolver& solver_;
  std::shared_ptr<const Node> root_;
  /// The root's users in ascending order, once a node is folded.
  std::vector<std::pair<UserId, Vertex>> vertices_;
  // By bound.
  std::multimap<double, Branch> whole_;
  std::multimap<double, Folded> folded_;
  /// For each parent of whole branches, how many it has.
  std::map<const Node*, int> parents_;
  size_t whole_bytes_ = 0;
};

}  // namespace kith
