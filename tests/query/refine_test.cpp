// The parts of refinement, on graphs too large for a search over all subsets.
#include <gtest/gtest.h>

#include <algorithm>
#include <bit>
#include <complex>
#include <map>
#include <random>

#include "query/src/refine/peel.h"
#include "query/src/refine/search/search.h"
#include "tests/query/graphs.h"

namespace kith {
namespace {

Edges edges_of(const TieGraph& graph) {
  Edges edges;
  for (Vertex user = 0; user < graph.size(); ++user) {
    for (const Arc& arc : graph.arcs[user]) edges.emplace(user, arc.to);
  }
  return edges;
}

Edges truss_of(Edges edges, Vertex users, uint32_t k) {
  for (Edges before; before != edges;) {
    before = edges;
    std::erase_if(edges, [&](const auto& edge) {
      uint32_t triangles = 0;
      for (Vertex third = 0; third < users; ++third) {
        triangles += before.count({edge.first, third}) * before.count({edge.second, third});
      }
      return triangles < k - 2;
    });
  }
  return edges;
}

TEST(Peel, LeavesTheTruss) {
  std::mt19937_64 random(1);
  size_t partly_peeled = 0;
  for (uint32_t round = 0; round < 40; ++round) {
    const Edges edges = random_edges(random, 40, 4 + round % 5, 9);
    TieGraph graph = graph_of(edges, 40, random);
    Budget budget;
    peel(graph, 3 + round % 4, budget);
    EXPECT_EQ(edges_of(graph), truss_of(edges, 40, 3 + round % 4));
    partly_peeled += !graph.arcs.items.empty() && graph.arcs.items.size() < edges.size() ? 1 : 0;
  }
  EXPECT_GT(partly_peeled, 10U);
}

struct Searched {
  std::vector<UserId> best;
  uint64_t bound = UINT64_MAX;
  uint64_t work = 0;
  bool operator==(const Searched&) const = default;
};

Searched search_graph(const TieGraph& graph, const Criteria& criteria, bool vectors,
                      Thresholds thresholds = {}, uint64_t until = 40'000'000,
                      unsigned threads = 1) {
  Budget budget(UINT64_MAX, {}, {}, [=] { return threads; });
  EmptyReason empty_reason;
  thresholds.allows_vectors = vectors;
  Reducer reducer(criteria, budget, empty_reason, thresholds);
  Subproblem root(graph, criteria.min_influence);
  bits::add(root.forced(), 0);
  Searched searched;
  NodeSolver solver(reducer, searched.best);
  search(solver, std::move(root), searched.bound, until);
  searched.work = budget.spent();
  return searched;
}

TEST(Search, VectorAndScalarKernelsDoTheSame) {
  std::mt19937_64 random(2);
  for (const Vertex users : {30U, 64U, 65U, 128U, 129U, 300U}) {
    const TieGraph graph = graph_of(random_edges(random, users, 10, users / 3), users, random);
    for (const double min_influence : {0.0, 0.5}) {
      const Criteria criteria{.k = 3, .max_hops = 3, .min_influence = min_influence};
      const Searched scalar = search_graph(graph, criteria, false);
      EXPECT_FALSE(scalar.best.empty()) << users << " users";
      EXPECT_TRUE(search_graph(graph, criteria, true) == scalar) << users << " users";
    }
  }
}

TEST(Search, ThreadsChangeNothingEvenIfItIsStopped) {
  std::mt19937_64 random(6);
  const TieGraph graph = graph_of(random_edges(random, 200, 12, 100), 200, random);
  const Criteria criteria{.k = 3, .max_hops = 2, .min_influence = 0.4};
  Paths taken;
  for (const uint64_t until : {5'000'000, 60'000'000}) {
    const Thresholds thresholds{.pairs_worth_threads = 10'000, .taken = &taken};
    const Searched alone = search_graph(graph, criteria, true, thresholds, until);
    EXPECT_GT(alone.bound, alone.best.size());
    EXPECT_FALSE(alone.best.empty());
    for (const unsigned threads : {2U, 5U}) {
      EXPECT_TRUE(search_graph(graph, criteria, true, thresholds, until, threads) == alone)
          << threads;
    }
  }
  EXPECT_TRUE(taken[static_cast<size_t>(Path::InfluenceInParts)]);
}

/// Among a dozen users, the first colouring leaves little for the costlier bounds. So here are
/// more, who are all tied and conflict at random.
TEST(Search, CostlierBoundsAgreeWithAllSubsets) {
  constexpr Vertex kUsers = 56;
  std::mt19937_64 random(4);
  const TieGraph graph = graph_of(random_edges(random, kUsers, 800, kUsers - 1), kUsers, random);
  const Criteria criteria{.k = 2};
  std::map<Path, int> rounds_by_path;
  for (uint32_t round = 0; round < 200; ++round) {
    Subproblem root(graph, 0);
    bits::add(root.forced(), 0);
    // Each set without a conflict is an earlier one and a user more.
    std::vector<bits::Word> sets{1};
    for (Vertex user = 1; user < kUsers; ++user) {
      for (Vertex other = 1; other < user; ++other) {
        if (random() % 20 < 6 + round % 4) root.add_conflict(user, other);
      }
      for (size_t i = sets.size(); i-- > 0;) {
        if ((sets[i] & root.conflicts(user)[0]) == 0)
          sets.push_back(sets[i] | bits::Word{1} << user);
      }
    }
    const int largest = std::popcount(std::ranges::max(sets, {}, std::popcount<bits::Word>));

    Paths taken;
    const Thresholds thresholds{
        .most_depth_first = 0, .most_bytes_unfolded = round % 3 * 5000UL, .taken = &taken};
    Budget budget;
    EmptyReason empty_reason;
    Reducer reducer(criteria, budget, empty_reason, thresholds);
    // It starts one short, where a bound that is too low by one loses the answer.
    std::vector<UserId> best(static_cast<size_t>(largest) - round % 2);
    NodeSolver solver(reducer, best);
    uint64_t bound = UINT64_MAX;
    search(solver, std::move(root), bound);
    ASSERT_EQ(std::ssize(best), largest) << "round " << round;
    for (const Path path :
         {Path::DropByRecolouring, Path::BoundByProgram, Path::DropByReducedCost,
          Path::DropByProbing, Path::DiveByProgram, Path::FoldedNode, Path::BranchOnBiclique}) {
      rounds_by_path[path] += taken[static_cast<size_t>(path)] ? 1 : 0;
    }
  }
  for (const auto& [path, rounds] : rounds_by_path) EXPECT_GT(rounds, 5) << static_cast<int>(path);
}

/// By user, their friends among 64.
int largest_clique(const std::vector<bits::Word>& friends, bits::Word open) {
  int largest = 0;
  for (; std::popcount(open) > largest; open &= open - 1) {
    const bits::Word common = open & friends[static_cast<size_t>(std::countr_zero(open))];
    largest = std::max(largest, 1 + largest_clique(friends, common));
  }
  return largest;
}

TEST(Search, CliquesAgreeWithAllCliquesInRowsOfAnyLength) {
  constexpr Vertex kUsers = 44;
  std::mt19937_64 random(9);
  const Criteria criteria{.k = 2, .max_hops = 1};
  int absorbed = 0;
  for (uint32_t round = 0; round < 60; ++round) {
    // Each user has so many twins, who are not their friends.
    const Vertex twins = round % 3 == 0 ? 1 : round % 3 == 1 ? 2 : 4;
    const Edges few = random_edges(random, kUsers, 8 + round % 4 * 6, kUsers - 1);
    std::vector<bits::Word> friends(kUsers);
    Edges edges;
    for (const auto& [a, b] : few) {
      friends[a] |= bits::Word{1} << b;
      for (Vertex twin = 0; twin < twins * twins; ++twin) {
        edges.emplace(a + twin / twins * kUsers, b + twin % twins * kUsers);
      }
    }
    const TieGraph graph = graph_of(edges, twins * kUsers, random);
    const bool is_forced = round % 2 == 0;
    Subproblem root(graph, 0);
    if (is_forced) bits::add(root.forced(), 0);
    const int largest = is_forced ? 1 + largest_clique(friends, friends[0])
                                  : largest_clique(friends, (bits::Word{1} << kUsers) - 1);
    Paths taken;
    const Thresholds thresholds{.allows_vectors = round % 5 != 0, .taken = &taken};
    Budget budget;
    EmptyReason empty_reason;
    Reducer reducer(criteria, budget, empty_reason, thresholds);
    // It starts one short, where a bound that is too low by one loses the answer.
    std::vector<UserId> best(static_cast<size_t>(largest) - 1);
    NodeSolver solver(reducer, best);
    uint64_t bound = UINT64_MAX;
    search(solver, std::move(root), bound);
    ASSERT_EQ(std::ssize(best), largest) << "round " << round;
    for (const UserId a : best) {
      for (const UserId b : best) EXPECT_TRUE(a == b || edges.contains({number(a), number(b)}));
    }
    absorbed += taken[static_cast<size_t>(Path::InfraChromatic)] ? 1 : 0;
  }
  EXPECT_GT(absorbed, 10);
}

/// Users in a square, who conflict if they are far apart.
TEST(Search, TheNeighbourhoodOfTheBestHoldsItsSmallTrades) {
  constexpr Vertex kUsers = 120;
  std::mt19937_64 random(8);
  const TieGraph graph = graph_of(random_edges(random, kUsers, 800, kUsers - 1), kUsers, random);
  const Criteria criteria{.k = 2};
  int improved = 0;
  for (int round = 0; round < 20; ++round) {
    Subproblem root(graph, 0);
    bits::add(root.forced(), 0);
    std::vector<std::complex<double>> points{{500, 500}};
    std::vector<UserId> best{UserId{0}};
    for (Vertex user = 1; user < kUsers; ++user) {
      points.emplace_back(250 + random() % 500, 250 + random() % 500);
      for (Vertex other = 0; other < user; ++other) {
        if (std::abs(points[user] - points[other]) > 360) root.add_conflict(user, other);
      }
      if (std::abs(points[user] - points[0]) <= 180) best.push_back(UserId{user});
    }
    Subproblem plain = root;
    for (Vertex user = 0; user < kUsers; ++user) {
      const auto clashes = std::ranges::count_if(
          best, [&](UserId member) { return bits::has(root.conflicts(user), number(member)); });
      if (clashes > 2) bits::remove(plain.active(), user);
    }
    if (3 * plain.active_users().size() > size_t{2} * kUsers) continue;

    const Thresholds thresholds;
    Budget budget;
    EmptyReason empty_reason;
    Reducer reducer(criteria, budget, empty_reason, thresholds);
    std::vector<UserId> expected = best;
    NodeSolver plain_solver(reducer, expected);
    uint64_t bound = UINT64_MAX;
    search(plain_solver, std::move(plain), bound);
    improved += expected.size() > best.size() ? 1 : 0;

    NodeSolver solver(reducer, best);
    if (auto near = neighbourhood_of_best(solver, root, 2)) {
      search(solver, std::move(*near), bound = UINT64_MAX);
    }
    EXPECT_EQ(best.size(), expected.size()) << "round " << round;
  }
  EXPECT_GT(improved, 10);
}

/// Rows of many words and several batches of lanes are beyond a search over all subsets.
TEST(Search, BestFirstFindsWhatDepthFirstFindsAroundHubs) {
  std::mt19937_64 random(5);
  for (uint32_t round = 0; round < 12; ++round) {
    const Vertex users = 60 + 15 * round;
    Edges edges = random_edges(random, users, 5, 20);
    for (Vertex user = 2; user < users; ++user) {
      const Vertex hub = random() % 8 == 0 ? 1 : 0;
      edges.insert({{hub, user}, {user, hub}});
    }
    const TieGraph graph = graph_of(edges, users, random);
    const Criteria criteria{.k = 2 + round % 3, .max_hops = 2 + round / 9, .min_influence = 0.46};
    const Searched plain =
        search_graph(graph, criteria, true,
                     {.most_depth_first = 1000, .depth_first_work = UINT32_MAX}, 100'000'000);
    const Searched best_first = search_graph(
        graph, criteria, true, {.most_depth_first = 0, .most_bytes_unfolded = 20'000}, UINT64_MAX);
    ASSERT_LE(plain.bound, plain.best.size()) << "round " << round;
    ASSERT_GT(plain.best.size(), users / 2);
    EXPECT_EQ(best_first.best.size(), plain.best.size()) << "round " << round;
    EXPECT_TRUE(is_community(graph, criteria, best_first.best)) << "round " << round;
  }
}

TEST(Search, InfluenceIsExactWhereCostsCannotTell) {
  const TieGraph path{.users = {UserId{0}, UserId{1}, UserId{2}},
                      .arcs = {{0, 1, 3, 4}, {{1, 0.7}, {0, 0.7}, {2, 0.3}, {1, 0.3}}}};
  for (const auto& [least, size] : {std::pair(0.21 - 1e-12, 3U), std::pair(0.21 + 1e-12, 2U)}) {
    EXPECT_EQ(search_graph(path, {.k = 2, .min_influence = least}, true).best.size(), size);
  }
}

TEST(Search, LongRowsFindWhatShortRowsFind) {
  std::mt19937_64 random(3);
  for (uint32_t round = 0; round < 30; ++round) {
    const TieGraph small = graph_of(random_edges(random, 30, 5, 10), 30, random);
    // The same graph, spread out among users who have no friends.
    const Vertex stride = round % 2 == 0 ? 4 : 11;
    TieGraph wide;
    for (Vertex user = 0; user < 30 * stride; ++user) {
      wide.users.push_back(UserId{user});
      for (const Arc& arc : small.arcs[user / stride]) {
        if (user % stride == 0) wide.arcs.items.push_back({arc.to * stride, arc.influence});
      }
      wide.arcs.close_list();
    }
    const Criteria criteria{.k = 2 + round % 3, .max_hops = 2, .min_influence = 0.2 * (round % 4)};
    EXPECT_EQ(search_graph(wide, criteria, true).best.size(),
              search_graph(small, criteria, true).best.size());
  }
}

}  // namespace
}  // namespace kith
