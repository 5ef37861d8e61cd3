// What the searches so far have shown of each user, under limits that are the same for all. A
// community is one for each of its members, and so a size for them to beat. A bound for one user
// holds for every community that they are in, so a search for a larger one may leave them out.
#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "kith/answer.h"
#include "query/src/context/budget.h"
#include "query/src/context/criteria.h"
#include "storage/src/layout/reader.h"
#include "storage/src/layout/social/adjacency.h"

namespace kith::guide {

struct SharedCommunity {
  /// Ascending.
  std::vector<UserId> members;
  /// These two belong to Descriptions.
  std::mutex describing;
  std::weak_ptr<const Answer> description;
  /// How many users have it as their best.
  uint32_t holders = 0;
};

/// Its const methods may run side by side.
class Ledger {
 public:
  /// Takes one pass over the friendships. Only communities of `least_shared` members are kept.
  Ledger(Reader& reader, Criteria limits, uint64_t least_shared, Budget& budget);

  const Criteria& limits() const { return limits_; }
  /// The largest community known that holds the user, or null.
  SharedCommunity* best(UserId user) const { return users_[number(user)].best.get(); }
  /// No community that holds the user is larger.
  uint32_t bound(UserId user) const { return users_[number(user)].bound; }
  bool is_searched(UserId user) const { return users_[number(user)].is_searched; }
  /// The user's best-connected friend, if that is a hub and better connected than they are.
  std::optional<UserId> hub_of(AdjacencyReader& adjacency, UserId user) const;
  /// While it is full, a community is kept only for the user whose search found it.
  bool is_full() const { return members_kept_ >= kMostMembersKept; }

  /// A search for `user` gave this bound and, unless it is empty, a larger community than `best`.
  void record(UserId user, uint64_t bound, std::vector<UserId> members);
  /// The user has had their answer, and needs no community any more.
  void close(UserId user);

 private:
  static constexpr uint64_t kMostMembersKept = uint64_t{1} << 24;

  struct Entry {
    std::shared_ptr<SharedCommunity> best;
    uint32_t possible_ties = 0;
    uint32_t bound = 0;
    bool is_searched = false;
    bool is_closed = false;
  };

  void offer(UserId user, const std::shared_ptr<SharedCommunity>& community);
  void release(Entry& entry);

  Criteria limits_;
  uint64_t least_shared_;
  std::vector<Entry> users_;
  uint64_t members_kept_ = 0;
};

}  // namespace kith::guide
