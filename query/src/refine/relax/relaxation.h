#pragma once

#include <cstdint>
#include <vector>

#include "query/src/refine/relax/linear_program.h"

namespace kith {

/// A subproblem's linear program, which rounds of cutting planes tighten.
class Relaxation {
 public:
  explicit Relaxation(const Subproblem& problem)
      : program_(problem), rests_(problem.size()), suspects_(problem.words()) {}

  LinearProgram& program() { return program_; }
  const LinearProgram& program() const { return program_; }
  size_t bytes() const { return program_.bytes() + rests_.size() * sizeof(Rest); }

  /// One round, after the subproblem was reduced. It may add conflicts.
  LinearProgram::Dual tighten(Subproblem& problem, Reducer& reducer);
  /// For one who kept a set from being a community. The next round looks at their paths.
  void suspect(Vertex user);
  std::vector<Vertex> suspects_among(const Subproblem& part) const;
  /// To be called just before the subproblem is compacted.
  void compact(const Subproblem& problem, Budget& budget);

 private:
  /// Most users' paths are sound round after round, so each look that finds them so lengthens the
  /// rest until the next. Losing a fifth of their ties to users who have shares ends it.
  struct Rest {
    uint8_t left = 0;
    uint8_t length = 0;
    uint16_t most_ties = 0;
  };

  std::vector<Vertex> take_those_due(const Subproblem& problem, Budget& budget);

  LinearProgram program_;
  std::vector<Rest> rests_;
  std::vector<bits::Word> suspects_;
  uint32_t rounds_ = 0;
};

}  // namespace kith
