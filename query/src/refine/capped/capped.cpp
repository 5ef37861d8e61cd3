// The search under max_size. Part of a community need not be one, so there may be communities of 5
// and of 9 but of no size between. Each size is therefore a search of its own, from the cap down,
// and the first that finds anything has the answer. The search for a largest community spares the
// sizes above the largest.
#include <absl/cleanup/cleanup.h>

#include <algorithm>
#include <optional>
#include <set>
#include <utility>

#include "query/src/refine/candidates.h"
#include "query/src/refine/capped/tightest.h"
#include "query/src/refine/peel.h"
#include "query/src/refine/search/search.h"

namespace kith {
namespace {

class Capped {
 public:
  Capped(Candidates candidates, Findings& findings)
      : candidates_(std::move(candidates)), findings_(findings) {}

  void run() {
    lower_bound_to(std::min<uint64_t>(cap_, candidates_.size()));
    if (cap_ < criteria_.k) return context_.empty_reason.note(Obstacle::MaxSize);
    if (!candidates_.may_hold_community()) return lower_bound_to(0);
    try_densest_part(thresholds_.first_part);
    if (is_settled()) return;
    findings_.searched = candidates_.size();
    // Most who have many candidates fill the cap, and then few of their distances matter.
    const bool has_plenty =
        candidates_.size() > thresholds_.candidates_per_member_worth_laziness * size_t{cap_};
    if (has_plenty && findings_.bound == cap_) {
      if (found() < cap_ && settle_size(cap_, brief())) return;
      if (found() == cap_) return find_tightest();
    }
    candidates_.thin_out(criteria_.k, findings_.bound);
    if (!candidates_.may_hold_community()) return lower_bound_to(0);
    if (candidates_.size() <= thresholds_.few_users) {
      root_ = candidates_.root(floor(), findings_.bound);
      if (!root_) return lower_bound_to(0);
    } else {
      try_densest_part(4 * thresholds_.first_part);
    }
    if (findings_.bound == cap_ && found() < cap_ && settle_size(cap_, brief())) return;
    if (found() < findings_.bound && bound_by_largest()) return;
    while (!is_settled()) {
      const auto size = static_cast<uint32_t>(findings_.bound);
      if (settle_size(size, UINT64_MAX)) return;
      if (findings_.bound == size) throw Stopped{StopCause::Size};
    }
  }

 private:
  uint32_t found() const { return static_cast<uint32_t>(findings_.members.size()); }
  /// A community of the best one's size may still have more ties.
  uint32_t floor() const { return std::max(found(), criteria_.k) - 1; }
  void lower_bound_to(uint64_t bound) { findings_.bound = std::min(findings_.bound, bound); }

  bool is_settled() const {
    if (findings_.bound < std::max(found(), criteria_.k)) return true;
    return findings_.bound == found() &&
           (!findings_.ties || *findings_.ties == pairs_among(found()));
  }

  /// When a search that is only a first try must end.
  uint64_t brief() const {
    const uint64_t allowance = thresholds_.brief_work_per_member * findings_.bound;
    return context_.budget.spent() + std::min(context_.budget.remaining() / 8, allowance);
  }

  /// Once a community fills the cap.
  void find_tightest() {
    if (is_settled()) return;
    const uint32_t truss = std::max(truss_of_tighter(findings_, cap_), criteria_.k);
    if (candidates_.size() > thresholds_.few_users && !candidates_.peel_to_truss(truss)) return;
    if (!settle_size(cap_, UINT64_MAX)) throw Stopped{StopCause::Size};
  }

  void try_densest_part(size_t least_size) {
    const size_t size = std::max(least_size, 2 * size_t{cap_});
    if (2 * size > candidates_.size() || size > thresholds_.most_in_matrices) return;
    if (found() == cap_ || findings_.bound < cap_) return;
    tightest_.run(densest_part(candidates_, size), cap_, brief());
    if (found() == cap_) thresholds_.note(Path::CappedPart);
  }

  /// Searches the highest size that is still possible, and rules it out if there is no community of
  /// it. Returns whether the answer has that size, and is proven tightest.
  bool settle_size(uint32_t size, uint64_t until) {
    const bool complete = root_ ? tightest_.run(*root_, size, until)
                                : search_among_many(candidates_, tightest_, size, until);
    if (!complete || found() == size) return complete;
    thresholds_.note(Path::SizeRuledOut);
    lower_bound_to(size - 1);
    return false;
  }

  /// Returns whether that settles the query.
  bool bound_by_largest() {
    Findings largest{.members = findings_.members, .bound = candidates_.size()};
    try {
      if (root_) {
        NodeSolver solver(candidates_.reducer(), largest.members, cap_);
        search(solver, *root_, largest.bound);
      } else {
        find_largest(candidates_, largest, cap_);
      }
    } catch (const Stopped& stopped) {
      if (stopped.cause != StopCause::Size) {
        learn_from(largest);
        throw;
      }
    }
    learn_from(largest);
    if (largest.members.size() > cap_) {
      context_.empty_reason.note(Obstacle::MaxSize);
      if (!root_) shrink(largest.members);
    }
    return found() == candidates_.size();
  }

  void learn_from(const Findings& largest) {
    const size_t size = largest.members.size();
    if (size < cap_) lower_bound_to(std::max<uint64_t>(largest.bound, size));
    if (size <= cap_) offer(largest.members);
  }

  /// The densest part of a community that is too large is a good place to find an early answer.
  /// Some of a part fall out, so the next part is larger by as many.
  void shrink(std::span<const UserId> community) {
    const Candidates whole = among(community);
    std::set<size_t> tried;
    for (size_t size = cap_; found() < cap_ && size < whole.size() && tried.insert(size).second;) {
      Findings within;
      const absl::Cleanup keep_even_after_a_stop = [&] {
        if (within.members.size() <= cap_) offer(within.members);
      };
      try {
        context_.budget.try_within(context_.budget.remaining() / 4,
                                   [&] { find_largest(densest_part(whole, size), within, cap_); });
      } catch (const Stopped& stopped) {
        if (stopped.cause != StopCause::Size) throw;
      }
      size = size + cap_ - within.members.size();
    }
  }

  Candidates among(std::span<const UserId> users) const {
    return candidates_.among(candidates_.graph().vertices_of(users));
  }

  void offer(const std::vector<UserId>& community) {
    if (community.size() <= found()) return;
    findings_.members = community;
    if (findings_.counts_ties)
      findings_.ties = count_ties(candidates_.graph(), community, criteria_.k);
  }

  Candidates candidates_;
  QueryContext& context_ = candidates_.context();
  const Criteria& criteria_ = context_.criteria;
  const Thresholds& thresholds_ = context_.thresholds;
  const uint32_t cap_ = criteria_.max_size;
  Findings& findings_;
  TightestSearch tightest_{context_, candidates_.reducer(), findings_};
  /// Of all the candidates, if they are few.
  std::optional<Subproblem> root_;
};

}  // namespace

// Each pair that is not tied takes at most one triangle from a tie.
uint32_t truss_of_tighter(const Findings& best, uint32_t size) {
  const uint64_t untied = pairs_among(size) - best.ties.value_or(pairs_among(size));
  return untied > size ? 0 : size + 1 - static_cast<uint32_t>(untied);
}

void find_capped(Candidates candidates, Findings& findings) {
  Capped(std::move(candidates), findings).run();
}

}  // namespace kith
