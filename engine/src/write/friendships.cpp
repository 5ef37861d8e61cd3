#include "engine/src/write/friendships.h"

#include <algorithm>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "engine/src/load/graph/graph.h"
#include "storage/src/layout/social/adjacency.h"

namespace kith {
namespace {

/// A transaction may spend about half of what a whole decomposition takes at the least, before it
/// settles for one. The two together then take less than a load.
constexpr uint64_t kBudgetPerFriendshipOrUser = 400;
constexpr uint64_t kLeastBudget = 100'000;

}  // namespace

void Friendships::begin(Reader& reader) {
  reader_ = &reader;
  lists_.read_with(reader);
  const SocialLayout& social = reader.manifest.social;
  graph_.allow(kLeastBudget + kBudgetPerFriendshipOrUser * (social.friendships + social.users));
}

void Friendships::end() {
  lists_.write_back();
  if (graph_.is_exact()) return;
  lists_.clear();
  decompose();
}

bool Friendships::set_arc(UserId from, UserId to, std::span<const double> influence,
                          bool keep_highest) {
  lists_.trim();
  const InfluenceCoding& coding = reader_->manifest.social.influence;
  const unsigned former_width = coding.width;
  patcher_.count([&](Totals& totals) {
    for (const double probability : influence) totals.influence.admit(probability);
  });
  if (coding.width != former_width) lists_.clear();

  const bool is_new = lists_.of(from).truss(to) == 0;
  if (is_new) {
    graph_.insert(from, to);
    patcher_.count([](Totals& totals) {
      ++totals.friendships;
      totals.has_new_friendships = true;
    });
    const std::vector<TopicEntry>& learnt = reader_->manifest.model.topics;
    const size_t given = reader_->manifest.social.topics.size() - learnt.size();
    for (size_t topic = 0; topic < learnt.size(); ++topic) {
      for (const auto& [a, b] : {std::pair(from, to), std::pair(to, from)}) {
        coding.set(lists_.edit_influence(a, b).data(), given + topic,
                   learnt[topic].without_evidence);
      }
    }
  }
  std::byte* codes = lists_.edit_influence(from, to).data();
  for (size_t topic = 0; topic < influence.size(); ++topic) {
    const double least = keep_highest ? coding.get(codes, topic) : 0;
    coding.set(codes, topic, std::max(least, influence[topic]));
  }
  // This marks them as changed, since the index bounds the influence on them.
  patcher_.change(to, SocialPatch{});
  return is_new;
}

void Friendships::remove(UserId a, UserId b) {
  lists_.trim();
  if (lists_.of(a).truss(b) == 0) return;
  graph_.erase(a, b);
  patcher_.count([](Totals& totals) { --totals.friendships; });
}

void Friendships::remove_all(UserId user) {
  std::vector<UserId> friends;
  for (const FriendList::Slot& slot : lists_.of(user).slots()) {
    if (slot.truss != 0) friends.push_back(slot.other);
  }
  std::ranges::sort(friends);  // so that their pages are read in order
  for (const UserId other : friends) remove(user, other);
}

void Friendships::decompose() {
  const SocialLayout& social = reader_->manifest.social;
  AdjacencyReader adjacency(*reader_);
  const auto read_in_order = [&](uint32_t user) {
    const std::span<Friendship> friendships = adjacency.stored_friendships(UserId{user}, 2);
    std::ranges::sort(friendships, {}, &Friendship::other);
    return friendships;
  };
  Lists<UserId> friends;
  std::vector<uint16_t> before;
  for (uint32_t user = 0; user < social.users; ++user) {
    for (const Friendship& friendship : read_in_order(user)) {
      friends.items.push_back(friendship.other);
      before.push_back(static_cast<uint16_t>(friendship.truss));
    }
    friends.close_list();
  }
  const std::vector<uint16_t> after = truss_numbers(friends, Workers());

  const size_t influence_size = social.topics.size() * social.influence.width;
  for (uint32_t user = 0; user < friends.size(); ++user) {
    size_t arc = friends.starts[user];
    size_t moved = 0;
    for (size_t i = arc; i < friends.starts[user + 1]; ++i) moved += before[i] != after[i] ? 1 : 0;
    if (moved == 0) continue;
    SocialPatch patch;
    patch.edits.reserve(moved);
    for (const Friendship& friendship : read_in_order(user)) {
      const uint32_t truss = after[arc++];
      if (truss == friendship.truss) continue;
      patch.top_truss = std::max({patch.top_truss, truss, friendship.truss});
      patch.edits.push_back(
          {friendship.other, truss, friendship.least_distance,
           std::string(storage::text_of({friendship.influence, influence_size}))});
    }
    patcher_.change(UserId{user}, std::move(patch));
  }
}

}  // namespace kith
