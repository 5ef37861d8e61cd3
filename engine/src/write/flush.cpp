#include <algorithm>
#include <vector>

#include "engine/src/write/editor.h"
#include "query/src/roads/mean_distances.h"
#include "storage/src/base/workers.h"
#include "storage/src/layout/roads/checkins.h"
#include "storage/src/layout/roads/hierarchy.h"

namespace kith {
namespace {

/// A layer stays apart only if it is larger than this many logs, and than twice the newer ones. So
/// there are few layers, and a change is written again only a few times.
constexpr uint64_t kLogsPerSmallestLayer = 4;
/// Neighbouring users share most of their places, and so one pass over the roads.
constexpr size_t kUsersPerDriftBatch = 16;

size_t layers_to_merge(const Overlay& overlay, uint64_t log_bytes) {
  size_t merged = 0;
  for (uint64_t bytes = log_bytes; merged < overlay.layers.size(); ++merged) {
    const uint64_t next = overlay.layers[merged]->bytes();
    if (next > std::max(2 * bytes, kLogsPerSmallestLayer * log_bytes)) break;
    bytes += next;
  }
  return merged;
}

uint64_t total_count(std::span<const Visit> visits) {
  uint64_t total = 0;
  for (const Visit& visit : visits) total += visit.count;
  return total;
}

/// Sets drifts[i] for each i of `batch`.
void measure_drifts(Reader& reader, std::span<const UserId> users, std::span<const uint32_t> batch,
                    std::span<Drift> drifts) {
  CheckinReader checkins(reader);
  Lists<Visit> members;  // for each trip, a user's added check-ins and then their loaded ones
  std::vector<Trip> trips;
  std::vector<uint32_t> measured;
  VisitPatch scratch;
  for (const uint32_t i : batch) {
    const VisitPatch& patch = *reader.overlay->visit_counts(reader.pages, users[i], scratch);
    if (patch.has_removals()) continue;
    if (patch.added.empty()) drifts[i] = {};
    const std::span<const Visit> loaded = checkins.loaded_visits(users[i]);
    if (loaded.empty() || patch.added.empty()) continue;
    const auto source = static_cast<uint32_t>(members.size());
    add_up(patch.added, members.items);
    members.close_list();
    members.items.insert(members.items.end(), loaded.begin(), loaded.end());
    members.close_list();
    trips.push_back({source, source + 1});
    measured.push_back(i);
  }
  const VisitWeights visitors = VisitWeights::gather(
      members.size(), [&](size_t member) { return members[member]; },
      [&](PlaceId place) { return checkins.spot(place); });
  const RoadLayout& roads = reader.manifest.roads;
  HierarchyReader hierarchy(reader);
  Budget unlimited;
  const std::vector<double> apart =
      mean_distances(visitors, trips, roads.reach, hierarchy, unlimited);
  for (size_t trip = 0; trip < trips.size(); ++trip) {
    const auto units = static_cast<float>(std::min(apart[trip] / roads.scale.unit, 1e30));
    if (units >= 1e30F) continue;
    const auto added = static_cast<double>(total_count(members[trips[trip].source]));
    const auto loaded = static_cast<double>(total_count(members[trips[trip].target]));
    drifts[measured[trip]] = {static_cast<float>(added / (added + loaded)), units};
  }
}

std::vector<Drift> drifts_of(DatabaseAccess::State& state, std::span<const UserId> users) {
  std::vector<Drift> drifts(users.size());
  std::vector<uint32_t> stale;
  for (uint32_t i = 0; i < users.size(); ++i) {
    drifts[i] = state.overlay.drift(users[i]);
    if (state.overlay.recent.visits.contains(users[i])) stale.push_back(i);
  }
  const size_t batches = (stale.size() + kUsersPerDriftBatch - 1) / kUsersPerDriftBatch;
  Workers(batches > 8 ? 2 : 1).run(batches, [&](size_t batch, unsigned /*thread*/) {
    const size_t first = batch * kUsersPerDriftBatch;
    const auto part =
        std::span(stale).subspan(first, std::min(kUsersPerDriftBatch, stale.size() - first));
    state.read([&](Reader& reader) { measure_drifts(reader, users, part, drifts); });
  });
  return drifts;
}

/// A layer's patch lies on the generation alone, so the end of a new user's friendship hides
/// nothing. Without those edits, users who come and go do not lengthen their friends' patches.
SocialPatch patch_for_layer(Reader& reader, UserId user) {
  SocialPatch patch;
  const SocialPatch* found = reader.overlay->social(reader.pages, user, 0, patch);
  if (found != &patch) patch = *found;
  std::erase_if(patch.edits, [&](const FriendEdit& edit) {
    return edit.truss == FriendEdit::kEnded &&
           number(std::max(user, edit.other)) >= reader.manifest.social.heads.records;
  });
  return patch;
}

storage::CatalogEdits merged_edits(const Overlay& overlay, size_t merged) {
  storage::CatalogEdits edits = overlay.recent.catalog;
  for (const auto& layer : std::span(overlay.layers).first(merged)) {
    if (!layer->catalog) continue;
    storage::CatalogReader entries(*layer->catalog, layer->file.page_size());
    for (auto entry = entries.seek(""); entry; entry = entries.next()) {
      edits.try_emplace(std::string(entry->key), entry->value);
    }
  }
  return edits;
}

}  // namespace

Flushed write_layer(DatabaseAccess::State& state, uint64_t log_bytes) {
  const Overlay& overlay = state.overlay;
  const Flushed flushed{storage::random_id(), layers_to_merge(overlay, log_bytes)};
  const std::vector<UserId> visitors = overlay.users_with_visit_patches(flushed.merged);
  const std::vector<Drift> drifts = drifts_of(state, visitors);
  const uint32_t first_place =
      flushed.merged > 0
          ? overlay.layers[flushed.merged - 1]->tables.first_place
          : overlay.totals.places - static_cast<uint32_t>(overlay.recent.places.size());

  LayerWriter layer(state.generation.folder(), flushed.layer, state.generation.pages().page_size(),
                    state.files());
  state.read([&](Reader& reader) {
    SocialPatch social;
    layer.write_social(
        overlay.users_with_social_patches(flushed.merged),
        [&](UserId user) -> const SocialPatch& { return social = patch_for_layer(reader, user); });
    VisitPatch visits;
    layer.write_visits(visitors, drifts, [&](UserId user) -> const VisitPatch& {
      return *overlay.visits(reader.pages, user, visits);
    });
    layer.write_places(first_place, overlay.totals.places,
                       [&](PlaceId place) { return overlay.place(reader.pages, place); });
  });
  layer.finish(merged_edits(overlay, flushed.merged));
  return flushed;
}

}  // namespace kith
