#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "storage/src/layout/model/ids.h"
#include "storage/src/layout/model/lists.h"

namespace kith {

/// A user's position in a TieGraph.
using Vertex = uint32_t;

struct Arc {
  Vertex to = 0;
  double influence = 0;
};

/// Some users, and those of their friendships that may yet be ties. Its size is linear in both.
struct TieGraph {
  /// Ascending.
  std::vector<UserId> users;
  /// A friendship is an arc at each of its ends. Lists are in no particular order.
  Lists<Arc> arcs;
  /// Whether every friendship is known to lie in enough triangles.
  bool is_truss = false;

  size_t size() const { return users.size(); }
  std::optional<Vertex> find(UserId user) const;
  /// For a user who is known to be here.
  Vertex vertex_of(UserId user) const { return find(user).value(); }
  /// Ascending. Those who are not here are passed over.
  std::vector<Vertex> vertices_of(std::span<const UserId> wanted) const;
  bool holds(std::span<const UserId> wanted) const;
  /// What one pass over the graph costs a Budget.
  uint64_t work() const { return 12 * (size() + arcs.items.size()); }

  /// The vertices that pass a test, ascending.
  template <class Test>
  std::vector<Vertex> select(Test passes) const {
    std::vector<Vertex> selected;
    selected.reserve(size());
    for (Vertex vertex = 0; vertex < size(); ++vertex) {
      if (passes(vertex)) selected.push_back(vertex);
    }
    return selected;
  }
  /// The one with the most friendships. There must be someone.
  Vertex best_connected() const;
  /// The graph among `kept`, which ascend.
  TieGraph among(std::span<const Vertex> kept) const;
  /// The same with every arc turned round.
  TieGraph reversed() const;

  /// The fewest ties to each user, or kNoPath.
  std::vector<uint32_t> hops_from(Vertex source) const;
  /// The influence of the best path to each user, or 0 where that is below `least`.
  std::vector<double> influence_from(Vertex source, double least) const;
  /// Whether each user has at least this influence on `user`, and `user` on them.
  std::vector<bool> mutual_influence(Vertex user, double least) const;

  static constexpr uint32_t kNoPath = UINT32_MAX;
};

}  // namespace kith
