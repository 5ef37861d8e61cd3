// Probabilities as small as learnt ones: in storage, in the index, in the search and in advice.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <array>
#include <cmath>
#include <random>
#include <string>

#include "kith/formats.h"
#include "kith/guide.h"
#include "storage/src/layout/index/influence_bound.h"
#include "storage/src/layout/model/influence_coding.h"
#include "tests/support/naive.h"
#include "tests/support/random_network.h"
#include "tests/support/scratch.h"

namespace kith::testing {
namespace {

double through(InfluenceCoding coding, double probability) {
  return coding.decode(coding.encode(probability));
}

TEST(InfluenceCoding, TwoBytesHoldEveryNumberOfThreeDigits) {
  for (int exponent = -21; exponent <= -3; ++exponent) {
    for (int digits = 100; digits < 1000; ++digits) {
      const double probability = std::stod(fmt::format("{}e{}", digits, exponent));
      ASSERT_EQ(through({2}, probability), probability);
      ASSERT_NEAR(through({4}, probability), probability, probability * 1e-15);
      ASSERT_EQ(InfluenceCoding::to_three_digits(probability * 1.0004), probability);
      InfluenceCoding narrowest;
      narrowest.admit(probability);
      ASSERT_LE(narrowest.width, 2);
    }
  }
}

TEST(InfluenceCoding, FourBytesAreRightToSevenDigitsAtAnyScale) {
  std::mt19937_64 random(1);
  for (int round = 0; round < 20'000; ++round) {
    const double probability = std::pow(10, -std::uniform_real_distribution(0.0, 34.0)(random));
    const double kept = through({4}, probability);
    ASSERT_NEAR(kept, probability, std::min(probability * 5.1e-7, 1.3e-10));
    ASSERT_EQ(through({4}, kept), kept) << "an export must load as it was";
  }
}

TEST(InfluenceCoding, ACodeForNothingIsAboveOne) {
  EXPECT_GT(InfluenceCoding{1}.decode(201), 1);
  EXPECT_GT(InfluenceCoding{2}.decode(UINT16_MAX), 1);
  EXPECT_GT(InfluenceCoding{4}.decode(UINT32_MAX), 1);
}

TEST(InfluenceBound, IsNeverBelowAndSeldomFarAbove) {
  for (double probability = 1; probability > 2e-6; probability *= 0.99) {
    const double bound = influence_bound::kValues[influence_bound::at_least(probability)];
    ASSERT_GE(bound, probability);
    ASSERT_LE(bound, probability * 1.21);
  }
  for (int code = 0; code <= 200; ++code) EXPECT_EQ(influence_bound::at_least(code / 200.0), code);
}

/// A power of each probability leaves paths in the same order, at the scale of learnt influence.
PlainNetwork faint_network(uint64_t seed, size_t users, double power) {
  PlainNetwork network = random_network(seed, users);
  for (auto& [ends, influence] : network.arcs) {
    for (double& probability : influence) {
      probability = InfluenceCoding::to_three_digits(std::pow(probability * 0.8, power));
    }
  }
  return network;
}

TEST(SmallProbabilities, EveryMethodAgreesWithAllSubsets) {
  size_t limited = 0;
  for (uint64_t seed = 0; seed < 24; ++seed) {
    const double power = seed % 2 == 0 ? 8 : 20;
    const PlainNetwork network = faint_network(seed, 9, power);
    const Scratch scratch;
    network.load(scratch / "db", {.index = {.baselines = true}, .threads = 1});
    const Database database(scratch / "db");
    database.check();
    const Naive naive(network);
    std::mt19937_64 random(seed);
    for (int round = 0; round < 6; ++round) {
      Query query = random_query(network, random);
      query.keywords.clear();
      query.max_distance.reset();
      query.min_influence = 0;
      const size_t free_size = naive.largest(query);
      query.min_influence = std::pow(0.2 + 0.07 * round, power);
      const size_t size = naive.largest(query);
      limited += size > 0 && size < free_size ? 1 : 0;
      for (const Method method : {Method::Walk, Method::Index, Method::Greedy, Method::SIndex}) {
        EXPECT_EQ(database.query(query, {.method = method}).members.size(), size)
            << "seed " << seed << ", round " << round << ", " << to_string(method);
      }
    }
  }
  EXPECT_GT(limited, 12U);
}

/// Users 0 to 2 are a triangle, and user 3 is a friend of 0 and 1.
class FaintFriends : public ::testing::Test {
 protected:
  Database load(double triangle, double outsider) {
    PlainNetwork network = random_network(1, 4);
    network.arcs.clear();
    for (const auto& [a, b] : {std::pair(0U, 1U), {0, 2}, {1, 2}, {0, 3}, {1, 3}}) {
      network.arcs[{a, b}] = network.arcs[{b, a}] = std::vector(2, b == 3 ? outsider : triangle);
    }
    network.load(scratch / "db");
    return Database(scratch / "db");
  }

  Scratch scratch;
};

TEST_F(FaintFriends, TheIndexTellsThemApart) {
  const Answer answer =
      load(0.002, 0.0001).query({.user = "u0", .min_influence = 0.001}, {.method = Method::Index});
  EXPECT_EQ(answer.members.size(), 3U);
  EXPECT_EQ(answer.stats.candidates, 3U);
}

TEST_F(FaintFriends, AdviceNamesTheLimitThatWillDo) {
  const Database database = load(2.5e-7, 1e-9);
  const auto changes = smallest_changes(database, {.user = "u0", .min_influence = 0.5}).single;
  ASSERT_EQ(changes.size(), 1U);
  EXPECT_EQ(changes[0].query.min_influence, 2.5e-7);
}

TEST_F(FaintFriends, AHistogramHasBinsForThem) {
  const Spread spread = suggest(load(0.002, 0.0001), {}).influence;
  ASSERT_GT(spread.bins.size(), 2U);
  EXPECT_EQ(spread.bins.front().count, 4U);
  EXPECT_EQ(spread.bins.back().count, 6U);
  EXPECT_LT(spread.bins.back().high, 0.01);
}

}  // namespace
}  // namespace kith::testing
