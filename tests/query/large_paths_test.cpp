// The paths that only large queries take, against a search over all subsets: with every threshold
// shrunk, a dozen users are many.
#include <gtest/gtest.h>

#include <algorithm>
#include <initializer_list>
#include <random>
#include <utility>

#include "engine/src/database/database_state.h"
#include "kith/database.h"
#include "query/src/run_query.h"
#include "query/src/thresholds.h"
#include "tests/query/shrunk_thresholds.h"
#include "tests/support/naive.h"
#include "tests/support/random_network.h"
#include "tests/support/scratch.h"

namespace kith::testing {
namespace {

/// Asks a small network in many ways, and judges each answer by all subsets.
class Oracle {
 public:
  /// The size of the best community, and under max_size its ties.
  using Worth = std::pair<size_t, size_t>;

  Oracle(uint64_t seed, size_t users, Paths& taken)
      : network_(random_network(seed, users)),
        naive_(network_),
        database_(load()),
        random_(seed),
        taken_(taken) {}

  uint64_t below(uint64_t end) { return random_() % end; }
  std::string anyone() { return PlainNetwork::id(below(network_.users.size())); }

  /// Half of them have few limits, since those leave most to search.
  Query any_query() {
    Query query = random_query(network_, random_);
    if (below(2) == 0) {
      query.keywords.clear();
      if (below(2) == 0) query.max_distance.reset();
      if (below(2) == 0) query.min_influence = 0;
    }
    if (below(6) == 0) query.with = {anyone()};
    return query;
  }

  std::vector<std::string> any_cover() {
    std::vector<std::string> words{"a", "b", "c", "d"};
    std::ranges::shuffle(words, random_);
    words.resize(1 + below(4));
    return words;
  }

  Worth best_of(const Query& query) const {
    Worth best;
    naive_.for_each_community(query, [&](const Naive::Members& members) {
      best = std::max(best, worth_of(query, members));
    });
    return best;
  }

  Worth judge(const Query& query) {
    const Worth best = best_of(query);
    EXPECT_TRUE(is_final(expect_true(query, {}, Thresholds(), best)));
    for (int round = 0; round < 12; ++round) {
      SCOPED_TRACE(::testing::Message() << "thresholds " << round);
      Thresholds thresholds = shrunk_thresholds(random_);
      thresholds.taken = &taken_;
      const Method method = round % 4 == 0 ? Method::Index : Method::Walk;
      const Answer answer = expect_true(query, {.method = method}, thresholds, best);
      const bool has_room = thresholds.most_bytes_on_stack == Thresholds().most_bytes_on_stack;
      EXPECT_TRUE(is_final(answer) || !has_room);
      if (answer.stats.steps < 2) continue;
      Query hurried = query;
      hurried.max_steps = 1 + below(answer.stats.steps - 1);
      expect_true(hurried, {.method = method}, thresholds, best);
    }
    return best;
  }

  const Database& database() const { return database_; }

 private:
  std::filesystem::path load() const {
    network_.load(scratch_ / "db", {.threads = 1});
    return scratch_ / "db";
  }

  static bool is_final(const Answer& answer) {
    return answer.proven && answer.tightest.value_or(true);
  }

  Worth worth_of(const Query& query, const Naive::Members& members) const {
    if (!query.max_size) return {members.size(), 0};
    size_t ends = 0;
    for (const std::vector<bool>& row : naive_.paths(query, members).ties) {
      ends += static_cast<size_t>(std::count(row.begin(), row.end(), true));
    }
    return {members.size(), ends / 2};
  }

  /// Whatever the answer claims must hold, however little that is.
  Answer expect_true(const Query& query, const QueryOptions& options, const Thresholds& thresholds,
                     Worth best) const {
    Answer answer = DatabaseAccess::state(database_).read(
        [&](Reader& reader) { return run_query(reader, query, options, {}, thresholds); });
    EXPECT_TRUE(answer.members.empty() || naive_.is_community(query, answer.members));
    EXPECT_GE(answer.upper_bound, best.first);
    EXPECT_LE(answer.upper_bound, query.max_size.value_or(UINT64_MAX));
    EXPECT_EQ(answer.tightest.has_value(), query.max_size.has_value());
    const Worth worth = worth_of(query, Naive::indices(answer.members));
    EXPECT_EQ(answer.proven ? worth.first : best.first, best.first);
    EXPECT_EQ(is_final(answer) ? worth : best, best);
    return answer;
  }

