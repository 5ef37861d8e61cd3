// find_groups: who is eligible, and the packing in the caller's terms.
#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <utility>

#include "engine/src/guide/near_point.h"
#include "engine/src/guide/packer.h"
#include "layout/src/catalog/catalog_entries.h"
#include "layout/src/social/adjacency.h"
#include "query/src/context/measure.h"
#include "query/src/roads/distances.h"

namespace kith {
namespace {

struct Eligible {
  UserId user{};
  uint32_t possible_ties = 0;
  double distance = 0;
};

void check_group_options(const Query& limits, const GroupOptions& options, bool on_globe) {
  const auto require = [](bool holds, const std::string& message) {
    if (!holds) throw Error(ErrorKind::InvalidArgument, message);
  };
  require(limits.user.empty() && limits.with.empty(),
          "groups are around nobody in particular: leave out `user` and `with`");
  require(options.near.has_value() == options.within.has_value(),
          "`near` and `within` go together: give both, or neither");
  require(options.min_size >= 2,
          fmt::format("min_size is {}, but must be 2 or more", options.min_size));
  require(options.max_groups >= 1, "max_groups is 0, but must be 1 or more");
  if (!options.near || !options.within) return;
  require(*options.within >= 0,
          fmt::format("within is {}, but must be 0 or more", *options.within));
  const auto [x, y] = *options.near;
  require(std::isfinite(x) && std::isfinite(y), "`near` must be two finite numbers");
  require(!on_globe || (std::abs(y) <= 90 && std::abs(x) <= 180),
          fmt::format("latitude {}, longitude {} is not on the globe: are they swapped?", y, x));
}

std::vector<Eligible> able_to_join(Reader& reader, const Criteria& criteria,
                                   std::span<const UserId> users, Budget& budget) {
  AdjacencyReader adjacency(reader);
  std::vector<Eligible> eligible;
  for (const UserId user : users) {
    budget.watch(500);
    if (criteria.bars(user) ||
        (criteria.needs_keyword && !adjacency.has_any_keyword(user, criteria.keywords))) {
      continue;
    }
    uint32_t ties = 0;
    adjacency.for_each_friendship(user, criteria.k, [&](const Friendship&) { ++ties; });
    if (ties > 0) eligible.push_back({user, ties});
  }
  return eligible;
}

/// Ascending.
std::vector<Eligible> find_eligible(Reader& reader, const Criteria& criteria,
                                    const GroupOptions& options, Budget& budget) {
  std::vector<UserId> users;
  if (!options.near || !options.within) {
    users.resize(reader.manifest.social.users);
    for (uint32_t user = 0; user < users.size(); ++user) users[user] = UserId{user};
    return able_to_join(reader, criteria, users, budget);
  }
  const double limit = std::min(*options.within * (1 + kRoundingAllowance), 1e300);
  users = guide::users_perhaps_near(reader, *options.near, limit, budget);
  std::vector<Eligible> eligible = able_to_join(reader, criteria, users, budget);
  users.resize(eligible.size());
  std::ranges::transform(eligible, users.begin(), &Eligible::user);
  const std::vector<double> distances = Distances(reader, budget).to_point(*options.near, users);
  for (size_t i = 0; i < eligible.size(); ++i) eligible[i].distance = distances[i];
  std::erase_if(eligible, [&](const Eligible& one) { return one.distance > limit; });
  return eligible;
}

/// The best-connected first, but only roughly, so that the searches go through the pages in order.
std::vector<UserId> rank_eligible(std::vector<Eligible> eligible) {
  std::ranges::stable_sort(eligible, std::greater(),
                           [](const Eligible& one) { return std::bit_width(one.possible_ties); });
  std::vector<UserId> ranked(eligible.size());
  std::ranges::transform(eligible, ranked.begin(), &Eligible::user);
  return ranked;
}

Groups::Group name_group(Reader& reader, const guide::Packing::Community& community,
                         std::span<const Eligible> eligible, bool with_distances) {
  std::vector<std::string> ids = read_ids(reader.catalog, community.members);
  std::vector<size_t> order(ids.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](size_t i) { return std::string_view(ids[i]); });
  Groups::Group group{.upper_bound = community.bound, .proven = community.bound == ids.size()};
  for (const size_t i : order) {
    group.members.push_back(std::move(ids[i]));
    if (!with_distances) continue;
    group.distances.push_back(
        std::ranges::lower_bound(eligible, community.members[i], {}, &Eligible::user)->distance);
  }
  return group;
}

}  // namespace

Groups find_groups(const Database& database, const Query& limits, const GroupOptions& options) {
  DatabaseAccess::State& state = DatabaseAccess::state(database);
  check_group_options(limits, options, state.manifest.roads.on_globe);
  require_measure("within", options.within_measure, state.manifest.roads.journeys.cost);
  const guide::Deadline deadline(limits.timeout);
  Groups groups;
  Criteria criteria;
  std::vector<Eligible> eligible;
  try {
    state.read([&](Reader& reader) {
      criteria = resolve_limits(reader, limits, false, groups.warnings);
      for (const std::string& id : limits.without) {
        criteria.without.push_back(require_user(reader.catalog, id));
      }
      std::ranges::sort(criteria.without);
      Budget budget(UINT64_MAX, deadline.remaining(), options.stop);
      eligible = find_eligible(reader, criteria, options, budget);
    });
  } catch (const Stopped& stopped) {
    groups.stopped_by = name_of(stopped.cause);
    return groups;
  }
  criteria.without.clear();
  groups.eligible = eligible.size();

  const guide::Packing packing = guide::pack_communities(
      state, {criteria, options, limits.max_steps.value_or(Budget::kDefaultSteps), deadline,
              rank_eligible(eligible)});
  if (packing.stopped_by) groups.stopped_by = name_of(*packing.stopped_by);
  state.read([&](Reader& reader) {
    for (const guide::Packing::Community& community : packing.communities) {
      groups.groups.push_back(name_group(reader, community, eligible, options.near.has_value()));
    }
  });
  return groups;
}

}  // namespace kith
