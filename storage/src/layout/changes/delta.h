// Changes in memory, and as a record of the log. A record holds their effects, truss numbers
// among them, so a reader computes nothing.
//
//   record = the ids of the layers, totals, social patches, visit patches, places, catalog entries,
//            [the totals that format 3 added]
//
// The last part is left out where it is all zeros, as it is in format 2.
// Only a log's first record names layers. A later record's patch lies on top of the user's earlier
// one. In format 2 it repeats that one, and so takes its place.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <unordered_map>
#include <vector>

#include "storage/src/catalog/catalog.h"
#include "storage/src/layout/changes/patches.h"
#include "storage/src/layout/manifest.h"

namespace kith {

/// The database's counts, with all changes applied.
struct Totals {
  uint64_t sequence = 0;
  uint64_t compactions = 0;
  /// How many changes were applied since the generation was built.
  uint64_t changes = 0;
  /// Numbers are appended and never used again, so these count the removed ones too.
  uint32_t users = 0;
  uint32_t keywords = 0;
  uint32_t places = 0;
  uint32_t venues = 0;
  uint32_t removed_users = 0;
  uint32_t removed_keywords = 0;
  uint64_t friendships = 0;
  uint64_t checkins = 0;
  TimeTally times;
  InfluenceCoding influence;
  /// One new friendship can shorten hops anywhere, and add a triangle for many.
  bool has_new_friendships = false;
  /// These two are as in HistoryLayout.
  uint32_t spare_venues = 0;
  uint64_t uncounted = 0;
  /// Whether anyone has asked for a user to be removed, known or not, since the last compaction.
  bool has_erasures = false;

  static Totals of(const Manifest& manifest);
  /// Copies these counts into a manifest. Its tables stay those of the generation.
  void apply_to(Manifest& manifest) const;

  KITH_FIELDS(sequence, compactions, changes, users, keywords, places, venues, removed_users,
              removed_keywords, friendships, checkins, times.checkins, times.first, times.last,
              influence, has_new_friendships)
};

/// Copies share their patches. Only a writer changes one, in a Delta that no reader has.
struct Delta {
  template <class Patch>
  using ByUser = std::unordered_map<UserId, std::shared_ptr<Patch>>;

  ByUser<SocialPatch> social;
  ByUser<VisitPatch> visits;
  /// The newest places, which have the highest numbers.
  std::vector<NewPlace> places;
  storage::CatalogEdits catalog;

  bool empty() const {
    return social.empty() && visits.empty() && places.empty() && catalog.empty();
  }
  /// A record of it takes more bytes than this. It spares encoding a delta that is far too large.
  uint64_t least_bytes() const {
    uint64_t bytes = 0;
    for (const auto& [user, patch] : social) bytes += 4 * patch->edits.size();
    return bytes;
  }
};

storage::ByteWriter encode_record(std::span<const uint64_t> layers, const Totals& totals,
                                  const Delta& delta);
/// Sets `totals` and adds to `delta`. Returns the ids of the layers.
std::vector<uint64_t> replay_record(storage::Bytes record, uint32_t format_version, Totals& totals,
                                    Delta& delta);

}  // namespace kith
