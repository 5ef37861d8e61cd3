// find_groups: who is eligible, and the packing in the caller's terms.
#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <tuple>
#include <utility>

#include "engine/src/guide/groups/near_point.h"
#include "engine/src/guide/groups/packer.h"
#include "query/src/details.h"
#include "query/src/roads/distances.h"
#include "query/src/visits/meeting_places.h"
#include "query/src/visits/regulars.h"
#include "storage/src/layout/catalog/catalog_entries.h"
#include "storage/src/layout/social/adjacency.h"

namespace kith {
namespace {

/// Returns the limits with the place that `options` may give.
Query checked_group_limits(Query limits, const GroupOptions& options) {
  const auto require = [](bool holds, const std::string& message) {
    if (!holds) throw Error(ErrorKind::InvalidArgument, message);
  };
  require(limits.user.empty() && limits.with.empty() && !limits.friends_only,
          "groups are around nobody in particular: leave out `user`, `with` and `friends_only`");
  require(options.min_size >= 2,
          fmt::format("min_size is {}, but must be 2 or more", options.min_size));
  require(options.max_groups >= 1, "max_groups is 0, but must be 1 or more");
  if (!options.near && !options.within) return limits;
  require(!limits.near && !limits.within, "give the place in the limits or the options, not both");
  limits.near = options.near;
  limits.within = options.within;
  limits.within_measure = options.within_measure;
  return limits;
}

/// Ascending. The index bounds only means over all check-ins, and so serves no other rule.
std::vector<UserId> users_to_consider(Reader& reader, const Criteria& criteria, Budget& budget) {
  if (criteria.near && !criteria.near->min_visits && !criteria.counted.is_set()) {
    return guide::users_perhaps_near(reader, criteria.near->point, criteria.near->within, budget);
  }
  std::vector<UserId> users(reader.manifest.social.users);
  for (uint32_t user = 0; user < users.size(); ++user) users[user] = UserId{user};
  return users;
}

/// The best-connected first. Below the hubs that is only roughly so, for the searches to go through
/// the pages in order.
std::vector<UserId> rank_eligible(Reader& reader, const Criteria& criteria, Budget& budget) {
  AdjacencyReader adjacency(reader);
  std::vector<UserId> users;
  std::vector<uint32_t> possible_ties;
  for (const UserId user : users_to_consider(reader, criteria, budget)) {
    budget.watch(500);
    if (criteria.bars(user) ||
        (criteria.needs_keyword && !adjacency.has_any_keyword(user, criteria.keywords))) {
      continue;
    }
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

Groups::Group describe_group(Reader& reader, const Criteria& criteria, const GroupOptions& options,
                             const guide::Deadline& deadline, guide::Packing::Community& community,
                             std::vector<std::string>& warnings) {
  std::vector<UserId>& members = community.members;
  Groups::Group group{.members = sort_by_id(reader, members),
                      .upper_bound = community.bound,
                      .proven = community.bound == members.size()};
  if (criteria.max_size != kAnySize) group.tightest = community.is_best;
  const TieGraph ties = read_ties(reader, criteria, members);
  group.first_contact = group.members[find_first_contact(ties, members)];
  if (options.meet > 0) {
    Budget budget(Budget::kDefaultSteps, deadline.remaining(), options.stop);
    group.meet =
        find_meeting_places(reader, criteria.counted, members, options.meet, budget, warnings);
  }
  return group;
}

/// For all groups at once, which takes one sweep of the roads.
void measure_to_place(Reader& reader, const Criteria& criteria, const guide::Packing& packing,
                      std::vector<Groups::Group>& groups) {
  if (!criteria.near) return;
  std::vector<UserId> members;
  for (const guide::Packing::Community& community : packing.communities) {
    members.insert(members.end(), community.members.begin(), community.members.end());
  }
  Budget unlimited;
  const std::vector<double> distances =
      Distances(reader, unlimited, criteria.counted).to_point(criteria.near->point, members);
  const std::vector<uint64_t> visits = visits_near(reader, criteria, members, unlimited);
  std::ptrdiff_t first = 0;
  for (Groups::Group& group : groups) {
    const std::ptrdiff_t end = first + std::ssize(group.members);
    group.distances.assign(distances.begin() + first, distances.begin() + end);
    group.visits.assign(visits.begin() + first, visits.begin() + end);
    first = end;
  }
}

}  // namespace

Groups find_groups(const Database& database, const Query& limits, const GroupOptions& options) {
  DatabaseAccess::State& state = DatabaseAccess::state(database);
  const Query checked = checked_group_limits(limits, options);
  const guide::Deadline deadline(limits.timeout);
  Groups groups;
  Criteria criteria;
  std::vector<UserId> ranked;
  try {
    state.read([&](Reader& reader) {
      criteria = resolve_limits(reader, checked, false, groups.warnings);
      criteria.without = resolve_without(reader, checked);
      Budget budget(UINT64_MAX, deadline.remaining(), options.stop);
      ranked = rank_eligible(reader, criteria, budget);
    });
  } catch (const Stopped& stopped) {
    groups.stopped_by = name_of(stopped.cause);
    return groups;
  }
  criteria.without.clear();  // They are not among the ranked, and each search copies the criteria.
  groups.eligible = ranked.size();

  guide::Packing packing = guide::pack_communities(
      state, {criteria, options, limits.max_steps.value_or(Budget::kDefaultSteps), deadline,
              std::move(ranked)});
  if (packing.stopped_by) groups.stopped_by = name_of(*packing.stopped_by);
  state.read([&](Reader& reader) {
    for (guide::Packing::Community& community : packing.communities) {
      groups.groups.push_back(
          describe_group(reader, criteria, options, deadline, community, groups.warnings));
    }
    measure_to_place(reader, criteria, packing, groups.groups);
  });
  groups.warnings.erase(std::ranges::unique(groups.warnings).begin(), groups.warnings.end());
  return groups;
}

}  // namespace kith
