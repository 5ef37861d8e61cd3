#include "query/src/refine/relax/clique_cuts.h"

#include <algorithm>
#include <limits>

#include "query/src/refine/rules/kernel.h"

namespace kith {

void Clique::start(Vertex first) {
  members_.clear();
  std::copy_n(problem_.alive(), joinable_.size(), joinable_.data());
  take(first);
}

void Clique::take(Vertex user) {
  members_.push_back(user);
  for (size_t i = 0; i < joinable_.size(); ++i) joinable_[i] &= problem_.conflicts(user)[i];
}

float Clique::grow(const bits::Word* among) {
  const size_t words = problem_.words();
  for (float sum = 0;;) {
    Vertex strongest = bits::kNone;
    float most = -std::numeric_limits<float>::infinity();
    uint64_t seen = 0;
    for (size_t i = 0; i < words; ++i) {
      bits::for_each_in_word(joinable_[i] & among[i], i, [&](Vertex user) {
        strongest = program_.pull(user) > most ? user : strongest;
        most = std::max(most, program_.pull(user));
        ++seen;
      });
    }
    budget_.spend(20 + 3 * words + 3 * seen);
    if (strongest == bits::kNone) return sum;
    take(strongest);
    sum += program_.share(strongest);
  }
}

void add_clique_cuts(const Subproblem& problem, LinearProgram& program, const Reducer& reducer) {
  const std::vector<bits::Word> present = program.pulled_above(problem, kLeastShare);
  Clique clique(problem, program, reducer.budget());
  const auto cut_from = [&](Vertex seed) {
    if (reducer.conflict_count(seed) == 0) return;
    clique.start(seed);
    if (program.share(seed) + clique.grow(present.data()) < 1 + kLeastShare) return;
    clique.grow(problem.alive());
    program.add_row(clique.members(), {}, 1);
  };
  run_kernel(reducer.allows_vectors(),
             [&] { bits::for_each(problem.words(), present.data(), cut_from); });
  reducer.budget().spend(3 * problem.size());
}

bool add_pair_cut(Vertex a, Vertex b, std::span<const Vertex> supporters, Subproblem& problem,
                  LinearProgram& program, Budget& budget) {
  if (supporters.empty()) problem.add_conflict(a, b);
  float excess = program.share(a) + program.share(b) - 1;
  for (const Vertex supporter : supporters) excess -= program.share(supporter);
  if (excess < kLeastShare) return false;
  // Those who conflict with both may join the row, as they are members only if neither is.
  Clique clique(problem, program, budget);
  clique.start(a, b);
  for (const Vertex supporter : supporters) clique.bar(supporter);
  clique.grow(problem.alive());
  program.add_row(clique.members(), supporters, 1);
  return true;
}

}  // namespace kith
