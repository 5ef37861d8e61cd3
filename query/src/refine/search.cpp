// A greedy dive finds a first community. Then the user with the most conflicts is either a member,
// which drops many others and is soon decided, or is removed for good. So the root only shrinks,
// and its bound improves for as long as the budget lasts.
#include "query/src/refine/search.h"

#include <algorithm>
#include <utility>

namespace kith {

/// Reduces, and takes the living as the best community if they are one. Returns a bound only if
/// there is more to search.
std::optional<NodeBound> Search::settle(Subproblem& problem) {
  std::optional<NodeBound> node = reducer_.reduce(problem, floor());
  if (node && problem.is_worth_compacting(node->alive)) {
    budget_.spend(1000 + 2 * uint64_t{node->alive} * node->alive);
    problem = problem.compacted();
    node = reducer_.reduce(problem, floor());
  }
  if (!node || node->worst != bits::kNone) return node;
  best_.clear();
  for (const Vertex member : problem.living()) best_.push_back(problem.user(member));
  return std::nullopt;
}

void Search::dive(Subproblem problem) {
  while (const auto node = settle(problem)) {
    // One at a time would take too long among thousands.
    const uint32_t most = reducer_.conflict_count(node->worst);
    uint32_t further = node->alive / 64;
    bits::remove(problem.alive(), node->worst);
    if (further == 0) continue;
    std::vector<Vertex> living = problem.living();
    std::ranges::partial_sort(living, living.begin() + further, {}, [&](Vertex user) {
      return std::pair(~reducer_.conflict_count(user), user);
    });
    for (const Vertex user : std::span(living).first(further)) {
      const uint32_t count = reducer_.conflict_count(user);
      if (count > 8 * further && 2 * count > most) bits::remove(problem.alive(), user);
    }
  }
}

void Search::branch(size_t depth, size_t bytes_held, uint64_t* bound) {
  if (stack_.size() == depth + 1) stack_.emplace_back();
  Subproblem& problem = stack_[depth];
  while (const auto node = settle(problem)) {
    if (bound != nullptr) *bound = std::min<uint64_t>(*bound, std::max(node->bound, abandoned_));
    if (budget_.spent() > until_ || bytes_held > tuning_.most_bytes_on_stack) {
      abandoned_ = std::max(abandoned_, node->bound);
      return;
    }
    Subproblem& with_worst = stack_[depth + 1];
    with_worst = problem;
    budget_.spend(problem.bytes() / 16);
    bits::add(with_worst.forced(), node->worst);
    branch(depth + 1, bytes_held + problem.bytes(), nullptr);
    bits::remove(problem.alive(), node->worst);
  }
}

void Search::run(Subproblem root, uint64_t& bound, uint64_t until) {
  until_ = until;
  abandoned_ = 0;
  if (const auto node = settle(root)) {
    bound = std::min<uint64_t>(bound, node->bound);
    dive(root);
    stack_.push_back(std::move(root));
    branch(0, 0, &bound);
    stack_.clear();
  }
  bound = std::min<uint64_t>(bound, abandoned_);
}

}  // namespace kith
