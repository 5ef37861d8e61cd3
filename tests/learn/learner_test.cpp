// The learner on its own, against trials that are listed one by one and cascades that were planted.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <array>
#include <map>
#include <numeric>
#include <random>
#include <set>
#include <string>
#include <tuple>
#include <vector>

#include "engine/src/learn/learn.h"
#include "storage/src/layout/topics/mixture.h"

namespace kith::testing {
namespace {

using ::testing::AnyOfArray;
using ::testing::ElementsAre;
using ::testing::FloatNear;
using ::testing::IsEmpty;

struct PlainLog {
  struct Action {
    std::string user;
    std::string item;
    int64_t time = 0;
  };
  struct Item {
    std::string id;
    std::string text;
    std::string category{};
  };

  std::vector<std::pair<std::string, std::string>> friendships;
  std::vector<Action> actions;
  std::vector<Item> items;
};

class Lesson {
 public:
  explicit Lesson(const PlainLog& log, unsigned threads = 1, const learn::Options& options = {}) {
    std::set<std::pair<uint32_t, uint32_t>> arcs;
    for (const auto& [a, b] : log.friendships) {
      const uint32_t first = users_.intern(a);
      const uint32_t second = users_.intern(b);
      arcs.insert({{first, second}, {second, first}});
    }
    Interner items;
    for (const PlainLog::Item& item : log.items) items.intern(item.id);
    std::multimap<uint32_t, std::pair<uint32_t, int64_t>> by_user;
    for (const auto& [user, item, time] : log.actions) {
      by_user.emplace(users_.intern(user), std::pair(items.intern(item), time));
    }
    learn::ActionLog actions;
    for (uint32_t user = 0; user < users_.size(); ++user) {
      for (auto [at, end] = by_user.equal_range(user); at != end; ++at) {
        actions.items.items.push_back(at->second.first);
        actions.times.push_back(at->second.second);
      }
      actions.items.close_list();
    }
    social.friends = group_into_lists<UserId>(users_.size(), [&](auto add) {
      for (const auto& [from, to] : arcs) add(from, UserId{to});
    });
    const auto describe = [&](uint32_t item) {
      if (item >= log.items.size()) return Description{};
      return Description{log.items[item].text, log.items[item].category};
    };
    learnt = learn::learn_influence(social, {users_, items, describe, std::move(actions)}, options,
                                    Workers(threads));
  }

  /// Over all topics, the pooled one too.
  std::vector<double> weights(const Description& description) const {
    std::vector<float> mixture(learnt.model.mixed_topics());
    Mixer(learnt.model, [&](std::string_view word) {
      return learnt.vocabulary.find(word);
    }).mix(description, mixture);
    std::vector<double> all(social.topics.size());
    std::ranges::copy_backward(mixture, all.end());
    return all;
  }

  double influence(std::string_view from, std::string_view to, std::string_view about = "") const {
    const uint32_t user = *users_.find(from);
    const auto place = std::ranges::find(social.friends[user], UserId{*users_.find(to)});
    const auto arc = static_cast<size_t>(&*place - social.friends.items.data());
    return social.coding.mix(social.influence_of(arc), weights({about, ""}));
  }

  std::map<std::tuple<std::string, std::string, std::string>, double> everything() const {
    std::map<std::tuple<std::string, std::string, std::string>, double> all;
    for (uint32_t user = 0; user < users_.size(); ++user) {
      for (size_t arc = social.friends.starts[user]; arc < social.friends.starts[user + 1]; ++arc) {
        for (size_t topic = 0; topic < social.topics.size(); ++topic) {
          all[{std::string(users_[user]), std::string(users_[number(social.friends.items[arc])]),
               social.topics[topic]}] = social.probability(arc, topic);
        }
      }
    }
    return all;
  }

  SocialGraph social;
  learn::Learnt learnt;

