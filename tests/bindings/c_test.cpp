#include "kith/c.h"

#include <gmock/gmock.h>

#include <cmath>
#include <map>
#include <memory>
#include <vector>

#include "kith/frame.h"
#include "tests/support/scratch.h"

namespace kith::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::StartsWith;

std::string taken(char* text) {
  const std::unique_ptr<char, decltype(&kith_free)> owner(text, kith_free);
  return text == nullptr ? "(null)" : text;
}

class CApi : public ::testing::Test {
 public:
  CApi() {
    scratch_.write("friends.csv", "from,to\nann,bo\nbo,cy\ncy,ann\ncy,di\n");
    scratch_.write("checkins.csv", "user,x,y\nann,100,0\nbo,250,0\ncy,400,0\n");
    scratch_.write("nodes.csv", "id,x,y\nwest,0,0\neast,5000,0\n");
    scratch_.write("roads.csv", "from,to\nwest,east\n");
    report_ = load({});
    database_ = kith_open(directory_.c_str(), nullptr, nullptr);
  }
  ~CApi() override {
    kith_close(database_);
    kith_error_free(error_);
  }

  std::string load(std::vector<const char*> options, const kith_stop* stop = nullptr) {
    const std::string folder = "folder=" + scratch_.path().string();
    options.insert(options.end(), {folder.c_str(), nullptr});
    return taken(kith_load(directory_.c_str(), options.data(), stop, &error_));
  }

  /// The last call's error as "code: message".
  std::string failure() {
    std::string text = std::string(kith_error_code(error_)) + ": " + kith_error_message(error_);
    kith_error_free(std::exchange(error_, nullptr));
    return text;
  }

  Scratch scratch_;
  std::string directory_ = scratch_ / "db";
  std::string report_;
  kith_database* database_ = nullptr;
  kith_error* error_ = nullptr;
};

TEST_F(CApi, TakesAndGivesArrowStreams) {
  ArrowArrayStream members;
  ArrowArrayStream groups;
  kith_answer* answer = kith_query(database_, R"({"user": "ann"})", nullptr, nullptr, &error_);
  ASSERT_TRUE(kith_answer_table(answer, &members, &error_));
  kith_answer_free(answer);
  ASSERT_TRUE(kith_groups_table(database_, "{}", nullptr, &groups, nullptr, &error_));

  const std::string folder = "folder=" + scratch_.path().string();
  const std::vector<const char*> options = {folder.c_str(), "overwrite", "column=users.user=member",
                                            nullptr};
  std::vector<kith_frame> frames = {{"users", &members}, {}};
  EXPECT_THAT(
      taken(kith_load_frames(directory_.c_str(), frames.data(), options.data(), nullptr, &error_)),
      HasSubstr("users-in-memory"));
  EXPECT_EQ(members.release, nullptr);

  kith_writer* writer = kith_writer_open(directory_.c_str(), nullptr, &error_);
  frames[0].stream = &groups;
  EXPECT_THAT(taken(kith_append_frames(writer, frames.data(), &options[2], nullptr, &error_)),
              HasSubstr("users-in-memory"));
  kith_writer_close(writer, nullptr);
  kith_close(std::exchange(database_, kith_open(directory_.c_str(), nullptr, nullptr)));
  const std::string cy = taken(kith_user(database_, "cy", &error_));
  EXPECT_THAT(cy, ::testing::ContainsRegex(R"("user": ?"ann")"));
  EXPECT_THAT(cy, ::testing::ContainsRegex(R"("group": ?"1")"));

  ArrowTable({ArrowColumn("user", ArrowColumn::kText)}).export_to(&groups);
  frames[0].table = "people";
  EXPECT_EQ(kith_load_frames(directory_.c_str(), frames.data(), nullptr, nullptr, &error_),
            nullptr);
  EXPECT_THAT(failure(), HasSubstr("no table \"people\""));
  EXPECT_EQ(groups.release, nullptr);
}

