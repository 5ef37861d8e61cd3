#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "query/src/refine/relax/relaxation.h"
#include "query/src/refine/search/node_solver.h"

namespace kith {

/// A node of the best-first search.
struct Node {
  Subproblem problem;
  Relaxation relaxation;

  size_t bytes() const { return problem.bytes() + relaxation.bytes(); }
  /// As NodeSolver::settle_and_compact(). Returns whether there is more to search.
  bool settle(NodeSolver& solver, bool thorough = false) {
    const std::optional<NodeBound> known = solver.settle(problem, thorough);
    if (!known || !problem.is_worth_compacting(known->active)) return known.has_value();
    relaxation.compact(problem, solver.budget());
    return solver.compact_and_settle(problem, known->active).has_value();
  }
};

/// An open node. It is built only when it is expanded, as most are pruned before that.
struct Branch {
  std::shared_ptr<const Node> parent;
  Assumption assumption;
  /// No community in it is larger.
  double bound = 0;
  /// Whether its linear program has few useful rows yet, and so needs more rounds of cuts.
  bool is_fresh = false;

  Node open(Budget& budget) const {
    budget.spend(200 + parent->bytes() / 8);
    Node node = *parent;
    if (assumption.member != bits::kNone) bits::add(node.problem.forced(), assumption.member);
    for (const Vertex user : assumption.left_out) bits::remove(node.problem.active(), user);
    return node;
  }
};

/// Branch and bound for a largest community of `root`, which must know every conflict of distance.
/// It goes on until it is done, has too many open nodes, or the budget has spent `until`. All the
/// while it keeps `bound` at a size that no community of `root` exceeds, unless the best one does.
void search(NodeSolver& solver, Subproblem root, uint64_t& bound, uint64_t until = UINT64_MAX);

// The parts of search(). Each has a file of its own.

/// search() for a hard subproblem, which must be prepared.
void search_best_first(NodeSolver& solver, Subproblem root, uint64_t& bound, uint64_t until);

/// search() where only cliques without conflicts are communities. The root must just be settled.
void search_cliques(NodeSolver& solver, const Subproblem& root, uint64_t& bound, uint64_t until);

/// Bounds a branch, and returns the branches that are left of it, which share their parent.
/// It lowers `branch.bound` as it goes, so a stop loses nothing of it.
std::vector<Branch> expand(NodeSolver& solver, Branch& branch);

/// Looks for a larger community by dropping users greedily, and never goes back.
void dive(NodeSolver& solver, Subproblem problem);

/// The same, led by the relaxation: it fixes the users with the highest primal values, a few at a
/// time, and drops whoever conflicts with them. Dives with different `seed`s differ.
void dive_by_program(NodeSolver& solver, Node node, uint64_t seed);

/// The best community's members, and those who conflict with at most `radius` of them. It is empty
/// if no better community is among them, or if they are most of the root.
std::optional<Subproblem> neighbourhood_of_best(NodeSolver& solver, const Subproblem& root,
                                                uint32_t radius);

using Biclique = std::array<std::vector<Vertex>, 2>;

/// Up to `most` bicliques of conflicts among the active users who are not forced, first those whose
/// sides both have a high primal value. They are grown from `users`, who are tried in order.
std::vector<Biclique> find_bicliques(std::vector<Vertex> users, size_t most,
                                     const Subproblem& problem, const LinearProgram& program,
                                     const Reducer& reducer);

/// What became of one task of a wave.
struct TaskEnd {
  uint64_t work = 0;
  /// Set if it did not finish.
  std::optional<StopCause> stop;
};

/// Runs tasks side by side, on as many threads as the query may have. Each gets a solver of its
/// own, with an equal part of `work`, and sees no other task's results. So the outcome does not
/// depend on the threads. Then `solver` takes their best community, but is not yet charged for
/// their work.
std::vector<TaskEnd> run_wave(NodeSolver& solver, size_t tasks, uint64_t work,
                              const std::function<void(size_t task, NodeSolver& own)>& run);

}  // namespace kith
