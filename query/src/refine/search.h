#pragma once

#include <cstdint>
#include <deque>
#include <vector>

#include "query/src/context/budget.h"
#include "query/src/refine/reducer.h"
#include "query/src/refine/subproblem.h"
#include "query/src/tuning.h"

namespace kith {

/// Branch and bound for a largest community. Its subproblems must know every conflict of distance.
class Search {
 public:
  /// `best` is replaced whenever a larger community turns up, so it survives a stop.
  /// Once it has `enough` members, nothing beats it.
  Search(Reducer& reducer, Budget& budget, std::vector<UserId>& best, const Tuning& tuning,
         uint32_t enough = kAnySize)
      : reducer_(reducer), budget_(budget), best_(best), tuning_(tuning), enough_(enough) {}

  /// Searches until it is done or the budget has spent `until`. All the while it keeps `bound` at a
  /// size that no community of `root` exceeds, unless `best` does.
  void run(Subproblem root, uint64_t& bound, uint64_t until = UINT64_MAX);

  /// The size to beat.
  uint32_t floor() const {
    if (best_.size() >= enough_) return kAnySize;
    return best_.empty() ? 1 : static_cast<uint32_t>(best_.size());
  }

 private:
  std::optional<NodeBound> settle(Subproblem& problem);
  void dive(Subproblem problem);
  void branch(size_t depth, size_t bytes_held, uint64_t* bound);

  Reducer& reducer_;
  Budget& budget_;
  std::vector<UserId>& best_;
  const Tuning& tuning_;
  uint32_t enough_;
  uint64_t until_ = UINT64_MAX;
  /// The highest bound of any subproblem that was left unsearched.
  uint32_t abandoned_ = 0;
  /// By depth; kept for their memory.
  std::deque<Subproblem> stack_;
};

}  // namespace kith
