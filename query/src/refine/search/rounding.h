// Where rounding a node's shares loses next to nothing, what is left is close to a community. The
// rules then finish it, or show who keeps it from being one.
#pragma once

#include <span>
#include <vector>

#include "query/src/refine/search/node.h"

namespace kith {

class Rounding {
 public:
  Rounding(NodeSolver& solver, Node& node) : solver_(solver), node_(node) {}

  /// After a round of cuts has given the node this bound. Returns whether there is more to search.
  bool run(double bound);

  /// These hold for the latest run(). Whether it added rows that the cutting should go on from.
  bool wants_cutting() const { return wants_cutting_; }
  /// Those who lacked support. They ascend.
  std::span<const Vertex> at_fault() const { return at_fault_; }
  /// As in LazyOutcome.
  std::span<const Vertex> torn() const { return torn_; }

 private:
  bool is_worth_it(double bound) const;
  std::vector<bits::Word> round_shares() const;
  void cut_lazily(std::span<const Vertex> users, const Subproblem& peeled);
  void find_those_at_fault(Subproblem rounded);

  NodeSolver& solver_;
  Node& node_;
  Subproblem& problem_ = node_.problem;
  std::vector<Vertex> at_fault_;
  std::vector<Vertex> torn_;
  bool wants_cutting_ = false;
  int rounds_of_cutting_ = 0;
};

}  // namespace kith
