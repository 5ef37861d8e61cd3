#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "engine/src/guide/suggest/suggest.h"
#include "storage/src/layout/model/text.h"

namespace kith {
namespace {

constexpr int kMostHopsSized = 4;
constexpr size_t kUsersSized = 9;
constexpr size_t kUsersAsked = 4;
constexpr size_t kEnoughQueries = 3;
/// The shares of the budget, as divisors. The two for sizing are for all the users who are sized at
/// one number of hops, and the last is for each query that is tried.
constexpr uint64_t kShareOfDistances = 2;
constexpr uint64_t kShareOfSizing = 100;
constexpr uint64_t kShareOfSizingAgain = 4;
constexpr uint64_t kShareOfTrial = 40;
/// A query's steps leave out its walk, so the walks of sizing are counted apart, by their users.
constexpr uint64_t kUsersWalkedPerStep = 10;

Guidance::Log summarize_log(const std::vector<Query>& log, RoadCost cost) {
  std::vector<double> k;
  std::vector<double> hops;
  std::vector<double> distance;
  std::vector<double> influence;
  for (const Query& query : log) {
    if (query.k != kHighestK) k.push_back(query.k);
    if (query.max_hops) hops.push_back(*query.max_hops);
    if (query.max_distance) distance.push_back(*query.max_distance);
    if (query.min_influence > 0) influence.push_back(query.min_influence);
  }
  return {log.size(), guide::spread_of(std::move(k), guide::Measure::Count),
          guide::spread_of(std::move(hops), guide::Measure::Count),
          guide::spread_of(std::move(distance), guide::measure_of(cost)),
          guide::spread_of(std::move(influence), guide::Measure::Share)};
}

/// One call of suggest(). With a timeout, each stage leaves some of the time to those after it.
struct Suggester {
  const Database& database;
  const SuggestOptions& options;
  Guidance& guidance;
  /// What every suggested query keeps.
  Query base{.user = options.user.value_or(""),
             .keywords = options.keywords,
             .topics = options.topics,
             .topic_weights = options.topic_weights,
             .about = options.about,
             .item = options.item};
  guide::Deadline deadline{options.timeout};
  uint64_t max_steps = options.max_steps.value_or(Budget::kDefaultSteps);
  uint64_t users_walked = 0;

  void run() {
    const std::vector<std::string> users = survey();
    if (options.figures_only) return;
    if (users.empty()) {
      guidance.warnings.push_back(fmt::format("no user in the sample has a friend{}",
                                              base.keywords.empty() ? "" : " and a keyword given"));
      return;
    }
    base.user = users.front();
    add_sizes(users);
    add_queries(users);
  }

  uint64_t steps(uint64_t share) const { return std::max<uint64_t>(max_steps / share, 1); }

  Query limited(uint64_t most_steps, std::optional<double> timeout) const {
    Query query = base;
    query.max_steps = most_steps;
    query.timeout = timeout;
    return query;
  }

  guide::Prober prober_with(uint64_t share, const guide::Deadline& until) const {
    return {database,
            limited(steps(share), until.remaining()),
            {.stop = options.stop, .reveal_keywords = !options.hide_keywords}};
  }

  std::vector<std::string> survey() {
    return DatabaseAccess::state(database).read([&](Reader& reader) {
      const Query query = limited(max_steps, options.timeout);
      const Criteria criteria =
          (options.user ? resolve : resolve_limits)(reader, query, guidance.warnings, {});
      warn_of_unknown_keywords(reader, query, criteria, guidance.warnings);
      Budget budget(UINT64_MAX, deadline.remaining(), options.stop);
      Budget for_distances(steps(kShareOfDistances), deadline.part(0.5).remaining(), options.stop);
      return guide::survey(reader, criteria, budget, for_distances, guidance);
    });
  }

