#include <algorithm>
#include <utility>

#include "engine/src/guide/everyone/sharing.h"
#include "engine/src/guide/reach.h"

namespace kith::guide {
namespace {

/// Whether a user's largest community is their component of the truss, as it is for all its
/// members.
bool are_components(const Criteria& limits) {
  return limits.max_hops == kAnyHops && !limits.max_distance.is_set() && limits.min_influence == 0;
}

}  // namespace

Ledger::Ledger(Reader& reader, Criteria limits, uint64_t least_shared, Budget& budget)
    : limits_(std::move(limits)),
      least_shared_(least_shared),
      users_(reader.manifest.social.users) {
  AdjacencyReader adjacency(reader);
  for (uint32_t i = 0; i < users_.size(); ++i) {
    const UserId user{i};
    budget.watch(500);
    if (!limits_.admits(reader, adjacency, user)) continue;
    Entry& entry = users_[i];
    for_each_possible_tie(adjacency, limits_, user, [&](UserId) { ++entry.possible_ties; });
    if (entry.possible_ties + 1 >= limits_.k) entry.bound = UINT32_MAX;
  }
}

std::optional<UserId> Ledger::hub_of(AdjacencyReader& adjacency, UserId user) const {
  if (bound(user) == 0) return std::nullopt;
  const auto standing = [&](UserId one) {
    return std::pair(users_[number(one)].possible_ties, one);
  };
  auto highest = standing(user);
  for_each_possible_tie(adjacency, limits_, user,
                        [&](UserId other) { highest = std::max(highest, standing(other)); });
  const auto [ties, hub] = highest;
  return hub != user && ties + 1 >= least_shared_ ? std::optional(hub) : std::nullopt;
}

void Ledger::record(UserId user, uint64_t bound, std::vector<UserId> members) {
  const auto tighten_bound = [&](UserId one) {
    uint32_t& known = users_[number(one)].bound;
    known = static_cast<uint32_t>(std::min<uint64_t>(known, bound));
  };
  users_[number(user)].is_searched = true;
  tighten_bound(user);
  if (members.size() < least_shared_) return;
  const auto community = std::make_shared<SharedCommunity>();
  community->members = std::move(members);
  if (!is_full()) {
    for (const UserId member : community->members) offer(member, community);
  }
  offer(user, community);
  if (are_components(limits_)) std::ranges::for_each(community->members, tighten_bound);
}

void Ledger::close(UserId user) {
  Entry& entry = users_[number(user)];
  release(entry);
  entry.is_closed = true;
}

void Ledger::offer(UserId user, const std::shared_ptr<SharedCommunity>& community) {
  Entry& entry = users_[number(user)];
  const size_t size = community->members.size();
  if (entry.is_closed || (entry.best && entry.best->members.size() >= size)) return;
  release(entry);
  entry.best = community;
  if (community->holders++ == 0) members_kept_ += size;
}

void Ledger::release(Entry& entry) {
  if (entry.best && --entry.best->holders == 0) members_kept_ -= entry.best->members.size();
  entry.best.reset();
}

}  // namespace kith::guide
