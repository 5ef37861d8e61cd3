// A greedy dive finds a first community. Then the user with the most conflicts is either a member,
// which drops many others and is soon decided, or is removed for good. So the root only shrinks,
// and its bound improves for as long as the budget lasts.
#include "query/src/refine/search.h"

#include <algorithm>
#include <utility>

namespace kith {
namespace {

constexpr size_t kMostBytesOnStack = size_t{96} << 20;

}  // namespace

/// Tightens, and takes the living as the best community if they are one. Returns an outlook only if
/// there is more to search.
std::optional<Outlook> Search::settle(Subproblem& problem) {
  std::optional<Outlook> outlook = tightener_.tighten(problem, floor());
  if (outlook && 4 * bits::words_for(outlook->alive) <= 3 * problem.words()) {
    budget_.spend(1000 + 2 * uint64_t{outlook->alive} * outlook->alive);
    problem = problem.compacted();
    outlook = tightener_.tighten(problem, floor());
  }
  if (!outlook || outlook->worst != bits::kNone) return outlook;
  best_.clear();
  for (const Vertex member : problem.living()) best_.push_back(problem.user(member));
  return std::nullopt;
}

void Search::dive(Subproblem problem) {
  while (const auto outlook = settle(problem)) {
    // One at a time would take too long among thousands.
    const uint32_t most = tightener_.conflict_count(outlook->worst);
    uint32_t further = outlook->alive / 64;
    bits::remove(problem.alive(), outlook->worst);
    if (further == 0) continue;
    std::vector<Vertex> living = problem.living();
    std::ranges::partial_sort(living, living.begin() + further, {}, [&](Vertex user) {
      return std::pair(~tightener_.conflict_count(user), user);
    });
    for (const Vertex user : std::span(living).first(further)) {
      const uint32_t count = tightener_.conflict_count(user);
      if (count > 8 * further && 2 * count > most) bits::remove(problem.alive(), user);
    }
  }
}

void Search::branch(size_t depth, size_t bytes_held, uint64_t* bound) {
  if (stack_.size() == depth + 1) stack_.emplace_back();
  Subproblem& problem = stack_[depth];
  while (const auto outlook = settle(problem)) {
    if (bound != nullptr) *bound = std::min<uint64_t>(*bound, std::max(outlook->bound, abandoned_));
    if (budget_.spent() > until_ || bytes_held > kMostBytesOnStack) {
      abandoned_ = std::max(abandoned_, outlook->bound);
      return;
    }
    Subproblem& with_worst = stack_[depth + 1];
    with_worst = problem;
    budget_.spend(problem.bytes() / 16);
    bits::add(with_worst.forced(), outlook->worst);
    branch(depth + 1, bytes_held + problem.bytes(), nullptr);
    bits::remove(problem.alive(), outlook->worst);
  }
}

void Search::run(Subproblem root, uint64_t& bound, uint64_t until) {
  until_ = until;
  abandoned_ = 0;
  if (const auto outlook = settle(root)) {
    bound = std::min<uint64_t>(bound, outlook->bound);
    dive(root);
    stack_.push_back(std::move(root));
    branch(0, 0, &bound);
    stack_.clear();
  }
  bound = std::min<uint64_t>(bound, abandoned_);
}

}  // namespace kith
