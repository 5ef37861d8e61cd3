#include <kith/c.h>
#include <kith/formats.h>
#include <kith/writer.h>

#include <array>

#include "promise.h"

namespace promise {
namespace {

void use_writer(const std::filesystem::path& folder) {
  using namespace kith;
  const std::filesystem::path directory = folder / "changed.db";
  Database(folder / "db").backup(directory, std::stop_token());
  const LiveDatabase live(directory, OpenOptions{});
  const Database before = live.snapshot();
  const std::string topic = before.info().topics.at(0);

  Writer opened(directory, WriterOptions{.pool = {},
                                         .auto_compact = false,
                                         .memory = 1U << 30,
                                         .log_bytes = 4096,
                                         .file_system = nullptr});
  Writer writer(std::move(opened));
  opened = std::move(writer);
  const Transaction transaction{
      SetArc{.from = "zoe", .to = "ann", .influence = {{topic, 0.5}}, .keep_highest = false},
      RemoveFriendship{.from = "ann", .to = "bo"},
      AddCheckin{.user = "zoe",
                 .point = before.checkins("ann").at(0).point,
                 .count = 2,
                 .time = 0,
                 .local_time = 3600,
                 .venue = {}},
      RemoveCheckins{.user = "bo", .from = 0, .until = 1},
      AddKeyword{.user = "zoe", .keyword = "jazz"},
      RemoveKeyword{.user = "zoe", .keyword = "chess"},
      SetAttribute{.user = "zoe", .column = "name", .value = "Zoe"},
      RemoveUser{.user = "nobody"}};
  const Commit commit = opened.commit(transaction);
  REQUIRE(commit.sequence == 1 && !format_commit(commit).empty() && kMaxChanges > 1);
  typed<std::vector<std::string>, Change>(commit.warnings, transaction.front());
  const std::array more{parse_transaction(R"({"op": "remove_user", "user": "cy"})", false)};
  const std::vector<CommitOutcome> outcomes = opened.commit_each(more);
  REQUIRE(std::get<Commit>(outcomes.at(0)).sequence == 2);
  REQUIRE(Database(directory, {.sequence = 1}).has_user("cy"));

  Inputs inputs;
  inputs.keywords.paths = {folder / "export" / "keywords.csv"};
  const Info info = opened.append(inputs, LoadOptions{.discard_changes = false}).database;
  REQUIRE(info.sequence == 3 && info.uncompacted_changes > 0 && info.uncompacted_bytes > 0);
  REQUIRE(
      opened.compact({.learn_influence = false, .threads = 1, .stop = {}, .progress = {}}).empty());
  opened.close();

  const Counters counters = before.latest().counters();
  REQUIRE(before.sequence() == 0 && counters.commits == opened.sequence());
  REQUIRE(counters.compactions == 1 && !format_counters(counters).empty());
  typed<uint64_t, uint64_t, uint64_t, uint64_t, uint64_t>(counters.pool_hits, counters.page_reads,
                                                          counters.evictions, counters.log_bytes,
                                                          counters.layers);
}

void use_attached_files(const std::filesystem::path& folder) {
  using namespace kith::storage;
  const PageFile file(folder / "pages", FileSystem::real());
  const PageFile other(folder / "pages", FileSystem::real());
  BufferPool pool(file, PoolOptions{}, other.page_count());
  const auto first = static_cast<uint32_t>(pool.attach(other));
  PageCounts counts{};
  REQUIRE(pool.pin(PageId{first + 1}, PageKind::FirstFree, counts).payload().size() == 2);
  pool.detach(other);
  REQUIRE(pool.evictions() == 0);
}

bool has(char* text, std::string_view part) {
  const bool found = text != nullptr && std::string_view(text).find(part) != std::string_view::npos;
  kith_free(text);
  return found;
}

void use_c_writer(const std::filesystem::path& folder) {
  const std::string directory = folder / "changed.db";
  const std::string keywords = "keywords=" + (folder / "export" / "keywords.csv").string();
  const std::array<const char*, 2> files{keywords.c_str(), nullptr};
  kith_live* live = kith_live_open(directory.c_str(), nullptr, nullptr);
  kith_writer* writer = kith_writer_open(directory.c_str(), nullptr, nullptr);
  REQUIRE(has(kith_commit(writer, R"({"op": "remove_user", "user": "zoe"})", nullptr), "4"));
  REQUIRE(has(kith_append(writer, files.data(), nullptr, nullptr), "sequence"));
  REQUIRE(kith_compact(writer, nullptr, nullptr, nullptr) && kith_writer_sequence(writer) == 5);
  REQUIRE(kith_writer_close(writer, nullptr));

  kith_database* database = kith_live_snapshot(live, nullptr);
  kith_live_close(live);
  REQUIRE(kith_sequence(database) == 5 && !kith_has_user(database, "zoe", nullptr));
  REQUIRE(has(kith_users(database, 0, 10, nullptr), "ann"));
  REQUIRE(has(kith_user(database, "ann", nullptr), "friends"));
  REQUIRE(has(kith_counters(database, nullptr), "pool_hits"));
  REQUIRE(has(kith_suggest(database, nullptr, nullptr, nullptr), "users"));
  const std::array<const char*, 2> queries{R"({"user": "ann", "k": 9})", nullptr};
  REQUIRE(has(kith_query_batch(database, queries.data(), nullptr, nullptr, nullptr), "members"));
  kith_answer* answer = kith_query(database, queries[0], nullptr, nullptr, nullptr);
  REQUIRE(has(kith_answer_smallest_changes(answer, nullptr, nullptr), "\"k\""));
  REQUIRE(has(kith_answer_why_not(answer, "bo", nullptr, nullptr), "bo"));
  kith_answer_free(answer);
  REQUIRE(kith_check(database, nullptr, nullptr));
  REQUIRE(kith_backup(database, (folder / "copy.db").c_str(), nullptr, nullptr));
  kith_close(database);
}

}  // namespace

void use_changes(const std::filesystem::path& folder) {
  use_writer(folder);
  use_attached_files(folder);
  use_c_writer(folder);
}

}  // namespace promise
