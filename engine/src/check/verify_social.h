// The checks of users, friendships and keywords. Each throws ErrorKind::Corrupt at the first fault.
#pragma once

#include <xxhash.h>

#include <array>
#include <cstdint>
#include <string_view>

#include "engine/src/common/network.h"
#include "query/src/context/budget.h"
#include "storage/src/base/workers.h"
#include "storage/src/layout/reader.h"

namespace kith {

/// Stands for a collection of items in any order, so that two tables that should hold the same
/// items can be compared in one pass over each, and in no memory.
class Fingerprint {
 public:
  void add(uint64_t a, uint64_t b, std::string_view text = {}) {
    const std::array numbers = {a, b, XXH3_64bits(text.data(), text.size())};
    sum_ += XXH3_64bits(numbers.data(), sizeof numbers);
  }
  bool operator==(const Fingerprint&) const = default;

 private:
  uint64_t sum_ = 0;
};

/// Returns the (keyword, user) pairs that the adjacency lists hold.
Fingerprint verify_adjacency(Reader& reader, Budget& budget);
/// Its bitmaps must hold the same pairs.
void verify_catalog(Reader& reader, Budget& budget, const Fingerprint& keyword_holders);
/// Computes a sample of the distances in the adjacency lists afresh.
void verify_friend_distances(Reader& reader, Budget& budget);

/// Works every truss number out afresh. One too low hides ties, and one too high proves falsely.
void verify_truss_numbers(const SocialGraph& social, const Workers& workers);

}  // namespace kith
