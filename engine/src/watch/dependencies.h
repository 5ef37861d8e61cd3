// Which standing queries a commit can affect.
//
// Members stop being a community only through a change to one of them, or to a friendship between
// two of them. So each query is indexed by its members, or while it has none, by its user.
//
// A better community must hold a changed user, or a changed friendship as a tie. Each of its
// members is in the query's *reach*, or is a friend of someone there: the reach holds all who may
// be fewer than max_hops ties from the user. So a query that can grow is indexed by its reach too,
// and a change is looked up under its user and under their friends. That spares listing a hub's
// friends. The reach itself can only grow through such a change, after which it is found anew.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <unordered_map>
#include <vector>

#include "engine/src/watch/differences.h"
#include "engine/src/watch/standing.h"

namespace kith::watch {

/// In place of a reach that is too large: every change is within it.
inline constexpr UserId kEveryone{UINT32_MAX};
/// In place of the reach of a query that has failed, or that lacks a user.
inline constexpr UserId kNoReach{UINT32_MAX - 1};

class Dependencies {
 public:
  void set_members(Standing& standing, std::vector<UserId> members);
  /// Only friendships of `least_truss` or more lead out of the reach.
  void set_reach(Standing& standing, std::vector<UserId> reach, uint32_t least_truss = 2);

  /// Adds to the queries' doubts, and calls `doubted` with each that gets one, perhaps many times.
  /// `reader` is of the later snapshot.
  void raise_doubts(const Differences& differences, Reader& reader,
                    const std::function<void(Standing&)>& doubted) const;

 private:
  class Index {
   public:
    void replace(Standing& standing, std::vector<UserId>& listed, std::vector<UserId> users);
    std::span<Standing* const> under(UserId user) const;
    bool empty() const { return lists_.empty(); }

   private:
    std::unordered_map<UserId, std::vector<Standing*>> lists_;
  };
  class Pass;

  Index by_member_;
  Index by_reach_;
  /// No query's is lower.
  uint32_t least_truss_ = UINT32_MAX;
  bool any_uses_friends_ = false;
};

}  // namespace kith::watch
