#include "layout/src/social/adjacency.h"

#include <algorithm>
#include <utility>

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
