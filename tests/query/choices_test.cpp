// `prefer`, `alternatives` and the highest k, against a search over all subsets.
#include <algorithm>
#include <random>
#include <tuple>

#include "engine/src/database/database_state.h"
#include "query/src/run_query.h"
#include "tests/guide/loaded.h"
#include "tests/query/shrunk_thresholds.h"
#include "tests/support/errors.h"
#include "tests/support/narrowed.h"

namespace kith::testing {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

/// The definitions word for word: the best community has the highest rank.
class ChoiceJudge {
 public:
  /// Its k, its size, which of the preferred it holds, and under max_size its ties.
  using Rank = std::tuple<int, size_t, std::vector<bool>, size_t>;

  ChoiceJudge(const PlainNetwork& network, const Question& question)
      : view_(network, question), is_highest_(question.query.k == kHighestK) {}

  Rank best() {
    for (int k = is_highest_ ? static_cast<int>(view_.network.users.size()) : view_.query.k;; --k) {
      view_.query.k = k;
      Rank best;
      view_.naive.for_each_community(view_.query, [&](const Naive::Members& members) {
        best = std::max(best, rank(members));
      });
      if (!is_highest_ || k == 2 || best != Rank()) return best;
    }
  }

  /// Fails unless the answer is a community, or empty.
  Rank rank_of(const Answer& answer) {
    if (answer.members.empty()) return {};
    if (is_highest_) view_.query.k = answer.k.value();
    EXPECT_TRUE(view_.naive.is_community(view_.query, answer.members));
    return rank(Naive::indices(answer.members));
  }

 private:
  Rank rank(const Naive::Members& members) const {
    std::vector<bool> holds;
    for (const std::string& id : view_.query.prefer) {
      holds.push_back(id != "nobody" && std::ranges::count(members, PlainNetwork::index(id)) > 0);
    }
    return {view_.query.k, members.size(), holds, view_.merit(members).second};
  }