 private:
  Interner users_;
};

/// User 0 is a hub with many actions, times are often equal, and some are unknown.
PlainLog random_log(uint64_t seed, size_t users) {
  std::mt19937_64 random(seed);
  const auto near = [&](size_t user, size_t reach) { return (user + random() % reach) % users; };
  PlainLog log;
  for (size_t user = 0; user < users; ++user) {
    const std::string id = std::to_string(user);
    for (const size_t other :
         {near(user + 1, 5), near(user + 1, 5), near(user + 1, 5), size_t{0}}) {
      if (other != user) log.friendships.emplace_back(id, std::to_string(other));
    }
    for (size_t left = user == 0 ? 3 * users : random() % 9; left > 0; --left) {
      const auto time =
          random() % 8 == 0 ? learn::kUnknownTime : static_cast<int64_t>(random() % 9);
      log.actions.push_back({id, fmt::format("i{}", near(user, user == 0 ? users : 12)), time});
    }
    const size_t theme = random() % 3;
    log.items.push_back(
        {"i" + id, fmt::format("w{}x{} w{}x{}", theme, random() % 5, theme, random() % 5)});
  }
  return log;
}

TEST(Learner, CountsTheTrialsThatAListOfThemHas) {
  for (uint64_t seed = 0; seed < 10; ++seed) {
    const PlainLog log = random_log(seed, 80);
    std::map<std::string, std::map<std::string, int64_t>> first;
    for (const auto& [user, item, time] : log.actions) {
      int64_t& earliest = first[user].try_emplace(item, time).first->second;
      earliest = std::min(earliest, time);
    }
    std::set<std::pair<std::string, std::string>> arcs;
    for (const auto& [a, b] : log.friendships) arcs.insert({{a, b}, {b, a}});
    LearningTally naive;
    for (const auto& [user, items] : first) naive.actions += items.size();
    for (const auto& [from, to] : arcs) {
      const uint64_t before = naive.successes;
      for (const auto& [item, time] : first[from]) {
        const auto then = first[to].find(item);
        const bool is_won =
            then != first[to].end() && (time < then->second || then->second == learn::kUnknownTime);
        naive.successes += is_won ? 1 : 0;
        naive.trials += is_won || then == first[to].end() ? 1 : 0;
      }
      naive.arcs_with_success += naive.successes > before ? 1 : 0;
    }
    const LearningTally found = Lesson(log).learnt.model.tally;
    EXPECT_EQ(found.actions, naive.actions);
    EXPECT_EQ(found.trials, naive.trials);
    EXPECT_EQ(found.successes, naive.successes);
    EXPECT_EQ(found.arcs_with_success, naive.arcs_with_success);
  }
}

TEST(Learner, TheResultDependsOnTheFactsAlone) {
  PlainLog log = random_log(1, 5000);
  const Lesson plain(log);
  ASSERT_GT(plain.social.friends.items.size(), 30'000U) << "so that there are several blocks";
  std::mt19937_64 random(2);
  std::ranges::shuffle(log.friendships, random);
  std::ranges::shuffle(log.actions, random);
  std::ranges::shuffle(log.items, random);
  const Lesson other(log, 3, {.reserve = [](uint64_t) { return 20'000; }});
  EXPECT_TRUE(other.everything() == plain.everything());
  EXPECT_EQ(storage::serialize(other.learnt.model), storage::serialize(plain.learnt.model));
}

TEST(Learner, KeepsThePercentilesOfEachTopic) {
  const Lesson found(random_log(3, 300));
  for (size_t topic = 0; topic < found.social.topics.size(); ++topic) {
    std::vector<double> all;
    for (size_t arc = 0; arc < found.social.friends.items.size(); ++arc) {
      all.push_back(found.social.probability(arc, topic));
    }
    std::ranges::sort(all);
    std::vector<double> expected;
    for (const size_t percent : kKeptPercentiles) {
      expected.push_back(all[std::max<size_t>((all.size() * percent + 99) / 100, 1) - 1]);
    }
    EXPECT_EQ(found.learnt.model.topics[topic].percentiles, expected);
  }
}

constexpr std::array<std::array<std::string_view, 5>, 2> kThemes{
    {{"скрипка", "оркестр", "соната", "дирижёр", "рояль"},
     {"Gipfel", "Seil", "Fels", "Hütte", "Gletscher"}}};

/// Two circles of six. In each, an item of its own theme passes along an arc with probability 0.3,
/// and one of the other theme with 0.01.
PlainLog two_circles(uint64_t seed) {
  std::mt19937_64 random(seed);
  PlainLog log;
  const auto id = [](size_t circle, size_t member) {
    return fmt::format("{}{}", "ab"[circle], member);
  };
  for (size_t pair = 0; pair < 72; ++pair) {
    if (pair % 6 < pair / 6 % 6) {
      log.friendships.emplace_back(id(pair / 36, pair % 6), id(pair / 36, pair / 6 % 6));
    }
  }
  for (size_t item = 0; item < 1200; ++item) {
    const auto& words = kThemes[item % 2];
    log.items.push_back(
        {std::to_string(item), fmt::format("Der {}, {} und der {}!", words[random() % 5],
                                           words[random() % 5], words[random() % 5])});
    const size_t circle = random() % 2;
    std::vector<size_t> reached{random() % 6};
    for (size_t step = 0; step < reached.size(); ++step) {
      log.actions.push_back(
          {id(circle, reached[step]), log.items.back().id, static_cast<int64_t>(step)});
      for (size_t other = 0; other < 6; ++other) {
        const bool sways = random() % 100 < (circle == item % 2 ? 30U : 1U);
        if (sways && std::ranges::count(reached, other) == 0) reached.push_back(other);
      }
    }
  }
  return log;
}

TEST(Learner, FindsPlantedTopicsAndTheirProbabilities) {
  for (uint64_t seed = 0; seed < 6; ++seed) {
    const Lesson found(two_circles(seed), 1, {.topic_count = seed % 2 == 0 ? 0U : 2U});
    SCOPED_TRACE(seed);
    EXPECT_EQ(found.social.topics.size(), seed % 2 == 0 ? 9U : 3U);
    const auto mean_in = [&](char circle, std::string_view about) {
      double sum = 0;
      for (int arc = 0; arc < 36; ++arc) {
        if (arc / 6 == arc % 6) continue;
        sum += found.influence(fmt::format("{}{}", circle, arc / 6),
                               fmt::format("{}{}", circle, arc % 6), about);
      }
      return sum / 30;
    };
    EXPECT_NEAR(mean_in('a', "СКРИПКА и рояль, соната"), 0.3, 0.1);
    EXPECT_NEAR(mean_in('b', "seil und HÜTTE am Fels"), 0.3, 0.1);
    EXPECT_LT(mean_in('a', "seil und HÜTTE am Fels"), 0.05);
    EXPECT_LT(mean_in('b', "СКРИПКА и рояль, соната"), 0.05);
    for (const TopicEntry& topic : std::span(found.learnt.model.topics).subspan(1)) {
      ASSERT_FALSE(topic.words.empty());
      EXPECT_THAT(topic.words, ::testing::Each(::testing::Not(AnyOfArray({"der", "und"}))));
    }
    const LearningTally& tally = found.learnt.model.tally;
    EXPECT_GT(tally.model.auc, 0.85);
    EXPECT_LT(tally.model.log_loss, tally.constant.log_loss);
  }
}

TEST(Learner, OneSharedVisitIsLittleEvidence) {
  const Lesson found(
      {.friendships = {{"ann", "bo"}}, .actions = {{"ann", "x", 1}, {"bo", "x", 9}}});
  EXPECT_THAT(found.social.topics, ElementsAre("visits"));
  EXPECT_GT(found.influence("ann", "bo"), found.influence("bo", "ann"));
  EXPECT_LT(found.influence("ann", "bo"), 0.2);
}

TEST(Learner, WithNoEvidenceEveryArcHasTheFirstGuess) {
  const Lesson found({.friendships = {{"ann", "bo"}}});
  EXPECT_EQ(found.influence("ann", "bo"), 0.01);
  EXPECT_EQ(found.learnt.model.topics.at(0).without_evidence, 0.01);
  EXPECT_THAT(Lesson({}).learnt.model.topics.at(0).percentiles, IsEmpty());
}

TEST(Learner, TopicsAreTheCommonestFirstLevels) {
  const PlainLog log{
      .friendships = {{"ann", "bo"}},
      .actions = {{"ann", "1"}, {"bo", "1"}, {"ann", "2"}, {"ann", "3"}, {"bo", "4"}},
      .items = {{"1", "", "Food>Pizza"},
                {"2", "", "food>Sushi; Bar"},
                {"3", "", "Bar>Pub"},
                {"4", "", "Zoo"},
                {"5", "", "Other"}}};
  EXPECT_THAT(Lesson(log).social.topics, ElementsAre("visits", "Food", "Bar", "Zoo", "other"));
  const Lesson found(log, 1, {.topic_count = 3});
  EXPECT_THAT(found.social.topics, ElementsAre("visits", "Food", "Bar", "other"));
  EXPECT_NEAR(found.learnt.model.topics[1].share, 0.5, 1e-5);
  EXPECT_THAT(found.weights({"", "FOOD>Tapas;Bar;Zoo"}), ElementsAre(0, 0.5, 0.5, 0));
  EXPECT_THAT(found.weights({"", "Zoo"}), ElementsAre(0, 0, 0, 1));
  EXPECT_THAT(found.weights({}), ElementsAre(0, 0, 0, 1));
  EXPECT_GT(found.weights({"a pizza tonight", ""})[1], 0.9);
}

TEST(Learner, ATopicTakesNoNameThatAnExportUses) {
  const Lesson found({.items = {{"1", "", "To"}, {"2", "", "Visits"}}});
  EXPECT_THAT(found.social.topics, ElementsAre("visits", "To-2", "Visits-2", "other"));
}

TEST(Words, AreRunsOfLettersInAnyScript) {
  WordCounter counter;
  std::vector<std::string> words;
  for (const auto& word : counter.words_of({"L'ÉTÉ—l'e\u0301te\u0301, हिन्दी 80s \xff ok", "A>b"})) {
    words.emplace_back(word.text);
  }
  EXPECT_THAT(words, ::testing::IsSupersetOf({"80s", "a", "b", "ok", "हिन्दी"}));
  const auto folded = counter.words_of({"L'ÉTÉ—l'e\u0301te\u0301", ""});
  ASSERT_EQ(folded.size(), 2U);
  EXPECT_EQ(folded[1].text, "été");
  EXPECT_THAT(folded[1].weight, FloatNear(1.585F, 1e-3F));
}

}  // namespace
}  // namespace kith::testing
