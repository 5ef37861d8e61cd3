#include "query/src/refine/search/node.h"

namespace kith {

bool Node::settle(NodeSolver& solver, bool thorough) {
  const std::optional<NodeBound> known = solver.settle(problem, thorough);
  if (!known || !problem.is_worth_compacting(known->alive)) return known.has_value();
  relaxation.compact(problem, solver.budget());
  return solver.compact_and_settle(problem, known->alive).has_value();
}

Node Branch::open(Budget& budget) const {
  budget.spend(200 + parent->bytes() / 8);
  Node node = *parent;
  if (assumption.member != bits::kNone) bits::add(node.problem.forced(), assumption.member);
  for (const Vertex user : assumption.left_out) bits::remove(node.problem.alive(), user);
  return node;
}

}  // namespace kith
