// The query as one would first write it: all in memory, with no index and nothing worked out ahead.
// It drops whoever breaks a rule with a member, and then tries the worst of the rest in and out.
#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <map>
#include <optional>
#include <queue>
#include <set>
#include <utility>
#include <vector>

#include "bench/hub_network.h"
#include "kith/query.h"

namespace kith::bench {

/// It knows k, a finite max_hops, max_distance and min_influence.
class Baseline {
 public:
  Baseline(const HubNetwork& network, Query query) : network_(network), query_(std::move(query)) {}

  /// The size of a largest community, unless that takes longer than `limit`.
  std::optional<size_t> largest(std::chrono::milliseconds limit) {
    deadline_ = Clock::now() + limit;
    const auto user = static_cast<uint32_t>(std::stoul(query_.user));
    Users near = within_hops(network_.friends, user);
    std::erase_if(near, [&](uint32_t other) { return is_far(user, other); });
    search(std::move(near), {user});
    return is_late() ? std::nullopt : std::optional(best_);
  }

 private:
  using Clock = std::chrono::steady_clock;
  using Users = std::set<uint32_t>;
  using Ties = std::map<uint32_t, std::map<uint32_t, double>>;

  bool is_late() const { return Clock::now() > deadline_; }

  bool is_far(uint32_t a, uint32_t b) {
    if (!query_.max_distance || a == b) return false;
    const auto [known, is_new] = far_.try_emplace({std::min(a, b), std::max(a, b)});
    if (!is_new) return known->second;
    double sum = 0;
    for (const Point from : network_.checkins[a]) {
      for (const Point to : network_.checkins[b]) sum += std::hypot(from.x - to.x, from.y - to.y);
    }
    const auto pairs =
        static_cast<double>(network_.checkins[a].size() * network_.checkins[b].size());
    return known->second = sum / pairs > *query_.max_distance * (1 + 1e-6);
  }

  template <class Graph>
  Users within_hops(const Graph& graph, uint32_t source) const {
    Users reached{source};
    for (int hops = 0; hops < query_.max_hops; ++hops) {
      for (const uint32_t user : Users(reached)) {
        for (const auto& arc : graph.at(user)) reached.insert(arc.first);
      }
    }
    return reached;
  }

  /// Those whom `source` sways enough, or with `inward` those who sway them.
  Users swayed(const Ties& ties, uint32_t source, bool inward) const {
    Users reached;
    std::priority_queue<std::pair<double, uint32_t>> heap;
    for (heap.emplace(1, source); !heap.empty();) {
      const auto [influence, user] = heap.top();
      heap.pop();
      if (!reached.insert(user).second) continue;
      for (const auto& [other, sway] : ties.at(user)) {
        const double onward = influence * (inward ? ties.at(other).at(user) : sway);
        if (onward >= query_.min_influence - 1e-6 && !reached.contains(other))
          heap.emplace(onward, other);
      }
    }
    return reached;
  }

  Ties truss_of(const Users& users) const {
    Ties ties;
    for (const uint32_t user : users) {
      std::map<uint32_t, double>& own = ties[user];
      for (const auto& arc : network_.friends[user]) {
        if (users.contains(arc.first)) own.insert(arc);
      }
    }
    for (size_t cut = 1; std::exchange(cut, 0) > 0 && !is_late();) {
      for (auto& entry : ties) {
        std::map<uint32_t, double>& own = entry.second;
        cut += std::erase_if(own, [&](const auto& arc) {
          std::map<uint32_t, double>& theirs = ties.at(arc.first);
          const auto& fewer = own.size() < theirs.size() ? own : theirs;
          const auto& more = own.size() < theirs.size() ? theirs : own;
          const auto common = std::ranges::count_if(
              fewer, [&](const auto& third) { return more.contains(third.first); });
          return common < query_.k - 2 && theirs.erase(entry.first) > 0;
        });
      }
    }
    return ties;
  }

  /// Those who break a rule with `user`.
  Users rivals_of(const Ties& ties, uint32_t user) {
    const Users near = within_hops(ties, user);
    const Users out = swayed(ties, user, false);
    const Users in = swayed(ties, user, true);
    Users rivals;
    for (const auto& [other, unused] : ties) {
      if (!near.contains(other) || !out.contains(other) || !in.contains(other) ||
          is_far(user, other))
        rivals.insert(other);
    }
    return rivals;
  }

  void search(Users users, const Users& members) {
    while (users.size() > std::max<size_t>(best_, 1) && std::ranges::includes(users, members) &&
           !is_late()) {
      const Ties ties = truss_of(users);
      for (const uint32_t member : members) {
        for (const uint32_t rival : rivals_of(ties, member)) users.erase(rival);
      }
      if (users.size() < ties.size()) continue;
      std::pair<size_t, uint32_t> worst;
      for (const uint32_t user : users) {
        if (is_late()) return;
        worst = std::max(worst, {rivals_of(ties, user).size(), user});
      }
      if (worst.first == 0) {
        best_ = users.size();
        return;
      }
      Users more = members;
      more.insert(worst.second);
      search(users, more);
      users.erase(worst.second);
    }
  }

  const HubNetwork& network_;
  Query query_;
  Clock::time_point deadline_;
  std::map<std::pair<uint32_t, uint32_t>, bool> far_;
  size_t best_ = 0;
};

}  // namespace kith::bench
