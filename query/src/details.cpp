#include "query/src/details.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "query/src/refine/peel.h"
#include "query/src/roads/distances.h"
#include "query/src/visits/regulars.h"
#include "storage/src/layout/catalog/catalog_entries.h"
#include "storage/src/layout/social/adjacency.h"

namespace kith {
namespace {

std::vector<std::vector<std::string>> matching_keywords(Reader& reader, const Criteria& criteria,
                                                        std::span<const UserId> members) {
  std::vector<std::vector<std::string>> matching(members.size());
  std::map<KeywordId, std::string> text_of;
  for (const std::vector<KeywordId>* asked : {&criteria.keywords, &criteria.cover}) {
    for (const KeywordId id : *asked) text_of[id] = read_keyword_text(reader.catalog, id);
  }
  if (text_of.empty()) return matching;
  AdjacencyReader adjacency(reader);
  for (size_t member = 0; member < members.size(); ++member) {
    for (const KeywordId id : adjacency.keywords(members[member])) {
      if (text_of.contains(id)) matching[member].push_back(text_of[id]);
    }
  }
  return matching;
}

/// A user's distance from themself is given too: it shows how far they roam.
std::vector<std::vector<double>> distance_matrix(Distances& roads,
                                                 std::span<const UserId> members) {
  std::vector<UserPair> pairs;
  for (size_t a = 0; a < members.size(); ++a) {
    for (size_t b = 0; b <= a; ++b) pairs.push_back({members[a], members[b]});
  }
  const std::vector<double> distances = roads.exact(pairs);
  std::vector matrix(members.size(), std::vector<double>(members.size()));
  auto next = distances.begin();
  for (size_t a = 0; a < members.size(); ++a) {
    for (size_t b = 0; b <= a; ++b) matrix[a][b] = matrix[b][a] = *next++;
  }
  return matrix;
}

/// Sets both matrices or, if the budget runs out, neither.
void add_path_matrices(Details& details, const TieGraph& graph, std::span<const Vertex> vertices,
                       Budget& budget) {
  std::vector<std::vector<int>> hops;
  std::vector<std::vector<double>> influence;
  const auto add_row = [&](auto& matrix, const auto& by_vertex) {
    auto& row = matrix.emplace_back();
    for (const Vertex to : vertices) row.emplace_back(by_vertex[to]);
  };
  for (const Vertex from : vertices) {
    budget.spend(graph.work() / 3);
    add_row(hops, graph.hops_from(from));
    add_row(influence, graph.influence_from(from, 0));
  }
  details.hops = std::move(hops);
  details.influence = std::move(influence);
}

}  // namespace

TieGraph read_ties(Reader& reader, const Criteria& criteria, std::span<const UserId> members,
                   Budget& budget) {
  TieGraph graph{.users = {members.begin(), members.end()}};
  std::ranges::sort(graph.users);
  AdjacencyReader adjacency(reader);
  const InfluenceCoding& coding = reader.manifest.social.influence;
  for (const UserId user : graph.users) {
    budget.watch(500);
    adjacency.for_each_stored_friendship(user, criteria.k, [&](const Friendship& friendship) {
      budget.watch(20);
      if (const auto other = graph.find(friendship.other)) {
        graph.arcs.items.push_back({*other, coding.mix(friendship.influence, criteria.weights)});
      }
    });
    graph.arcs.close_list();
  }
  peel(graph, criteria.k, budget);
  return graph;
}

// The member whom one member sways least tends to be hard for the others to sway too. A search
// backwards from that member bounds everyone's least influence, so that most need no search.
size_t find_first_contact(const TieGraph& ties, std::span<const UserId> members, Budget& budget) {
  // Equal products can differ in their last bits when the factors come in another order.
  constexpr double kClearlyMore = 1 + 1e-12;
  std::vector<size_t> by_ties(members.size());
  std::iota(by_ties.begin(), by_ties.end(), size_t{0});
  std::ranges::stable_sort(by_ties, std::greater(), [&](size_t member) {
    return ties.arcs[ties.vertex_of(members[member])].size();
  });
  const TieGraph backwards = ties.reversed();
  std::vector<double> at_most(ties.size(), 1);
  size_t first = 0;
  double to_beat = -1;
  for (const size_t member : by_ties) {
    const Vertex vertex = ties.vertex_of(members[member]);
    if (at_most[vertex] <= to_beat) continue;
    budget.spend(ties.work());
    const std::vector<double> influence = ties.influence_from(vertex, 0);
    const auto least = std::ranges::min_element(influence);
    if (*least > to_beat) {
      first = member;
      to_beat = *least * kClearlyMore;
    }
    const std::vector<double> on_hardest =
        backwards.influence_from(static_cast<Vertex>(least - influence.begin()), 0);
    for (Vertex other = 0; other < ties.size(); ++other) {
      at_most[other] = std::min(at_most[other], on_hardest[other]);
    }
  }
  return first;
}

Details describe(Reader& reader, const Criteria& criteria, const TieGraph& ties,
                 std::span<const UserId> members, Budget& budget,
                 std::vector<std::string>& warnings) {
  std::vector<Vertex> vertices(members.size());
  std::vector<size_t> member_at(members.size());
  for (size_t member = 0; member < members.size(); ++member) {
    vertices[member] = ties.vertex_of(members[member]);
    member_at[vertices[member]] = member;
  }
  Details details{.keywords = matching_keywords(reader, criteria, members)};
  for (size_t member = 0; member < members.size(); ++member) {
    for (const Arc& arc : ties.arcs[vertices[member]]) {
      if (member < member_at[arc.to]) details.ties.push_back({member, member_at[arc.to]});
    }
  }
  std::ranges::sort(details.ties, {}, [](Details::Tie tie) { return std::pair(tie.a, tie.b); });
  try {
    Distances roads(reader, budget, criteria.counted);
    if (criteria.near) {
      std::vector<uint64_t> visits = visits_near(reader, criteria, members, budget);
      details.near_distances = roads.to_point(criteria.near->point, members);
      details.near_visits = std::move(visits);
    }
    if (members.size() > Details::kMatrixLimit) {
      warnings.push_back(fmt::format(
          "a community of more than {} members comes without the hops, influence and distances "
          "between them: for those, set a lower `max_size`",
          Details::kMatrixLimit));
      return details;
    }
    // Distances come last, because they alone can be out of reach for a small community.
    add_path_matrices(details, ties, vertices, budget);
    details.distance = distance_matrix(roads, members);
  } catch (const Stopped& stopped) {
    warnings.push_back(stop_warning("the work on details", stopped.cause,
                                    details.hops.empty()
                                        ? "hops, influence and distances are missing"
                                        : "distances are missing"));
  }
  return details;
}

void describe_answer(Reader& reader, const Criteria& criteria, std::span<const UserId> members,
                     Budget& budget, Answer& answer) {
  try {
    Budget for_ties =
        budget.part(std::max(budget.remaining(), Budget::kDefaultSteps * Budget::kWorkPerStep));
    for_ties.grant_grace();
    const TieGraph ties = read_ties(reader, criteria, members, for_ties);
    answer.details = describe(reader, criteria, ties, members, budget, answer.warnings);
    answer.first_contact = answer.members[find_first_contact(ties, members, for_ties)];
  } catch (const Stopped& stopped) {
    answer.warnings.push_back(
        stop_warning("the work on details", stopped.cause,
                     answer.details ? "the first contact is missing" : "there are none"));
    if (!answer.details) answer.details.emplace();
  }
}

}  // namespace kith
