#include "engine/src/write/friendships.h"

#include <algorithm>
#include <string>
#include <utility>

#include "engine/src/load/graph/graph.h"
#include "storage/src/layout/social/adjacency.h"

namespace kith {
namespace {

/// 32 MB.
constexpr size_t kMostLinksKept = size_t{4} << 20;
constexpr uint64_t kWorkToDecomposeAFriendship = 1'000;
constexpr uint64_t kWorkToStartDecomposing = 100'000;
constexpr uint64_t kWorkToScanAFriendship = 10;

size_t influence_size(const SocialLayout& social) {
  return social.topics.size() * social.influence.width;
}

FriendEdit edit_of(const Friendship& friendship, const SocialLayout& social) {
  return {friendship.other, friendship.truss, friendship.least_distance,
          std::string(storage::text_of({friendship.influence, influence_size(social)}))};
}

}  // namespace

Friendships::Friendships(Patcher& patcher)
    : patcher_(patcher), graph_([this](UserId user) { return read_links(user); }) {}

void Friendships::begin(Reader& reader) {
  reader_ = &reader;
  scanned_ = 0;
  work_at_start_ = graph_.work();
}

void Friendships::end() {
  if (std::exchange(is_stale_, false)) {
    graph_.trim(0);
    store_moves(decompose());
  }
  reader_ = nullptr;
}

bool Friendships::maintains_truss() {
  const uint64_t spent = graph_.work() - work_at_start_ + kWorkToScanAFriendship * scanned_;
  const SocialLayout& social = reader_->manifest.social;
  is_stale_ =
      is_stale_ || spent > kWorkToStartDecomposing +
                               kWorkToDecomposeAFriendship * (social.friendships + social.users);
  return !is_stale_;
}

std::vector<TrussGraph::Link> Friendships::read_links(UserId user) {
  std::vector<TrussGraph::Link> links;
  AdjacencyReader adjacency(*reader_);
  const std::span<const Friendship> friendships = adjacency.stored_friendships(user, 2);
  links.reserve(friendships.size());
  for (const Friendship& friendship : friendships) {
    links.push_back({friendship.other, friendship.truss});
  }
  return links;
}

FriendEdit Friendships::stored(UserId user, UserId other, uint32_t truss) {
  if (const FriendEdit* edit = patcher_.social(user).find(other)) return *edit;
  AdjacencyReader adjacency(*reader_);
  for (const Friendship& friendship : adjacency.stored_friendships(user, truss)) {
    if (friendship.other == other) return edit_of(friendship, reader_->manifest.social);
  }
  storage::throw_malformed("a friendship is in only one of its users' lists");
}

void Friendships::store_moves(std::span<const TrussMove> moves) {
  std::vector<TrussMove> arcs(moves.begin(), moves.end());
  for (const TrussMove& move : moves) arcs.push_back({move.b, move.a, move.before, move.after});
  std::ranges::sort(arcs, {}, [](const TrussMove& arc) { return std::pair(arc.a, arc.b); });
  AdjacencyReader adjacency(*reader_);
  for (auto first = arcs.begin(); first != arcs.end();) {
    const UserId user = first->a;
    const std::span own(first,
                        std::ranges::upper_bound(first, arcs.end(), user, {}, &TrussMove::a));
    first += std::ssize(own);
    const uint32_t least = std::ranges::min(own, {}, &TrussMove::before).before;
    const std::span<const Friendship> friendships = adjacency.stored_friendships(user, least);
    scanned_ += 20 + friendships.size();
    SocialPatch& patch = patcher_.social(user);
    for (const Friendship& friendship : friendships) {
      const auto arc = std::ranges::lower_bound(own, friendship.other, {}, &TrussMove::b);
      if (arc == own.end() || arc->b != friendship.other) continue;
      FriendEdit edit = edit_of(friendship, reader_->manifest.social);
      edit.truss = arc->after;
      patch.set(std::move(edit), arc->before);
    }
  }
}

void Friendships::befriend(UserId a, UserId b) {
  if (maintains_truss()) {
    store_moves(graph_.insert(a, b));
  } else {
    graph_.set(a, b, 2);
  }
  const uint32_t truss = graph_.truss(a, b);
  const std::string none(influence_size(reader_->manifest.social), '\0');
  patcher_.social(a).set({b, truss, 0, none}, 0);
  patcher_.social(b).set({a, truss, 0, none}, 0);
  patcher_.count([](Totals& totals) {
    ++totals.friendships;
    totals.has_new_friendships = true;
  });
}

bool Friendships::set_arc(UserId from, UserId to, std::span<const double> influence,
                          bool keep_highest) {
  graph_.trim(kMostLinksKept);
  patcher_.count([&](Totals& totals) {
    for (const double probability : influence) totals.influence.admit(probability);
  });
  const bool is_new = graph_.truss(from, to) == 0;
  if (is_new) befriend(from, to);

  const SocialLayout& social = reader_->manifest.social;
  const uint32_t truss = graph_.truss(from, to);
  FriendEdit edit = stored(from, to, truss);
  std::vector<std::byte> codes(influence_size(social));
  widen_influence(storage::bytes_of(edit.influence), social, codes.data());
  for (size_t topic = 0; topic < influence.size(); ++topic) {
    const uint32_t least = keep_highest ? social.influence.load(codes.data(), topic) : 0;
    social.influence.store(codes.data(), topic,
                           std::max(least, social.influence.encode(influence[topic])));
  }
  edit.influence = storage::text_of(codes);
  patcher_.social(from).set(std::move(edit), truss);
  patcher_.social(to);  // marks them as changed, since the index bounds the influence on them
  return is_new;
}

void Friendships::remove(UserId a, UserId b) {
  graph_.trim(kMostLinksKept);
  const uint32_t truss = graph_.truss(a, b);
  if (truss == 0) return;
  if (maintains_truss()) {
    store_moves(graph_.erase(a, b));
  } else {
    graph_.set(a, b, 0);
  }
  patcher_.social(a).set({.other = b}, truss);
  patcher_.social(b).set({.other = a}, truss);
  patcher_.count([](Totals& totals) { --totals.friendships; });
}

void Friendships::remove_all(UserId user) {
  const std::vector<TrussGraph::Link> links = graph_.friends(user);
  for (const TrussGraph::Link& link : links) remove(user, link.other);
}

std::vector<TrussMove> Friendships::decompose() {
  Lists<UserId> friends;
  std::vector<uint16_t> before;
  for (uint32_t user = 0; user < reader_->manifest.social.users; ++user) {
    std::vector<TrussGraph::Link> links = read_links(UserId{user});
    std::ranges::sort(links, {}, &TrussGraph::Link::other);
    for (const TrussGraph::Link& link : links) {
      friends.items.push_back(link.other);
      before.push_back(static_cast<uint16_t>(link.truss));
    }
    friends.close_list();
  }
  const std::vector<uint16_t> after = truss_numbers(friends, Workers());
  std::vector<TrussMove> moves;
  for (uint32_t user = 0; user < friends.size(); ++user) {
    for (size_t arc = friends.starts[user]; arc < friends.starts[user + 1]; ++arc) {
      if (before[arc] == after[arc] || number(friends.items[arc]) < user) continue;
      moves.push_back({UserId{user}, friends.items[arc], before[arc], after[arc]});
    }
  }
  return moves;
}

}  // namespace kith
