#include "query/src/layout/adjacency.h"

#include <algorithm>
#include <utility>

namespace kith {
namespace {

void encode_runs(storage::ByteWriter& out, const SocialLayout& layout, UserId user,
                 std::span<Friendship> friendships) {
  std::ranges::sort(friendships, {},
                    [](const Friendship& entry) { return std::pair(~entry.truss, entry.other); });
  const size_t influence_size = layout.topics.size() * layout.influence.width;
  for (auto entry = friendships.begin(); entry != friendships.end();) {
    const uint32_t truss = entry->truss;
    const auto run_end = std::find_if(entry, friendships.end(),
                                      [&](const Friendship& next) { return next.truss != truss; });
    out.varint(truss);
    out.varint(static_cast<uint64_t>(run_end - entry));
    for (; entry != run_end; ++entry) {
      out.signed_varint(int64_t{number(entry->other)} - number(user));
      out.fixed(entry->least_distance);
      out.raw({entry->influence, influence_size});
    }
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

std::vector<KeywordId> AdjacencyReader::keywords(UserId user) {
  storage::ByteReader head(heads_.read(number(user)));
  storage::ByteReader gaps(head.raw(head.varint()));
  std::vector<KeywordId> found;
  for (uint64_t keyword = 0; !gaps.done();) {
    keyword += gaps.varint();
    if (keyword >= layout_.keywords) storage::throw_malformed("a user has an unknown keyword");
    found.push_back(static_cast<KeywordId>(keyword));
  }
  return found;
}

bool AdjacencyReader::has_any_keyword(UserId user, std::span<const KeywordId> ascending) {
  storage::ByteReader head(heads_.read(number(user)));
  storage::ByteReader gaps(head.raw(head.varint()));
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
