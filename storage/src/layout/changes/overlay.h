// All that has changed since a generation was built: the layers, and on top of them what is only
// in the log. The classes that read adjacency lists, check-ins and the catalog consult it, so that
// their callers see one database.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "storage/src/layout/changes/delta.h"
#include "storage/src/layout/changes/layer.h"

namespace kith {

struct Overlay {
  Totals totals;
  /// The coding of the generation's own lists, which may be narrower than the totals'.
  InfluenceCoding loaded_influence;
  /// The newest first.
  std::vector<std::shared_ptr<const Layer>> layers;
  Delta recent;

  // Each of these returns all that has changed for the user, or null. The result may be `scratch`.
  /// It may also be null where no friendship of this truss number or more has changed.
  const SocialPatch* social(storage::PageReader& pages, UserId user, uint32_t least_truss,
                            SocialPatch& scratch) const;
  const VisitPatch* visits(storage::PageReader& pages, UserId user, VisitPatch& scratch) const;

  /// Reads less than visits() does. Its result may leave out the times, the venues and the
  /// uncounted rows.
  const VisitPatch* visit_counts(storage::PageReader& pages, UserId user,
                                 VisitPatch& scratch) const;
  /// The user's keywords, or nothing if they have not changed.
  std::optional<std::vector<KeywordId>> keywords(storage::PageReader& pages, UserId user) const;
  /// Reads a place that was added after the generation was built.
  NewPlace place(storage::PageReader& pages, PlaceId place) const;

  /// Reads no page.
  Drift drift(UserId user) const {
    if (!recent.visits.empty() && recent.visits.contains(user)) return Drift::unknown();
    for (const auto& layer : layers) {
      if (const auto position = layer->visitors.find(user)) return layer->drifts[*position];
    }
    return {};
  }
  bool has_social_patch(UserId user) const;

  // These lists ascend. They cover the recent changes and the `newest` newest layers.
  std::vector<UserId> users_with_social_patches(size_t newest = SIZE_MAX) const;
  std::vector<UserId> users_with_visit_patches(size_t newest = SIZE_MAX) const;
  /// Every new user is among them.
  std::vector<UserId> changed_users() const;

  std::vector<uint64_t> layer_ids() const;
  uint64_t layer_bytes() const;
  /// How many users the layers list in memory.
  uint64_t listed_users() const;
};

/// The users who exist have positions 0, 1, 2, ..., and the removed ones leave gaps in the numbers.
class UserPositions {
 public:
  explicit UserPositions(const Reader& reader);

  uint32_t size() const { return size_; }
  UserId user_at(uint32_t position) const;
  uint32_t position_of(UserId user) const;
  bool is_removed(UserId user) const { return std::ranges::binary_search(removed_, user); }

 private:
  std::vector<UserId> removed_;
  uint32_t size_;
};

/// Whether the trees' bounds on hops and on triangles may be too tight.
bool has_new_friendships(const Reader& reader);

}  // namespace kith
