#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "query/src/refine/relax/linear_program.h"

namespace kith {

/// A subproblem's linear program, which rounds of cutting planes tighten.
class Relaxation {
 public:
  explicit Relaxation(const Subproblem& problem)
      : program_(problem), backoffs_(problem.size()), suspects_(problem.words()) {}

  LinearProgram& program() { return program_; }
  const LinearProgram& program() const { return program_; }
  size_t bytes() const { return program_.bytes() + backoffs_.size() * sizeof(Backoff); }

  /// One round, after the subproblem was reduced. It may add conflicts.
  LinearProgram::DualSolution tighten(Subproblem& problem, Reducer& reducer);
  /// For one who kept a set from being a community. The next round looks at their paths.
  void suspect(Vertex user);
  std::vector<Vertex> suspects_among(const Subproblem& part) const;
  /// To be called just before the subproblem is compacted.
  void compact(const Subproblem& problem, Budget& budget);

 private:
  /// Most users' paths pass round after round, so checks of them back off exponentially. A user is
  /// checked at once on losing a tenth of their ties to users with a positive primal value.
  struct Backoff {
    uint8_t left = 0;
    uint8_t length = 0;
    uint16_t most_ties = 0;
  };

  std::vector<Vertex> take_those_due(const Subproblem& problem, Budget& budget);

  LinearProgram program_;
  std::vector<Backoff> backoffs_;
  std::vector<bits::Word> suspects_;
  uint32_t rounds_ = 0;
};

// The cutting planes that tighten the linear program. Each family has a file of its own.

/// A smaller primal value counts as 0, and a row is added only if it is violated by this much.
inline constexpr float kPrimalTolerance = 0.03F;

/// Adds the clique inequalities that the solution violates, as far as a greedy search finds them.
void add_clique_cuts(const Subproblem& problem, LinearProgram& program, const Reducer& reducer);

/// For two who are both members only with one of `supporters`. Adds the row that says so if the
/// solution violates it, and returns whether it did. With no supporter, the two are made to
/// conflict.
bool add_pair_cut(Vertex a, Vertex b, std::span<const Vertex> supporters, Subproblem& problem,
                  LinearProgram& program, Budget& budget);

/// Looks at the paths from and to each of `users`, who may begin only with those whose primal value
/// is above `least_primal`. Two who fail with no supporter are made to conflict. Returns those of
/// `users` for whom it added a row.
std::vector<Vertex> add_support_cuts(std::span<const Vertex> users, float least_primal,
                                     Subproblem& problem, LinearProgram& program, Reducer& reducer);

struct LazyOutcome {
  size_t rows_added = 0;
  /// For each pair that fails but violates no row, those of the two and of their supporters whose
  /// primal values are fractional. Only branching can help there.
  std::vector<Vertex> fractional;
};

/// Looks at the paths from and to each of `users` in `peeled`, which is some of `problem` after
/// Reducer::peel(). Two who fail with no supporter are made to conflict.
LazyOutcome add_lazy_cuts(std::span<const Vertex> users, const Subproblem& peeled,
                          Subproblem& problem, LinearProgram& program, Reducer& reducer);

}  // namespace kith
