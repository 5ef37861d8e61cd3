// The ids, details and places to meet of a community are the same for all its members, but for
// their order. For a large one they cost more than a search that has a head start.
#pragma once

#include <deque>
#include <memory>
#include <mutex>

#include "engine/src/database/database_state.h"
#include "engine/src/guide/everyone/ledger.h"

namespace kith::guide {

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

}  // namespace kith::guide
