// A patch is what has changed for one user. It holds edits, never whole lists, since one user may
// have thousands of friends.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "storage/src/base/fields.h"
#include "storage/src/layout/changes/visit_patch.h"
#include "storage/src/layout/model/distance_scale.h"
#include "storage/src/layout/model/ids.h"
#include "storage/src/layout/model/upward_arcs.h"

namespace kith {

/// Overrides one end of a friendship.
struct FriendEdit {
  static constexpr uint32_t kEnded = 0;

  UserId other{};
  uint32_t truss = kEnded;
  /// A lower bound on the distance between the two users' check-ins as they were loaded.
  DistanceCode least_distance = 0;
  /// A code for each topic. Their width is the one that the database had at the time.
  std::string influence;

  KITH_FIELDS(other, truss, least_distance, influence)
};

struct SocialPatch {
  bool removed = false;
  bool sets_keywords = false;
  /// No edited friendship has or had a higher truss number, so a query above it reads no edit.
  uint32_t top_truss = 0;
  /// Ascending.
  std::vector<KeywordId> keywords;
  /// Ascending by friend.
  std::vector<FriendEdit> edits;

  const FriendEdit* find(UserId other) const;
  void absorb(const SocialPatch& later);

  void encode(storage::ByteWriter& out) const { storage::write_fields(out, *this); }
  static SocialPatch decode(storage::ByteReader& in);

  KITH_FIELDS(removed, sets_keywords, top_truss, keywords, edits)
};

/// Its bytes are stored as they are in memory.
struct NewPlace {
  Spot spot;
  Point point;
};
static_assert(sizeof(NewPlace) == 56, "it has no padding, and the format depends on it");

}  // namespace kith
