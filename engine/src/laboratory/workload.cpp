// Random queries, drawn as in the paper's evaluation.
#include <algorithm>
#include <random>
#include <utility>

#include "engine/src/common/pivot_search.h"
#include "engine/src/laboratory/sweep_parts.h"
#include "query/src/context/invalid.h"
#include "storage/src/layout/model/text.h"

namespace kith::experimental {
namespace {

constexpr size_t kTriesPerQuery = 200;
constexpr size_t kMostWorkloadQueries = 10'000'000;
constexpr size_t kMostDrawnKeywords = 1000;
/// The most that the paper's experiments ask for.
constexpr size_t kSpareKeywords = 10;

std::vector<std::string> first_names(const std::vector<std::string>& names, size_t count) {
  const auto first = std::span(names).first(std::min(count, names.size()));
  return {first.begin(), first.end()};
}

class QueryDrawer {
 public:
  QueryDrawer(const Database& database, const WorkloadOptions& options)
      : database_(database), options_(options), info_(database.info()), random_(options.seed) {}

  bool has_users() const { return info_.users > 0; }

  /// Nobody asks twice before everyone has asked once.
  DrawnQuery draw(size_t draws_left) {
    if (waiting_.empty()) waiting_ = draw_distinct(draws_left, info_.users, random_);
    DrawnQuery drawn{options_.limits, options_.limits.keywords, options_.limits.topics};
    drawn.query.user = user_at(waiting_.back());
    waiting_.pop_back();
    if (info_.topics.empty()) drawn.query.min_influence = 0;
    if (info_.checkins == 0) drawn.query.max_distance.reset();
    if (drawn.keywords.empty()) {
      drawn.keywords = draw_keywords(drawn.query.user);
      drawn.use_keywords(options_.keywords);
    }
    if (drawn.topics.empty() && drawn.query.about.empty() && drawn.query.item.empty()) {
      for (const uint32_t topic : draw_distinct(SIZE_MAX, info_.topics.size(), random_)) {
        drawn.topics.push_back(info_.topics[topic]);
      }
      drawn.use_topics(options_.topics);
    }
    return drawn;
  }

  DrawnQuery adopt(const Query& query) {
    DrawnQuery drawn{query, query.keywords, query.topics};
    add_missing(drawn.keywords, draw_keywords(query.user));
    add_missing(drawn.topics, info_.topics);
    return drawn;
  }

 private:
  static void add_missing(std::vector<std::string>& names, const std::vector<std::string>& more) {
    for (const std::string& name : more) {
      const auto is_it = [&](const std::string& known) { return fold(trim(known)) == fold(name); };
      if (std::ranges::none_of(names, is_it)) names.push_back(name);
    }
  }

  std::string user_at(uint64_t position) const { return database_.users(position, 1).at(0); }

  std::vector<std::string> draw_keywords(const std::string& user) {
    const size_t wanted =
        std::min<size_t>(std::max(options_.keywords, kSpareKeywords), info_.keywords);
    std::vector<std::string> drawn;
    const auto add_one_of = [&](const std::string& holder) {
      std::vector<std::string> theirs = database_.keywords(holder);
      std::erase_if(theirs, [&](const auto& word) { return std::ranges::count(drawn, word) > 0; });
      if (!theirs.empty()) drawn.push_back(theirs[random_() % theirs.size()]);
    };
    add_one_of(user);
    const std::vector<Friend> friends = database_.friends(user);
    for (const uint32_t index : draw_distinct(2 * wanted, friends.size(), random_)) {
      if (drawn.size() < wanted) add_one_of(friends[index].id);
    }
    for (size_t tries = 0; drawn.size() < wanted && tries < 20 * wanted; ++tries) {
      add_one_of(user_at(random_() % info_.users));
    }
    return drawn;
  }

  const Database& database_;
  const WorkloadOptions& options_;
  Info info_;
  std::mt19937_64 random_;
  std::vector<uint32_t> waiting_;
};

/// Any community will do, so the search gets a small budget.
bool has_an_answer(const Database& database, Query query, const std::stop_token& stop) {
  constexpr uint64_t kEnoughSteps = 5000;
  query.max_steps = std::min(query.max_steps.value_or(kEnoughSteps), kEnoughSteps);
  query.timeout.reset();
  return !database.query(query, {.stop = stop}).members.empty();
}

}  // namespace

void DrawnQuery::use_keywords(size_t count) { query.keywords = first_names(keywords, count); }

void DrawnQuery::use_topics(size_t count) {
  query.topics = first_names(topics, count);
  query.topic_weights.clear();
  query.about = query.item = "";
}

std::vector<DrawnQuery> draw_workload(const Database& database, const WorkloadOptions& options) {
  if (options.queries == 0 || options.queries > kMostWorkloadQueries ||
      options.keywords > kMostDrawnKeywords) {
    throw_invalid("a workload has 1 to {} queries, of up to {} keywords each", kMostWorkloadQueries,
                  kMostDrawnKeywords);
  }
  // The default distance is only a starting point, so a plane of unknown unit takes it as a number.
  WorkloadOptions measured = options;
  const Info info = database.info();
  if (!info.on_globe && !info.plane_unit && info.cost == RoadCost::Length &&
      options.limits.max_distance == WorkloadOptions().limits.max_distance) {
    measured.limits.max_distance_measure.reset();
  }
  measured.limits = database.in_own_units(measured.limits);
  QueryDrawer drawer(database, measured);
  std::vector<DrawnQuery> workload;
  size_t left = drawer.has_users() ? options.queries * (options.non_empty ? kTriesPerQuery : 1) : 0;
  for (; left > 0 && workload.size() < options.queries; --left) {
    if (options.stop.stop_requested()) {
      throw Error(ErrorKind::Cancelled, "stopped before the workload was drawn");
    }
    DrawnQuery drawn = drawer.draw(left);
    // Running the first query in any case refuses limits that are out of range.
    const bool tried = options.non_empty || workload.empty();
    const bool answered = tried && has_an_answer(database, drawn.query, options.stop);
    if (answered || !options.non_empty) workload.push_back(std::move(drawn));
  }
  return workload;
}

std::vector<DrawnQuery> adopt_workload(const Database& database, std::span<const Query> queries,
                                       const WorkloadOptions& options) {
  QueryDrawer drawer(database, options);
  std::vector<DrawnQuery> workload;
  for (const Query& query : queries) workload.push_back(drawer.adopt(query));
  return workload;
}

std::vector<Query> generate_workload(const Database& database, const WorkloadOptions& options) {
  std::vector<Query> queries;
  for (DrawnQuery& drawn : draw_workload(database, options)) {
    queries.push_back(std::move(drawn.query));
  }
  if (!queries.empty()) return queries;
  if (database.info().users == 0) throw Error(ErrorKind::NotFound, "the database has no users");
  throw Error(ErrorKind::NotFound,
              fmt::format("none of {} random queries has an answer: lower k or the influence, or "
                          "raise the distance or the hops",
                          options.queries * kTriesPerQuery));
}

}  // namespace kith::experimental
