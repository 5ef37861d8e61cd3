#include "query/src/run_query.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <set>
#include <utility>

#include "kith/filter.h"
#include "query/src/context/topic_weights.h"
#include "query/src/details.h"
#include "query/src/filter/filters.h"
#include "query/src/filter/walk.h"
#include "query/src/highest_k.h"
#include "query/src/paper/refinement.h"
#include "query/src/refine/peel.h"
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

bool describes(const QueryOptions& options) { return options.details || options.meet > 0; }

/// A part of the budget can run out while the whole does not, and then there is no `stop`.
void leave_undecided(Answer& answer, const std::string& field, std::optional<StopCause> stop,
                     std::string_view effect) {
  answer.undecided.push_back(field);
  answer.warnings.push_back(
      stop_warning("the search for `" + field + '`', stop.value_or(StopCause::MaxSteps), effect));
}

/// What an answer shares with its alternatives.
struct QueryTask {
  Reader& reader;
  const Query& query;
  const QueryOptions& options;
  const Thresholds& thresholds;
  Meter meter{reader, options, &query, Phase::Lookup};
};

/// The search for one answer.
class QueryRun {
 public:
  QueryRun(QueryTask& task, Budget& budget, HeadStart& start)
      : query_(task.query),
        options_(task.options),
        meter_(task.meter),
        budget_(budget),
        criteria_(resolve(task.reader, query_, answer_.warnings, options_.experiment)),
        context_{task.reader, criteria_, budget_, meter_, task.thresholds},
        pruning_(options_.experiment),
        start_(start) {
    criteria_.also_bars = start.outdone;
    warn_of_unknown_keywords(task.reader, query_, criteria_, answer_.warnings);
    prepare_experiment(task.reader, criteria_);
  }

  Answer run(std::optional<Filtered> filtered) {
    findings_.bound = std::min<uint64_t>(findings_.bound, context_.reader.manifest.social.users);
    try {
      search(filtered);
    } catch (const Stopped& stopped) {
      stop_ = stopped.cause;
    }
    budget_.wait_for_first_answer({});
    meter_.enter(Phase::Lookup);
    report_community(stop_);
    report_choices(stop_);
    if (options_.explain) report_drops();
    return std::move(answer_);
  }

  std::optional<StopCause> stop() const { return stop_; }

  /// The members whom an alternative may not have.
  std::vector<UserId> optional_members() const {
    std::vector<UserId> members = findings_.members;
    std::erase_if(members, [&](UserId member) {
      return member == criteria_.user || std::ranges::binary_search(criteria_.with, member);
    });
    return members;
  }

 private:
  bool is_settled() const {
    return !findings_.members.empty() && findings_.members.size() >= findings_.bound;
  }

  Query query_with_its_k() const {
    Query query = query_;
    query.k = static_cast<int>(criteria_.k);
    return query;
  }

