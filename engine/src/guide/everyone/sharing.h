// Answers one query for every user, and shares the work between them.
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "engine/src/database/database_state.h"
#include "kith/answer.h"
#include "kith/guide.h"
#include "query/src/context/budget.h"
#include "query/src/context/criteria.h"
#include "storage/src/layout/reader.h"
#include "storage/src/layout/social/adjacency.h"

namespace kith::guide {

// What the searches so far have shown of each user, under limits that are the same for all. A
// community is one for each of its members, and so a size for them to beat. A bound for one user
// holds for every community that they are in, so a search for a larger one may leave them out.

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

// The ids, details and places to meet of a community are the same for all its members, but for
// their order. For a large one they cost more than a search that has a head start.

/// Adds to the stats of `answer`, and to its explanation, what `other` cost.
void charge(Answer& answer, const Answer& other);

/// Keeps the latest that it made. It may be used from several threads.
class Descriptions {
 public:
  Descriptions(DatabaseAccess::State& state, const QueryOptions& options)
      : state_(state), options_(options) {}

  /// Makes `community` that of the answer to `query`, whose user is a member.
  void fill_in(Answer& answer, const Query& query, SharedCommunity& community);

 private:
  static constexpr size_t kMostBytes = size_t{64} << 20;

  /// The answer for its first member, so that it does not matter who asks first.
  Answer describe(Query query, const SharedCommunity& community) const;
  void keep(std::shared_ptr<const Answer> description);

  DatabaseAccess::State& state_;
  const QueryOptions& options_;
  std::mutex mutex_;
  std::deque<std::shared_ptr<const Answer>> latest_;
  size_t bytes_ = 0;
};

// Answers for all users that build on each other.
//
// Users are taken in blocks, and a block is searched in waves. A wave sees what the earlier ones
// found, and nothing of its own, so no answer depends on the threads. A hub is searched before its
// friends, even if its own turn comes much later: its community is often theirs too, and they can
// then leave the hub out, and with it most of their candidates.

/// Tests shrink these.
struct SharingSizes {
  /// A smaller community is found as soon afresh.
  uint64_t least_shared = 64;
  uint32_t block = 256;
};

/// Not where a community depends on who asks, nor where the options are there to measure a query.
bool can_share(const Query& query, const QueryOptions& options);

/// As query_all_in_blocks(), but a stop may end any call by throwing Stopped.
NextAnswers share_answers(DatabaseAccess::State& state, const Query& query,
                          const QueryOptions& options, unsigned threads, SharingSizes sizes = {});

}  // namespace kith::guide
