#include "query/src/details.h"

#include <algorithm>
#include <map>
#include <utility>

#include "layout/src/catalog/catalog_entries.h"
#include "layout/src/social/adjacency.h"
#include "query/src/context/tie_graph.h"
#include "query/src/refine/peel.h"
#include "query/src/roads/distances.h"

namespace kith {
namespace {

std::vector<std::vector<std::string>> matching_keywords(Reader& reader, const Criteria& criteria,
                                                        std::span<const UserId> members) {
  std::vector<std::vector<std::string>> matching(members.size());
  if (criteria.keywords.empty()) return matching;
  std::map<KeywordId, std::string> text_of;
  for (const KeywordId id : criteria.keywords) text_of[id] = read_keyword_text(reader.catalog, id);
  AdjacencyReader adjacency(reader);
  for (size_t member = 0; member < members.size(); ++member) {
    for (const KeywordId id : adjacency.keywords(members[member])) {
      if (text_of.contains(id)) matching[member].push_back(text_of[id]);
    }
  }
  return matching;
}

/// A user's distance from themself is given too: it shows how far they roam.
std::vector<std::vector<double>> distance_matrix(Reader& reader, Budget& budget,
                                                 std::span<const UserId> members) {
  std::vector<UserPair> pairs;
  for (size_t a = 0; a < members.size(); ++a) {
    for (size_t b = 0; b <= a; ++b) pairs.push_back({members[a], members[b]});
  }
  const std::vector<double> distances = Distances(reader, budget).exact(pairs);
  std::vector matrix(members.size(), std::vector<double>(members.size()));
  auto next = distances.begin();
  for (size_t a = 0; a < members.size(); ++a) {
    for (size_t b = 0; b <= a; ++b) matrix[a][b] = matrix[b][a] = *next++;
  }
  return matrix;
}

void add_path_matrices(Details& details, const TieGraph& graph, std::span<const Vertex> vertices,
                       Budget& budget) {
  for (const Vertex from : vertices) {
    budget.spend(graph.work() / 3);
    const std::vector<uint32_t> hops = graph.hops_from(from);
    const std::vector<double> influence = graph.influence_from(from, 0);
    details.hops.emplace_back();
    details.influence.emplace_back();
    for (const Vertex to : vertices) {
      details.hops.back().push_back(static_cast<int>(hops[to]));
      details.influence.back().push_back(influence[to]);
    }
  }
}

}  // namespace

TieGraph read_ties(Reader& reader, const Criteria& criteria, std::span<const UserId> members) {
  TieGraph graph{.users = {members.begin(), members.end()}};
  std::ranges::sort(graph.users);
  AdjacencyReader adjacency(reader);
  const InfluenceCoding& coding = reader.manifest.social.influence;
  for (const UserId user : graph.users) {
    adjacency.for_each_friendship(user, criteria.k, [&](const Friendship& friendship) {
      if (const auto other = graph.find(friendship.other)) {
        graph.arcs.items.push_back({*other, coding.mix(friendship.influence, criteria.weights)});
      }
    });
    graph.arcs.close_list();
  }
  Budget unlimited;
  peel(graph, criteria.k, unlimited);
  return graph;
}

Details describe(Reader& reader, const Criteria& criteria, std::span<const UserId> members,
                 Budget& budget) {
  const TieGraph graph = read_ties(reader, criteria, members);
  std::vector<Vertex> vertices(members.size());
  std::vector<size_t> member_at(members.size());
  for (size_t member = 0; member < members.size(); ++member) {
    vertices[member] = graph.vertex_of(members[member]);
    member_at[vertices[member]] = member;
  }
  Details details{.keywords = matching_keywords(reader, criteria, members)};
  for (size_t member = 0; member < members.size(); ++member) {
    for (const Arc& arc : graph.arcs[vertices[member]]) {
      if (member < member_at[arc.to]) details.ties.push_back({member, member_at[arc.to]});
    }
  }
  std::ranges::sort(details.ties, {}, [](Details::Tie tie) { return std::pair(tie.a, tie.b); });
  if (members.size() > Details::kMatrixLimit) return details;
  try {
    details.distance = distance_matrix(reader, budget, members);
    add_path_matrices(details, graph, vertices, budget);
  } catch (const Stopped&) {
    details.hops.clear();
    details.influence.clear();
    details.distance.clear();
  }
  return details;
}

}  // namespace kith
