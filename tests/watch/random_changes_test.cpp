// Through random changes, a watcher tells just what asking everything again would.
#include <array>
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

constexpr std::array kThemes = {"food", "art", "music"};

std::string draw_venue(std::mt19937_64& random) { return "w" + std::to_string(random() % 3); }
/// A venue is an item too.
std::string draw_item(std::mt19937_64& random) {
  return random() % 8 == 0 ? draw_venue(random) : "i" + std::to_string(random() % 9);
}

/// Learnt probabilities are small.
void ask_of_learnt_topics(Query& query, std::mt19937_64& random) {
  query.topics.clear();
  query.topic_weights.clear();
  query.min_influence = std::array{0.003, 0.01, 0.03, 0.1, 0.2}.at(random() % 5);
  const uint64_t kind = random() % 6;
  if (kind < 3) query.item = draw_item(random);
  if (kind == 3 || kind == 4) query.about = kThemes.at(random() % kThemes.size());
}

Listener random_listener(const Tables& tables, bool learns, std::mt19937_64& random) {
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
  if (learns && random() % 2 == 0) ask_of_learnt_topics(query, random);
  std::string venue;
  if (random() % 8 == 0) {
    venue = draw_venue(random);
    query.near.reset();
    query.within = 500;
  }
  query.user.clear();
  if (random() % 15 == 0) return {query, true, venue};
  // Some of the users do not exist yet.
  const size_t user = random() % (tables.map().users.size() + 3);
  query.user = PlainNetwork::id(user);
  query.friends_only = random() % 8 == 0;
  if (random() % 8 == 0) query.k = kHighestK;
  if (random() % 10 == 0) query.with = {PlainNetwork::id(user + 1)};
  if (random() % 10 == 0) query.without = {PlainNetwork::id(user + 2)};
  if (random() % 10 == 0) query.prefer = {PlainNetwork::id(user + 3)};
  return {query, false, venue};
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
    load();
    while (listeners_.size() < 40) add_listener();
  }

  static bool learns() { return GetParam() / 2 % 2 == 1; }

  /// With the venues, and a log of actions.
  void load() {
    tables_.load(directory_, storage::FileSystem::real());
    Transaction changes;
    for (const char* venue : {"w0", "w1", "w2"}) open_venue(venue, changes);
    for (int item = 0; item < 8; ++item) changes.push_back(describe("i" + std::to_string(item)));
    for (int i = 0; i < 30; ++i) draw_actions(changes);
    Writer writer = open_writer();
    writer.commit(changes);
    writer.compact({.learn_influence = learns(), .threads = 1});
  }

  std::string add_listener() {
    const std::string id = std::to_string(next_id_++);
    listeners_[id] = random_listener(tables_, learns(), random_);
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

  /// A compaction, mostly under other rules. Each learns again, if the load did.
  static void rebuild(Writer& writer, size_t turn) {
    std::vector<Alteration> alterations{{.rules = {.home_radius = Length(250)}},
                                        {.add_topics = {"z" + std::to_string(turn)}},
                                        {.rules = {.exclude_categories = {{"Park"}}}}};
    if (learns()) {
      alterations.push_back({.rules = {.learnt_keywords = true, .topic_count = 2}});
    }
    if (turn % 6 >= alterations.size()) {
      writer.compact({.threads = 1});
    } else {
      writer.alter(alterations[turn % 6], {.threads = 1});
    }
  }

  /// It may move the venue. Four users spend much of their time there.
  void open_venue(const std::string& venue, Transaction& changes) {
    const Point point = tables_.map().point_of({random_() % tables_.map().roads.size(), 0.5});
    changes.emplace_back(SetVenue{venue, point});
    for (int visitor = 0; visitor < 4; ++visitor) {
      changes.emplace_back(
          AddCheckin{.user = tables_.draw_user(random_), .count = 30, .venue = {venue}});
    }
  }

  Change describe(const std::string& item) {
    const std::string theme = kThemes.at(random_() % kThemes.size());
    return SetItem{item, theme + " night", random_() % 4 == 0 ? "" : theme};
  }

  /// Neighbouring numbers are in one circle, and some of them follow one another.
  void draw_actions(Transaction& changes) {
    const size_t first = random_() % tables_.map().users.size();
    const std::string item = draw_item(random_);
    for (int i = 0; i < 4; ++i) {
      changes.emplace_back(AddAction{PlainNetwork::id(first + random_() % 5),
                                     item,
                                     {.local_time = static_cast<int64_t>(random_() % 100)}});
    }
  }

  /// The changes of the tables, and those of a few venues and items.
  Transaction draw(const Writer& writer) {
    if (random_() % 5 < 3) return tables_.draw(random_);
    const std::string venue = draw_venue(random_);
    Transaction changes{Expect{writer.sequence()}, Advance{"queue", writer.sequence() + 1}};
    const uint64_t kind = random_() % 20;
    if (kind < 4) {
      open_venue(venue, changes);
    } else if (kind < 9) {
      const char* category = std::array{"Bar", "Bar", "Cafe", "Cafe", "Home"}.at(random_() % 5);
      changes.emplace_back(SetVenue{.venue = venue, .category = category});
    } else if (kind < 11) {
      changes.emplace_back(RemoveVenue{venue});
    } else if (kind < 14) {
      draw_actions(changes);
    } else if (kind < 18) {
      changes.push_back(describe(draw_item(random_)));
    } else {
      const auto time = static_cast<int64_t>(random_() % 100);
      const std::array<RemoveActions, 3> removals{{{.user = tables_.draw_user(random_)},
                                                   {.item = draw_item(random_)},
                                                   {.from = time, .until = time + 5}}};
      changes.emplace_back(removals.at(random_() % removals.size()));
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
INSTANTIATE_TEST_SUITE_P(Seeds, RandomWatch, ::testing::Range<uint64_t>(0, 8));

TEST_P(RandomWatch, TellsWhatAskingAgainWould) {
  restart_watcher();
  Writer writer = open_writer();
  size_t events = 0;
  size_t of_descriptions = 0;
  std::set<size_t> kinds;
  for (int round = 0; round < 120 && !HasFailure(); ++round) {
    SCOPED_TRACE(round);
    if (round == 80) {
      writer.close();
      std::filesystem::remove_all(directory_);
      load();
      writer = open_writer();
    }
    for (uint64_t left = random_() % 8 == 0 ? 12 : 1; left > 0; --left) {
      const Transaction transaction = draw(writer);
      for (const Change& change : transaction) kinds.insert(change.index());
      writer.commit(transaction);
    }
    if (round % 15 == 14) rebuild(writer, GetParam() + static_cast<size_t>(round) / 15);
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
      EXPECT_EQ(listeners_.at(*id).hear(event, database), "");
      if (round == 0 || std::holds_alternative<ErrorEvent>(event)) continue;
      const Query& query = listeners_.at(*id).query;
      ++events;
      of_descriptions += query.item.empty() && query.about.empty() ? 0 : 1;
    }
    expect_all_to_stand(listeners_, database);
  }
  EXPECT_GT(events, 50U);
  EXPECT_EQ(of_descriptions > 0, learns());
  EXPECT_EQ(kinds.size(), std::variant_size_v<Change>);
}

TEST_P(RandomWatch, KeepsUpWithOtherThreads) {
  constexpr uint64_t kCommits = 200;
  restart_watcher();
  std::mutex mutex;
  // The load has made the first commit.
  std::vector<Database> snapshots(2, Database(directory_));
  // A compaction that learns again gives one sequence a second state.
  std::map<uint64_t, Database> compacted;
  std::jthread writing([&] {
    Writer writer = open_writer();
    for (uint64_t commit = 2; commit <= kCommits; ++commit) {
      const Transaction transaction = draw(writer);
      {
        const std::scoped_lock held(mutex);
        writer.commit(transaction);
        snapshots.push_back(snapshots.back().latest());
      }
      if (commit % 70 == 0) {
        writer.compact({.threads = 1});
        compacted.emplace(commit, snapshots.back().latest());
      }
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
    if (!id || id == "passing") continue;
    Listener& listener = listeners_.at(*id);
    const Listener before = listener;
    std::string fault = listener.hear(event, snapshots.at(sequence));
    if (!fault.empty() && learns() && compacted.contains(sequence)) {
      listener = before;
      fault = listener.hear(event, compacted.at(sequence));
    }
    EXPECT_EQ(fault, "");
  }
  expect_all_to_stand(listeners_, snapshots.back());
}

}  // namespace
}  // namespace kith::testing
