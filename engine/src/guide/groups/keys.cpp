// The keys of groups, and how each differs from the earlier group of its key.
#include <fmt/format.h>
#include <xxhash.h>

#include <algorithm>
#include <array>
#include <iterator>
#include <map>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "engine/src/guide/groups/groups.h"

namespace kith {
namespace guide {
namespace {

using Ids = std::vector<std::string>;
using Keys = std::unordered_set<std::string>;

/// It depends on the members alone, unless that key is taken. It starts with a letter, so that no
/// spreadsheet takes it for a number.
std::string take_new_key(const Ids& members, Keys& taken) {
  for (uint64_t hash = 0;; ++hash) {
    for (const std::string& id : members) hash = XXH3_64bits_withSeed(id.data(), id.size(), hash);
    const std::string key = fmt::format("g{:010x}", hash >> 24);
    if (taken.insert(key).second) return key;
  }
}

/// With their members in order of id, and a key each.
std::vector<EarlierGroup> normalised(std::vector<EarlierGroup> groups, Keys& taken) {
  for (const EarlierGroup& group : groups) taken.insert(group.key);
  for (EarlierGroup& group : groups) {
    std::ranges::sort(group.members);
    if (group.key.empty()) group.key = take_new_key(group.members, taken);
  }
  return groups;
}

struct Claim {
  size_t shared = 0;
  size_t group = 0;
  size_t earlier = 0;
};

/// A group claims the earlier ones with which it shares most, if that is half of the smaller. The
/// claims that share most come first, and of those the ones that hold the whole earlier group.
std::vector<Claim> list_claims(const std::vector<EarlierGroup>& earlier, const Groups& groups) {
  std::unordered_map<std::string_view, size_t> earlier_of;
  for (size_t i = 0; i < earlier.size(); ++i) {
    for (const std::string& id : earlier[i].members) earlier_of.try_emplace(id, i);
  }
  std::vector<Claim> claims;
  for (size_t group = 0; group < groups.groups.size(); ++group) {
    const Ids& members = groups.groups[group].members;
    std::map<size_t, size_t> shared_with;
    size_t most = 0;
    for (const std::string& id : members) {
      const auto found = earlier_of.find(id);
      if (found != earlier_of.end()) most = std::max(most, ++shared_with[found->second]);
    }
    for (const auto& [one, shared] : shared_with) {
      if (shared == most && 2 * shared >= std::min(members.size(), earlier[one].members.size())) {
        claims.push_back({shared, group, one});
      }
    }
  }
  std::ranges::stable_sort(claims, std::greater(), [&](const Claim& claim) {
    return std::pair(claim.shared, claim.shared == earlier[claim.earlier].members.size());
  });
  return claims;
}

void succeed(const EarlierGroup& earlier, Groups::Group& group) {
  group.key = earlier.key;
  std::ranges::set_difference(group.members, earlier.members, std::back_inserter(group.joined));
  std::ranges::set_difference(earlier.members, group.members, std::back_inserter(group.left));
  using enum GroupChange;
  group.change = group.left.empty() ? (group.joined.empty() ? Same : Grew)
                                    : (group.joined.empty() ? Shrank : Changed);
}

}  // namespace

void assign_keys(const std::optional<std::vector<EarlierGroup>>& since, Groups& groups) {
  Keys taken;
  std::vector<EarlierGroup> earlier =
      normalised(since.value_or(std::vector<EarlierGroup>()), taken);
  std::vector<bool> has_successor(earlier.size());
  for (const Claim& claim : list_claims(earlier, groups)) {
    Groups::Group& group = groups.groups[claim.group];
    if (has_successor[claim.earlier] || !group.key.empty()) continue;
    has_successor[claim.earlier] = true;
    succeed(earlier[claim.earlier], group);
  }
  for (Groups::Group& group : groups.groups) {
    if (!group.key.empty()) continue;
    group.key = take_new_key(group.members, taken);
    if (since) group.joined = group.members;
  }
  if (!since) return;
  std::vector<EarlierGroup>& gone = groups.gone.emplace();
  if (groups.stopped_by == name_of(StopCause::Timeout) ||
      groups.stopped_by == name_of(StopCause::Cancelled)) {
    groups.warnings.emplace_back(
        "the search was stopped before it could tell which groups are gone, so none is listed");
    return;
  }
  for (size_t i = 0; i < earlier.size(); ++i) {
    if (!has_successor[i]) gone.push_back(std::move(earlier[i]));
  }
}

}  // namespace guide

std::string_view to_string(GroupChange change) {
  constexpr auto kNames =
      std::to_array<std::string_view>({"new", "same", "grew", "shrank", "changed"});
  return kNames.at(static_cast<size_t>(change));
}

std::vector<EarlierGroup> Groups::as_earlier() const {
  std::vector<EarlierGroup> earlier;
  earlier.reserve(groups.size());
  for (const Group& group : groups) earlier.push_back({group.key, group.members});
  return earlier;
}

}  // namespace kith
