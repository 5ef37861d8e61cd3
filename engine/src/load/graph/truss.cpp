// Counts the triangles of each friendship, then peels: at level s, a friendship in at most s
// triangles goes, with truss number s + 2, and takes its triangles with it.
//
// Both steps work from a friendship's end with the fewer friends and only look up at the other, so
// a hub costs no more than its friends do.
#include <algorithm>
#include <bit>
#include <utility>

#include "engine/src/load/graph/graph.h"

namespace kith {
namespace {

constexpr uint32_t kNoEdge = UINT32_MAX;
/// Each lane of the count holds a number for every friendship, which is why there are few.
constexpr unsigned kMostCountingLanes = 4;
constexpr size_t kUsersPerCountingTask = 256;

/// Orders users by their number of friends.
bool is_lesser(const Lists<UserId>& friends, uint32_t u, uint32_t v) {
  return std::pair(friends[u].size(), u) < std::pair(friends[v].size(), v);
}

/// Each friendship once, in its lesser user's list. Its place in `greater.items` is its edge
/// number.
struct Edges {
  Lists<uint32_t> greater;
  std::vector<uint32_t> of_arc;
};

Edges number_edges(const Lists<UserId>& friends, const Workers& workers) {
  Edges edges;
  edges.greater.starts.reserve(friends.starts.size());
  edges.greater.items.reserve(friends.items.size() / 2);
  edges.of_arc.resize(friends.items.size());
  // Lists ascend, so the users before v reach v's arcs in the order in which they are stored.
  std::vector<uint32_t> next_arc = friends.starts;
  for (uint32_t u = 0; u < friends.size(); ++u) {
    workers.check_stop();
    for (uint32_t arc = friends.starts[u]; arc < friends.starts[u + 1]; ++arc) {
      const uint32_t v = number(friends.items[arc]);
      const uint32_t opposite = next_arc[v]++;
      if (!is_lesser(friends, u, v)) continue;
      edges.of_arc[arc] = edges.of_arc[opposite] =
          static_cast<uint32_t>(edges.greater.items.size());
      edges.greater.items.push_back(v);
    }
    edges.greater.close_list();
  }
  return edges;
}

/// Counts the triangles whose least user is u. `edge_to` is all kNoEdge before and after.
void count_triangles_at(uint32_t u, const Lists<uint32_t>& greater, std::vector<uint32_t>& edge_to,
                        std::vector<uint32_t>& triangles) {
  const uint32_t first = greater.starts[u];
  const uint32_t last = greater.starts[u + 1];
  if (last - first < 2) return;
  for (uint32_t uv = first; uv < last; ++uv) edge_to[greater.items[uv]] = uv;
  for (uint32_t uv = first; uv < last; ++uv) {
    const uint32_t v = greater.items[uv];
    uint32_t found = 0;
    for (uint32_t vw = greater.starts[v], end = greater.starts[v + 1]; vw < end; ++vw) {
      const uint32_t uw = edge_to[greater.items[vw]];
      if (uw == kNoEdge) continue;
      ++found;
      ++triangles[uw];
      ++triangles[vw];
    }
    triangles[uv] += found;
  }
  for (const uint32_t v : greater[u]) edge_to[v] = kNoEdge;
}

std::vector<uint32_t> count_triangles(const Lists<uint32_t>& greater, const Workers& workers) {
  const size_t lanes = std::min(workers.threads(), kMostCountingLanes);
  std::vector<std::vector<uint32_t>> counts(lanes);
  workers.run(lanes, [&](size_t lane, unsigned) {
    counts[lane].resize(greater.items.size());
    std::vector<uint32_t> edge_to(greater.size(), kNoEdge);
    for (size_t first = lane * kUsersPerCountingTask; first < greater.size();
         first += lanes * kUsersPerCountingTask) {
      workers.check_stop();
      for (size_t u = first; u < std::min(first + kUsersPerCountingTask, greater.size()); ++u) {
        count_triangles_at(static_cast<uint32_t>(u), greater, edge_to, counts[lane]);
      }
    }
  });
  for (size_t lane = 1; lane < lanes; ++lane) {
    std::ranges::transform(counts[0], counts[lane], counts[0].begin(), std::plus());
  }
  return std::move(counts[0]);
}

class TrussPeel {
 public:
  TrussPeel(const Lists<UserId>& friends, const Edges& edges,
            const std::vector<uint32_t>& triangles, const Workers& workers)
      : edges_(triangles.size()), users_(friends.size()), edge_to_(friends.size(), kNoEdge) {
    const auto in_triangles = static_cast<size_t>(
        std::ranges::count_if(triangles, [](uint32_t count) { return count > 0; }));
    links_.reserve(2 * in_triangles);
    left_.reserve(in_triangles);
    for (uint32_t u = 0; u < friends.size(); ++u) {
      workers.check_stop();
      users_[u].first = static_cast<uint32_t>(links_.size());
      for (uint32_t arc = friends.starts[u]; arc < friends.starts[u + 1]; ++arc) {
        const uint32_t edge = edges.of_arc[arc];
        if (triangles[edge] > 0) links_.push_back({number(friends.items[arc]), edge});
      }
      users_[u].size = static_cast<uint32_t>(links_.size()) - users_[u].first;
      for (uint32_t edge = edges.greater.starts[u]; edge < edges.greater.starts[u + 1]; ++edge) {
        edges_[edge] = {u, edges.greater.items[edge], triangles[edge], kNoEdge};
        if (triangles[edge] > 0) left_.push_back(edge);
      }
    }
  }