TEST_F(CApi, AnExportsStreamsLoadAgain) {
  using Streams = std::map<std::string, ArrowArrayStream>;
  Streams streams;
  const auto keep = [](const char* table, ArrowArrayStream* stream, void* context) {
    (*static_cast<Streams*>(context))[table] = *stream;
  };
  ASSERT_TRUE(kith_export_tables(database_, nullptr, keep, &streams, nullptr, &error_));
  std::vector<kith_frame> frames;
  for (auto& [table, stream] : streams) frames.push_back({table.c_str(), &stream});
  frames.emplace_back();
  const std::string copy = scratch_ / "copy";
  taken(kith_load_frames(copy.c_str(), frames.data(), nullptr, nullptr, &error_));
  ASSERT_EQ(error_, nullptr) << failure();
  kith_close(std::exchange(database_, kith_open(copy.c_str(), nullptr, nullptr)));
  EXPECT_NEAR(kith_distance(database_, "ann", "cy", &error_), 300, 0.01);
}

TEST_F(CApi, LoadsAndReads) {
  EXPECT_THAT(report_, HasSubstr(R"("built")"));
  EXPECT_THAT(taken(kith_info(database_, &error_)), HasSubstr(R"("friendships")"));
  EXPECT_NEAR(kith_distance(database_, "ann", "cy", &error_), 300, 0.01);
  EXPECT_TRUE(std::isinf(kith_distance(database_, "ann", "di", &error_)));
  EXPECT_EQ(error_, nullptr);
  EXPECT_TRUE(kith_is_current(database_, &error_));
  load({"overwrite", "page-size=1K"});
  EXPECT_FALSE(kith_is_current(database_, &error_));
}

TEST_F(CApi, ShowsWhatLearntInfluenceRestsOn) {
  scratch_.write("actions.csv", "user,item,time\nann,x,1\nbo,x,2\n");
  load({"overwrite", "learn-influence"});
  kith_close(std::exchange(database_, kith_open(directory_.c_str(), nullptr, nullptr)));
  EXPECT_THAT(taken(kith_topics(database_, nullptr, &error_)), HasSubstr(R"("name": "visits")"));
  const std::vector<const char*> options{"between=ann", "between=bo", nullptr};
  EXPECT_THAT(taken(kith_topics(database_, options.data(), &error_)),
              HasSubstr(R"("successes": 1, "items": ["x"])"));
  EXPECT_EQ(kith_topics(database_, &options[1], &error_), nullptr);
  EXPECT_THAT(failure(), HasSubstr("two users"));
}

TEST_F(CApi, FindsNames) {
  const std::vector<const char*> options{"text=AN", nullptr};
  EXPECT_THAT(taken(kith_find(database_, options.data(), nullptr, &error_)),
              HasSubstr(R"("users": [{"id": "ann"}])"));
  EXPECT_EQ(kith_find(database_, nullptr, nullptr, &error_), nullptr);
  EXPECT_THAT(failure(), HasSubstr("the text to find"));
}

TEST_F(CApi, FindsGroupsNearAPlace) {
  const char* limits = R"({"near": [200, 0], "within": 150, "k": 2})";
  EXPECT_THAT(taken(kith_groups(database_, limits, nullptr, nullptr, &error_)),
              HasSubstr(R"("members": ["ann", "bo"], "distances": [100, 50], "visits": [1, 1])"));
  const std::vector<const char*> options{"format=csv", "meet=1", nullptr};
  EXPECT_THAT(taken(kith_groups(database_, limits, options.data(), nullptr, &error_)),
              StartsWith("group,proven,member,"));
  EXPECT_EQ(kith_groups(database_, R"({"user": "ann"})", nullptr, nullptr, &error_), nullptr);
  EXPECT_THAT(failure(), HasSubstr("nobody in particular"));
  // A server may pass on its client's limits, so they must not reach the options.
  EXPECT_EQ(kith_groups(database_, R"({"metadata": true})", nullptr, nullptr, &error_), nullptr);
  EXPECT_THAT(failure(), HasSubstr("unknown field"));
}

TEST_F(CApi, AnAnswerHoldsPlacesAndMetadataOnlyWhenAsked) {
  scratch_.write("users.csv", "user,email\nann,ann@example.org\n");
  load({"overwrite"});
  kith_close(std::exchange(database_, kith_open(directory_.c_str(), nullptr, nullptr)));
  const auto drawn = [&](std::vector<const char*> options) {
    options.push_back(nullptr);
    kith_answer* answer =
        kith_query(database_, R"({"user": "bo"})", options.data(), nullptr, &error_);
    std::string text = taken(kith_answer_format(answer, "geojson", &error_));
    kith_answer_free(answer);
    return std::pair(text.find("checkin") != std::string::npos,
                     text.find("example.org") != std::string::npos);
  };
  EXPECT_EQ(drawn({}), std::pair(false, false));
  EXPECT_EQ(drawn({"reveal=places"}), std::pair(true, false));
  EXPECT_EQ(drawn({"metadata"}), std::pair(false, true));
}

