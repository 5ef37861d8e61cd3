// Clique inequalities: of users who conflict pairwise, a community has at most one.
#include <algorithm>
#include <limits>

#include "query/src/refine/relax/relaxation.h"
#include "query/src/refine/rules/kernel.h"

namespace kith {
namespace {

/// Grows a set of users who conflict pairwise, always by the one with the highest primal value.
class Clique {
 public:
  Clique(const Subproblem& problem, const LinearProgram& program, Budget& budget)
      : problem_(problem), program_(program), budget_(budget), joinable_(problem.words()) {}

  std::span<const Vertex> members() const { return members_; }

  void start(Vertex first) {
    members_.clear();
    std::copy_n(problem_.active(), joinable_.size(), joinable_.data());
    take(first);
  }
  void take(Vertex user) {
    members_.push_back(user);
    for (size_t i = 0; i < joinable_.size(); ++i) joinable_[i] &= problem_.conflicts(user)[i];
  }
  void bar(Vertex user) { bits::remove(joinable_.data(), user); }

  /// Takes users from `among` for as long as any can join. Returns the sum of their primal values.
  float grow(const bits::Word* among) {
    const size_t words = problem_.words();
    for (float sum = 0;;) {
      Vertex strongest = bits::kNone;
      float most = -std::numeric_limits<float>::infinity();
      uint64_t seen = 0;
      for (size_t i = 0; i < words; ++i) {
        bits::for_each_in_word(joinable_[i] & among[i], i, [&](Vertex user) {
          strongest = program_.unclipped(user) > most ? user : strongest;
          most = std::max(most, program_.unclipped(user));
          ++seen;
        });
      }
      budget_.spend(20 + 3 * words + 3 * seen);
      if (strongest == bits::kNone) return sum;
      take(strongest);
      sum += program_.primal(strongest);
    }
  }

 private:
  const Subproblem& problem_;
  const LinearProgram& program_;
  Budget& budget_;
  std::vector<bits::Word> joinable_;
  std::vector<Vertex> members_;
};

}  // namespace

void add_clique_cuts(const Subproblem& problem, LinearProgram& program, const Reducer& reducer) {
  const std::vector<bits::Word> present = program.users_above(problem, kPrimalTolerance);
  Clique clique(problem, program, reducer.budget());
  const auto cut_from = [&](Vertex seed) {
    if (reducer.conflict_count(seed) == 0) return;
    clique.start(seed);
    if (program.primal(seed) + clique.grow(present.data()) < 1 + kPrimalTolerance) return;
    clique.grow(problem.active());
    program.add_row(clique.members(), {}, 1);
  };
  run_kernel(reducer.allows_vectors(),
             [&] { bits::for_each(problem.words(), present.data(), cut_from); });
  reducer.budget().spend(3 * problem.size());
}

bool add_pair_cut(Vertex a, Vertex b, std::span<const Vertex> supporters, Subproblem& problem,
                  LinearProgram& program, Budget& budget) {
  if (supporters.empty()) problem.add_conflict(a, b);
  float excess = program.primal(a) + program.primal(b) - 1;
  for (const Vertex supporter : supporters) excess -= program.primal(supporter);
  if (excess < kPrimalTolerance) return false;
  // Those who conflict with both may join the row, as they are members only if neither is.
  Clique clique(problem, program, budget);
  clique.start(a);
  clique.take(b);
  for (const Vertex supporter : supporters) clique.bar(supporter);
  clique.grow(problem.active());
  program.add_row(clique.members(), supporters, 1);
  return true;
}

}  // namespace kith