  void search(std::optional<Filtered>& filtered) {
    meter_.enter(Phase::Filter);
    if (options_.filter != nullptr && !filtered) {
      filtered = {
          std::string(options_.filter->name()),
          filter_by_custom(context_.reader, criteria_, query_with_its_k(), *options_.filter),
          pruning_};
    }
    const Method method = options_.method == Method::Auto && !filtered
                              ? choose_method(context_.reader, criteria_)
                              : options_.method;
    answer_.stats.method = filtered ? filtered->method : to_string(method);
    if (filtered) pruning_ = filtered->pruning;
    if (is_settled()) return;
    budget_.wait_for_first_answer([this] { return findings_.members.empty(); });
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
    if (query_.k == kHighestK) {
      meter_.enter(Phase::Search);
      is_k_highest_ = raise_k(
          context_, criteria_, findings_,
          filtered ? std::optional(std::span<const UserId>(filtered->candidates)) : std::nullopt);
      meter_.enter(Phase::Filter);
    }
    TieGraph graph;
    // Refinement enforces every rule itself, except the one on keywords.
    if (method == Method::Walk && !filtered && pruning_.uses(Rule::UserKeyword)) {
      graph = walk(context_, pruning_, early_search());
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
    if (!criteria_.prefer.empty()) {
      refine_preferring(context_, graph, findings_, start_.work_for_ties);
    } else {
      if (query_.max_size && !findings_.members.empty() && !findings_.ties) {
        findings_.ties = count_ties(graph, findings_.members, criteria_.k);
      }
      refine(context_, std::move(graph), findings_);
    }
    if (findings_.members.empty()) explain_by_the_user(context_);
  }

  /// Under `prefer` the ties count last, so they cannot show whom to leave unread.
  EarlySearch early_search() {
    if (!criteria_.experiment.is_exact() || !findings_.members.empty()) return {};
    if (!criteria_.prefer.empty()) findings_.counts_ties = false;
    return {[this](TieGraph part) { return search_part(context_, std::move(part), findings_); },
            query_.max_size && criteria_.prefer.empty(), context_.thresholds};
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
    const uint64_t bound = std::min<uint64_t>(findings_.bound, criteria_.max_size);
    answer_.upper_bound =
        std::max<uint64_t>(bound < criteria_.k ? 0 : bound, findings_.members.size());
    if (!stop) answer_.upper_bound = findings_.members.size();
    answer_.proven = answer_.upper_bound == findings_.members.size();
    if (!answer_.proven) answer_.stopped_by = name_of(*stop);
    if (!criteria_.experiment.is_exact() && !findings_.members.empty()) mark_as_papers_set(answer_);
    if (query_.max_size) answer_.tightest = findings_.members.empty() ? answer_.proven : !stop;
    if (options_.meet > 0) answer_.meet.emplace();
    if (!findings_.members.empty()) {
      if (findings_.members.size() <= start_.most_listed) report_members();
    } else if (answer_.proven) {
      answer_.reason_code = context_.empty_reason.code();
      answer_.reason = context_.empty_reason.reason(query_, criteria_.k);
      if (context_.empty_reason.has(Obstacle::Influence)) {
        answer_.reason += range_of_influence(context_.reader.manifest, criteria_.weights);
      }
    } else {
      answer_.reason_code = "stopped";
      answer_.reason =
          "the search stopped before it found a community; a higher max_steps or "
          "timeout, or tighter limits, may find one";
    }
  }

  void report_choices(std::optional<StopCause> stop) {
    const std::vector<UserId>& members = findings_.members;
    if (members.empty() && answer_.proven) return;
    if (query_.k == kHighestK) {
      if (!members.empty()) answer_.k = static_cast<int>(criteria_.k);
      if (!is_k_highest_) leave_undecided(answer_, "k", stop, "a higher k may have an answer");
    }
    const auto is_member = [&](UserId user) { return std::ranges::binary_search(members, user); };
    if (stop && !findings_.keeps_preferred && !std::ranges::all_of(criteria_.prefer, is_member)) {
      leave_undecided(answer_, "prefer", stop, "another community may keep more of the preferred");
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
    if (!describes(options_)) return;
    meter_.enter(Phase::Details);
    std::vector<UserId> listed(members.size());
    std::ranges::transform(order, listed.begin(), [&](uint32_t i) { return members[i]; });
    report_details(listed);
  }

  /// Details and places to meet have a budget of their own, but share the timeout.
  void report_details(std::span<const UserId> members) {
    std::optional<double> seconds_left = query_.timeout;
    if (seconds_left) *seconds_left -= static_cast<double>(meter_.total().micros) / 1e6;
    Budget budget(steps_of_details(query_), seconds_left, options_.stop);
    Reader& reader = context_.reader;
    // Judging every pair is no part of the paper's method, and would take Dijkstra seconds.
    if (!criteria_.experiment.is_exact()) reader.uses_road_graph = false;
    if (options_.meet > 0) {
      answer_.meet = find_meeting_places(reader, criteria_.counted, members, options_.meet,
                                         options_.meet_categories, budget, answer_.warnings);
    }
    if (!options_.details) return;
    describe_answer(reader, criteria_, members, budget, answer_);
    if (!criteria_.experiment.is_exact())
      answer_.violations = find_violations(*answer_.details, criteria_);
  }

  void report_drops() {
    Explanation& explanation = answer_.explanation.emplace();
    for (size_t rule = 0; rule < kRuleCount; ++rule) {
      explanation.drops.push_back(
          {static_cast<Rule>(rule), pruning_.dropped(static_cast<Rule>(rule))});
    }
    explanation.searched = findings_.searched;
  }

  const Query& query_;
  const QueryOptions& options_;
  Answer answer_;
  Meter& meter_;
  Budget& budget_;
  Criteria criteria_;
  QueryContext context_;
  Pruning pruning_;
  HeadStart& start_;
  Findings& findings_ = start_.findings;
  std::optional<StopCause> stop_;
  bool is_k_highest_ = false;
};

/// They share a second budget, so that the answer is the same with them as without. Each but the
/// last may spend half of what is left.
void add_alternatives(QueryTask& task, const Budget& unspent, std::vector<UserId> taken,
                      Answer& answer) {
  uint64_t work = unspent.remaining();
  std::vector<UserId> barred;
  std::optional<StopCause> stop;
  bool is_decided = true;
  const std::set<std::string_view> warned(answer.warnings.begin(), answer.warnings.end());
  for (uint64_t left = task.query.alternatives.value_or(0); left > 0 && !taken.empty(); --left) {
    barred.insert(barred.end(), taken.begin(), taken.end());
    std::ranges::sort(barred);
    HeadStart start{
        .outdone = [&](UserId user) { return std::ranges::binary_search(barred, user); }};
    Budget budget = unspent.part(left > 1 ? work / 2 : work, true);
    QueryRun run(task, budget, start);
    Answer other = run.run({});
    taken = run.optional_members();
    work -= std::min(work, budget.spent());
    answer.stats.steps += budget.steps();
    is_decided = is_decided && other.proven && other.undecided.empty();
    if (!other.proven) stop = run.stop();
    if (other.members.empty()) break;
    other.stats = {};
    other.explanation.reset();
    std::erase_if(other.warnings, [&](const std::string& one) { return warned.contains(one); });
    answer.alternatives.push_back(std::move(other));
  }
  if (!is_decided)
    leave_undecided(answer, "alternatives", stop, "there may be more or better ones");
}

void report_cost(QueryTask& task, const std::optional<Cost>& shared, Answer& answer) {
  if (answer.explanation) {
    std::vector<Explanation::Phase>& phases = answer.explanation->phases;
    phases = task.meter.phases();
    if (!describes(task.options)) phases.pop_back();
    if (shared) add_cost(phases[static_cast<size_t>(Phase::Filter)].cost, *shared);
  }
  static_cast<Cost&>(answer.stats) = task.meter.total();
  answer.stats.shared = shared;
  if (shared) add_cost(answer.stats, *shared);
  task.meter.finish();
}

Answer run_task(QueryTask task, HeadStart& start, std::optional<Filtered> filtered,
                ThreadAllowance threads) {
  const Query& query = task.query;
  Budget budget(query.max_steps.value_or(Budget::kDefaultSteps), query.timeout, task.options.stop,
                std::move(threads));
  std::optional<Budget> unspent;
  if (query.alternatives) unspent = budget;
  const std::optional<Cost> shared = filtered ? filtered->shared : std::nullopt;
  QueryRun run(task, budget, start);
  Answer answer = run.run(std::move(filtered));
  answer.stats.steps = budget.steps();
  if (unspent) add_alternatives(task, *unspent, run.optional_members(), answer);
  report_cost(task, shared, answer);
  return answer;
}

}  // namespace

Answer run_query(Reader& reader, const Query& query, const QueryOptions& options,
                 std::optional<Filtered> filtered, const Thresholds& thresholds,
                 ThreadAllowance threads) {
  if (!threads) threads = [&] { return options.threads; };
  if (options.cold && options.filter != nullptr) options.filter->clear_caches();
  HeadStart none;
  return run_task({reader, query, options, thresholds}, none, std::move(filtered),
                  std::move(threads));
}

Answer run_query_from(HeadStart& start, Reader& reader, const Query& query,
                      const QueryOptions& options, ThreadAllowance threads) {
  return run_task({reader, query, options, kDefaultThresholds}, start, {}, std::move(threads));
}

}  // namespace kith
