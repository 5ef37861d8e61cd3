// The search on adjacency lists, against the one on bit matrices and against plain paths. These
// networks have more users than a search over all subsets can judge, and fill many lanes.
#include <gtest/gtest.h>

#include <algorithm>
#include <chrono>
#include <random>
#include <thread>
#include <vector>

#include "engine/src/database/database_state.h"
#include "kith/database.h"
#include "query/src/details.h"
#include "query/src/refine/sparse/conflict_scan.h"
#include "query/src/refine/sparse/distance_landmarks.h"
#include "query/src/run_query.h"
#include "tests/support/naive.h"
#include "tests/support/random_network.h"
#include "tests/support/scratch.h"

namespace kith::testing {
namespace {

/// A random network in which u0 is a friend of everyone below `hub_friends`.
class Crowd {
 public:
  Crowd(uint64_t seed, size_t users, size_t hub_friends = 0)
      : network(random_network(seed, users)) {
    for (size_t user = 1; user < hub_friends; ++user) {
      network.arcs[{0, user}] = network.arcs[{user, 0}] = {0.8, 0.8};
    }
    network.load(scratch_ / "db", {.threads = 1});
    database.emplace(scratch_ / "db");
  }

  template <class Read>
  auto read(Read work) const {
    return DatabaseAccess::state(*database).read(work);
  }
  Answer ask(const Query& query, const Thresholds& thresholds,
             const QueryOptions& options = {}) const {
    return read([&](Reader& reader) { return run_query(reader, query, options, {}, thresholds); });
  }

 private:
  Scratch scratch_;

