#include "storage/src/layout/social/adjacency.h"

#include <algorithm>
#include <bitset>
#include <utility>

#include "storage/src/layout/changes/overlay.h"

namespace kith {
namespace {

void encode_runs(storage::ByteWriter& out, const SocialLayout& layout, UserId user,
                 std::span<Friendship> friendships) {
  std::ranges::sort(friendships, {},
                    [](const Friendship& entry) { return std::pair(~entry.truss, entry.other); });
  const size_t influence_size = layout.topics.size() * layout.influence.width;
  storage::ByteWriter run;
  for (auto entry = friendships.begin(); entry != friendships.end();) {
    const uint32_t truss = entry->truss;
    const auto run_end = std::find_if(entry, friendships.end(),
                                      [&](const Friendship& next) { return next.truss != truss; });
    run.clear();
    for (; entry != run_end; ++entry) {
      run.signed_varint(int64_t{number(entry->other)} - number(user));
      run.fixed(entry->least_distance);
      run.raw({entry->influence, influence_size});
    }
    out.varint(truss);
    out.varint(run.size());
    out.raw(run.bytes());
  }
}

/// Moves the head's friendships to the front, and returns how many they are.
size_t split_off_head(std::span<Friendship> friendships) {
  const auto in_head = [](const Friendship& entry) { return entry.truss >= kLeastHeadTruss; };
  return friendships.size() - std::ranges::partition(friendships, in_head).size();
}

}  // namespace

void encode_head(storage::ByteWriter& out, const SocialLayout& layout, UserId user,
                 std::span<const KeywordId> ascending_keywords, std::span<Friendship> friendships) {
  storage::ByteWriter gaps;
  uint32_t previous = 0;
  for (const KeywordId keyword : ascending_keywords) {
    gaps.varint(number(keyword) - std::exchange(previous, number(keyword)));
  }
  out.varint(gaps.size());
  out.raw(gaps.bytes());
  encode_runs(out, layout, user, friendships.first(split_off_head(friendships)));
}

void encode_tail(storage::ByteWriter& out, const SocialLayout& layout, UserId user,
                 std::span<Friendship> friendships) {
  encode_runs(out, layout, user, friendships.subspan(split_off_head(friendships)));
}

void widen_influence(storage::Bytes stored, const SocialLayout& layout, std::byte* codes) {
  const size_t topics = layout.topics.size();
  if (stored.size() == topics * layout.influence.width) {
    std::ranges::copy(stored, codes);
    return;
  }
  const InfluenceCoding narrow{static_cast<uint8_t>(stored.size() == topics ? 1 : 2)};
  if (stored.size() != topics * narrow.width || narrow.width > layout.influence.width) {
    storage::throw_malformed("a changed friendship's influence does not fit the topics");
  }
  for (size_t topic = 0; topic < topics; ++topic) {
    layout.influence.set(codes, topic, narrow.get(stored.data(), topic));
  }
}

std::span<Friendship> AdjacencyReader::stored_friendships(UserId user, uint32_t least_truss) {
  SocialPatch scratch;
  const SocialPatch* patch = overlay_->social(pages_, user, least_truss, scratch);
  if (patch == nullptr) patch = &scratch;
  const size_t size = layout_.topics.size() * layout_.influence.width;
  merged_.clear();
  const auto add = [&](const Friendship& friendship, storage::Bytes influence) {
    const size_t start = merged_.size() * size;
    if (start + size > influences_.size()) influences_.resize(2 * start + 64 * size);
    widen_influence(influence, layout_, influences_.data() + start);
    merged_.push_back(friendship);
  };

  // This small Bloom filter spares most friends a search of the edits.
  std::bitset<4096> may_be_edited;
  for (const FriendEdit& edit : patch->edits) {
    may_be_edited.set(number(edit.other) % may_be_edited.size());
    if (edit.truss < std::max(least_truss, 2U)) continue;
    if (number(edit.other) >= layout_.users) storage::throw_malformed("a friend is not a user");
    add({edit.other, edit.truss, edit.least_distance}, storage::bytes_of(edit.influence));
  }
  if (number(user) < layout_.heads.records) {
    const size_t loaded_size = layout_.topics.size() * overlay_->loaded_influence.width;
    const auto add_unless_edited = [&](const Friendship& friendship) {
      const UserId other = friendship.other;
      if (may_be_edited[number(other) % may_be_edited.size()] && patch->find(other)) return;
      add(friendship, {friendship.influence, loaded_size});
    };
    for_each_loaded(user, least_truss, overlay_->loaded_influence, add_unless_edited);
  }
  for (size_t i = 0; i < merged_.size(); ++i) merged_[i].influence = influences_.data() + i * size;
  return merged_;
}

bool AdjacencyReader::is_as_loaded(UserId user) const {
  return number(user) < layout_.heads.records && !overlay_->has_social_patch(user) &&
         overlay_->loaded_influence.width == layout_.influence.width;
}

DistanceCode AdjacencyReader::current_distance(UserId user, const Friendship& stored) const {
  if (overlay_ == nullptr) return stored.least_distance;
  const Drift own = overlay_->drift(user);
  const Drift other = overlay_->drift(stored.other);
  if (own.is_none() && other.is_none()) return stored.least_distance;
  return least_after_drift(stored.least_distance, own, other);
}

std::optional<std::vector<KeywordId>> AdjacencyReader::changed_keywords(UserId user) {
  if (overlay_ == nullptr) return std::nullopt;
  std::optional<std::vector<KeywordId>> keywords = overlay_->keywords(pages_, user);
  if (!keywords && number(user) >= layout_.heads.records) keywords.emplace();
  if (keywords && !keywords->empty() && number(keywords->back()) >= layout_.keywords) {
    storage::throw_malformed("a user has an unknown keyword");
  }
  return keywords;
}

bool AdjacencyReader::holds_runs_down_to(storage::Bytes start, uint32_t least_truss) {
  constexpr size_t kLongestRunHeader = 20;
  storage::ByteReader in(start);
  for (uint64_t size = in.varint(); size + kLongestRunHeader <= in.remaining();
       size = in.varint()) {
    in.raw(size);
    if (in.varint() < least_truss) return true;
  }
  return false;
}

storage::ByteReader AdjacencyReader::keyword_gaps(UserId user) {
  storage::ByteReader head(heads_.read_until(
      number(user), [](storage::Bytes start) { return holds_runs_down_to(start, UINT32_MAX); }));
  return storage::ByteReader(head.raw(head.varint()));
}

std::vector<KeywordId> AdjacencyReader::keywords(UserId user) {
  if (auto changed = changed_keywords(user)) return *std::move(changed);
  storage::ByteReader gaps = keyword_gaps(user);
  std::vector<KeywordId> found;
  for (uint64_t keyword = 0; !gaps.done();) {
    keyword += gaps.varint();
    if (keyword >= layout_.keywords) storage::throw_malformed("a user has an unknown keyword");
    found.push_back(static_cast<KeywordId>(keyword));
  }
  return found;
}

bool AdjacencyReader::has_any_keyword(UserId user, std::span<const KeywordId> ascending) {
  if (const auto changed = changed_keywords(user)) {
    return std::ranges::find_first_of(*changed, ascending) != changed->end();
  }
  storage::ByteReader gaps = keyword_gaps(user);
  auto wanted = ascending.begin();
  for (uint64_t keyword = 0; !gaps.done();) {
    keyword += gaps.varint();
    while (wanted != ascending.end() && number(*wanted) < keyword) ++wanted;
    if (wanted == ascending.end()) return false;
    if (number(*wanted) == keyword) return true;
  }
  return false;
}

}  // namespace kith
