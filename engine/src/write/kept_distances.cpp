#include "engine/src/write/kept_distances.h"

#include <algorithm>
#include <vector>

#include "storage/src/layout/roads/pair_rows.h"

namespace kith {
namespace {

std::vector<KnownPairs::Change> changes_by_position(Reader& reader,
                                                    const UserPositions& positions) {
  std::vector<KnownPairs::Change> changes(positions.size());
  if (reader.overlay == nullptr) return changes;
  // A new friendship has no bound on its distance.
  const auto is_new = [](const FriendEdit& edit) {
    return edit.truss != FriendEdit::kEnded && edit.least_distance == 0;
  };
  SocialPatch scratch;
  for (const UserId user : reader.overlay->changed_users()) {
    if (positions.is_removed(user)) continue;
    const Drift drift = reader.overlay->drift(user);
    const SocialPatch* patch = reader.overlay->social(reader.pages, user, 0, scratch);
    changes[positions.position_of(user)] = {
        .has_moved = !drift.is_none(),
        .needs_pairs =
            drift.share > 0.5 || (patch != nullptr && std::ranges::any_of(patch->edits, is_new))};
  }
  return changes;
}

void visit_stored_pairs(Reader& reader, const UserPositions& positions, const Workers& workers,
                        const KnownPairs::Visit& visit) {
  constexpr UserId kRemoved{UINT32_MAX};
  const storage::RecordTable& table = reader.manifest.roads.pair_rows;
  std::vector<UserId> position_of(reader.manifest.social.users, kRemoved);
  for (uint32_t position = 0; position < positions.size(); ++position) {
    position_of[number(positions.user_at(position))] = UserId{position};
  }
  storage::RecordCursor rows(reader.pages, table);
  for (uint32_t user = 0; user < std::min<size_t>(table.records, position_of.size()); ++user) {
    if (position_of[user] == kRemoved) continue;
    workers.check_stop();
    PairRow row(UserId{user}, rows.read(user));
    while (const std::optional<PairEntry> entry = row.next()) {
      const uint32_t other = number(entry->other);
      if (other <= user || other >= position_of.size())
        storage::throw_malformed("a pair has no user");
      if (position_of[other] != kRemoved)
        visit(position_of[user], position_of[other], entry->distance);
    }
  }
}

}  // namespace

KnownPairs kept_distances(Reader& reader, const UserPositions& positions, const Workers& workers) {
  if (reader.manifest.roads.pairs > INT32_MAX) return {};
  return {reader.manifest.roads.scale, changes_by_position(reader, positions),
          [&](const KnownPairs::Visit& visit) {
            visit_stored_pairs(reader, positions, workers, visit);
          }};
}

}  // namespace kith
