// Rows for sets of users who conflict pairwise, of whom a community has at most one.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "query/src/refine/relax/linear_program.h"

namespace kith {

/// A smaller share counts as none, and a row is added only if the shares break it by this much.
inline constexpr float kLeastShare = 0.03F;

/// Grows a set of users who conflict pairwise, always by the one whom the program pulls hardest.
class Clique {
 public:
  Clique(const Subproblem& problem, const LinearProgram& program, Budget& budget)
      : problem_(problem), program_(program), budget_(budget), joinable_(problem.words()) {}

  std::span<const Vertex> members() const { return members_; }

  void start(Vertex first);
  /// The same around two users, who need not conflict with each other.
  void start(Vertex first, Vertex second) {
    start(first);
    take(second);
  }
  void bar(Vertex user) { bits::remove(joinable_.data(), user); }
  /// Takes users from `among` for as long as any can join, and returns the sum of their shares.
  float grow(const bits::Word* among);

 private:
  void take(Vertex user);

  const Subproblem& problem_;
  const LinearProgram& program_;
  Budget& budget_;
  std::vector<bits::Word> joinable_;
  std::vector<Vertex> members_;
};

void add_clique_cuts(const Subproblem& problem, LinearProgram& program, const Reducer& reducer);

/// For two who are both members only with one of `supporters`. Adds the row that says so if the
/// shares break it, and returns whether they did. With no supporter, the two are made to conflict.
bool add_pair_cut(Vertex a, Vertex b, std::span<const Vertex> supporters, Subproblem& problem,
                  LinearProgram& program, Budget& budget);

}  // namespace kith
