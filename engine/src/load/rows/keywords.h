#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "engine/src/common/interner.h"
#include "engine/src/common/network.h"
#include "engine/src/load/resources/spill.h"

namespace kith {

/// Turns (user, keyword) rows into each user's folded keywords, numbered from the commonest down.
class KeywordCollector {
 public:
  explicit KeywordCollector(const Spill& spill) : sorter_(spill.for_payload(0), spill.files) {}

  void add(UserId user, std::string_view keyword, bool is_learnt = false);
  Lists<KeywordId> finish(size_t users, bool lists_given, const Growth& held);

  size_t size() const { return texts_.size(); }
  /// Call after finish().
  std::string_view text(KeywordId keyword) const { return texts_[by_rank_[number(keyword)]]; }
  /// After finish(), those of the user's keywords that were given, if `lists_given` was set.
  std::vector<std::string> given(UserId user) const;

  /// With what it takes to rank the keywords, and to sort them for the catalog.
  size_t memory_bytes() const {
    return texts_.memory_bytes() + size() * 32 + given_.capacity() * sizeof(uint64_t);
  }
  const storage::Sorter& sorter() const { return sorter_; }

 private:
  storage::Sorter sorter_;
  Interner texts_;
  std::vector<uint32_t> by_rank_;
  /// Each is a user and a number in `texts_`, in 32 bits each. They ascend.
  std::vector<uint64_t> given_;
};

}  // namespace kith