 public:
  PlainNetwork network;
  std::optional<Database> database;
};

/// By source, then user: whether the two break a limit.
std::vector<std::vector<bool>> plain_conflicts(QueryContext& context, const TieGraph& graph) {
  const Criteria& criteria = context.criteria;
  std::vector<std::vector<bool>> conflicts(graph.size(), std::vector<bool>(graph.size()));
  for (Vertex a = 0; a < graph.size(); ++a) {
    const std::vector<uint32_t> hops = graph.hops_from(a);
    const std::vector<double> influence = graph.influence_from(a, 0);
    std::vector<UserPair> pairs;
    for (const UserId user : graph.users) pairs.push_back({graph.users[a], user});
    const std::vector<double> distances = context.distances.exact(pairs);
    for (Vertex b = 0; b < graph.size(); ++b) {
      if (a != b && (hops[b] > criteria.max_hops || influence[b] < criteria.min_influence ||
                     distances[b] > criteria.max_distance.value())) {
        conflicts[a][b] = conflicts[b][a] = true;
      }
    }
  }
  return conflicts;
}

std::vector<std::vector<bool>> scanned_conflicts(ConflictScan& scan, const TieGraph& graph,
                                                 ConflictScan::Care care) {
  std::vector<std::vector<bool>> conflicts(graph.size(), std::vector<bool>(graph.size()));
  const std::vector<Vertex> everyone = graph.select([](Vertex) { return true; });
  for (size_t first = 0; first < everyone.size(); first += scan.batch_size()) {
    const size_t size = std::min(scan.batch_size(), everyone.size() - first);
    const auto lanes = scan.run(std::span(everyone).subspan(first, size), care);
    for (const Vertex user : everyone) {
      bits::for_each(ConflictScan::kWords, lanes[user].data(), [&](size_t lane) {
        conflicts[user].at(first + lane) = conflicts.at(first + lane)[user] = true;
      });
    }
  }
  return conflicts;
}

TEST(ConflictScan, FindsWhatPlainPathsFindUnderEachLimit) {
  const Crowd crowd(1, 560, 200);
  for (const Query& limits : std::vector<Query>{
           {.k = 2, .max_hops = 2},
           {.k = 2, .max_hops = 7},
           {.k = 2, .max_hops = 100'000, .max_distance = 350},
           {.k = 2, .max_hops = 100'000, .min_influence = 0.3},
       }) {
    crowd.read([&](Reader& reader) {
      std::vector<std::string> warnings;
      Criteria criteria = resolve_limits(reader, limits, warnings);
      criteria.requires_user = false;
      Budget budget;
      Meter meter(reader, false);
      QueryContext context{reader, criteria, budget, meter};
      std::vector<UserId> users;
      for (uint32_t user = 0; user < crowd.network.users.size(); ++user)
        users.push_back(UserId{user});
      const Cover cover;
      Reducer reducer(criteria, budget, context.empty_reason, context.thresholds);
      const Candidates all(context, cover, reducer, read_ties(reader, criteria, users, budget));
      std::optional<DistanceLandmarks> landmarks;
      if (limits.max_distance) landmarks.emplace(all);
      ConflictScan scan(all, {limits.min_influence > 0, landmarks ? &*landmarks : nullptr});

      const auto expected = plain_conflicts(context, all.graph());
      EXPECT_TRUE(scanned_conflicts(scan, all.graph(), ConflictScan::Care::Exact) == expected);
      const auto sure = scanned_conflicts(scan, all.graph(), ConflictScan::Care::OneWay);
      size_t found = 0;
      for (size_t a = 0; a < users.size(); ++a) {
        for (size_t b = 0; b < a; ++b) {
          EXPECT_TRUE(expected[a][b] || !sure[a][b]) << a << " and " << b;
          found += sure[a][b] ? 1 : 0;
        }
      }
      EXPECT_GT(found, 1000U);
    });
  }
}

TEST(SparseSearch, FindsAsManyAsTheMatricesAndMoreStepsNeverHarm) {
  size_t proven = 0;
  size_t improved = 0;
  for (uint64_t seed = 0; seed < 4; ++seed) {
    const Crowd crowd(seed, 90, 40);
    const Naive naive(crowd.network);
    for (Query query : std::vector<Query>{
             {.user = "u0", .k = 2, .max_hops = 3},
             {.user = "u5", .k = 3, .max_hops = 4},
             {.user = "u0", .k = 2, .max_hops = 4, .min_influence = 0.4},
             {.user = "u3", .k = 2, .max_hops = {}, .max_distance = 450},
         }) {
      const size_t largest = crowd.ask(query, {}).members.size();
      const Thresholds thresholds{
          .few_users = 4, .most_in_matrices = 24, .scanned_at_once = 40, .first_part = 4};
      std::vector<uint64_t> gaps;
      for (const uint64_t steps : {10, 3000}) {
        query.max_steps = steps;
        const Answer answer = crowd.ask(query, thresholds);
        EXPECT_TRUE(answer.members.empty() || naive.is_community(query, answer.members));
        EXPECT_LE(answer.members.size(), largest);
        EXPECT_GE(answer.upper_bound, largest);
        EXPECT_NE(answer.stopped_by, "size");
        gaps.push_back(answer.upper_bound - answer.members.size());
      }
      EXPECT_LE(gaps[1], gaps[0]);
      improved += gaps[1] < gaps[0] ? 1 : 0;
      proven += gaps[1] == 0 && largest > thresholds.most_in_matrices ? 1 : 0;
    }
  }
  EXPECT_GE(improved, 8U);
  EXPECT_GE(proven, 8U);
}

TEST(SparseSearch, FillsACapThatIsBeyondTheMatrices) {
  const Crowd crowd(2, 200, 200);
  const Answer answer = crowd.ask({.user = "u0", .max_steps = 5000, .max_size = 150},
                                  {.few_users = 4, .most_in_matrices = 24, .most_capped = 8});
  EXPECT_EQ(answer.members.size(), 150U);
  EXPECT_TRUE(answer.proven);
}

TEST(LazyDistances, GiveAsManyTiesAsMeasuringEveryone) {
  int measured_late = 0;
  for (uint64_t seed = 0; seed < 6; ++seed) {
    const Crowd crowd(seed, 120, 60);
    for (size_t user = 0; user < 12; ++user) {
      const Query query{
          .user = PlainNetwork::id(user), .max_distance = 420, .max_size = 5 + user % 4};
      const auto worth = [&](const Thresholds& thresholds) {
        const Answer answer = crowd.ask(query, thresholds, {.details = true});
        EXPECT_TRUE(answer.tightest.value());
        return std::pair(answer.members.size(), answer.details ? answer.details->ties.size() : 0);
      };
      const auto eager =
          worth({.capped_wave_worth_a_look = 1000, .candidates_per_member_worth_laziness = 1000});
      EXPECT_EQ(worth({.capped_wave_worth_a_look = 4, .first_portion = 6, .most_capped = 20}),
                eager);
      Paths taken;
      EXPECT_EQ(worth({.candidates_per_member_worth_laziness = 0,
                       .lazy_work_per_candidate = 1,
                       .taken = &taken}),
                eager);
      measured_late += taken[static_cast<size_t>(Path::MeasuredAfterAll)] ? 1 : 0;
    }
  }
  EXPECT_GT(measured_late, 5);
}

TEST(FirstAnswer, ComesEvenIfTheTimeRunsOutOnceTheWalkHasBegun) {
  constexpr std::chrono::duration<double> kTimeout(0.5);
  const Crowd crowd(3, 3000, 3000);
  bool has_begun = false;
  const QueryOptions options{.on_phase = [&](const Query*, std::string_view phase) {
    if (phase == "search" && !std::exchange(has_begun, true)) std::this_thread::sleep_for(kTimeout);
  }};
  const Answer answer = crowd.ask({.user = "u0", .timeout = kTimeout.count()}, {}, options);
  EXPECT_EQ(answer.stopped_by, "timeout");
  EXPECT_EQ(answer.members.empty(), !has_begun);
}

TEST(FirstAnswer, LeavesTheWalkItsBoundUnderAnyBudget) {
  const Crowd crowd(3, 3000, 2500);
  for (const uint64_t steps : {1, 5, 20}) {
    const Answer answer = crowd.ask({.user = "u0", .max_steps = steps}, {});
    EXPECT_GE(answer.stats.candidates, answer.upper_bound);
  }
}

TEST(FirstAnswer, AHubsCrewLeavesMostOfItsFriendsUnread) {
  const Crowd crowd(3, 3000, 3000);
  const Query crew{.user = "u0", .max_size = 4};
  const Answer answer = crowd.ask(crew, {});
  EXPECT_TRUE(answer.members.size() == 4 && answer.tightest.value());
  EXPECT_LT(answer.stats.candidates, 300U);
}

}  // namespace
}  // namespace kith::testing
