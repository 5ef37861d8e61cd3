// find_groups: finds who is eligible, packs them into communities, and describes those.
#include <algorithm>
#include <bit>
#include <iterator>
#include <numeric>
#include <tuple>
#include <unordered_set>
#include <utility>

#include "engine/src/guide/groups/groups.h"
#include "kith/messages.h"
#include "query/src/context/invalid.h"
#include "query/src/visits/regulars.h"
#include "storage/src/layout/catalog/catalog_entries.h"
#include "storage/src/layout/social/adjacency.h"

namespace kith {
namespace {

/// In ascending order. The index can narrow them down only for a mean over all check-ins, because
/// that is all that it bounds.
std::vector<UserId> users_to_consider(Reader& reader, const Criteria& criteria, Budget& budget) {
  if (criteria.near && !criteria.near->min_visits && !criteria.counted.is_set()) {
    return guide::users_perhaps_near(reader, criteria.near->point, criteria.near->within, budget);
  }
  std::vector<UserId> users(reader.manifest.social.users);
  for (uint32_t user = 0; user < users.size(); ++user) users[user] = UserId{user};
  return users;
}

/// The best-connected first. Users other than hubs are sorted only by the power of two of their
/// ties, so that the searches go through the pages mostly in order.
std::vector<UserId> rank_eligible(Reader& reader, const Criteria& criteria, Budget& budget) {
  AdjacencyReader adjacency(reader);
  std::vector<UserId> users;
  std::vector<uint32_t> possible_ties;
  for (const UserId user : users_to_consider(reader, criteria, budget)) {
    budget.watch(500);
    if (!criteria.admits(reader, adjacency, user)) continue;
    uint32_t ties = 0;
    adjacency.for_each_friendship(user, criteria.k, [&](const Friendship&) { ++ties; });
    if (ties == 0) continue;
    users.push_back(user);
    possible_ties.push_back(ties);
  }
  const std::vector<bool> passes = pass_by_visits(reader, criteria, users, budget);
  std::vector<size_t> order;
  for (size_t i = 0; i < users.size(); ++i) {
    if (passes[i]) order.push_back(i);
  }
  std::ranges::stable_sort(order, std::greater(), [&](size_t i) {
    return possible_ties[i] >= guide::kTiesOfHub ? possible_ties[i]
                                                 : std::bit_floor(possible_ties[i]);
  });
  std::vector<UserId> ranked(order.size());
  std::ranges::transform(order, ranked.begin(), [&](size_t i) { return users[i]; });
  return ranked;
}

/// Puts `members` in order of id, and returns the ids.
std::vector<std::string> sort_by_id(Reader& reader, std::vector<UserId>& members) {
  std::vector<std::string> ids = read_ids(reader.catalog, members);
  std::vector<std::pair<std::string, UserId>> named;
  for (size_t i = 0; i < ids.size(); ++i) named.emplace_back(std::move(ids[i]), members[i]);
  std::ranges::sort(named);
  for (size_t i = 0; i < ids.size(); ++i) std::tie(ids[i], members[i]) = std::move(named[i]);
  return ids;
}

guide::Packing pack_after_the_kept(DatabaseAccess::State& state, guide::PackingTask task) {
  if (!task.options.since) return guide::pack_communities(state, task);
  guide::Packing all =
      state.read([&](Reader& reader) { return guide::keep_earlier_groups(reader, task); });
  if (all.stopped_by || all.communities.size() >= task.max_groups) return all;
  task.max_groups -= all.communities.size();
  guide::Packing rest = guide::pack_communities(state, task);
  std::ranges::move(rest.communities, std::back_inserter(all.communities));
  all.stopped_by = rest.stopped_by;
  all.steps += rest.steps;
  return all;
}

/// The lower, the earlier it is listed.
double sort_key(const Groups::Group& group, GroupOrder order) {
  if (order == GroupOrder::Size) return -static_cast<double>(group.members.size());
  if (group.visits.empty()) return kInfinity;
  return order == GroupOrder::Distance
             ? std::ranges::max(group.distances)
             : -static_cast<double>(std::reduce(group.visits.begin(), group.visits.end()));
}

/// Keeps the first `most`. `members` is by group.
void sort_groups(GroupOrder order, uint64_t most, std::vector<Groups::Group>& groups,
                 std::vector<std::vector<UserId>>& members) {
  std::vector<std::pair<double, size_t>> keys;
  for (size_t i = 0; i < groups.size(); ++i) keys.emplace_back(sort_key(groups[i], order), i);
  std::ranges::sort(keys);
  keys.resize(std::min<uint64_t>(keys.size(), most));
  auto all_groups = std::exchange(groups, {});
  auto all_members = std::exchange(members, {});
  for (const auto& [key, i] : keys) {
    groups.push_back(std::move(all_groups[i]));
    members.push_back(std::move(all_members[i]));
  }
}

void check_earlier_groups(const std::vector<EarlierGroup>& groups) {
  std::unordered_set<std::string_view> keys;
  std::unordered_set<std::string_view> members;
  for (const EarlierGroup& group : groups) {
    require_valid(group.key.empty() || keys.insert(group.key).second,
                  "`since` has the key {} twice: give one earlier list", quote(group.key));
    for (const std::string& id : group.members) {
      if (members.insert(id).second) continue;
      throw_invalid("`since` lists user {} twice, but groups share no member", quote(id));
    }
  }
}

}  // namespace

void guide::check_group_options(const Query& limits, const GroupOptions& options) {
  require_valid(
      limits.user.empty() && limits.with.empty() && !limits.friends_only,
      "groups are around nobody in particular: leave out `user`, `with` and `friends_only`");
  require_valid(limits.prefer.empty() && !limits.alternatives && limits.k != kHighestK,
                "`prefer`, `alternatives` and `k=max` choose among one user's communities. For "
                "groups that last, use `since`");
  require_valid(options.min_size >= 2, "min_size is {}, but must be 2 or more", options.min_size);
  require_valid(options.max_groups >= 1, "max_groups is 0, but must be 1 or more");
  require_valid(options.order == GroupOrder::Size || limits.near,
                "this `order` goes by a place: give `near` and `within`");
  if (options.since) check_earlier_groups(*options.since);
}

Groups find_groups(const Database& database, const Query& limits, const GroupOptions& options) {
  DatabaseAccess::State& state = DatabaseAccess::state(database);
  guide::check_group_options(limits, options);
  const guide::Deadline deadline(limits.timeout);
  Groups groups;
  Criteria criteria;
  std::vector<UserId> ranked;
  try {
    state.read([&](Reader& reader) {
      criteria = resolve_limits(reader, limits, groups.warnings);
      criteria.without = resolve_without(reader, limits);
      warn_of_unknown_keywords(reader, limits, criteria, groups.warnings);
      Budget budget(UINT64_MAX, deadline.remaining(), options.stop);
      ranked = rank_eligible(reader, criteria, budget);
    });
  } catch (const Stopped& stopped) {
    groups.stopped_by = name_of(stopped.cause);
    guide::assign_keys(options.since, groups);
    return groups;
  }
  criteria.without.clear();  // They are not among the ranked, and each search copies the criteria.
  groups.eligible = ranked.size();

  const bool is_by_size = options.order == GroupOrder::Size;
  guide::Packing packing = pack_after_the_kept(
      state, {criteria, options, limits.max_steps.value_or(Budget::kDefaultSteps), deadline,
              std::move(ranked), is_by_size ? options.max_groups : UINT64_MAX});
  if (packing.stopped_by) groups.stopped_by = name_of(*packing.stopped_by);
  groups.steps = packing.steps;
  std::vector<std::vector<UserId>> members;
  state.read([&](Reader& reader) {
    for (guide::Packing::Community& community : packing.communities) {
      Groups::Group& group = groups.groups.emplace_back();
      group.members = sort_by_id(reader, community.members);
      group.upper_bound = community.bound;
      group.proven = community.bound == group.members.size();
      if (!group.proven) group.stopped_by = name_of(community.stopped_by.value());
      if (criteria.max_size != kAnySize) group.tightest = community.is_best;
      members.push_back(std::move(community.members));
    }
  });
  guide::assign_keys(options.since, groups);
  if (!is_by_size) {
    const GroupOptions essentials{.threads = 1, .stop = options.stop, .details = 0};
    guide::describe_groups({state, limits, criteria, essentials, deadline, members}, groups);
  }
  if (!is_by_size || options.since) {
    sort_groups(options.order, options.max_groups, groups.groups, members);
  }
  guide::describe_groups({state, limits, criteria, options, deadline, members}, groups);
  return groups;
}

}  // namespace kith
