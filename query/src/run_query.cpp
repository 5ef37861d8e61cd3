#include "query/src/run_query.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "kith/filter.h"
#include "query/src/details.h"
#include "query/src/filter/filters.h"
#include "query/src/filter/walk.h"
#include "query/src/paper/refinement.h"
#include "query/src/visits/meeting_places.h"
#include "query/src/visits/regulars.h"
#include "storage/src/layout/catalog/catalog_entries.h"
#include "storage/src/layout/model/text.h"

namespace kith {
namespace {

/// If the query's own user is why there is no community, notes that as the reason.
void explain_by_the_user(QueryContext& context) {
  const Criteria& criteria = context.criteria;
  uint32_t highest_truss = 0;
  bool all_unreachable = true;
  const auto tally = [&](const Friendship& friendship) {
    highest_truss = std::max(highest_truss, friendship.truss);
    all_unreachable = all_unreachable && friendship.least_distance == DistanceScale::kNoRoute;
  };
  AdjacencyReader& adjacency = context.adjacency;
  adjacency.for_each_friendship(criteria.user, std::min(criteria.k, kLeastHeadTruss), tally);
  if (highest_truss == 0) adjacency.for_each_friendship(criteria.user, 2, tally);
  if (highest_truss < criteria.k) {
    context.empty_reason.note(highest_truss == 0 ? Obstacle::NoFriends : Obstacle::OwnTruss);
  } else if (all_unreachable && criteria.max_stored_distance().is_set()) {
    context.empty_reason.note(Obstacle::NoRoute);
  } else if (!criteria.with.empty()) {
    context.empty_reason.note(Obstacle::With);
  }
}

class QueryRun {
 public:
  QueryRun(Reader& reader, const Query& query, const QueryOptions& options,
           const Thresholds& thresholds, ThreadAllowance threads, HeadStart& start)
      : query_(query),
        options_(options),
        meter_(reader, options, &query, Phase::Lookup),
        budget_(query.max_steps.value_or(Budget::kDefaultSteps), query.timeout, options.stop,
                std::move(threads)),
        criteria_(resolve(reader, query, answer_.warnings, options.experiment)),
        context_{reader, criteria_, budget_, meter_, thresholds},
        pruning_(options.experiment),
        findings_(start.findings),
        most_listed_(start.most_listed) {
    criteria_.also_bars = start.outdone;
    prepare_experiment(reader, criteria_);
  }

  Answer run(std::optional<Filtered> filtered) {
    findings_.bound = std::min<uint64_t>(findings_.bound, context_.reader.manifest.social.users);
    std::optional<StopCause> stop;
    try {
      search(filtered);
    } catch (const Stopped& stopped) {
      stop = stopped.cause;
    }
    meter_.enter(Phase::Lookup);
    report_community(stop);
    report_cost(filtered ? filtered->shared : std::nullopt);
    meter_.finish();
    return std::move(answer_);
  }

 private:
  bool is_settled() const {
    return !findings_.members.empty() && findings_.members.size() >= findings_.bound;
  }

  void search(std::optional<Filtered>& filtered) {
    meter_.enter(Phase::Filter);
    if (options_.filter != nullptr && !filtered) {
      filtered = {std::string(options_.filter->name()),
                  filter_by_custom(context_.reader, criteria_, query_, *options_.filter), pruning_};
    }
    const Method method = options_.method == Method::Auto && !filtered
                              ? choose_method(context_.reader, criteria_)
                              : options_.method;
    answer_.stats.method = filtered ? filtered->method : to_string(method);
    if (filtered) pruning_ = filtered->pruning;
    if (is_settled()) return;
    if (criteria_.needs_keyword &&
        !context_.adjacency.has_any_keyword(criteria_.user, criteria_.keywords)) {
      context_.empty_reason.note(Obstacle::OwnKeywords);
      if (!filtered) pruning_.count(Rule::UserKeyword);
      findings_.bound = 0;
      return;
    }
    if (const UserLimit* unmet = criteria_.unmet_limit(context_.reader, criteria_.user)) {
      context_.empty_reason.note(unmet->field);
      findings_.bound = 0;
      return;
    }
    TieGraph graph;
    // Refinement enforces every rule itself, except the one on keywords.
    if (method == Method::Walk && !filtered && pruning_.uses(Rule::UserKeyword)) {
      graph = walk(context_, pruning_);
      answer_.stats.candidates = graph.size();
    } else {
      std::vector<UserId> candidates = filtered ? std::move(filtered->candidates) : filter(method);
      if ((method == Method::Index || method == Method::RIndex) && options_.filter == nullptr) {
        drop_by_checkin_bound(context_.reader, criteria_, pruning_, budget_, candidates);
      }
      graph = gather(candidates);
    }
    meter_.enter(Phase::Search);
    findings_.bound = std::min<uint64_t>(findings_.bound, graph.size());
    if (is_settled() || !drop_by_visits(context_, graph)) return;
    refine(context_, std::move(graph), findings_);
    if (findings_.members.empty()) explain_by_the_user(context_);
  }

  std::vector<UserId> filter(Method method) {
    Reader& reader = context_.reader;
    if (method == Method::Walk) return walk(context_, pruning_).users;
    if (method != Method::Greedy)
      return filter_by_index(reader, criteria_, pruning_, budget_, method);
    return filter_greedily(reader, criteria_, pruning_, budget_, context_.distances);
  }

  TieGraph gather(const std::vector<UserId>& candidates) {
    answer_.stats.candidates = candidates.size();
    findings_.bound = std::min<uint64_t>(findings_.bound, candidates.size() + 1);
    explain_by_the_filter();
    meter_.enter(Phase::Search);
    return read_candidates(context_, candidates);
  }

