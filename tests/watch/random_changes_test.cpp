// Through random changes, a watcher tells just what asking everything again would.
#include <atomic>
#include <memory>
#include <mutex>
#include <random>
#include <thread>

#include "engine/src/watch/follower.h"
#include "tests/changes/tables.h"
#include "tests/support/narrowed.h"
#include "tests/support/scratch.h"
#include "tests/watch/listener.h"

namespace kith::testing {
namespace {

using Listeners = std::map<std::string, Listener>;

Listener random_listener(const Tables& tables, std::mt19937_64& random) {
  Question question{random_query(tables.map(), random)};
  Query& query = question.query;
  query.k = std::min(query.k, 4);
  if (random() % 2 == 0)
    query = {.k = query.k, .max_hops = query.max_hops, .max_distance = query.max_distance};
  query.max_hops = random() % 10 == 0 ? query.max_hops : std::min(query.max_hops.value_or(2), 2);
  for (const Narrowing how :
       {Narrowing::Categories, Narrowing::Mean, Narrowing::Visits, Narrowing::Cover}) {
    if (random() % 10 == 0) narrow(question, how, tables.map(), random);
  }
  if (random() % 8 == 0) query.window.from = 30;
  if (random() % 5 == 0) query.exclude_categories = {"Bar"};
  if (random() % 2 == 0) query.max_size = 3 + random() % 3;
  query.user.clear();
  if (random() % 15 == 0) return {query, true};
  // Some of the users do not exist yet.
  const size_t user = random() % (tables.map().users.size() + 3);
  query.user = PlainNetwork::id(user);
  query.friends_only = random() % 8 == 0;
  if (random() % 8 == 0) query.k = kHighestK;
  if (random() % 10 == 0) query.with = {PlainNetwork::id(user + 1)};
  if (random() % 10 == 0) query.without = {PlainNetwork::id(user + 2)};
  if (random() % 10 == 0) query.prefer = {PlainNetwork::id(user + 3)};
  return {query};
}

/// For some seeds, nearly every search goes to a lane.
Watcher open_watcher(const std::filesystem::path& directory, uint64_t seed) {
  watch::Allowances allowances;
  if (seed % 2 == 1) allowances = {{.steps = 1}, {.steps = 3}};
  return watch::WatcherAccess::open(directory, {}, allowances);
}

void expect_all_to_stand(const Listeners& listeners, const Database& database) {
  for (const auto& [id, listener] : listeners) {
    EXPECT_TRUE(listener.has_heard || listener.has_failed) << id;
    EXPECT_TRUE(listener.stands_in(database)) << "a missed event for " << id;
  }
}

class RandomWatch : public ::testing::TestWithParam<uint64_t> {
 public:
  RandomWatch() {
    tables_.load(directory_, storage::FileSystem::real());
    while (listeners_.size() < 40) add_listener();
  }

  std::string add_listener() {
    const std::string id = std::to_string(next_id_++);
    listeners_[id] = random_listener(tables_, random_);
    return id;
  }

  void restart_watcher() {
    watcher_ = open_watcher(directory_, GetParam());
    for (auto& [id, listener] : listeners_) listener.add_to(*watcher_, id);
  }

  Writer open_writer() const {
    return Writer(directory_,
                  {.auto_compact = false, .log_bytes = uint64_t{1024} << GetParam() % 4});
  }

  /// A compaction, mostly under other rules.
  void rebuild(Writer& writer, size_t turn) {
    const std::vector<Alteration> alterations{{.rules = {.home_radius = Length(250)}},
                                              {.add_topics = {"z"}},
                                              {.rules = {.exclude_categories = {{"Park"}}}}};
    if (turn >= alterations.size()) {
      writer.compact({.threads = 1});
    } else {
      writer.alter(alterations[turn], {.threads = 1});
    }
  }

  /// The changes of the tables, and those of a few venues at which users spend much of their time.
  Transaction draw(const Writer& writer) {
    if (random_() % 4 != 0) return tables_.draw(random_);
    const std::string venue = "w" + std::to_string(random_() % 3);
    const Point point = tables_.map().point_of({random_() % tables_.map().roads.size(), 0.5});
    Transaction changes{Expect{writer.sequence()}, Advance{"queue", writer.sequence() + 1}};
    const uint64_t kind = random_() % 10;
    if (kind < 4) {
      changes.emplace_back(SetVenue{venue, point});
      for (int visitor = 0; visitor < 4; ++visitor) {
        changes.emplace_back(
            AddCheckin{.user = tables_.draw_user(random_), .count = 30, .venue = {venue}});
      }
    } else if (kind < 9) {
      changes.emplace_back(
          SetVenue{.venue = venue, .category = random_() % 2 == 0 ? "Bar" : "Cafe"});
    } else {
      changes.emplace_back(RemoveVenue{venue});
    }
    return changes;
  }