TEST_F(CApi, AnAnswerOutlivesItsDatabase) {
  const std::vector<const char*> options{"details", "method=index", nullptr};
  kith_answer* answer =
      kith_query(database_, R"({"user": "bo", "id": "mine"})", options.data(), nullptr, &error_);
  kith_close(std::exchange(database_, nullptr));
  ASSERT_EQ(kith_answer_size(answer), 3);
  EXPECT_EQ(kith_answer_upper_bound(answer), 3);
  EXPECT_STREQ(kith_answer_member(answer, 0), "bo");
  EXPECT_STREQ(kith_answer_member(answer, 2), "cy");
  EXPECT_EQ(kith_answer_member(answer, 3), nullptr);
  const std::string json = taken(kith_answer_format(answer, "json", &error_));
  for (const char* part : {"mine", "index", "ties"}) EXPECT_THAT(json, HasSubstr(part));
  EXPECT_THAT(taken(kith_answer_format(answer, "graphml", &error_)), HasSubstr("<graphml"));
  EXPECT_EQ(kith_answer_format(answer, "pdf", &error_), nullptr);
  EXPECT_THAT(failure(), StartsWith("invalid_argument: `format`: "));
  kith_answer_free(answer);
}

TEST_F(CApi, ErrorsHaveACodeAndAMessage) {
  EXPECT_EQ(kith_query(database_, R"({"user": "zed"})", nullptr, nullptr, &error_), nullptr);
  EXPECT_THAT(failure(), StartsWith("unknown_user: "));
  EXPECT_EQ(kith_query(database_, "{", nullptr, nullptr, &error_), nullptr);
  EXPECT_THAT(failure(), StartsWith("invalid_argument: "));
  EXPECT_TRUE(std::isnan(kith_distance(database_, "ann", "zed", &error_)));
  EXPECT_THAT(failure(), HasSubstr("zed"));
  EXPECT_EQ(kith_open((scratch_ / "none").c_str(), nullptr, &error_), nullptr);
  EXPECT_THAT(failure(), StartsWith("not_found: "));
  EXPECT_EQ(load({}), "(null)");
  EXPECT_THAT(failure(), StartsWith("already_exists: "));
}

TEST_F(CApi, RefusesOptionsThatItCannotRead) {
  for (const auto& [option, message] : {std::pair{"overwrit", "did you mean"},
                                        {"overwrite=no", "`overwrite`: this switch takes no value"},
                                        {"memory", "`memory`: expected a size"},
                                        {"memory=lots", "lots"},
                                        {"", "unknown option"}}) {
    EXPECT_EQ(load({option}), "(null)");
    EXPECT_THAT(failure(), HasSubstr(message));
  }
}

TEST_F(CApi, NullIsAnErrorOrIsIgnored) {
  EXPECT_EQ(kith_open(nullptr, nullptr, &error_), nullptr);
  EXPECT_EQ(failure(), "invalid_argument: directory is NULL");
  EXPECT_EQ(kith_query(database_, nullptr, nullptr, nullptr, &error_), nullptr);
  EXPECT_EQ(failure(), "invalid_argument: query is NULL");
  EXPECT_EQ(kith_query(nullptr, "{}", nullptr, nullptr, nullptr), nullptr);
  EXPECT_EQ(kith_load(nullptr, nullptr, nullptr, nullptr), nullptr);
  EXPECT_EQ(kith_info(nullptr, nullptr), nullptr);
  EXPECT_EQ(kith_answer_format(nullptr, "json", nullptr), nullptr);
  EXPECT_EQ(kith_answer_member(nullptr, 0), nullptr);
  EXPECT_FALSE(kith_is_current(nullptr, &error_));
  EXPECT_EQ(failure(), "invalid_argument: database is NULL");
  kith_answer_free(nullptr);
  kith_stop_request(nullptr);
  kith_stop_free(nullptr);
}

