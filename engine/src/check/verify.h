// The steps of Database::check(), which test that pages with good checksums also agree with one
// another. Each throws ErrorKind::Corrupt at the first fault.
#pragma once

#include <xxhash.h>

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

#include "engine/src/common/network.h"
#include "query/src/context/budget.h"
#include "storage/src/base/workers.h"
#include "storage/src/layout/reader.h"

namespace kith {

inline void require_sound(bool holds, std::string_view fault) {
  if (!holds) storage::throw_malformed(fault);
}

/// Whether a stored code may be a lower bound of this distance, given the rounding.
inline bool is_at_most(const DistanceScale& scale, DistanceCode code, double exact) {
  return scale.lower(code) <= exact * (1 + DistanceScale::kError);
}
/// Whether a stored code may stand for this distance, given the rounding.
inline bool is_code_of(const DistanceScale& scale, DistanceCode code, double exact) {
  return is_at_most(scale, code, exact) && exact * (1 - DistanceScale::kError) <= scale.upper(code);
}

/// A hash of a multiset, which ignores order. With it, two tables that should hold the same items
/// are compared in one pass over each and in constant memory.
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
/// The catalog's bitmaps must hold the pairs that verify_adjacency() returned.
void verify_catalog(Reader& reader, Budget& budget, const Fingerprint& keyword_holders);
/// Computes again some of the distances in the adjacency lists of about `sample` of these users.
void verify_friend_distances(Reader& reader, Budget& budget, std::span<const UserId> users,
                             size_t sample);

/// Computes every truss number again. A wrong one would make a query miss a community, or accept a
/// set that is none.
void verify_truss_numbers(const SocialGraph& social, const Workers& workers);

/// Decodes every table that RoadLayout names and follows the references between them. It also
/// computes a sample of the stored distances again.
void verify_roads(Reader& reader, Budget& budget);

/// Times and venues must agree with the counts, the manifest and the catalog.
void verify_histories(Reader& reader, Budget& budget);
/// The catalog must list the visitors that the histories give. Call verify_histories() first.
void verify_visitors(Reader& reader, std::span<const Place> places, Budget& budget);

/// Actions, items and words, with any changes applied.
void verify_actions(Reader& reader, const Workers& workers);

/// Checks the road graph and the places' distances to the pivots, where the database has them.
void verify_baselines(Reader& reader, Budget& budget);

/// Computes every user's bounds again. Each tree must hold every user once, under entries that
/// cover those bounds.
void verify_index(Reader& reader, const Network& network, const Workers& workers);

/// Checks the database with its changes applied: lists, truss numbers, counts, the catalog, and the
/// drifts of a sample of users.
void verify_changes(Reader& reader, Budget& budget, const Workers& workers);

}  // namespace kith