  NarrowedView view_;
  bool is_highest_;
};

bool is_settled(const Answer& answer) {
  return answer.proven && answer.tightest.value_or(true) && answer.undecided.empty();
}

/// What the answer claims must hold, however little that is.
void expect_true_claims(ChoiceJudge& judge, const ChoiceJudge::Rank& best, const Answer& answer) {
  ChoiceJudge::Rank rank = judge.rank_of(answer);
  const auto is_open = [&](const char* choice) {
    return std::ranges::count(answer.undecided, choice) > 0;
  };
  if (is_open("k") || !answer.proven) return;
  if (!answer.tightest.value_or(true)) std::get<3>(rank) = std::get<3>(best);
  if (is_open("prefer")) std::get<2>(rank) = std::get<2>(best);
  EXPECT_EQ(rank, best);
}

Question question_with_choices(const PlainNetwork& network, std::mt19937_64& random) {
  const auto anyone = [&] { return PlainNetwork::id(random() % network.users.size()); };
  Question question = random() % 2 == 0
                          ? random_question(network, random)
                          : Question{{.user = anyone(), .max_hops = 1 + random() % 2}};
  Query& query = question.query;
  if (random() % 2 == 0) query.max_size = 3 + random() % 3;
  if (random() % 8 == 0) query.with = {anyone()};
  if (random() % 4 == 0) query.k = kHighestK;
  for (size_t left = random() % 4 == 0 ? 0 : 1 + random() % 9; left > 0; --left) {
    query.prefer.push_back(random() % 10 == 0 ? "nobody" : anyone());
  }
  return question;
}

TEST(Choices, PreferAndTheHighestKAgreeWithAllSubsets) {
  size_t moved = 0;
  size_t raised = 0;
  size_t undecided = 0;
  for (uint64_t seed = 0; seed < 60 && !HasFailure(); ++seed) {
    const LoadedNetwork loaded(random_timed_network(seed, 9 + seed % 3), {.threads = 1});
    std::mt19937_64 random(seed);
    for (int round = 0; round < 6; ++round) {
      SCOPED_TRACE(::testing::Message() << "seed " << seed << ", query " << round);
      const Question question = question_with_choices(loaded.network, random);
      ChoiceJudge judge(loaded.network, question);
      const ChoiceJudge::Rank best = judge.best();
      const Answer answer = loaded.database.query(question.query);
      EXPECT_TRUE(is_settled(answer));
      EXPECT_EQ(judge.rank_of(answer), best);
      Query other = question.query;
      other.prefer.clear();
      moved += loaded.database.query(other).members != answer.members ? 1 : 0;
      raised += answer.k > 3 ? 1 : 0;
      other.prefer = answer.members;
      EXPECT_EQ(loaded.database.query(other).members, answer.members);

      for (int trial = 0; trial < 8; ++trial) {
        const Thresholds thresholds = shrunk_thresholds(random);
        Query query = question.query;
        if (trial % 2 == 1) query.max_steps = 1 + random() % (2 * answer.stats.steps + 1);
        const QueryOptions options{.method = trial % 4 == 0 ? Method::Index : Method::Walk};
        const Answer found = DatabaseAccess::state(loaded.database).read([&](Reader& reader) {
          return run_query(reader, query, options, {}, thresholds);
        });
        expect_true_claims(judge, best, found);
        undecided += found.undecided.size();
      }
    }
  }
  EXPECT_GT(moved, 30U);
  EXPECT_GT(raised, 10U);
  EXPECT_GT(undecided, 30U);
}

TEST(Choices, AlternativesAgreeWithAllSubsets) {
  size_t found = 0;
  for (uint64_t seed = 0; seed < 40 && !HasFailure(); ++seed) {
    const LoadedNetwork loaded(random_timed_network(seed, 11), {.threads = 1});
    std::mt19937_64 random(seed);
    for (int round = 0; round < 4; ++round) {
      SCOPED_TRACE(::testing::Message() << "seed " << seed << ", query " << round);
      Question question = question_with_choices(loaded.network, random);
      Query& query = question.query;
      const Answer plain = loaded.database.query(query);
      query.alternatives = 2;
      const Answer answer = loaded.database.query(query, {.details = true});
      EXPECT_EQ(answer.members, plain.members);
      EXPECT_TRUE(is_settled(answer));
      for (size_t next = 0; next < 2 && next <= answer.alternatives.size(); ++next) {
        const size_t barred = query.without.size();
        for (const std::string& id : (next == 0 ? answer : answer.alternatives[next - 1]).members) {
          if (id != query.user && std::ranges::count(query.with, id) == 0)
            query.without.push_back(id);
        }
        ChoiceJudge judge(loaded.network, question);
        const Answer other =
            next < answer.alternatives.size() ? answer.alternatives[next] : Answer();
        EXPECT_EQ(judge.rank_of(other),
                  query.without.size() > barred ? judge.best() : ChoiceJudge::Rank());
        EXPECT_EQ(other.details.has_value(), !other.members.empty());
      }
      found += answer.alternatives.size();
    }
  }
  EXPECT_GT(found, 40U);
}

/// So dense that no small budget proves its largest clique.
PlainNetwork dense_network() {
  PlainNetwork network = random_network(1, 120);
  std::mt19937_64 random(1);
  network.arcs.clear();
  for (size_t a = 0; a < network.users.size(); ++a) {
    for (size_t b = 0; b < a; ++b) {
      if (random() % 10 != 0) network.arcs[{a, b}] = network.arcs[{b, a}] = {1, 1};
    }
  }
  return network;
}

TEST(Choices, AnEarlierAnswerStaysUnderABudgetThatCannotProveIt) {
  const LoadedNetwork loaded(dense_network());
  Query query{.user = "u0", .max_hops = 1, .max_steps = 3000};
  query.prefer = loaded.database.query(query).members;
  query.max_steps = 100;
  const Answer again = loaded.database.query(query);
  EXPECT_FALSE(again.proven);
  EXPECT_EQ(again.members, query.prefer);
  EXPECT_THAT(again.undecided, IsEmpty());

  query.prefer = loaded.database.users();
  query.alternatives = 1;
  const Answer cut = loaded.database.query(query);
  EXPECT_THAT(cut.undecided, ElementsAre("prefer", "alternatives"));
  EXPECT_THAT(cut.warnings, Contains(HasSubstr("`prefer` ran out of steps")));
}

TEST(Choices, AreRefusedWhereTheyMeanNothing) {
  const LoadedNetwork loaded(random_network(1, 10));
  QueryOptions papers;
  papers.experiment.use_paper_refinement();
  EXPECT_THAT([&] { loaded.database.query({.user = "u0", .k = kHighestK}, papers); },
              Fails(ErrorKind::InvalidArgument, "refinement=exact"));
  EXPECT_THAT([&] { loaded.database.query({.user = "u0", .alternatives = 101}); },
              Fails(ErrorKind::InvalidArgument, "at most 100"));
}

}  // namespace
}  // namespace kith::testing
