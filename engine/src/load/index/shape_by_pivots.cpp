// Splits groups of users until each fits a leaf, then groups the leaves level by level. The parts
// of a split are laid out with the best connected side by side, and a node ends where the split
// between two neighbours came earliest, so connected nodes are the first to share a parent.
#include <algorithm>
#include <iterator>
#include <numeric>
#include <utility>

#include "engine/src/load/index/tree_shape.h"

namespace kith {
namespace {

/// Starts at the part with the most friendships, and goes on to the one best linked to the last.
std::vector<size_t> chain_parts(const UserGroup& group, std::span<const uint8_t> part_of,
                                size_t parts) {
  std::vector<std::vector<uint64_t>> links(parts, std::vector<uint64_t>(parts));
  for (size_t user = 0; user < part_of.size(); ++user) {
    for (const UserId other : group.friends[user]) ++links[part_of[user]][part_of[number(other)]];
  }
  std::vector<size_t> chain(parts);
  std::iota(chain.begin(), chain.end(), 0);
  for (auto next = chain.begin(); next != chain.end(); ++next) {
    const auto strength = [&](size_t part) {
      return links[next == chain.begin() ? part : *std::prev(next)][part];
    };
    std::iter_swap(next, std::ranges::max_element(next, chain.end(), {}, strength));
  }
  return chain;
}

class TopDownPartition {
 public:
  TopDownPartition(const Profiles& profiles, size_t leaf_size, const IndexOptions& options,
                   bool spatial, const Workers& workers)
      : splitter_(profiles, options, spatial, workers),
        options_(options),
        leaf_size_(leaf_size),
        order_(profiles.network().social.users()),
        cut_at_(order_.size(), kUncut) {
    for (uint32_t user = 0; user < order_.size(); ++user) order_[user] = UserId{user};
    cut_at_[0] = 0;
    if (order_.size() <= leaf_size) return;
    std::vector<Run> runs = set_apart(profiles.network(), spatial);
    for (depth_ = 1; !runs.empty(); ++depth_) {
      std::vector<std::vector<Run>> parts(runs.size());
      workers.run(runs.size(),
                  [&](size_t run, unsigned) { parts[run] = split(std::exchange(runs[run], {})); });
      runs.clear();
      for (auto& some : parts) std::ranges::move(some, std::back_inserter(runs));
    }
  }

  /// Also gives, for each leaf, the depth of the split between it and the leaf before.
  Lists<uint32_t> leaves(std::vector<uint16_t>& depths) const {
    Lists<uint32_t> lists;
    for (size_t place = 0; place < order_.size(); ++place) {
      if (cut_at_[place] != kUncut) depths.push_back(cut_at_[place]);
      lists.items.push_back(number(order_[place]));
      if (place + 1 == order_.size() || cut_at_[place + 1] != kUncut) lists.close_list();
    }
    return lists;
  }

 private:
  static constexpr uint16_t kUncut = UINT16_MAX;

  /// Users from order_[first] on who are too many for a leaf, and the friendships among them.
  struct Run {
    size_t first = 0;
    Lists<UserId> friends;
  };

  /// Puts users with no check-ins, or with no friends, into a part of their own. The quality
  /// function
  /// cannot place them, so they would widen the bounds of every node.
  std::vector<Run> set_apart(const Network& network, bool spatial) {
    std::vector<uint8_t> part_of(order_.size());
    for (size_t user = 0; user < order_.size(); ++user) {
      part_of[user] = spatial ? network.visits[user].empty() : network.social.friends[user].empty();
    }
    return divide(0, {order_, network.social.friends}, part_of, 2);
  }

