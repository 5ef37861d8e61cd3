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

  void add(UserId user, std::string_view keyword);
  Lists<KeywordId> finish(size_t users, const Growth& held);

  size_t size() const { return texts_.size(); }
  /// Call after finish().
  std::string_view text(KeywordId keyword) const { return texts_[by_rank_[number(keyword)]]; }
  /// With what it takes to rank the keywords, and to sort them for the catalog.
  size_t memory_bytes() const { return texts_.memory_bytes() + size() * 32; }
  const storage::Sorter& sorter() const { return sorter_; }

 private:
  storage::Sorter sorter_;
  Interner texts_;
  std::vector<uint32_t> by_rank_;
};

}  // namespace kith
