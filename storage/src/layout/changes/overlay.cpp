#include "storage/src/layout/changes/overlay.h"

#include <algorithm>
#include <iterator>
#include <utility>

namespace kith {
namespace {

template <class Patch>
const Patch* find_recent(const Delta::ByUser<Patch>& patches, UserId user) {
  const auto found = patches.find(user);
  return found != patches.end() ? found->second.get() : nullptr;
}

/// The patch in a layer's record, with the recent one on top.
template <class Patch>
const Patch* read_patch(storage::PageReader& pages, const storage::RecordTable& table,
                        uint32_t position, const Patch* recent, Patch& scratch) {
  storage::RecordCursor records(pages, table);
  storage::ByteReader in(records.read(position));
  scratch = Patch::decode(in);
  if (recent != nullptr) scratch.absorb(*recent);
  return &scratch;
}

const VisitPatch* with_known_rows(const VisitPatch* patch, const Totals& totals) {
  const auto is_unknown = [&](const TimedVisit& row) {
    return number(row.place) >= totals.places || number(row.venue) > totals.venues;
  };
  if (patch != nullptr && std::ranges::any_of(patch->added, is_unknown)) {
    storage::throw_malformed("a check-in is at no known place or venue");
  }
  return patch;
}

/// One row for each place. The log may hold thousands of one user's check-ins at one place.
VisitPatch counts_of(const VisitPatch& patch) {
  VisitPatch counts{.cleared = patch.cleared};
  for (const TimedVisit& row : patch.added) {
    if (counts.added.empty() || counts.added.back().place != row.place) {
      counts.added.push_back({.place = row.place, .count = row.count});
    } else {
      counts.added.back().count += row.count;
    }
  }
  return counts;
}

std::vector<UserId> union_of(std::span<const UserId> a, std::span<const UserId> b) {
  std::vector<UserId> both;
  both.reserve(a.size() + b.size());
  std::ranges::set_union(a, b, std::back_inserter(both));
  return both;
}

template <class Patch>
std::vector<UserId> list_users(const Delta::ByUser<Patch>& recent, const Overlay& overlay,
                               size_t newest, UserIndex Layer::* index) {
  std::vector<UserId> users;
  users.reserve(recent.size());
  for (const auto& entry : recent) users.push_back(entry.first);
  std::ranges::sort(users);
  for (size_t layer = 0; layer < std::min(newest, overlay.layers.size()); ++layer) {
    users = union_of(users, (*overlay.layers[layer].*index).users());
  }
  if (!users.empty() && number(users.back()) >= overlay.totals.users) {
    storage::throw_malformed("a layer changes an unknown user");
  }
  return users;
}

}  // namespace

const SocialPatch* Overlay::social(storage::PageReader& pages, UserId user, uint32_t least_truss,
                                   SocialPatch& scratch) const {
  const SocialPatch* latest = find_recent(recent.social, user);
  for (const auto& layer : layers) {
    const auto position = layer->social_users.find(user);
    if (!position) continue;
    if (!layer->marks[*position].reaches(least_truss)) break;
    return read_patch(pages, layer->tables.social, *position, latest, scratch);
  }
  return latest;
}

const VisitPatch* Overlay::visits(storage::PageReader& pages, UserId user,
                                  VisitPatch& scratch) const {
  const VisitPatch* patch = find_recent(recent.visits, user);
  for (const auto& layer : layers) {
    if (const auto position = layer->visitors.find(user)) {
      patch = read_patch(pages, layer->tables.visits, *position, patch, scratch);
      break;
    }
  }
  return with_known_rows(patch, totals);
}

const VisitPatch* Overlay::visit_counts(storage::PageReader& pages, UserId user,
                                        VisitPatch& scratch) const {
  const VisitPatch* latest = find_recent(recent.visits, user);
  if (latest != nullptr && latest->removes_some()) return visits(pages, user, scratch);
  const VisitPatch* patch = nullptr;
  for (const auto& layer : layers) {
    const auto position = layer->visitors.find(user);
    if (!position) continue;
    storage::RecordCursor records(pages, layer->tables.visits);
    scratch = VisitPatch::decode_summary(records.read_until(*position, VisitPatch::holds_summary));
    patch = &scratch;
    break;
  }
  if (latest != nullptr) {
    if (patch == nullptr) scratch = {};
    scratch.absorb(counts_of(*latest));
    patch = &scratch;
  }
  return with_known_rows(patch, totals);
}

std::optional<std::vector<KeywordId>> Overlay::keywords(storage::PageReader& pages,
                                                        UserId user) const {
  const SocialPatch* latest = find_recent(recent.social, user);
  if (latest != nullptr && latest->sets_keywords) return latest->keywords;
  for (const auto& layer : layers) {
    const auto position = layer->social_users.find(user);
    if (!position) continue;
    if (!layer->marks[*position].sets_keywords) break;
    SocialPatch patch;
    read_patch<SocialPatch>(pages, layer->tables.social, *position, nullptr, patch);
    return std::move(patch.keywords);
  }
  return std::nullopt;
}

NewPlace Overlay::place(storage::PageReader& pages, PlaceId place) const {
  if (number(place) < totals.places) {
    const size_t from_end = totals.places - number(place);
    if (from_end <= recent.places.size()) return recent.places[recent.places.size() - from_end];
    for (const auto& layer : layers) {
      const LayerTables& tables = layer->tables;
      if (number(place) < tables.first_place) continue;
      return storage::ByteReader(tables.places.read(pages, number(place) - tables.first_place))
          .fixed<NewPlace>();
    }
  }
  storage::throw_malformed("a check-in is at no known place");
}

bool Overlay::has_social_patch(UserId user) const {
  return recent.social.contains(user) || std::ranges::any_of(layers, [&](const auto& layer) {
           return layer->social_users.find(user).has_value();
         });
}

std::vector<UserId> Overlay::users_with_social_patches(size_t newest) const {
  return list_users(recent.social, *this, newest, &Layer::social_users);
}

std::vector<UserId> Overlay::users_with_visit_patches(size_t newest) const {
  return list_users(recent.visits, *this, newest, &Layer::visitors);
}

std::vector<UserId> Overlay::changed_users() const {
  return union_of(users_with_social_patches(), users_with_visit_patches());
}

std::vector<uint64_t> Overlay::layer_ids() const {
  std::vector<uint64_t> ids;
  ids.reserve(layers.size());
  for (const auto& layer : layers) ids.push_back(layer->id());
  return ids;
}

uint64_t Overlay::layer_bytes() const {
  uint64_t bytes = 0;
  for (const auto& layer : layers) bytes += layer->bytes();
  return bytes;
}

uint64_t Overlay::listed_users() const {
  uint64_t users = 0;
  for (const auto& layer : layers) users += layer->marks.size() + layer->drifts.size();
  return users;
}

UserPositions::UserPositions(const Reader& reader) : size_(reader.manifest.social.users) {
  if (reader.overlay == nullptr || reader.overlay->totals.removed_users == 0) return;
  for (const auto& [user, patch] : reader.overlay->recent.social) {
    if (patch->removed) removed_.push_back(user);
  }
  for (const auto& layer : reader.overlay->layers) {
    for (size_t i = 0; i < layer->marks.size(); ++i) {
      if (layer->marks[i].removed) removed_.push_back(layer->social_users.users()[i]);
    }
  }
  std::ranges::sort(removed_);
  removed_.erase(std::ranges::unique(removed_).begin(), removed_.end());
  if (removed_.size() != reader.overlay->totals.removed_users) {
    storage::throw_malformed("its count of removed users is wrong");
  }
  size_ -= static_cast<uint32_t>(removed_.size());
}

UserId UserPositions::user_at(uint32_t position) const {
  const auto lies_before = [&](const UserId& gap) {
    return number(gap) - (&gap - removed_.data()) <= position;
  };
  const auto gaps = std::ranges::partition_point(removed_, lies_before) - removed_.begin();
  return UserId{position + static_cast<uint32_t>(gaps)};
}

uint32_t UserPositions::position_of(UserId user) const {
  const auto gaps = std::ranges::lower_bound(removed_, user) - removed_.begin();
  return number(user) - static_cast<uint32_t>(gaps);
}

bool has_new_friendships(const Reader& reader) {
  return reader.overlay != nullptr && reader.overlay->totals.has_new_friendships;
}

}  // namespace kith
