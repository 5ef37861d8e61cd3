// Distance as a lazy constraint. Under max_size the bounds on ties rule out nearly every set, and
// measuring a pair costs far more than they do. So only the sets that they leave are measured.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <unordered_map>
#include <utility>
#include <vector>

#include "query/src/refine/candidates.h"

namespace kith {

class LazyDistances {
 public:
  /// A larger set has so many pairs that it is nearly sure to fail.
  static constexpr size_t kMostMembers = 256;

  explicit LazyDistances(QueryContext& context) : context_(context) {}

  /// Whether each of `users` is within the limit of all who come before them, from the `first` on.
  bool are_near(std::span<const UserId> users, size_t first = 1) {
    if (!context_.criteria.max_distance.is_set()) return true;
    const uint64_t start = context_.budget.spent();
    questions_.clear();
    for (size_t later = first; later < users.size(); ++later) {
      context_.budget.spend(30 * later);
      for (const UserId earlier : users.first(later)) {
        const auto [a, b] = std::minmax(earlier, users[later]);
        const auto known = is_near_.find(key_of(a, b));
        if (known == is_near_.end()) questions_.push_back({a, b});
        if (known != is_near_.end() && !known->second) return false;
      }
    }
    const bool are_all_near = questions_.empty() || measure();
    work_ += context_.budget.spent() - start;
    return are_all_near;
  }

  /// Makes conflicts of the far pairs that were found after the first `known`, and counts them in.
  /// The users of the subproblem must ascend.
  void mark_far(Subproblem& problem, size_t& known) const {
    context_.budget.spend(30 * (far_.size() - known));
    for (; known < far_.size(); ++known) {
      const Vertex a = problem.find(far_[known].a);
      const Vertex b = problem.find(far_[known].b);
      if (a == bits::kNone || b == bits::kNone) continue;
      problem.add_conflict(a, b);
      problem.checked = {};
    }
  }

  /// What the measuring has cost so far.
  uint64_t work() const { return work_; }

 private:
  /// What reading a few users' pages costs, which a large batch would share among many pairs.
  static constexpr uint64_t kWorkPerMeasuring = 5000;
  static constexpr size_t kMostRemembered = size_t{1} << 18;

  static uint64_t key_of(UserId a, UserId b) { return uint64_t{number(a)} << 32 | number(b); }

  /// Returns whether all of the questions are near.
  bool measure() {
    context_.budget.spend(kWorkPerMeasuring + 100 * questions_.size());
    std::ranges::sort(questions_, {}, [](const PairQuestion& one) { return key_of(one.a, one.b); });
    settle_pairs(context_, context_.criteria.max_distance, questions_);
    const size_t before = far_.size();
    for (const auto& [a, b, verdict] : questions_) {
      if (is_near_.size() < kMostRemembered)
        is_near_.emplace(key_of(a, b), verdict == Verdict::Near);
      if (verdict == Verdict::Far) far_.push_back({a, b});
    }
    if (far_.size() == before) return true;
    context_.empty_reason.note(Obstacle::Distance);
    context_.thresholds.note(Path::LazyFarPair);
    return false;
  }

  QueryContext& context_;
  std::unordered_map<uint64_t, bool> is_near_;
  std::vector<UserPair> far_;
  std::vector<PairQuestion> questions_;
  uint64_t work_ = 0;
};

}  // namespace kith
