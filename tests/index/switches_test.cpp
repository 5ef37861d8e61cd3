// Kith's techniques one by one, the paper's refinement and bound, and reads in batches.
#include <gmock/gmock.h>

#include <map>
#include <numeric>
#include <set>

#include "kith/laboratory.h"
#include "kith/writer.h"
#include "tests/support/errors.h"
#include "tests/support/naive.h"
#include "tests/support/random_network.h"
#include "tests/support/scratch.h"

namespace kith {
namespace {

using testing::Fails;
using testing::Naive;
using testing::PlainNetwork;

constexpr std::array kEveryMethod = {Method::Walk, Method::Index, Method::Greedy, Method::SIndex,
                                     Method::RIndex};

enum class Kind { Plain, OneWay, TravelTimes, NoRoads, Changed };

/// Every check-in is made at the hour that is the number of its road.
void load_as(Kind kind, const PlainNetwork& network, const std::filesystem::path& directory,
             const IndexOptions& index) {
  Loader loader(directory, {.index = index, .overwrite = true, .page_size = 1024});
  Inputs inputs{.coordinates = Coordinates::Planar};
  inputs.time_zone = "UTC";
  inputs.two_way = kind != Kind::OneWay;
  inputs.cost = kind == Kind::TravelTimes ? RoadCost::Time : RoadCost::Length;
  loader.set_inputs(inputs);
  loader.set_topics(network.topics);
  for (const auto& [ends, influence] : network.arcs) {
    loader.add_arc(network.id(ends.first), network.id(ends.second), influence);
  }
  for (size_t user = 0; user < network.users.size(); ++user) {
    loader.add_keyword(network.id(user), "");
    for (const auto& word : network.users[user].keywords)
      loader.add_keyword(network.id(user), word);
    for (const auto& visit : network.users[user].visits) {
      loader.add_checkin(network.id(user), {network.point_of(visit), visit.count,
                                            static_cast<int64_t>(visit.road) * 3600});
    }
  }
  for (size_t node = 0; kind != Kind::NoRoads && node < network.nodes.size(); ++node) {
    loader.add_road_node(std::to_string(node), network.nodes[node]);
  }
  for (size_t road = 0; kind != Kind::NoRoads && road < network.roads.size(); ++road) {
    const auto [a, b, length] = network.roads[road];
    loader.add_road(std::to_string(a), std::to_string(b), length, 0.8 * length, road % 4 < 2);
    if (road % 4 == 1)
      loader.add_road(std::to_string(b), std::to_string(a), 2 * length, length, true);
  }
  loader.finish();
  if (kind != Kind::Changed) return;
  Transaction changes;
  for (size_t user = 0; user < network.users.size(); user += 7) {
    changes.emplace_back(
        AddCheckin{network.id(user), network.point_of({user % network.roads.size(), 0.3})});
    changes.emplace_back(SetArc{network.id(user), network.id(user + 2), {{"x", 0.9}, {"y", 0.9}}});
  }
  Writer(directory, {.auto_compact = false}).commit(changes);
}

/// What a run of queries read, by kind of page, and what its filter left.
struct Tally {
  std::map<std::string, uint64_t> accesses;
  uint64_t candidates = 0;

  void add(const Stats& stats) {
    for (const PageCost& pages : stats.pages) accesses[pages.kind] += pages.accesses;
    candidates += stats.candidates;
  }
};

class Switches : public ::testing::TestWithParam<Kind> {
 protected:
  Switches() {
    std::mt19937_64 random(5);
    while (queries_.size() < 60) {
      Query query = testing::random_query(network_, random);
      query.max_hops = std::min(query.max_hops.value_or(2), 2);
      if (queries_.size() % 4 == 0) query.window.hours = {0, 20};
      queries_.push_back(query);
    }
  }

  Database load(const std::string& name, IndexOptions index, const OpenOptions& open = {}) {
    index.baselines = true;
    load_as(GetParam(), network_, scratch_ / name, index);
    return Database(scratch_ / name, open);
  }

  /// Runs all queries, and expects the sizes of the first run.
  Tally run(const Database& database, QueryOptions options) {
    options.cold = true;
    Tally tally;
    std::vector<size_t> sizes;
    for (const Query& query : queries_) {
      const Answer answer = database.query(query, options);
      EXPECT_TRUE(answer.proven);
      sizes.push_back(answer.members.size());
      tally.add(answer.stats);
    }
    if (sizes_.empty()) sizes_ = sizes;
    EXPECT_EQ(sizes, sizes_);
    EXPECT_GT(std::ranges::count_if(sizes, [](size_t size) { return size > 0; }), 5);
    return tally;
  }