  /// Notes the limits by which the filter dropped anything. The one that dropped most comes last.
  void explain_by_the_filter() {
    const auto drops = [&](Rule user, Rule node) {
      return pruning_.dropped(user) + pruning_.dropped(node);
    };
    std::array tallies = {
        std::pair(drops(Rule::UserKeyword, Rule::NodeKeyword), Obstacle::Keywords),
        std::pair(drops(Rule::UserDistance, Rule::NodeDistance), Obstacle::Distance),
        std::pair(drops(Rule::UserInfluence, Rule::NodeInfluence), Obstacle::Influence)};
    std::ranges::sort(tallies);
    for (const auto& [count, obstacle] : tallies) {
      if (count > 0) context_.empty_reason.note(obstacle);
    }
  }

  void report_community(std::optional<StopCause> stop) {
    answer_.user = trim(query_.user);
    answer_.upper_bound = std::max<uint64_t>(findings_.bound < criteria_.k ? 0 : findings_.bound,
                                             findings_.members.size());
    if (!stop) answer_.upper_bound = findings_.members.size();
    answer_.proven = answer_.upper_bound == findings_.members.size();
    if (!answer_.proven) answer_.stopped_by = name_of(*stop);
    if (!criteria_.experiment.is_exact() && !findings_.members.empty()) mark_as_papers_set(answer_);
    if (query_.max_size) answer_.tightest = findings_.members.empty() ? answer_.proven : !stop;
    if (options_.meet > 0) answer_.meet.emplace();
    if (!findings_.members.empty()) {
      if (findings_.members.size() <= most_listed_) report_members();
    } else if (answer_.proven) {
      answer_.reason_code = context_.empty_reason.code();
      answer_.reason = context_.empty_reason.reason(query_);
    } else {
      answer_.reason_code = "stopped";
      answer_.reason =
          "the search stopped before it found a community; a higher max_steps or "
          "timeout, or tighter limits, may find one";
    }
  }

  void report_members() {
    const std::vector<UserId>& members = findings_.members;
    std::vector<std::string> ids = read_ids(context_.reader.catalog, members);
    std::vector<uint32_t> order(members.size());
    std::iota(order.begin(), order.end(), 0U);
    std::ranges::sort(order, {}, [&](uint32_t i) {
      return std::pair(members[i] != criteria_.user, std::string_view(ids[i]));
    });
    answer_.members.reserve(members.size());
    for (const uint32_t i : order) answer_.members.push_back(std::move(ids[i]));
    if (!describes()) return;
    meter_.enter(Phase::Details);
    std::vector<UserId> listed(members.size());
    std::ranges::transform(order, listed.begin(), [&](uint32_t i) { return members[i]; });
    report_details(listed);
  }

  bool describes() const { return options_.details || options_.meet > 0; }

  /// Details and places to meet have a budget of their own, but share the timeout.
  void report_details(std::span<const UserId> members) {
    std::optional<double> seconds_left = query_.timeout;
    if (seconds_left) *seconds_left -= static_cast<double>(meter_.total().micros) / 1e6;
    Budget budget(steps_of_details(query_), seconds_left, options_.stop);
    Reader& reader = context_.reader;
    // Judging every pair is no part of the paper's method, and would take Dijkstra seconds.
    if (!criteria_.experiment.is_exact()) reader.uses_road_graph = false;
    if (options_.meet > 0) {
      answer_.meet = find_meeting_places(reader, criteria_.counted, members, options_.meet, budget,
                                         answer_.warnings);
    }
    if (!options_.details) return;
    describe_answer(reader, criteria_, members, budget, answer_);
    if (!criteria_.experiment.is_exact())
      answer_.violations = find_violations(*answer_.details, criteria_);
  }

  void report_cost(const std::optional<Cost>& shared) {
    if (options_.explain) {
      Explanation& explanation = answer_.explanation.emplace();
      for (size_t rule = 0; rule < kRuleCount; ++rule) {
        explanation.drops.push_back(
            {static_cast<Rule>(rule), pruning_.dropped(static_cast<Rule>(rule))});
      }
      explanation.searched = findings_.searched;
      explanation.phases = meter_.phases();
      if (!describes()) explanation.phases.pop_back();
      if (shared) add_cost(explanation.phases[static_cast<size_t>(Phase::Filter)].cost, *shared);
    }
    static_cast<Cost&>(answer_.stats) = meter_.total();
    answer_.stats.steps = budget_.steps();
    answer_.stats.shared = shared;
    if (shared) add_cost(answer_.stats, *shared);
  }

  const Query& query_;
  const QueryOptions& options_;
  Answer answer_;
  Meter meter_;
  Budget budget_;
  Criteria criteria_;
  QueryContext context_;
  Pruning pruning_;
  Findings& findings_;
  uint64_t most_listed_;
};

}  // namespace

Answer run_query(Reader& reader, const Query& query, const QueryOptions& options,
                 std::optional<Filtered> filtered, const Thresholds& thresholds,
                 ThreadAllowance threads) {
  if (!threads) threads = [&] { return options.threads; };
  if (options.cold && options.filter != nullptr) options.filter->clear_caches();
  HeadStart none;
  return QueryRun(reader, query, options, thresholds, std::move(threads), none)
      .run(std::move(filtered));
}

Answer run_query_from(HeadStart& start, Reader& reader, const Query& query,
                      const QueryOptions& options, ThreadAllowance threads) {
  return QueryRun(reader, query, options, kDefaultThresholds, std::move(threads), start).run({});
}

}  // namespace kith
