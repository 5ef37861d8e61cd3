#pragma once

#include <cstdint>
#include <functional>
#include <string_view>
#include <vector>

#include "engine/src/common/interner.h"
#include "storage/src/layout/topics/mixture.h"

namespace kith {

/// An item has one description in a load or an append, so that the order of the rows cannot matter.
class DescribedItems {
 public:
  /// Whether this is the item's first description, or the same again.
  bool agrees(std::string_view id, const Description& description) {
    const std::hash<std::string_view> hash;
    const uint64_t fingerprint = hash(description.text) * 31 + hash(description.category);
    const uint32_t item = ids_.intern(id);
    if (item == fingerprints_.size()) fingerprints_.push_back(fingerprint);
    return fingerprints_[item] == fingerprint;
  }
  size_t memory_bytes() const { return ids_.memory_bytes() + 2 * sizeof(uint64_t) * ids_.size(); }

 private:
  Interner ids_;
  std::vector<uint64_t> fingerprints_;
};

}  // namespace kith
