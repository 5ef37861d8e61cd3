// Experimental: this header may change in any release. examples/own_filter.cpp shows its use.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "kith/query.h"
#include "kith/storage/buffer_pool.h"

namespace kith::experimental {

/// A method of your own. Set QueryOptions::filter, and its candidates go to Kith's refinement.
/// That goes outward from the query's user and applies every rule again, so a candidate who is not
/// near that user in friendships costs no page: judge a filter by its own pages and candidates.
/// Users are named by their position in Database::users(). Several threads may call it at once.
class KITH_API Filter {
 public:
  virtual ~Filter() = default;

  /// Shown as Stats::method.
  virtual std::string name() const = 0;
  /// In any order. The answer is a largest community among these and `user`, who asks; so it is
  /// exact if they include every member of every community. Pass `counts` to BufferPool::pin, and
  /// your pages are part of the query's cost, as the kind "custom".
  virtual std::vector<uint32_t> candidates(const Query& query, uint32_t user,
                                           storage::PageCounts& counts) const = 0;
  /// Called before a cold query.
  virtual void clear_caches() const {}
};

}  // namespace kith::experimental