  Scratch scratch_;
  PlainNetwork network_;
  Naive naive_;
  Database database_;
  std::mt19937_64 random_;
  Paths& taken_;
};

/// Judges queries that `narrow` may add to, and expects each of `paths` in several networks.
template <class Narrow>
void judge_networks(std::initializer_list<Path> paths, Narrow narrow) {
  std::vector<int> networks_by_path(Paths().size());
  size_t not_empty = 0;
  for (uint64_t seed = 0; seed < 100 && !::testing::Test::HasFailure(); ++seed) {
    Paths taken;
    Oracle oracle(seed, 9 + seed % 4, taken);
    for (int round = 0; round < 6; ++round) {
      SCOPED_TRACE(::testing::Message() << "seed " << seed << ", query " << round);
      Query query = oracle.any_query();
      narrow(oracle, query);
      not_empty += oracle.judge(query).first > 0 ? 1 : 0;
    }
    for (size_t path = 0; path < taken.size(); ++path)
      networks_by_path[path] += taken[path] ? 1 : 0;
  }
  EXPECT_GT(not_empty, 200U);
  for (const Path path : paths) {
    EXPECT_GE(networks_by_path[static_cast<size_t>(path)], 3) << "path " << static_cast<int>(path);
  }
}

TEST(LargePaths, AgreeWithAllSubsets) {
  judge_networks({Path::WalkByInfluence,
                  Path::DropByBitmaps,
                  Path::DropByPivots,
                  Path::ThinOut,
                  Path::ThinByDistance,
                  Path::WholeTruss,
                  Path::Ball,
                  Path::DensestPart,
                  Path::DropByReach,
                  Path::LookAtPart,
                  Path::DropHeuristic,
                  Path::SparseSearch,
                  Path::SparseBlocks,
                  Path::SparseBound,
                  Path::SparseBranch,
                  Path::DistanceByLandmarks,
                  Path::BestFirst,
                  Path::WeakenedInfluence,
                  Path::InfluenceInParts,
                  Path::CertifiedByLandmarks,
                  Path::ExpensiveDistances},
                 [](Oracle&, Query&) {});
}

TEST(LargePaths, CliquesAgreeWithAllSubsets) {
  judge_networks({Path::CliqueSearch, Path::ThinOut}, [](Oracle& oracle, Query& query) {
    query.k = 2 + static_cast<int>(oracle.below(2));
    query.max_hops = 1;
    query.min_influence = 0;
  });
}

TEST(LargePaths, CoverAgreesWithAllSubsets) {
  size_t changed = 0;
  judge_networks({Path::ThinOut, Path::WholeTruss, Path::Ball, Path::DensestPart},
                 [&](Oracle& oracle, Query& query) {
                   const size_t plain = oracle.database().query(query).members.size();
                   query.cover = oracle.any_cover();
                   changed += oracle.database().query(query).members.size() != plain ? 1 : 0;
                 });
  EXPECT_GT(changed, 5U);
}

TEST(LargePaths, MaxSizeAgreesWithAllSubsets) {
  judge_networks({Path::ThinOut, Path::CappedPart, Path::CappedAmongMany, Path::SizeRuledOut,
                  Path::WalkCutShort, Path::LazyFarPair, Path::MeasuredAfterAll},
                 [](Oracle& oracle, Query& query) {
                   query.max_size = query.k + oracle.below(oracle.below(4) == 0 ? 9 : 4);
                   if (oracle.below(3) == 0) query.cover = oracle.any_cover();
                 });
}

/// Two cliques of four that share u0, who has no keyword. u1 has "a", and u4 has "b".
PlainNetwork bow_tie() {
  PlainNetwork network = random_network(1, 2);
  network.users.assign(7, {.visits = {{.along = 0.5}}});
  network.users[1].keywords = {"a"};
  network.users[4].keywords = {"b"};
  network.arcs.clear();
  for (size_t a = 1; a < 7; ++a) {
    for (size_t b = 0; b < a; ++b) {
      if (b == 0 || (a - 1) / 3 == (b - 1) / 3) network.arcs[{a, b}] = {1, 1};
    }
  }
  return network;
}

TEST(NarrowerQuestions, SkipSizesThatNoCommunityHasAndSayWhyThereIsNone) {
  const Scratch scratch;
  bow_tie().load(scratch / "db");
  const Database database(scratch / "db");
  const auto ask = [&](std::vector<std::string> cover, std::optional<uint64_t> max_size) {
    return database.query({.user = "u0", .k = 4, .cover = std::move(cover), .max_size = max_size});
  };
  EXPECT_EQ(ask({" B"}, 6).members, (std::vector<std::string>{"u0", "u4", "u5", "u6"}));
  EXPECT_EQ(ask({"a", "b"}, UINT64_MAX).members.size(), 7U);
  EXPECT_EQ(ask({"a", "b"}, 6).reason_code, "max_size");
  for (const uint64_t below_k : {0, 3}) {
    const Answer answer = ask({}, below_k);
    EXPECT_EQ(answer.reason_code, "max_size");
    EXPECT_TRUE(answer.proven);
  }
  const Answer unknown = ask({"a", "nope"}, std::nullopt);
  EXPECT_EQ(unknown.reason_code, "cover");
  EXPECT_EQ(unknown.warnings.size(), 1U);
  EXPECT_EQ(database.query({.user = "u1", .max_hops = 1, .cover = {"b"}}).reason_code, "cover");
}

}  // namespace
}  // namespace kith::testing