  std::mt19937_64 random_{GetParam()};
  Scratch scratch_;
  std::filesystem::path directory_ = scratch_ / "db";
  Tables tables_{random_network(GetParam(), GetParam() % 3 == 0 ? 25 : 50)};
  Listeners listeners_;
  size_t next_id_ = 0;
  std::optional<Watcher> watcher_;
};
INSTANTIATE_TEST_SUITE_P(Seeds, RandomWatch, ::testing::Range<uint64_t>(0, 6));

TEST_P(RandomWatch, TellsWhatAskingAgainWould) {
  restart_watcher();
  Writer writer = open_writer();
  size_t events = 0;
  for (int round = 0; round < 120 && !HasFailure(); ++round) {
    SCOPED_TRACE(round);
    if (round == 80) {
      writer.close();
      std::filesystem::remove_all(directory_);
      tables_.load(directory_, storage::FileSystem::real());
      writer = open_writer();
    }
    for (uint64_t left = random_() % 8 == 0 ? 12 : 1; left > 0; --left) {
      writer.commit(draw(writer));
    }
    if (round % 25 == 24) rebuild(writer, (GetParam() + static_cast<size_t>(round) / 25) % 4);
    if (round % 35 == 34) restart_watcher();
    if (round % 10 == 9) {
      EXPECT_TRUE(watcher_->remove(listeners_.begin()->first));
      listeners_.erase(listeners_.begin());
      const std::string id = add_listener();
      listeners_[id].add_to(*watcher_, id);
    }
    const Database database(directory_);
    for (;;) {
      const WatchEvent event = watcher_->next(kPatience).value();
      const auto [id, sequence] = subject_of(event);
      if (!id && sequence == database.sequence()) break;
      if (!id) continue;
      SCOPED_TRACE(*id);
      EXPECT_EQ(sequence, database.sequence());
      listeners_.at(*id).hear(event, database);
      events += round > 0 ? 1 : 0;
    }
    expect_all_to_stand(listeners_, database);
  }
  EXPECT_GT(events, 100U);
}

TEST_P(RandomWatch, KeepsUpWithOtherThreads) {
  constexpr uint64_t kCommits = 200;
  restart_watcher();
  std::mutex mutex;
  std::vector<Database> snapshots{Database(directory_)};
  std::jthread writing([&] {
    Writer writer = open_writer();
    for (uint64_t commit = 1; commit <= kCommits; ++commit) {
      const Transaction transaction = draw(writer);
      {
        const std::scoped_lock held(mutex);
        writer.commit(transaction);
        snapshots.push_back(snapshots.back().latest());
      }
      if (commit % 70 == 0) writer.compact({.threads = 1});
      std::this_thread::sleep_for(std::chrono::milliseconds(random_() % 4));
    }
  });
  std::jthread meddling([&](const std::stop_token& stop) {
    for (; !stop.stop_requested(); std::this_thread::sleep_for(std::chrono::milliseconds(3))) {
      if (!watcher_->remove("passing")) watcher_->add("passing", {.user = "u1"});
    }
  });
  // The events are judged afterwards, so that the watcher is not slowed.
  std::vector<WatchEvent> events;
  for (uint64_t told = 0; told < kCommits;) {
    const auto [id, sequence] = subject_of(events.emplace_back(watcher_->next(kPatience).value()));
    if (!id) told = sequence;
  }
  meddling = {};
  writing.join();
  uint64_t told = 0;
  for (const WatchEvent& event : events) {
    const auto [id, sequence] = subject_of(event);
    SCOPED_TRACE(::testing::Message() << id.value_or("progress") << " at " << sequence);
    EXPECT_GE(sequence, told);
    if (!id) told = sequence;
    if (id && id != "passing") listeners_.at(*id).hear(event, snapshots.at(sequence));
  }
  expect_all_to_stand(listeners_, snapshots.back());
}

}  // namespace
}  // namespace kith::testing