  std::vector<Run> split(const Run& run) {
    const size_t users = run.friends.size();
    const UserGroup group{std::span(order_).subspan(run.first, users), run.friends};
    const auto parts_of = [&](size_t size) { return (users + size - 1) / size; };
    // Leaves get a tenth of slack, so that few users find their best leaf full. The split before
    // aims at groups of several leaves, because a small group fills its leaves badly.
    const size_t most = options_.index_pivots;
    size_t parts = parts_of(leaf_size_ - leaf_size_ / 10);
    size_t room = leaf_size_;
    if (parts > most) {
      parts = std::clamp<size_t>(parts_of(leaf_size_ * most * 2 / 3), 2, most);
      room = std::min(3 * users / parts, users - users / 4);
    }
    std::seed_seq seed{options_.seed, options_.seed >> 32, uint64_t{depth_}, uint64_t{run.first}};
    std::mt19937_64 random(seed);
    return divide(run.first, group, splitter_.split(group, parts, room, random), parts);
  }

  /// Lays the parts side by side in order_, and returns those that must be split again.
  std::vector<Run> divide(size_t first, const UserGroup& group, std::span<const uint8_t> part_of,
                          size_t parts) {
    const std::vector<UserId> users(group.users.begin(), group.users.end());
    std::vector<std::vector<uint32_t>> members(parts);
    std::vector<UserId> renumbered(users.size());
    for (uint32_t user = 0; user < users.size(); ++user) {
      renumbered[user] = static_cast<UserId>(members[part_of[user]].size());
      members[part_of[user]].push_back(user);
    }
    std::vector<Run> runs;
    for (const size_t part : chain_parts(group, part_of, parts)) {
      if (members[part].empty()) continue;
      cut_at_[first] = std::min(cut_at_[first], depth_);
      if (members[part].size() > leaf_size_) {
        runs.push_back({first, friendships_within(group, members[part], part_of, renumbered)});
      }
      for (const uint32_t user : members[part]) order_[first++] = users[user];
    }
    return runs;
  }

  static Lists<UserId> friendships_within(const UserGroup& group, std::span<const uint32_t> members,
                                          std::span<const uint8_t> part_of,
                                          std::span<const UserId> renumbered) {
    size_t most = 0;
    for (const uint32_t user : members) most += group.friends[user].size();
    Lists<UserId> friends;
    friends.items.reserve(most);
    for (const uint32_t user : members) {
      for (const UserId other : group.friends[user]) {
        if (part_of[number(other)] == part_of[user]) {
          friends.items.push_back(renumbered[number(other)]);
        }
      }
      friends.close_list();
    }
    return friends;
  }

  Splitter splitter_;
  const IndexOptions& options_;
  size_t leaf_size_;
  uint16_t depth_ = 0;
  /// Runs are disjoint in both of these, so threads never share an element.
  std::vector<UserId> order_;
  /// By place in order_: the depth of the split that parted this user from the one before.
  std::vector<uint16_t> cut_at_;
};

/// Cuts a level into parents that are over half full, and leaves the parents' depths in `depths`.
Lists<uint32_t> group_level(std::vector<uint16_t>& depths, size_t capacity) {
  Lists<uint32_t> parents;
  std::vector<uint16_t> parent_depths;
  for (size_t first = 0; first < depths.size();) {
    size_t end = std::min(first + capacity, depths.size());
    if (end < depths.size()) {
      for (size_t earlier = end - 1; earlier > first + capacity / 2; --earlier) {
        if (depths[earlier] < depths[end]) end = earlier;
      }
    }
    parent_depths.push_back(depths[first]);
    for (; first < end; ++first) parents.items.push_back(static_cast<uint32_t>(first));
    parents.close_list();
  }
  depths = std::move(parent_depths);
  return parents;
}

}  // namespace

TreeShape shape_by_pivots(const Profiles& profiles, NodeCapacity capacity,
                          const IndexOptions& options, bool spatial, const Workers& workers) {
  std::vector<uint16_t> depths;
  TreeShape shape{
      TopDownPartition(profiles, capacity.users, options, spatial, workers).leaves(depths)};
  while (shape.back().size() > 1) shape.push_back(group_level(depths, capacity.children));
  return shape;
}

}  // namespace kith