  Guidance::Size median_size(const guide::Prober& prober, Query query,
                             std::span<const std::string> users) {
    const auto ask = [&](uint64_t share) {
      if (users_walked / kUsersWalkedPerStep > max_steps) throw Stopped{StopCause::MaxSteps};
      Answer answer = prober.run(query, steps(share * users.size()));
      if (answer.stopped_by == "timeout") throw Stopped{StopCause::Timeout};
      users_walked += answer.stats.candidates;
      return answer;
    };
    std::vector<uint64_t> found;
    std::vector<uint64_t> bounds;
    for (const std::string& user : users) {
      query.user = user;
      Answer answer = ask(kShareOfSizing);
      // Around a hub, the first budget ends when the search has seen only a few of the candidates.
      if (answer.stopped_by == "max_steps" && 2 * answer.members.size() < answer.upper_bound) {
        answer = ask(kShareOfSizingAgain);
      }
      found.push_back(answer.members.size());
      bounds.push_back(answer.upper_bound);
    }
    std::ranges::sort(found);
    std::ranges::sort(bounds);
    // A community within fewer hops is one within more.
    const uint64_t members = std::max(found[users.size() / 2],
                                      guidance.sizes.empty() ? 0 : guidance.sizes.back().members);
    const uint64_t bound = bounds[users.size() / 2];
    return {query.k, query.max_hops.value_or(0), members, members == bound, bound};
  }

  /// At k = 3, or at 2 where that gives nothing.
  void add_sizes(std::span<const std::string> users) {
    std::vector<std::string> typical(std::min(users.size(), kUsersSized));
    for (size_t i = 0; i < typical.size(); ++i) {
      typical[i] = users[(2 * i + 1) * users.size() / (2 * typical.size())];
    }
    const guide::Prober prober = prober_with(kShareOfSizingAgain, deadline.part(0.5));
    std::vector<Guidance::Size>& sizes = guidance.sizes;
    try {
      Query query = base;
      for (query.k = 3; query.k >= 2 && sizes.empty(); --query.k) {
        for (int hops = 1; hops <= kMostHopsSized; ++hops) {
          query.max_hops = hops;
          sizes.push_back(median_size(prober, query, typical));
        }
        if (sizes.back().members == 0) sizes.clear();
      }
    } catch (const Stopped& stopped) {
      guidance.warnings.push_back(
          stop_warning("the search for sizes", stopped.cause, "some numbers of hops have none"));
    }
  }

  void add_queries(std::span<const std::string> users) {
    guide::Prober prober = prober_with(kShareOfTrial, deadline);
    for (const std::string& user : users.first(std::min(users.size(), kUsersAsked))) {
      base.user = user;
      auto queries = guide::ready_queries(prober, base, options.size);
      if (queries.size() > guidance.queries.size()) guidance.queries = std::move(queries);
      if (guidance.queries.size() >= kEnoughQueries) break;
    }
    if (deadline.has_passed()) {
      guidance.warnings.push_back(stop_warning("the search for queries", StopCause::Timeout,
                                               "there may be more and tighter ones"));
    } else if (guidance.queries.empty()) {
      guidance.warnings.push_back(why_no_query(prober));
    }
  }

  std::string why_no_query(const guide::Prober& prober) const {
    const std::string wanted =
        options.size ? fmt::format("a community of {} or more", *options.size) : "a community";
    std::string undecided = stop_warning("the search for limits that give " + wanted,
                                         StopCause::MaxSteps, "there is no query");
    if (!options.user) {
      return prober.doubts() > 0 ? undecided : "none of the users who were tried has " + wanted;
    }
    Query loosest = base;
    loosest.k = 2;
    loosest.max_hops.reset();
    const Answer answer = prober.run(loosest, steps(kShareOfTrial));
    if (answer.upper_bound >= options.size.value_or(2)) return undecided;
    return fmt::format("no limits give {}: {}", wanted,
                       answer.members.empty()
                           ? answer.reason
                           : fmt::format("the loosest give {}", answer.members.size()));
  }
};

}  // namespace

Guidance suggest(const Database& database, const SuggestOptions& options) {
  if (options.size && *options.size < 2) {
    throw Error(ErrorKind::InvalidArgument,
                fmt::format("size is {}, but must be 2 or more", *options.size));
  }
  Guidance guidance{.log = summarize_log(
                        options.log, DatabaseAccess::state(database).manifest.roads.journeys.cost)};
  if (options.user) guidance.user = trim(*options.user);
  try {
    Suggester{database, options, guidance}.run();
  } catch (const Stopped& stopped) {
    guidance.warnings.push_back(stop_warning("the survey of users", stopped.cause,
                                             "most figures and all queries are missing"));
  }
  if (options.user && options.hide_keywords) guidance.keywords.clear();
  if (options.stop.stop_requested()) throw Error(ErrorKind::Cancelled, "stopped");
  return guidance;
}

}  // namespace kith