  testing::Scratch scratch_;
  PlainNetwork network_ = testing::random_network(2, 300);
  std::vector<Query> queries_;
  std::vector<size_t> sizes_;
};

Experiment paper_refinement(Experiment experiment = {}) {
  experiment.use_paper_refinement();
  return experiment;
}

TEST(Experiment, DisablesWhatANameSaysAndNothingElse) {
  const auto named = [](std::string_view name) { return Experiment::without(name); };
  for (size_t number = 0; number < kRuleCount; ++number) {
    const auto rule = static_cast<Rule>(number);
    EXPECT_EQ(named(to_string(rule)), Experiment::without(rule));
  }
  EXPECT_EQ(named("pair-table"), Experiment::without(Technique::PairTable));
  EXPECT_EQ(named("truss-numbers"), Experiment::without(Technique::TrussNumbers));
  EXPECT_EQ(named("hierarchy"), Experiment::without(Technique::Hierarchy));
  EXPECT_EQ(named("checkin-bounds"), Experiment::without(Technique::CheckinBounds));
  EXPECT_NE(named("hierarchy"), Experiment{});
  EXPECT_TRUE(named("hierarchy").is_exact());
  EXPECT_FALSE(paper_refinement().is_exact());
  EXPECT_THAT([&] { named("hops"); },
              Fails(ErrorKind::InvalidArgument, "node-influence, pair-table"));
}

TEST_P(Switches, EachTechniqueChangesTheCostAndNoProvenSize) {
  const Database database = load("db", {});
  for (const Method method : {Method::Walk, Method::Index}) {
    const auto without = [&](auto... techniques) {
      return run(database, {.method = method, .experiment = Experiment::without(techniques...)})
          .accesses;
    };
    auto usual = without();
    EXPECT_GT(usual["pairs"], 0);
    EXPECT_EQ(usual["roads"], 0);

    auto no_table = without(Technique::PairTable);
    EXPECT_EQ(no_table["pairs"], 0);
    EXPECT_GT(no_table["checkins"], usual["checkins"]);
    EXPECT_GT(without(Technique::TrussNumbers)["adjacency"], usual["adjacency"]);

    auto by_dijkstra = without(Technique::Hierarchy);
    EXPECT_EQ(by_dijkstra["hierarchy"], 0);
    EXPECT_EQ(by_dijkstra["roads"] > 0, GetParam() != Kind::NoRoads);
    without(Technique::Hierarchy, Technique::PairTable, Technique::TrussNumbers);
  }
}

TEST_P(Switches, ShuffledUsersCostMorePagesAndChangeNoProvenSize) {
  Tally clustered = run(load("db", {}), {});
  const Database shuffled = load("shuffled", {.user_order = UserOrder::Shuffled});
  EXPECT_GT(run(shuffled, {}).accesses["adjacency"], clustered.accesses["adjacency"]);
  shuffled.check();
}

TEST_P(Switches, TheBoundOverCheckinsLeavesFewerCandidatesAndEveryMember) {
  const Database database = load("db", {.checkin_bounds = true});
  database.check();
  for (const Method method : {Method::Index, Method::RIndex}) {
    Tally weaker = run(
        database, {.method = method, .experiment = Experiment::without(Technique::CheckinBounds)});
    Tally tighter = run(database, {.method = method});
    EXPECT_LT(tighter.candidates, weaker.candidates);
    EXPECT_EQ(weaker.accesses["place_pivots"], 0);
    EXPECT_GT(tighter.accesses["place_pivots"], 0);
  }
  Writer(scratch_ / "db").compact();
  EXPECT_GT(run(database.latest(), {.method = Method::Index}).accesses["place_pivots"], 0);
}

TEST_P(Switches, DijkstraFindsTheHierarchysDistances) {
  const Database database = load("db", {});
  size_t compared = 0;
  for (const Query& query : queries_) {
    const auto matrix = [&](Experiment experiment) {
      const Answer answer = database.query(query, {.details = true, .experiment = experiment});
      return answer.details.value_or(Details{}).distance;
    };
    const auto expected = matrix({});
    const auto found = matrix(Experiment::without(Technique::Hierarchy));
    ASSERT_EQ(found.size(), expected.size());
    for (size_t a = 0; a < found.size(); ++a) {
      for (size_t b = 0; b <= a; ++b, ++compared) {
        if (found[a][b] == expected[a][b]) continue;
        EXPECT_NEAR(found[a][b], expected[a][b], 1e-5 * found[a][b]);
      }
    }
  }
  EXPECT_GT(compared, 200);
}

TEST_P(Switches, ThePapersSetHoldsTheAnswerAndIsTheSameByEveryMethod) {
  const Database database = load("db", {.checkin_bounds = true});
  for (const Query& query : queries_) {
    const Answer set = database.query(query, {.experiment = paper_refinement()});
    EXPECT_THAT(set.members, ::testing::IsSupersetOf(database.query(query).members));
    for (const Method method : kEveryMethod) {
      EXPECT_EQ(database.query(query, {.method = method, .experiment = paper_refinement()}).members,
                set.members);
    }
  }
}

TEST_P(Switches, ThePapersSetIsJudgedWithoutDijkstra) {
  const Database database = load("db", {});
  size_t judged = 0;
  for (const Query& query : queries_) {
    const Answer answer = database.query(
        query, {.details = true,
                .explain = true,
                .experiment = paper_refinement(Experiment::without(Technique::Hierarchy))});
    if (!answer.violations) continue;
    ++judged;
    for (const PageCost& pages : answer.explanation.value().phases.back().cost.pages) {
      EXPECT_NE(pages.kind, "roads");
    }
  }
  EXPECT_GT(judged, 0);
}

TEST_P(Switches, BatchedReadsChangeNoAnswerAndAreAllCounted) {
  load("db", {});
  for (const size_t pages : {8, 1000}) {
    const auto open = [&](bool batch_reads) {
      return Database(scratch_ / "db", {.pool = {.bytes = pages * 1024, .batch_reads = batch_reads},
                                        .direct = true});
    };
    const Database serial = open(false);
    const Database batched = open(true);
    for (const Query& query : queries_) {
      for (const Method method : {Method::Walk, Method::Index, Method::Greedy}) {
        const Answer expected = serial.query(query, {.method = method, .cold = true});
        const Answer answer = batched.query(query, {.method = method, .cold = true});
        EXPECT_EQ(answer.members, expected.members);
        EXPECT_EQ(expected.stats.unused_reads, 0);
        EXPECT_GT(answer.stats.read_micros, 0);
        EXPECT_LE(answer.stats.read_micros, answer.stats.micros);
        if (pages == 8) continue;
        EXPECT_EQ(answer.stats.page_reads - answer.stats.unused_reads, expected.stats.page_reads);
      }
    }
  }
}

INSTANTIATE_TEST_SUITE_P(OnEveryKindOfDatabase, Switches,
                         ::testing::Values(Kind::Plain, Kind::OneWay, Kind::TravelTimes,
                                           Kind::NoRoads, Kind::Changed));

/// Algorithm 3 by the definitions: while someone conflicts with the user, drop them.
Naive::Members naive_paper_set(const Naive& naive, const PlainNetwork& network,
                               const Query& query) {
  const size_t user = PlainNetwork::index(query.user);
  Naive::Members set(network.users.size());
  std::iota(set.begin(), set.end(), 0);
  std::swap(set[0], set[user]);
  for (size_t before = SIZE_MAX; set.size() < before;) {
    before = set.size();
    const Naive::Paths paths = naive.paths(query, set);
    Naive::Members kept{user};
    for (size_t i = 1; i < set.size(); ++i) {
      if (paths.hops[0][i] <= *query.max_hops &&
          std::min(paths.influence[0][i], paths.influence[i][0]) >= query.min_influence - 1e-6 &&
          naive.distance(user, set[i]) <= *query.max_distance) {
        kept.push_back(set[i]);
      }
    }
    set = kept;
  }
  return set.size() > 1 ? set : Naive::Members{};
}

TEST(PaperRefinement, LeavesWhatTheDefinitionLeavesAndCountsItsViolations) {
  const testing::Scratch scratch;
  const PlainNetwork network = testing::random_network(3, 40);
  network.load(scratch / "db");
  const Database database(scratch / "db");
  const Naive naive(network);
  std::map<bool, int> sets_by_soundness;
  for (size_t user = 0; user < network.users.size(); ++user) {
    const Query query{.user = network.id(user),
                      .k = 2 + static_cast<int>(user % 3),
                      .max_distance = 350,
                      .min_influence = 0.3};
    const Answer answer =
        database.query(query, {.details = true, .experiment = paper_refinement()});
    const Naive::Members members = Naive::indices(answer.members);
    ASSERT_THAT(members,
                ::testing::UnorderedElementsAreArray(naive_paper_set(naive, network, query)));
    EXPECT_EQ(answer.proven, members.empty());
    if (members.empty()) continue;
    EXPECT_EQ(answer.stopped_by, "refinement");

    const Naive::Paths paths = naive.paths(query, members);
    std::array<uint64_t, 3> broken{};
    for (size_t a = 0; a < members.size(); ++a) {
      for (size_t b = 0; b < a; ++b) {
        broken[0] += paths.hops[a][b] > 2 ? 1 : 0;
        broken[1] += std::min(paths.influence[a][b], paths.influence[b][a]) < 0.3 - 1e-6 ? 1 : 0;
        broken[2] += naive.distance(members[a], members[b]) > 350 ? 1 : 0;
      }
    }
    const Violations found = answer.violations.value();
    EXPECT_THAT(broken, ::testing::ElementsAre(found.hops.pairs, found.influence.pairs,
                                               found.distance.pairs));
    EXPECT_EQ(found.pairs == 0, naive.is_community(query, members));
    ++sets_by_soundness[found.pairs == 0];
  }
  EXPECT_EQ(sets_by_soundness.size(), 2);

  EXPECT_THAT(
      [&] { database.query({.user = "u1", .max_size = 4}, {.experiment = paper_refinement()}); },
      Fails(ErrorKind::InvalidArgument, "max_size"));
  EXPECT_THAT(
      [&] {
        database.query({.user = "u1"}, {.experiment = Experiment::without(Technique::Hierarchy)});
      },
      Fails(ErrorKind::InvalidArgument, "`baselines"));
}

}  // namespace
}  // namespace kith