TEST_F(CApi, AStopEndsLoadsAndQueries) {
  kith_stop* stop = kith_stop_new();
  kith_stop_request(stop);
  EXPECT_EQ(load({"overwrite"}, stop), "(null)");
  EXPECT_THAT(failure(), StartsWith("cancelled: "));
  EXPECT_TRUE(kith_is_current(database_, &error_));
  kith_answer* answer = kith_query(database_, R"({"user": "bo"})", nullptr, stop, &error_);
  EXPECT_THAT(taken(kith_answer_format(answer, "json", &error_)), HasSubstr("cancelled"));
  kith_answer_free(answer);
  kith_stop_free(stop);
}

TEST_F(CApi, CommitsAndFollows) {
  kith_live* live = kith_live_open(directory_.c_str(), nullptr, &error_);
  kith_writer* writer = kith_writer_open(directory_.c_str(), nullptr, &error_);
  EXPECT_EQ(kith_writer_open(directory_.c_str(), nullptr, &error_), nullptr);
  EXPECT_THAT(failure(), StartsWith("busy"));
  EXPECT_EQ(kith_commit(writer, R"({"op": "rename"})", &error_), nullptr);
  EXPECT_THAT(failure(), StartsWith("bad_input"));
  EXPECT_EQ(kith_commit(nullptr, "[]", &error_), nullptr);
  EXPECT_THAT(failure(), HasSubstr("writer is NULL"));
  EXPECT_EQ(taken(kith_commit(writer, R"([{"op": "set_arc", "from": "di", "to": "ann"},
      {"op": "add_checkin", "user": "di", "x": 5, "y": 0, "time": "2024-03-01T18:00"}])",
                              &error_)),
            "{\"sequence\": 1}\n");
  EXPECT_TRUE(kith_writer_close(writer, &error_));

  kith_database* now = kith_live_snapshot(live, &error_);
  EXPECT_EQ(taken(kith_user(now, "di", &error_)),
            R"({"user": "di", "keywords": [], "metadata": {}, "friends": [)"
            R"({"id": "ann", "truss": 3, "influence_out": {}, "influence_in": {}}, )"
            R"({"id": "cy", "truss": 3, "influence_out": {}, "influence_in": {}}], )"
            R"("checkins": [{"x": 5, "y": 0, "count": 1, "time": "2024-03-01T18:00:00"}], )"
            R"("uncounted_checkins": []})"
            "\n");
  EXPECT_EQ(kith_sequence(database_), 0);
  kith_close(now);
  kith_live_close(live);
}

TEST_F(CApi, AnswersABatchInOrderWithItsErrorsInPlace) {
  const std::vector<const char*> queries{R"({"user": "zed", "id": 1})", "nonsense",
                                         R"({"user": "ann", "id": 3})", nullptr};
  const std::vector<const char*> options{"threads=2", nullptr};
  EXPECT_THAT(taken(kith_query_batch(database_, queries.data(), options.data(), nullptr, &error_)),
              ::testing::MatchesRegex("[^\n]*unknown_user[^\n]*\n[^\n]*invalid_argument[^\n]*\n"
                                      "[^\n]*\"ann\", \"bo\", \"cy\"[^\n]*\n"));
}

TEST_F(CApi, AnswersForEveryoneUntilItIsStopped) {
  struct Seen {
    std::vector<size_t> sizes;
    kith_stop* stop = nullptr;
  } seen;
  const kith_deliver note = [](const kith_answer* answer, void* context) {
    static_cast<Seen*>(context)->sizes.push_back(kith_answer_size(answer));
    kith_stop_request(static_cast<Seen*>(context)->stop);
  };
  const std::vector<const char*> options{"threads=2", nullptr};
  EXPECT_TRUE(
      kith_query_all(database_, R"({"k": 3})", options.data(), note, &seen, nullptr, &error_));
  EXPECT_THAT(seen.sizes, ::testing::UnorderedElementsAre(3, 3, 3, 0));

  seen = {.stop = kith_stop_new()};
  EXPECT_TRUE(kith_query_all(database_, "{}", nullptr, note, &seen, seen.stop, &error_));
  EXPECT_EQ(seen.sizes.size(), 1);
  kith_stop_free(seen.stop);

  EXPECT_FALSE(
      kith_query_all(database_, R"({"within": 1})", nullptr, note, &seen, nullptr, &error_));
  EXPECT_STREQ(kith_error_option(error_), "near");
}

