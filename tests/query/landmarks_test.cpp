// Whoever the landmarks certify must have the paths, as found by trying every way between.
#include "query/src/refine/rules/landmarks.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <initializer_list>
#include <random>
#include <vector>

#include "tests/query/graphs.h"

namespace kith {
namespace {

using InfluenceMatrix = std::vector<std::vector<double>>;

InfluenceMatrix influence_through(const TieGraph& graph, std::span<const Vertex> users) {
  InfluenceMatrix best(graph.size(), std::vector<double>(graph.size()));
  for (Vertex from = 0; from < graph.size(); ++from) {
    best[from][from] = 1;
    for (const Arc& arc : graph.arcs[from]) best[from][arc.to] = arc.influence;
  }
  for (const Vertex via : users) {
    for (std::vector<double>& row : best) {
      for (Vertex to = 0; to < graph.size(); ++to) {
        row[to] = std::max(row[to], row[via] * best[via][to]);
      }
    }
  }
  return best;
}

double weakest_path(const InfluenceMatrix& best, std::span<const Vertex> users, Vertex source,
                    Direction direction) {
  double least = 1;
  for (const Vertex other : users) {
    least = std::min(least, direction == kOutward ? best[source][other] : best[other][source]);
  }
  return least;
}

TEST(Landmarks, CertifyOnlyThoseWhoInfluenceEveryone) {
  std::mt19937_64 random(11);
  int deserving = 0;
  int certified = 0;
  for (int round = 0; round < 300 && !HasFailure(); ++round) {
    SCOPED_TRACE(round);
    const auto size = static_cast<Vertex>(10 + random() % 70);
    const TieGraph graph = graph_of(random_edges(random, size, 4, size - 1), size, random);
    const std::vector<Vertex> left_in =
        graph.select([&](Vertex user) { return (user + round) % 7 != 0; });
    const InfluenceMatrix best = influence_through(graph, left_in);
    // A hair too much for one user, whom costs that were rounded down would let through.
    const double limit =
        weakest_path(best, left_in, left_in[0], round % 2 == 0 ? kOutward : kInward) * (1 + 1e-9);
    if (limit == 0) continue;

    const Subproblem problem = Subproblem(graph, limit).prepared();
    std::vector<Vertex> users = problem.active_users();
    const auto is_in = [&](Vertex user) {
      return std::ranges::binary_search(left_in, number(problem.user(user)));
    };
    std::erase_if(users, [&](Vertex user) { return !is_in(user); });
    Budget budget;
    Landmarks landmarks(problem, users, budget);
    for (const Vertex user : users) {
      for (const Direction direction : {kOutward, kInward}) {
        const bool deserves =
            weakest_path(best, left_in, number(problem.user(user)), direction) >= limit;
        const bool is_certified = landmarks.certifies(user, direction, is_in);
        EXPECT_TRUE(deserves || !is_certified) << "user " << user;
        deserving += deserves ? 1 : 0;
        certified += is_certified ? 1 : 0;
      }
    }
  }
  EXPECT_GT(deserving, 5000);
  EXPECT_GT(certified, deserving / 2);
}

TEST(Landmarks, AskForNoPathToThoseInConflict) {
  // A path 0 - 1 - 2 - 3, whose ends are too far apart.
  TieGraph graph;
  for (Vertex user = 0; user < 4; ++user) {
    graph.users.push_back(UserId{user});
    if (user > 0) graph.arcs.items.push_back({user - 1, 0.8});
    if (user < 3) graph.arcs.items.push_back({user + 1, 0.8});
    graph.arcs.close_list();
  }
  const auto certifies_first = [&](std::initializer_list<Vertex> in_conflict) {
    Subproblem problem(graph, 0.6);
    problem.price_arcs();
    for (const Vertex other : in_conflict) problem.add_conflict(0, other);
    const std::vector<Vertex> users = problem.active_users();
    Budget budget;
    return Landmarks(problem, users, budget).certifies(0, kOutward, [](Vertex) { return true; });
  };
  EXPECT_FALSE(certifies_first({}));
  EXPECT_TRUE(certifies_first({3}));
  EXPECT_FALSE(certifies_first({2}));
}

}  // namespace
}  // namespace kith
