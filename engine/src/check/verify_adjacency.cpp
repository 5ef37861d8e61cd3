#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "engine/src/check/verify.h"
#include "engine/src/load/graph/graph.h"
#include "query/src/roads/distances.h"
#include "storage/src/layout/social/adjacency.h"

namespace kith {
namespace {

[[noreturn]] void throw_bad_list(uint32_t user, std::string_view what) {
  storage::throw_malformed(fmt::format("the adjacency list of user number {} {}", user, what));
}

/// `list` is in its stored order. Its pointers to influences are no longer valid.
void verify_friend_list(uint32_t user, std::vector<Friendship>& list) {
  if (!std::ranges::is_sorted(list, std::greater{}, &Friendship::truss)) {
    throw_bad_list(user, "is out of order");
  }
  // A friendship of truss number t lies in t - 2 triangles of friendships that are as strong.
  const size_t highest = list.empty() ? 2 : list.front().truss;
  if (highest > 2 && (list.size() < highest - 1 || list[highest - 2].truss < highest)) {
    throw_bad_list(user, "has too few friendships for its truss number");
  }
  std::ranges::sort(list, {}, &Friendship::other);
  if (std::ranges::adjacent_find(list, {}, &Friendship::other) != list.end() ||
      std::ranges::binary_search(list, UserId{user}, {}, &Friendship::other)) {
    throw_bad_list(user, "names someone twice");
  }
}

void verify_probabilities(const SocialLayout& social, uint32_t user, const Friendship& friendship) {
  for (size_t topic = 0; topic < social.topics.size(); ++topic) {
    if (social.influence.get(friendship.influence, topic) > 1) {
      throw_bad_list(user, "has an influence above 1");
    }
  }
}

}  // namespace

Fingerprint verify_adjacency(Reader& reader, Budget& budget) {
  const SocialLayout& social = reader.manifest.social;
  require_sound(social.heads.records == social.users && social.tails.records == social.users,
                "it does not have one adjacency list for each user");
  AdjacencyReader adjacency(reader);
  Fingerprint holders;
  Fingerprint from_lower_ends;
  Fingerprint from_higher_ends;
  uint64_t arcs = 0;
  std::vector<Friendship> list;
  for (uint32_t user = 0; user < social.users; ++user) {
    for (const KeywordId keyword : adjacency.keywords(UserId{user}))
      holders.add(number(keyword), user);
    list.clear();
    adjacency.for_each_friendship(UserId{user}, 2, [&](const Friendship& friendship) {
      verify_probabilities(social, user, friendship);
      list.push_back(friendship);
      const uint64_t lower = std::min(user, number(friendship.other));
      const uint64_t higher = std::max(user, number(friendship.other));
      (user == lower ? from_lower_ends : from_higher_ends)
          .add(lower << 32 | higher, uint64_t{friendship.truss} << 16 | friendship.least_distance);
    });
    verify_friend_list(user, list);
    arcs += list.size();
    budget.watch(100 + 50 * list.size());
  }
  require_sound(from_lower_ends == from_higher_ends, "the two ends of a friendship disagree");
  require_sound(arcs == 2 * social.friendships,
                fmt::format("there are not {} friendships", social.friendships));
  return holders;
}

void verify_truss_numbers(const SocialGraph& social, const Workers& workers) {
  const std::vector<uint16_t> truss = truss_numbers(social.friends, workers);
  for (uint32_t user = 0; user < social.users(); ++user) {
    for (size_t arc = social.friends.starts[user]; arc < social.friends.starts[user + 1]; ++arc) {
      if (social.truss[arc] == truss[arc]) continue;
      throw_bad_list(user, fmt::format("gives a friendship the truss number {}, which is {}",
                                       social.truss[arc], truss[arc]));
    }
  }
}

void verify_friend_distances(Reader& reader, Budget& budget, std::span<const UserId> users,
                             size_t sample) {
  constexpr size_t kSampledFriends = 4;
  AdjacencyReader adjacency(reader);
  std::vector<UserPair> pairs;
  std::vector<DistanceCode> codes;
  for (size_t i = 0; i < users.size(); i += users.size() / sample + 1) {
    const size_t enough = pairs.size() + kSampledFriends;
    adjacency.for_each_friendship(users[i], 2, [&](const Friendship& friendship) {
      if (friendship.least_distance == 0 || pairs.size() == enough) return;
      pairs.push_back({users[i], friendship.other});
      codes.push_back(friendship.least_distance);
    });
  }
  const std::vector<double> exact = Distances(reader, budget).exact(pairs);
  for (size_t i = 0; i < pairs.size(); ++i) {
    if (!is_at_most(reader.manifest.roads.scale, codes[i], exact[i])) {
      throw_bad_list(number(pairs[i].a), "disagrees with the roads");
    }
  }
}

}  // namespace kith
