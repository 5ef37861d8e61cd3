#include "query/src/refine/relax/relaxation.h"

#include <algorithm>
#include <utility>

#include "query/src/refine/rules/kernel.h"

namespace kith {

std::vector<Vertex> Relaxation::take_those_due(const Subproblem& problem, Budget& budget) {
  constexpr int kLongestBackoff = 120;
  // Two who fail each other violate a row only if their primal values add up to more than 1.
  constexpr float kPrimalWorthACheck = 0.45F;
  const size_t words = problem.words();
  const std::vector<bits::Word> present = program_.users_above(problem, 0.2F);
  // Whoever fails a forced user is dropped at once. That is worth one more batch of paths.
  const bool forced_may_wait = bits::count(words, problem.forced()) > Workspace::kLanes;
  std::vector<Vertex> due;
  bits::for_each(words, present.data(), [&](Vertex user) {
    if (program_.primal(user) < kPrimalWorthACheck) return;
    Backoff& backoff = backoffs_[user];
    const auto ties =
        static_cast<uint16_t>(bits::count_common(words, problem.ties(user), present.data()));
    backoff.most_ties = std::max(backoff.most_ties, ties);
    if (backoff.left > 0 && 10 * ties >= 9 * backoff.most_ties &&
        (forced_may_wait || !problem.is_forced(user))) {
      --backoff.left;
      return;
    }
    due.push_back(user);
    const int length = std::min(3 * backoff.length + 2, kLongestBackoff);
    // Jitter keeps the backoffs from all ending in one round.
    const auto left = static_cast<uint8_t>(length - (user + rounds_) % (length / 2 + 1));
    backoff = {left, static_cast<uint8_t>(length), ties};
  });
  budget.spend(problem.size() * (5 + words));
  return due;
}

LinearProgram::DualSolution Relaxation::tighten(Subproblem& problem, Reducer& reducer) {
  constexpr int kSweeps = 8;
  Budget& budget = reducer.budget();
  program_.restrict_to(problem, budget);
  program_.improve(kSweeps, budget);
  add_clique_cuts(problem, program_, reducer);
  // Counting small values as 0 finds more failures but weaker rows, so the rounds alternate.
  const float least_primal = ++rounds_ % 2 == 0 ? kPrimalTolerance : 0.3F;
  const std::vector<Vertex> due =
      run_kernel(reducer.allows_vectors(), [&] { return take_those_due(problem, budget); });
  for (const Vertex user : add_support_cuts(due, least_primal, problem, program_, reducer)) {
    backoffs_[user] = {};
  }
  program_.improve(kSweeps, budget);
  return program_.dual_solution(problem, budget);
}

void Relaxation::suspect(Vertex user) {
  backoffs_[user].left = 0;
  bits::add(suspects_.data(), user);
}

std::vector<Vertex> Relaxation::suspects_among(const Subproblem& part) const {
  std::vector<Vertex> users = part.active_users();
  std::erase_if(users, [&](Vertex user) { return !bits::has(suspects_.data(), user); });
  return users;
}

void Relaxation::compact(const Subproblem& problem, Budget& budget) {
  const std::vector<Vertex> kept = problem.active_users();
  program_.restrict_to(problem, budget);
  program_.renumber(kept);
  std::vector<bits::Word> suspects(bits::words_for(kept.size()));
  for (Vertex user = 0; user < kept.size(); ++user) {
    backoffs_[user] = backoffs_[kept[user]];
    if (bits::has(suspects_.data(), kept[user])) bits::add(suspects.data(), user);
  }
  backoffs_.resize(kept.size());
  suspects_ = std::move(suspects);
}

}  // namespace kith
