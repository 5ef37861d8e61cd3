#include "query/src/refine/relax/relaxation.h"

#include <algorithm>
#include <utility>

#include "query/src/refine/relax/clique_cuts.h"
#include "query/src/refine/relax/support_cuts.h"
#include "query/src/refine/rules/kernel.h"

namespace kith {

std::vector<Vertex> Relaxation::take_those_due(const Subproblem& problem, Budget& budget) {
  constexpr int kLongestRest = 120;
  // Two who fail each other break a row only if their shares add up to more than 1.
  constexpr float kShareWorthALook = 0.45F;
  const size_t words = problem.words();
  const std::vector<bits::Word> present = program_.pulled_above(problem, 0.2F);
  // Whoever fails a forced user is dropped at once. That is worth one more batch of paths.
  const bool forced_may_rest = bits::count(words, problem.forced()) > Workspace::kLanes;
  std::vector<Vertex> due;
  bits::for_each(words, present.data(), [&](Vertex user) {
    if (program_.share(user) < kShareWorthALook) return;
    Rest& rest = rests_[user];
    const auto ties =
        static_cast<uint16_t>(bits::count_common(words, problem.ties(user), present.data()));
    rest.most_ties = std::max(rest.most_ties, ties);
    if (rest.left > 0 && 5 * ties >= 4 * rest.most_ties &&
        (forced_may_rest || !bits::has(problem.forced(), user))) {
      --rest.left;
      return;
    }
    due.push_back(user);
    const int length = std::min(3 * rest.length + 6, kLongestRest);
    // Rests differ, or all would end at once.
    const auto left = static_cast<uint8_t>(length - (user + rounds_) % (length / 2 + 1));
    rest = {left, static_cast<uint8_t>(length), ties};
  });
  budget.spend(problem.size() * (5 + words));
  return due;
}

LinearProgram::Dual Relaxation::tighten(Subproblem& problem, Reducer& reducer) {
  constexpr int kSweeps = 8;
  Budget& budget = reducer.budget();
  program_.restrict_to(problem, budget);
  program_.improve(kSweeps, budget);
  add_clique_cuts(problem, program_, reducer);
  // Taking small shares for none finds more who fail, but their supporters then have shares.
  const float least_share = ++rounds_ % 2 == 0 ? kLeastShare : 0.3F;
  const std::vector<Vertex> due =
      run_kernel(reducer.allows_vectors(), [&] { return take_those_due(problem, budget); });
  for (const Vertex user : add_support_cuts(due, least_share, problem, program_, reducer)) {
    rests_[user] = {};
  }
  program_.improve(kSweeps, budget);
  return program_.dual(problem, budget);
}

void Relaxation::suspect(Vertex user) {
  rests_[user].left = 0;
  bits::add(suspects_.data(), user);
}

std::vector<Vertex> Relaxation::suspects_among(const Subproblem& part) const {
  std::vector<Vertex> users = part.living();
  std::erase_if(users, [&](Vertex user) { return !bits::has(suspects_.data(), user); });
  return users;
}

void Relaxation::compact(const Subproblem& problem, Budget& budget) {
  const std::vector<Vertex> kept = problem.living();
  program_.restrict_to(problem, budget);
  program_.renumber(kept);
  std::vector<bits::Word> suspects(bits::words_for(kept.size()));
  for (Vertex user = 0; user < kept.size(); ++user) {
    rests_[user] = rests_[kept[user]];
    if (bits::has(suspects_.data(), kept[user])) bits::add(suspects.data(), user);
  }
  rests_.resize(kept.size());
  suspects_ = std::move(suspects);
}

}  // namespace kith
