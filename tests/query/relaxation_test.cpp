// Whatever the linear relaxation says must hold for every community, as found among all subsets.
#include "query/src/refine/relax/relaxation.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <bit>
#include <map>
#include <random>

#include "query/src/refine/search/search.h"
#include "tests/query/graphs.h"

namespace kith {
namespace {

constexpr Vertex kFewUsers = 13;

/// As sets of bits, those that have user 0 and no two who conflict.
std::vector<uint32_t> all_communities(const TieGraph& graph, const Criteria& criteria,
                                      const Subproblem& problem) {
  std::vector<uint32_t> communities;
  for (uint32_t set = 3; set < 1U << kFewUsers; set += 2) {
    std::vector<UserId> members;
    bits::Word against = 0;
    bits::for_each_in_word(set, 0, [&](Vertex user) {
      members.push_back(UserId{user});
      against |= problem.conflicts(user)[0];
    });
    if ((against & set) == 0 && is_community(graph, criteria, members)) communities.push_back(set);
  }
  return communities;
}

/// `community` is numbered as `problem` is.
void expect_allowed(bits::Word community, const Subproblem& problem, const LinearProgram& program,
                    const LinearProgram::DualSolution& dual) {
  // The bound falls by each positive reduced cost left out, and each negative one taken in.
  double bound = dual.bound;
  for (const Vertex user : problem.active_users()) {
    const bool is_member = bits::has(&community, user);
    ASSERT_FALSE(is_member && (problem.conflicts(user)[0] & community) != 0);
    if (problem.is_forced(user)) continue;
    bound -= std::max(is_member ? -dual.reduced_costs[user] : dual.reduced_costs[user], 0.0);
  }
  ASSERT_GE(bound, std::popcount(community)) << program.rows() << " rows";
}

void expect_assumptions_allow(std::span<const bits::Word> communities, const Subproblem& problem,
                              const LinearProgram& program, const Reducer& reducer) {
  for (const Vertex user : problem.active_users()) {
    if (problem.is_forced(user)) continue;
    const std::array<Assumption, 2> both{Assumption::without({user}), Assumption::with(user)};
    const LinearProgram::Bounds bounds = program.bounds_under(both, problem, 20, reducer);
    for (const bits::Word community : communities) {
      ASSERT_GE(bounds[bits::has(&community, user) ? 1 : 0], std::popcount(community));
    }
  }
}

/// Returns whether there was a biclique.
bool expect_bicliques_allow(std::span<const bits::Word> communities, const Subproblem& problem,
                            const LinearProgram& program, const Reducer& reducer) {
  const std::vector<Biclique> found =
      find_bicliques(problem.active_users(), 4, problem, program, reducer);
  for (const auto& [one, other] : found) {
    const auto is_forced = [&](Vertex user) { return problem.is_forced(user); };
    EXPECT_FALSE(std::ranges::any_of(one, is_forced) || std::ranges::any_of(other, is_forced));
    const std::array both{Assumption::without(one), Assumption::without(other)};
    const LinearProgram::Bounds bounds = program.bounds_under(both, problem, 20, reducer);
    for (const bits::Word community : communities) {
      const auto is_member = [&](Vertex user) { return bits::has(&community, user); };
      const bool meets_one = std::ranges::any_of(one, is_member);
      EXPECT_FALSE(meets_one && std::ranges::any_of(other, is_member));
      EXPECT_GE(bounds[meets_one ? 1 : 0], std::popcount(community));
    }
  }
  return !found.empty();
}

/// The rows must hold whichever users they are drawn from.
void cut_around_any(Subproblem& problem, LinearProgram& program, Reducer& reducer,
                    std::mt19937_64& random) {
  Subproblem peeled = problem;
  for (const Vertex user : problem.active_users()) {
    if (random() % 4 == 0) bits::remove(peeled.active(), user);
  }
  reducer.peel(peeled);
  add_lazy_cuts(peeled.active_users(), peeled, problem, program, reducer);
}

/// Takes someone in or leaves them out, as the search does. False if no community is left.
bool branch(Subproblem& problem, Reducer& reducer, std::vector<bits::Word>& communities,
            std::mt19937_64& random) {
  const std::vector<Vertex> active_users = problem.active_users();
  const Vertex user = active_users[random() % active_users.size()];
  const bool is_member = problem.is_forced(user) || random() % 2 == 0;
  if (is_member) bits::add(problem.forced(), user);
  if (!is_member) bits::remove(problem.active(), user);
  std::erase_if(communities, [&](bits::Word set) { return bits::has(&set, user) != is_member; });
  const bool goes_on = reducer.reduce(problem, 1).has_value();
  EXPECT_TRUE(goes_on || communities.empty());
  return goes_on;
}

TEST(Relaxation, CutsOffNoCommunity) {
  std::mt19937_64 random(7);
  std::map<Path, int> rounds_by_path;
  for (uint32_t round = 0; round < 1500 && !HasFailure(); ++round) {
    SCOPED_TRACE(round);
    const Criteria criteria{.k = 2 + round % 3,
                            .max_hops = std::array{1U, 2U, 2U, 3U, kFewUsers}[round % 5],
                            .min_influence = round % 4 == 0 ? 0 : 0.2037 + 0.1 * (round % 4)};
    const Edges edges = random_edges(random, kFewUsers, criteria.k + round % 2, kFewUsers - 1);
    const TieGraph graph = graph_of(edges, kFewUsers, random);
    Subproblem problem(graph, criteria.min_influence);
    bits::add(problem.forced(), 0);
    for (uint64_t far = 3 + random() % 10; far > 0; --far) {
      const auto user = static_cast<Vertex>(2 + random() % (kFewUsers - 2));
      problem.add_conflict(user, static_cast<Vertex>(1 + random() % (user - 1)));
    }
    std::vector<bits::Word> communities;
    const std::vector<uint32_t> sets = all_communities(graph, criteria, problem);

    Paths taken;
    const Thresholds thresholds{.taken = &taken};
    Budget budget;
    EmptyReason empty_reason;
    Reducer reducer(criteria, budget, empty_reason, thresholds);
    if (!reducer.reduce(problem, 1)) continue;
    problem = problem.prepared();
    if (!reducer.reduce(problem, 1)) continue;
    for (const uint32_t set : sets) {
      bits::Word& community = communities.emplace_back();
      for (const Vertex user : problem.active_users()) {
        community |= bits::Word{set >> number(problem.user(user)) & 1} << user;
      }
      ASSERT_EQ(std::popcount(community), std::popcount(set));
    }
    Relaxation relaxation(problem);
    for (int tightening = 0; tightening < 12; ++tightening) {
      if (tightening % 4 == 3 && !branch(problem, reducer, communities, random)) break;
      if (tightening % 2 == 1) cut_around_any(problem, relaxation.program(), reducer, random);
      const LinearProgram::DualSolution dual = relaxation.tighten(problem, reducer);
      for (const bits::Word community : communities) {
        expect_allowed(community, problem, relaxation.program(), dual);
      }
    }
    relaxation.program().restrict_to(problem, budget);
    expect_assumptions_allow(communities, problem, relaxation.program(), reducer);
    if (expect_bicliques_allow(communities, problem, relaxation.program(), reducer)) {
      thresholds.note(Path::BranchOnBiclique);
    }
    for (const Path path : {Path::CutByTruss, Path::CutByHops, Path::CutByInfluence, Path::LazyCut,
                            Path::BranchOnBiclique}) {
      rounds_by_path[path] += taken[static_cast<size_t>(path)] && !sets.empty() ? 1 : 0;
    }
  }
  for (const auto& [path, rounds] : rounds_by_path) EXPECT_GT(rounds, 20) << static_cast<int>(path);
}

}  // namespace
}  // namespace kith
