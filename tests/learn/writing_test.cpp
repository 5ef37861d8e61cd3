// Actions and learning in a database that changes.
#include <gmock/gmock.h>

#include <algorithm>
#include <map>
#include <random>
#include <set>
#include <string>
#include <tuple>
#include <utility>

#include "kith/loader.h"
#include "kith/topics.h"
#include "kith/watcher.h"
#include "tests/support/scratch.h"

namespace kith::testing {
namespace {

using ::testing::ElementsAre;

void load_pair(const std::filesystem::path& directory) {
  Loader loader(directory, {.learn_influence = true});
  loader.set_topics({"news"});
  const double sway = 0.5;
  loader.add_arc("ann", "bo", {&sway, 1});
  loader.add_item("x", "", "Food");
  loader.add_action("ann", "x", {.time = 1});
  loader.finish();
}

TEST(LearningAgain, CommitsGoOnWhileTheTopicsChange) {
  const Scratch scratch;
  load_pair(scratch / "db");
  Writer writer(scratch / "db");
  writer.commit({SetItem{.item = "x", .category = "Art"}});
  bool has_committed = false;
  const auto commit_once = [&](std::string_view stage, double /*done*/) {
    if (stage != "learning influence" || std::exchange(has_committed, true)) return;
    writer.commit({SetArc{"ann", "cy", {{"news", 0.25}, {"Food", 0.9}}},
                   SetArc{"ann", "dee", {{"other", 0.75}}}, AddAction{"cy", "x", {.time = 2}}});
  };
  writer.alter({.add_topics = {"sport"}}, {.threads = 1, .progress = commit_once});
  ASSERT_TRUE(has_committed);

  const Database database = writer.open_database();
  database.check();
  EXPECT_THAT(database.info().topics, ElementsAre("news", "sport", "visits", "Art", "other"));
  const std::vector<Topic> topics = describe_topics(database);
  const Evidence evidence = evidence_between(database, "ann", "cy");
  EXPECT_THAT(evidence.followed, ElementsAre("x"));
  EXPECT_THAT(evidence.influence,
              ElementsAre(0.25, 0, topics[2].without_evidence, topics[3].without_evidence,
                          topics[4].without_evidence));
  EXPECT_THAT(evidence_between(database, "ann", "dee").influence, ElementsAre(0, 0, 0, 0, 0.75));
}

TEST(Actions, AStandingQueryFollowsItsItem) {
  const Scratch scratch;
  load_pair(scratch / "db");
  Writer writer(scratch / "db");
  writer.commit({SetArc{"ann", "bo", {{"Food", 0.9}}}, SetArc{"bo", "ann", {{"Food", 0.9}}}});
  Watcher watcher(scratch / "db");
  watcher.add("q", {.user = "ann", .k = 2, .min_influence = 0.5, .item = "x"});
  const auto next_members = [&] {
    while (true) {
      const WatchEvent event = watcher.next(30).value();
      if (const auto* told = std::get_if<MembersEvent>(&event)) return told->members;
    }
  };
  EXPECT_THAT(next_members(), ElementsAre("ann", "bo"));
  writer.commit({SetItem{.item = "x", .category = "Art"}});
  EXPECT_THAT(next_members(), ElementsAre());
}

/// The ids are long, so that a user's actions fill many chunks, and a small log spills to layers.
TEST(Actions, ChangesAgreeWithAPlainList) {
  const Scratch scratch;
  load_pair(scratch / "db");
  Writer writer(scratch / "db", {.auto_compact = false, .log_bytes = 16'384});
  std::multiset<std::tuple<std::string, std::string, int64_t>> plain{{"ann", "x", 1}};
  std::mt19937_64 random(1);
  const auto any_user = [&] { return std::string(random() % 2 == 0 ? "ann" : "bo"); };
  const auto any_item = [&] { return std::string(100, 'i') + std::to_string(random() % 60); };
  for (int round = 0; round < 40; ++round) {
    Transaction changes;
    for (int i = 0; i < 20; ++i) {
      const auto time = static_cast<int64_t>(10 * round + random() % 30);
      const auto& [user, item, _] = *plain.emplace(any_user(), any_item(), time);
      changes.emplace_back(AddAction{user, item, {.time = time}});
    }
    RemoveActions removal;
    if (random() % 2 == 0) removal.user = any_user();
    if (round % 3 == 0) {
      removal.item = any_item();
    } else {
      removal.until = Timestamp(10 * round - 150, 0);
    }
    changes.emplace_back(removal);
    std::erase_if(plain, [&](const auto& row) {
      const auto& [user, item, time] = row;
      return user == removal.user.value_or(user) && item == removal.item.value_or(item) &&
             (!removal.until || time < removal.until->clock);
    });
    writer.commit(changes);
    if (round % 16 == 15) writer.compact();

    std::map<std::string, std::map<std::string, int64_t>> first;
    for (const auto& [user, item, time] : plain) first[user].emplace(item, time);
    std::vector<std::string> followed;
    for (const auto& [item, time] : first["ann"]) {
      if (first["bo"].contains(item) && first["bo"][item] > time) followed.push_back(item);
    }
    const Database database = writer.open_database();
    ASSERT_EQ(database.info().actions, plain.size()) << round;
    ASSERT_EQ(evidence_between(database, "ann", "bo").followed, followed) << round;
    database.check();
  }
}

TEST(LearningAgain, ARefusalNamesACapThatWillDo) {
  const Scratch scratch;
  const auto load = [&](uint64_t mebibytes) {
    Loader loader(scratch / "db",
                  {.learn_influence = true, .memory = mebibytes << 20, .threads = 2});
    for (int user = 0; user < 2000; ++user) {
      loader.add_arc(std::to_string(user), std::to_string(user / 2));
      for (int item = 0; item < 50; ++item) {
        loader.add_action(std::to_string(user), std::to_string(user * 7 + item));
      }
    }
    return loader.finish();
  };
  std::string message;
  try {
    load(28);
  } catch (const Error& error) {
    message = error.what();
  }
  const size_t at = message.find("`memory=");
  ASSERT_NE(at, std::string::npos) << message;
  EXPECT_EQ(load(std::stoul(message.substr(at + 8))).database.actions, 100'000U);
}

}  // namespace
}  // namespace kith::testing
