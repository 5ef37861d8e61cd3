// Random tie graphs, for the tests that call the search without a database.
#pragma once

#include <algorithm>
#include <random>
#include <set>
#include <span>
#include <utility>
#include <vector>

#include "query/src/context/criteria.h"
#include "query/src/refine/peel.h"

namespace kith {

using Edges = std::set<std::pair<Vertex, Vertex>>;

inline Edges random_edges(std::mt19937_64& random, Vertex users, size_t per_user, Vertex reach) {
  Edges edges;
  for (size_t i = 0; i < users * per_user; ++i) {
    const auto a = static_cast<Vertex>(random() % users);
    const auto b = static_cast<Vertex>((a + 1 + random() % reach) % users);
    edges.insert({{a, b}, {b, a}});
  }
  return edges;
}

inline TieGraph graph_of(const Edges& edges, Vertex users, std::mt19937_64& random) {
  TieGraph graph;
  for (Vertex user = 0; user < users; ++user) {
    graph.users.push_back(UserId{user});
    for (auto edge = edges.lower_bound({user, 0}); edge != edges.end() && edge->first == user;
         ++edge) {
      graph.arcs.items.push_back({edge->second, static_cast<double>(50 + random() % 51) / 100});
    }
    graph.arcs.close_list();
  }
  return graph;
}

/// The definition, by other code than the search's.
inline bool is_community(const TieGraph& graph, const Criteria& criteria,
                         std::span<const UserId> users) {
  std::vector<Vertex> members;
  for (const UserId user : users) members.push_back(number(user));
  TieGraph ties = graph.among(members);
  Budget budget;
  peel(ties, criteria.k, budget);
  for (Vertex member = 0; member < ties.size(); ++member) {
    if (std::ranges::max(ties.hops_from(member)) > criteria.max_hops ||
        std::ranges::min(ties.influence_from(member, 0)) < criteria.min_influence) {
      return false;
    }
  }
  return members.front() == 0;
}

}  // namespace kith