  void run(const Workers& workers) {
    while (!left_.empty()) {
      level_ = UINT32_MAX;
      for (const uint32_t edge : left_) level_ = std::min(level_, edges_[edge].triangles);
      unscheduled_ = left_.size();
      for (const uint32_t edge : left_) {
        if (edges_[edge].triangles == level_) schedule(edge);
      }
      for (; !busy_users_.empty(); workers.check_stop()) {
        if (unscheduled_ == 0) return;  // A clique ends here, without a look at its triangles.
        const uint32_t user = busy_users_.back();
        busy_users_.pop_back();
        remove_scheduled_edges(user);
      }
      std::erase_if(left_, [&](uint32_t edge) { return edges_[edge].is_removed(); });
    }
  }

  uint16_t truss_number(uint32_t edge) const {
    return static_cast<uint16_t>(edges_[edge].triangles + 2);
  }

 private:
  static constexpr uint32_t kRemoved = kNoEdge - 1;

  struct Edge {
    uint32_t lesser = 0;
    uint32_t greater = 0;
    /// Never falls below the level, so it ends as the level at which the edge went.
    uint32_t triangles = 0;
    /// The next edge that is scheduled at the same user, kNoEdge or kRemoved.
    uint32_t next = kNoEdge;

    bool is_removed() const { return next == kRemoved; }
  };
  struct Link {
    uint32_t user = 0;
    uint32_t edge = 0;
  };
  /// Its links ascend by user, and `stale` of them are to removed edges.
  struct User {
    uint32_t first = 0;
    uint32_t size = 0;
    uint32_t stale = 0;
    uint32_t scheduled = kNoEdge;
  };

  /// Edges wait at their greater user, so that one marking of its friends serves them all.
  void schedule(uint32_t edge) {
    User& user = users_[edges_[edge].greater];
    if (user.scheduled == kNoEdge) busy_users_.push_back(edges_[edge].greater);
    edges_[edge].next = std::exchange(user.scheduled, edge);
    --unscheduled_;
  }

  std::span<Link> links_of(uint32_t number) {
    User& user = users_[number];
    const std::span<Link> links(links_.data() + user.first, user.size);
    if (2 * user.stale <= user.size) return links;
    const auto is_stale = [&](const Link& link) { return edges_[link.edge].is_removed(); };
    user.size -= static_cast<uint32_t>(std::ranges::remove_if(links, is_stale).size());
    user.stale = 0;
    return links.first(user.size);
  }

  /// Searches the user's links until that has cost as much as marking them would, then marks them.
  void remove_scheduled_edges(uint32_t user) {
    const std::span<const Link> links = links_of(user);
    const auto search = [&](uint32_t other) {
      const auto link = std::ranges::lower_bound(links, other, {}, &Link::user);
      return link != links.end() && link->user == other ? link->edge : kNoEdge;
    };
    uint32_t& scheduled = users_[user].scheduled;
    for (size_t cost = 0; scheduled != kNoEdge;) {
      cost += size_t{users_[edges_[scheduled].lesser].size} * std::bit_width(links.size());
      if (cost >= links.size()) break;
      remove_next(scheduled, search);
    }
    if (scheduled == kNoEdge) return;
    for (const Link& link : links) edge_to_[link.user] = link.edge;
    while (scheduled != kNoEdge) {
      remove_next(scheduled, [&](uint32_t other) { return edge_to_[other]; });
    }
    for (const Link& link : links) edge_to_[link.user] = kNoEdge;
  }

  template <class EdgeFromGreater>
  void remove_next(uint32_t& scheduled, EdgeFromGreater edge_from_greater) {
    Edge& edge = edges_[scheduled];
    scheduled = std::exchange(edge.next, kRemoved);
    ++users_[edge.lesser].stale;
    ++users_[edge.greater].stale;
    uint32_t unseen = level_;
    for (const Link& link : links_of(edge.lesser)) {
      const uint32_t third = edge_from_greater(link.user);
      if (third == kNoEdge || edges_[third].is_removed() || edges_[link.edge].is_removed())
        continue;
      lose_triangle(third);
      lose_triangle(link.edge);
      if (--unseen == 0) return;
    }
  }

  void lose_triangle(uint32_t edge) {
    if (edges_[edge].triangles == level_) return;
    if (--edges_[edge].triangles == level_) schedule(edge);
  }

  std::vector<Edge> edges_;
  std::vector<User> users_;
  std::vector<Link> links_;
  std::vector<uint32_t> edge_to_;
  std::vector<uint32_t> left_;
  std::vector<uint32_t> busy_users_;
  uint32_t level_ = 0;
  size_t unscheduled_ = 0;
};

}  // namespace

std::vector<uint16_t> truss_numbers(const Lists<UserId>& friends, const Workers& workers) {
  Edges edges = number_edges(friends, workers);
  TrussPeel peel(friends, edges, count_triangles(edges.greater, workers), workers);
  edges.greater = {};
  peel.run(workers);
  std::vector<uint16_t> truss(edges.of_arc.size());
  std::ranges::transform(edges.of_arc, truss.begin(),
                         [&](uint32_t edge) { return peel.truss_number(edge); });
  return truss;
}

}  // namespace kith