TEST_F(CApi, AFormatGetsTheDetailsThatItShows) {
  const auto as_csv = [&](std::vector<const char*> options) {
    options.push_back(nullptr);
    kith_answer* answer =
        kith_query(database_, R"({"user": "bo"})", options.data(), nullptr, &error_);
    std::string text = taken(kith_answer_format(answer, "csv", &error_));
    kith_answer_free(answer);
    return text;
  };
  EXPECT_THAT(as_csv({"threads=2"}), HasSubstr("cy"));
  EXPECT_EQ(as_csv({}), as_csv({"details"}));
}

TEST_F(CApi, GivesAlternativesAndComparesGroups) {
  kith_answer* answer =
      kith_query(database_, R"({"user": "cy", "k": 2, "max_hops": 1, "alternatives": 3})", nullptr,
                 nullptr, &error_);
  kith_answer* other = kith_answer_alternative(answer, 0, &error_);
  EXPECT_STREQ(kith_answer_member(other, 1), "di");
  EXPECT_EQ(kith_answer_alternative(answer, 1, &error_), nullptr);
  EXPECT_EQ(error_, nullptr);
  kith_answer_free(other);
  kith_answer_free(answer);

  const std::string since =
      "since=" + taken(kith_groups(database_, "{}", nullptr, nullptr, &error_));
  const std::vector<const char*> options{since.c_str(), nullptr};
  EXPECT_THAT(taken(kith_groups(database_, R"({"k": 2})", options.data(), nullptr, &error_)),
              HasSubstr(R"("change": "grew", "joined": ["di"])"));
}

TEST_F(CApi, Watches) {
  kith_watcher* watcher = kith_watcher_open(directory_.c_str(), nullptr, &error_);
  const auto next = [&](double timeout) {
    return taken(kith_watcher_next(watcher, timeout, nullptr, &error_));
  };
  EXPECT_TRUE(kith_watcher_add(watcher, R"({"id": "crew", "user": "ann"})", &error_));
  EXPECT_FALSE(kith_watcher_add(watcher, R"({"user": "ann"})", &error_));
  EXPECT_THAT(failure(), HasSubstr("needs an \"id\""));
  EXPECT_THAT(next(-1),
              StartsWith(R"({"id": "crew", "sequence": 0, "members": ["ann", "bo", "cy"])"));
  EXPECT_THAT(next(-1), StartsWith(R"({"sequence": 0, "searches": )"));
  EXPECT_EQ(next(0), "(null)");
  EXPECT_EQ(error_, nullptr);
  kith_writer* writer = kith_writer_open(directory_.c_str(), nullptr, &error_);
  taken(kith_commit(writer, R"({"op": "remove_user", "user": "bo"})", &error_));
  kith_writer_close(writer, &error_);
  EXPECT_THAT(next(-1), HasSubstr(R"("left": ["ann", "bo", "cy"])"));
  EXPECT_TRUE(kith_watcher_remove(watcher, R"("crew")", &error_));
  EXPECT_FALSE(kith_watcher_remove(watcher, "17", &error_));
  kith_watcher_close(watcher);
}

TEST_F(CApi, Exports) {
  const std::vector<const char*> options{"compress=zstd", nullptr};
  EXPECT_THAT(
      taken(kith_export(database_, (scratch_ / "out").c_str(), options.data(), nullptr, &error_)),
      HasSubstr("--folder"));
  EXPECT_TRUE(exists(scratch_ / "out" / "friends.csv.zst"));
}

TEST_F(CApi, AltersAndListsUsers) {
  const std::vector<const char*> waiting{"wait=1", nullptr};
  kith_writer* writer = kith_writer_open(directory_.c_str(), waiting.data(), &error_);
  const std::vector<const char*> rules{"snap-limit=20", "add-topic=music", nullptr};
  EXPECT_THAT(taken(kith_alter(writer, rules.data(), nullptr, &error_)),
              HasSubstr(R"("snap_limit": 20)"));
  EXPECT_THAT(taken(kith_writer_status(writer, &error_)), HasSubstr(R"("running": true)"));
  EXPECT_EQ(kith_commit(writer, R"({"op": "expect", "sequence": 3})", &error_), nullptr);
  EXPECT_THAT(failure(), HasSubstr("conflict: "));
  kith_writer_close(writer, nullptr);
  const std::vector<const char*> page{"after=ann", "limit=2", nullptr};
  EXPECT_EQ(taken(kith_list_users(database_, page.data(), &error_)), "[\"bo\", \"cy\"]\n");
}

}  // namespace
}  // namespace kith::testing
