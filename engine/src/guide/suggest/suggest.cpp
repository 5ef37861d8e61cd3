#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "engine/src/guide/suggest/ready_queries.h"
#include "engine/src/guide/suggest/spread.h"
#include "engine/src/guide/suggest/survey.h"
#include "storage/src/layout/catalog/catalog_entries.h"
#include "storage/src/layout/model/text.h"

namespace kith {
namespace {

constexpr int kMostHopsSized = 4;
constexpr size_t kUsersSized = 9;
constexpr size_t kUsersAsked = 4;
constexpr size_t kEnoughQueries = 3;
/// These two are for all the users sized at one number of hops.
constexpr uint64_t kStepsOfSizing = 4000;
constexpr uint64_t kStepsOfSizingAgain = 100'000;
constexpr uint64_t kStepsOfSuggestion = 10'000;

Guidance::Log summarize_log(const std::vector<Query>& log, RoadCost cost) {
  std::vector<double> k;
  std::vector<double> hops;
  std::vector<double> distance;
  std::vector<double> influence;
  for (const Query& query : log) {
    k.push_back(query.k);
    if (query.max_hops) hops.push_back(*query.max_hops);
    if (query.max_distance) distance.push_back(*query.max_distance);
    if (query.min_influence > 0) influence.push_back(query.min_influence);
  }
  return {log.size(), guide::spread_of(std::move(k), guide::Measure::Count),
          guide::spread_of(std::move(hops), guide::Measure::Count),
          guide::spread_of(std::move(distance), guide::measure_of(cost)),
          guide::spread_of(std::move(influence), guide::Measure::Share)};
}

Guidance::Size median_size(const guide::Prober& prober, Query query,
                           std::span<const std::string> users) {
  std::vector<uint64_t> found;
  std::vector<uint64_t> bounds;
  for (const std::string& user : users) {
    query.user = user;
    Answer answer = prober.run(query, kStepsOfSizing / users.size());
    // Around a hub, the first budget ends before the search has seen more than a corner.
    if (answer.stopped_by == "max_steps" && 2 * answer.members.size() < answer.upper_bound) {
      answer = prober.run(query, kStepsOfSizingAgain / users.size());
    }
    found.push_back(answer.members.size());
    bounds.push_back(answer.upper_bound);
  }
  std::ranges::sort(found);
  std::ranges::sort(bounds);
  const size_t middle = users.size() / 2;
  return {query.k, query.max_hops.value_or(0), found[middle], found[middle] == bounds[middle],
          bounds[middle]};
}

/// At k = 3, or at 2 where that gives nothing.
std::vector<Guidance::Size> sizes_by_hops(const guide::Prober& prober, Query query,
                                          std::span<const std::string> users) {
  std::vector<Guidance::Size> sizes;
  for (query.k = 3; query.k >= 2 && sizes.empty(); --query.k) {
    for (int hops = 1; hops <= kMostHopsSized; ++hops) {
      query.max_hops = hops;
      Guidance::Size size = median_size(prober, query, users);
      if (!sizes.empty()) size.members = std::max(size.members, sizes.back().members);
      size.proven = size.members == size.upper_bound;
      sizes.push_back(size);
    }
    if (sizes.back().members == 0) sizes.clear();
  }
  return sizes;
}

std::string why_no_query(const guide::Prober& prober, Query query, const SuggestOptions& options) {
  const std::string wanted =
      options.size ? fmt::format("a community of {} or more", *options.size) : "a community";
  if (!options.user) return fmt::format("none of the users who were tried has {}", wanted);
  query.k = 2;
  query.max_hops.reset();
  const Answer loosest = prober.run(query, kStepsOfSuggestion);
  if (loosest.upper_bound >= options.size.value_or(2)) {
    return fmt::format("the search for limits that give {} ran out of steps", wanted);
  }
  return fmt::format("no limits give {}: {}", wanted,
                     loosest.members.empty()
                         ? loosest.reason
                         : fmt::format("the loosest give {}", loosest.members.size()));
}

std::vector<std::string> survey_for(const Database& database, const Query& base,
                                    const std::stop_token& stop, Guidance& guidance) {
  return DatabaseAccess::state(database).read([&](Reader& reader) {
    const Criteria criteria =
        (guidance.user ? resolve : resolve_limits)(reader, base, false, guidance.warnings);
    Budget budget(UINT64_MAX, std::nullopt, stop);
    try {
      return guide::survey(reader, criteria, budget, guidance);
    } catch (const Stopped&) {
      return std::vector<std::string>();
    }
  });
}

void add_queries(const Database& database, Query base, std::span<const std::string> users,
                 const SuggestOptions& options, Guidance& guidance) {
  base.user = users.front();
  const auto prober_with = [&](uint64_t steps) {
    Query budgeted = base;
    budgeted.max_steps = steps;
    return guide::Prober(database, budgeted, {.stop = options.stop, .reveal_keywords = true});
  };
  guide::Prober prober = prober_with(kStepsOfSuggestion);
  std::vector<std::string> typical(std::min(users.size(), kUsersSized));
  for (size_t i = 0; i < typical.size(); ++i) {
    typical[i] = users[(2 * i + 1) * users.size() / (2 * typical.size())];
  }
  guidance.sizes = sizes_by_hops(prober_with(kStepsOfSizingAgain), base, typical);
  for (const std::string& user : users.first(std::min(users.size(), kUsersAsked))) {
    base.user = user;
    auto queries = guide::ready_queries(prober, base, options.size);
    if (queries.size() > guidance.queries.size()) guidance.queries = std::move(queries);
    if (guidance.queries.size() >= kEnoughQueries) break;
  }
  if (guidance.queries.empty()) guidance.warnings.push_back(why_no_query(prober, base, options));
}

}  // namespace

Guidance suggest(const Database& database, const SuggestOptions& options) {
  if (options.size && *options.size < 2) {
    throw Error(ErrorKind::InvalidArgument,
                fmt::format("size is {}, but must be 2 or more", *options.size));
  }
  const Query base{.user = options.user.value_or(""),
                   .keywords = options.keywords,
                   .topics = options.topics,
                   .topic_weights = options.topic_weights};
  Guidance guidance{.log = summarize_log(
                        options.log, DatabaseAccess::state(database).manifest.roads.journeys.cost)};
  if (options.user) guidance.user = trim(*options.user);
  const std::vector<std::string> users = survey_for(database, base, options.stop, guidance);
  if (users.empty()) {
    guidance.warnings.push_back(fmt::format("no user in the sample has a friend{}",
                                            base.keywords.empty() ? "" : " and a keyword given"));
  } else {
    add_queries(database, base, users, options, guidance);
  }
  if (options.stop.stop_requested()) throw Error(ErrorKind::Cancelled, "stopped");
  return guidance;
}

}  // namespace kith
