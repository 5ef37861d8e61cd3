#pragma once

#include <cstdint>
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
  /// checked at once on losing a fifth of their ties to users with a positive primal value.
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

}  // namespace kith
