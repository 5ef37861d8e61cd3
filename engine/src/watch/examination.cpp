#include "engine/src/watch/examination.h"

#include <algorithm>
#include <chrono>
#include <new>
#include <type_traits>
#include <utility>

#include "engine/src/database/database_state.h"
#include "engine/src/watch/dependencies.h"
#include "engine/src/watch/gaps.h"
#include "query/src/filter/walk.h"
#include "query/src/refine/refine.h"
#include "query/src/run_query.h"
#include "storage/src/layout/catalog/catalog_entries.h"
#include "storage/src/layout/model/text.h"

namespace kith::watch {
namespace {

/// An event need not wait for the proof that its members have the most ties.
constexpr uint64_t kStepsForTies = 50;
constexpr uint64_t kStepsForReach = 200;

Criteria criteria_of(Reader& reader, const Question& question, uint32_t k) {
  std::vector<std::string> warnings;
  Criteria criteria = question.groups ? resolve_limits(reader, question.query, warnings)
                                      : resolve(reader, question.query, warnings);
  if (question.groups) criteria.without = resolve_without(reader, question.query);
  criteria.k = std::max(criteria.k, k);
  return criteria;
}

class Examiner {
 public:
  Examiner(const Database& database, const Question& question, const Told& told,
           const Allowance& allowance)
      : database_(database), question_(question), told_(told), allowance_(allowance) {}

  Examination run(const Doubts& doubts) {
    if (std::optional<std::string> id = missing_user()) {
      // Having no members would say that the query can be asked again.
      std::vector<std::string> warnings;
      state().read([&](Reader& reader) { return resolve_limits(reader, query_, warnings); });
      return {Missing{*std::move(id)}};
    }
    const std::optional<bool> stands = judge(doubts);
    if (stands == true) return {Holds{}};
    if (!allowance_.may_search) return mend();
    if (!stands && !allowance_.is_whole()) return {Undecided{}};
    return question_.groups ? search_groups() : search();
  }

 private:
  std::optional<std::string> missing_user() const {
    if (question_.groups) return std::nullopt;
    return state().read([&](Reader& reader) -> std::optional<std::string> {
      if (!find_user(reader.catalog, trim(query_.user))) return std::string(trim(query_.user));
      for (const std::string& id : query_.with) {
        if (!find_user(reader.catalog, trim(id))) return std::string(trim(id));
      }
      return std::nullopt;
    });
  }

  /// Returns work(context), unless the allowance runs out first.
  template <class Work>
  std::optional<std::invoke_result_t<Work, QueryContext&>> attempt(const Question& question,
                                                                   Work work) const {
    try {
      return state().read([&](Reader& reader) {
        const Criteria criteria = criteria_of(reader, question, told_.k);
        Budget budget(std::min(allowance_.steps, Budget::kDefaultSteps), allowance_.seconds,
                      allowance_.stop);
        Meter meter(reader, false);
        QueryContext context{reader, criteria, budget, meter};
        return work(context);
      });
    } catch (const Stopped&) {
      return std::nullopt;
    }
  }

  /// Whether what was told stands without a search, unless the allowance runs out first.
  std::optional<bool> judge(const Doubts& doubts) const {
    const bool can_grow = !question_.is_full(told_);
    if (can_grow && doubts.search) return false;
    if (question_.groups && (doubts.membership || !doubts.moved.empty())) return false;
    return attempt(question_, [&](QueryContext& context) {
      return !(can_grow && has_a_lead(context, doubts.leads)) && are_community(context, doubts);
    });
  }

  /// Members who were at their cap, and are no community any more, mostly lack only one or two.
  Examination mend() const {
    if (!question_.is_full(told_) || query_.k == kHighestK) return {Undecided{}};
    const auto ids_after = [](QueryContext& context) {
      std::vector<UserId> members = fill_gaps(context);
      if (members.empty()) return std::vector<std::string>();
      std::iter_swap(members.begin(), std::ranges::find(members, context.criteria.user));
      std::vector<std::string> ids = read_ids(context.reader.catalog, members);
      std::sort(ids.begin() + 1, ids.end());
      return ids;
    };
    std::optional<std::vector<std::string>> ids = attempt({.query = preferring()}, ids_after);
    if (!ids || ids->empty()) return {Undecided{}};
    return {Answer{.members = *std::move(ids), .proven = true}, true};
  }

  Query preferring() const {
    Query query = query_;
    query.prefer.insert(query.prefer.begin(), told_.members.begin(), told_.members.end());
    return query;
  }

  bool has_a_lead(QueryContext& context, std::span<const UserPair> leads) const {
    std::optional<UserId> asker;
    if (!question_.groups) asker = context.criteria.user;
    std::vector<UserId> users;
    for (const auto& [a, b] : leads) users.insert(users.end(), {a, b});
    std::ranges::sort(users);
    users.erase(std::ranges::unique(users).begin(), users.end());
    users = admitted(context, std::move(users), asker);
    const auto is_in = [&](UserId user) { return std::ranges::binary_search(users, user); };
    return std::ranges::any_of(leads,
                               [&](UserPair lead) { return is_in(lead.a) && is_in(lead.b); });
  }

