#include <algorithm>
#include <array>
#include <queue>
#include <unordered_map>
#include <utility>

#include "engine/src/guide/advice/advice.h"
#include "query/src/details.h"
#include "query/src/roads/distances.h"
#include "query/src/visits/regulars.h"
#include "storage/src/layout/catalog/catalog_entries.h"
#include "storage/src/layout/social/adjacency.h"

namespace kith::guide {
namespace {

/// A search for a path gives up once it has met this many users, and settles for a bound.
constexpr size_t kMostUsersOnPaths = 1'000'000;

class ConflictFinder {
 public:
  ConflictFinder(Reader& reader, const Criteria& criteria, Budget& budget, UserId user)
      : reader_(reader), criteria_(criteria), budget_(budget), user_(user), adjacency_(reader) {}

  std::vector<Absence::Conflict> barriers() {
    if (criteria_.needs_keyword && !adjacency_.has_any_keyword(user_, criteria_.keywords))
      note("keywords", 0);
    for (const UserLimit& limit : criteria_.user_limits) {
      if (!limit.admits(reader_, user_)) note(limit.field, criteria_.user, 0);
    }
    check_place();
    uint32_t highest_truss = 0;
    adjacency_.for_each_friendship(user_, 2, [&](const Friendship& friendship) {
      highest_truss = std::max(highest_truss, friendship.truss);
    });
    std::vector<UserId> required = criteria_.with;
    required.push_back(criteria_.user);
    std::erase(required, user_);
    if (highest_truss < criteria_.k) {
      note("k", highest_truss);
    } else if (user_ != criteria_.user) {
      check_best_paths();
    }
    check_distance(required);
    return std::move(found_);
  }

  std::vector<Absence::Conflict> conflicts(std::vector<UserId> members) {
    std::ranges::sort(members);
    if (members.size() >= criteria_.max_size) note("max_size", criteria_.max_size);
    check_distance(members);
    std::vector<UserId> joined = members;
    joined.push_back(user_);
    const TieGraph ties = read_ties(reader_, criteria_, joined, budget_);
    const Vertex newcomer = ties.find(user_).value_or(0);
    if (ties.arcs[newcomer].empty()) {
      double friends = 0;
      adjacency_.for_each_friendship(user_, 2, [&](const Friendship& friendship) {
        if (std::ranges::binary_search(members, friendship.other)) ++friends;
      });
      note("ties", friends);
    } else {
      check_paths_among(ties, newcomer);
    }
    return std::move(found_);
  }

 private:
  void note(const char* rule, double value) { found_.push_back({rule, "", value}); }
  void note(std::string_view rule, UserId other, double value) {
    found_.push_back(
        {std::string(rule), read_ids(reader_.catalog, std::array{other}).front(), value});
  }

  void check_place() {
    if (!criteria_.near) return;
    const Vicinity& near = *criteria_.near;
    const std::array user{user_};
    if (near.min_visits) {
      const uint64_t visits = visits_near(reader_, criteria_, user, budget_).front();
      if (visits < *near.min_visits) note("min_visits", static_cast<double>(visits));
    } else {
      const double mean = distances_.to_point(near.point, user).front();
      if (mean > near.within) note("within", mean);
    }
  }

  void check_distance(std::span<const UserId> others) {
    if (!criteria_.max_distance.is_set() || others.empty()) return;
    std::vector<UserPair> pairs;
    for (const UserId other : others) pairs.push_back({user_, other});
    const std::vector<double> distances = distances_.exact(pairs);
    const auto worst = std::ranges::max_element(distances);
    if (*worst <= criteria_.max_distance.value()) return;
    note("max_distance", others[static_cast<size_t>(worst - distances.begin())], *worst);
  }

  void check_paths_among(const TieGraph& ties, Vertex newcomer) {
    const std::vector<uint32_t> hops = ties.hops_from(newcomer);
    const auto most = std::ranges::max_element(hops);
    if (*most > criteria_.max_hops) {
      note("max_hops", ties.users[static_cast<size_t>(most - hops.begin())], *most);
    }
    const auto check_influence = [&](const char* rule, const TieGraph& graph) {
      const std::vector<double> influence = graph.influence_from(newcomer, 0);
      const auto least = std::ranges::min_element(influence);
      if (*least >= criteria_.min_influence) return;
      note(rule, ties.users[static_cast<size_t>(least - influence.begin())], *least);
    };
    check_influence("influence_on", ties);
    check_influence("influence_from", ties.reversed());
  }

  void check_best_paths() {
    const UserId asker = criteria_.user;
    const double hops = -best_path(user_, asker, 0, -kInfinity,
                                   [](double so_far, const Friendship&) { return so_far - 1; });
    if (hops == kInfinity) return note("connection", asker, kInfinity);
    if (hops > criteria_.max_hops) note("max_hops", asker, hops);
    if (criteria_.min_influence == 0) return;
    const auto sway = [&](double so_far, const Friendship& friendship) {
      return so_far *
             reader_.manifest.social.influence.mix(friendship.influence, criteria_.weights);
    };
    const double on = best_path(user_, asker, 1, 0, sway);
    if (on < criteria_.min_influence) note("influence_on", asker, on);
    const double from = best_path(asker, user_, 1, 0, sway);
    if (from < criteria_.min_influence) note("influence_from", asker, from);
  }

  /// No path of friendships that could be ties, through users who could be members, is worth more
  /// than this. A path is worth `start` at first, and `extend` never raises that.
  template <class Extend>
  double best_path(UserId from, UserId to, double start, double no_path, Extend extend) {
    std::unordered_map<UserId, double> best{{from, start}};
    std::priority_queue<std::pair<double, UserId>> heap;
    heap.emplace(start, from);
    while (!heap.empty()) {
      const double worth = heap.top().first;
      const UserId user = heap.top().second;
      heap.pop();
      if (user == to || best.size() > kMostUsersOnPaths) return worth;
      if (worth < best[user] || (user != from && !criteria_.admits(reader_, adjacency_, user)))
        continue;
      adjacency_.for_each_friendship(user, criteria_.k, [&](const Friendship& friendship) {
        budget_.watch(100);
        const double onward = extend(worth, friendship);
        double& known = best.try_emplace(friendship.other, no_path).first->second;
        if (onward <= known) return;
        known = onward;
        heap.emplace(onward, friendship.other);
      });
    }
    return no_path;
  }

  Reader& reader_;
  const Criteria& criteria_;
  Budget& budget_;
  UserId user_;
  AdjacencyReader adjacency_;
  Distances distances_{reader_, budget_, criteria_.counted};
  std::vector<Absence::Conflict> found_;
};

}  // namespace

std::vector<Absence::Conflict> find_barriers(Reader& reader, const Criteria& criteria,
                                             Budget& budget, UserId user) {
  return ConflictFinder(reader, criteria, budget, user).barriers();
}

std::vector<Absence::Conflict> find_conflicts(Reader& reader, const Criteria& criteria,
                                              Budget& budget, UserId user,
                                              std::vector<UserId> members) {
  return ConflictFinder(reader, criteria, budget, user).conflicts(std::move(members));
}

}  // namespace kith::guide