  bool are_community(QueryContext& context, const Doubts& doubts) const {
    if (told_.members.empty()) return true;
    if (!doubts.membership) {
      return std::ranges::all_of(doubts.moved, [&](UserId moved) {
        return admitted(context, doubts.members, moved).size() == doubts.members.size();
      });
    }
    std::vector<UserId> members = known_users(context.reader, told_.members);
    std::ranges::sort(members);
    return members.size() == told_.members.size() && is_community(context, members);
  }

  std::optional<double> timeout() const {
    if (!allowance_.seconds) return query_.timeout;
    return std::min(*allowance_.seconds, query_.timeout.value_or(kInfinity));
  }

  Examination search() const {
    Query query = preferring();
    const uint64_t own_steps = query.max_steps.value_or(Budget::kDefaultSteps);
    query.max_steps = std::min(own_steps, allowance_.steps);
    query.timeout = timeout();
    HeadStart start{.work_for_ties = kStepsForTies * Budget::kWorkPerStep};
    Answer answer = state().read([&](Reader& reader) {
      return run_query_from(start, reader, query, {.stop = allowance_.stop});
    });
    if (answer.proven && answer.undecided.empty()) return {std::move(answer), true};
    const bool is_final = allowance_.is_whole() ||
                          (own_steps <= allowance_.steps && answer.stopped_by == "max_steps");
    if (!is_final) return {Undecided{}, true};
    // A search that was cut short may have missed the members, who then still stand.
    const bool is_no_better =
        std::pair(answer.k.value_or(0), answer.members.size()) <=
        std::pair(answer.k ? static_cast<int>(told_.k) : 0, told_.members.size());
    if (is_no_better && !told_.members.empty() && judge({.membership = true}) == true) {
      return {Holds{}, true};
    }
    return {std::move(answer), true};
  }

  Examination search_groups() const {
    GroupOptions options = question_.groups.value();
    options.stop = allowance_.stop;
    options.since = told_.groups;
    Query limits = query_;
    limits.timeout = timeout();
    const auto start = std::chrono::steady_clock::now();
    Groups groups = find_groups(database_, limits, options);
    const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
    if (time.count() >= allowance_.seconds.value_or(kInfinity)) return {Undecided{}, true};
    if (groups.stopped_by != name_of(StopCause::Timeout)) {
      return {std::move(groups), true, time.count()};
    }
    return {
        Error(ErrorKind::LimitExceeded, stop_warning("the search for groups", StopCause::Timeout,
                                                     "it cannot tell what changed")),
        true};
  }

  DatabaseAccess::State& state() const { return DatabaseAccess::state(database_); }

  const Database& database_;
  const Question& question_;
  const Query& query_ = question_.query;
  const Told& told_;
  const Allowance& allowance_;
};

/// It is a walk of one hop fewer. The user's friends are first held against the exact distances,
/// since a hub among them who can be no member would bring many changes within reach.
std::vector<UserId> walk_within_reach(Reader& reader, Criteria criteria) {
  Budget budget(kStepsForReach, std::nullopt, {});
  Meter meter(reader, false);
  QueryContext context{reader, criteria, budget, meter};
  std::vector<UserId> friends;
  context.adjacency.for_each_friendship(criteria.user, criteria.k, [&](const Friendship& one) {
    if (!criteria.max_stored_distance().surely_beyond(one.least_distance))
      friends.push_back(one.other);
  });
  if (friends.size() > kMostInReach) return {kEveryone};
  std::ranges::sort(friends);
  std::vector<UserId> let_in = friends;
  budget.try_within(budget.remaining() / 2,
                    [&] { let_in = admitted(context, friends, criteria.user); });
  size_t met = 0;
  criteria.also_bars = [&](UserId user) {
    if (++met > 4 * kMostInReach) throw Stopped{StopCause::Size};
    return std::ranges::binary_search(friends, user) && !std::ranges::binary_search(let_in, user);
  };
  criteria.min_influence = 0;
  if (criteria.max_hops != kAnyHops) --criteria.max_hops;
  Pruning every_rule;
  std::vector<UserId> reach = walk(context, every_rule).users;
  return reach.size() <= kMostInReach ? reach : std::vector{kEveryone};
}

}  // namespace

Examination examine(const Database& database, const Question& question, const Told& told,
                    const Doubts& doubts, const Allowance& allowance) {
  try {
    if (!question.near_venue.empty()) {
      return examine(database, question.located_in(database), told, doubts, allowance);
    }
    return Examiner(database, question, told, allowance).run(doubts);
  } catch (const Error& error) {
    return {error};
  } catch (const std::bad_alloc&) {
    return {Error(ErrorKind::LimitExceeded, "out of memory")};
  }
}

std::vector<UserId> find_reach(const Database& database, const Question& question, uint32_t k) {
  if (question.groups) return {kEveryone};
  try {
    if (!question.near_venue.empty()) return find_reach(database, question.located_in(database), k);
    return DatabaseAccess::state(database).read([&](Reader& reader) {
      Criteria criteria = criteria_of(reader, question, k);
      return criteria.max_hops <= 1 ? std::vector{criteria.user}
                                    : walk_within_reach(reader, std::move(criteria));
    });
  } catch (const Stopped&) {
    return {kEveryone};
  } catch (const Error&) {
    return {kEveryone};  // The search reports the error.
  }
}

}  // namespace kith::watch
