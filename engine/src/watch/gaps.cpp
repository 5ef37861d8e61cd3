// Going through the preferred in order, take each who is admitted and near enough to those taken.
// No community can keep more of them. So one that holds those and is at its cap is an answer,
// however many candidates a walk would have brought.
#include "engine/src/watch/gaps.h"

#include <algorithm>
#include <array>
#include <functional>
#include <iterator>
#include <map>
#include <span>
#include <utility>

#include "query/src/details.h"
#include "query/src/refine/candidates.h"
#include "query/src/visits/regulars.h"

namespace kith::watch {
namespace {

/// A list begins with the highest truss numbers, so a hub's first friends are the likeliest.
constexpr size_t kFriendsHeard = 128;
/// How many more newcomers than there are gaps are tried at first, and then at last.
constexpr std::array<size_t, 2> kSpareNewcomers{2, 24};
constexpr size_t kMeasuredAtOnce = 8;
constexpr size_t kMostMeasured = 256;

std::vector<UserId> ascending(std::vector<UserId> users) {
  std::ranges::sort(users);
  return users;
}

/// Those of `users`, who ascend, who are within max_distance of `user`.
std::vector<UserId> near_to(QueryContext& context, std::vector<UserId> users, UserId user) {
  if (users.empty() || !context.criteria.max_distance.is_set()) return users;
  const TieGraph all{.users = std::exchange(users, {})};
  for (const Vertex near : users_near(context, all, user, context.criteria.max_distance)) {
    users.push_back(all.users[near]);
  }
  return users;
}

/// Ascending, with the query's user and `with`. It is empty if those conflict.
std::vector<UserId> most_that_may_be_kept(QueryContext& context) {
  const Criteria& criteria = context.criteria;
  std::vector<UserId> in_order{criteria.user};
  in_order.insert(in_order.end(), criteria.with.begin(), criteria.with.end());
  const size_t required = in_order.size();
  std::ranges::remove_copy_if(criteria.prefer, std::back_inserter(in_order), [&](UserId user) {
    return std::ranges::binary_search(criteria.with, user);
  });
  std::vector<UserId> open = admitted(context, ascending(in_order), std::nullopt);
  std::vector<UserId> kept;
  for (size_t i = 0; i < in_order.size(); ++i) {
    if (kept.size() < criteria.max_size && std::erase(open, in_order[i]) > 0) {
      kept.push_back(in_order[i]);
      open = near_to(context, std::move(open), in_order[i]);
    } else if (i < required) {
      return {};
    }
  }
  return ascending(std::move(kept));
}

/// The friends of the kept, the most promising first. A tie to a member who has few counts most.
std::vector<UserId> rank_newcomers(QueryContext& context, std::span<const UserId> kept) {
  std::map<UserId, double> promise;
  for (const UserId member : kept) {
    std::vector<UserId> heard;
    double ties = 0;
    context.adjacency.for_each_stored_friendship(
        member, context.criteria.k, [&](const Friendship& friendship) {
          if (std::ranges::binary_search(kept, friendship.other)) {
            ++ties;
          } else if (heard.size() < kFriendsHeard) {
            heard.push_back(friendship.other);
          }
        });
    for (const UserId other : heard) promise[other] += 1 / (1 + ties);
    context.budget.spend(100 * heard.size());
  }
  std::vector<std::pair<UserId, double>> ranked(promise.begin(), promise.end());
  std::ranges::stable_sort(ranked, std::greater(), &std::pair<UserId, double>::second);
  std::vector<UserId> users(std::min(ranked.size(), kMostMeasured));
  for (size_t i = 0; i < users.size(); ++i) users[i] = ranked[i].first;
  return users;
}

}  // namespace

std::vector<UserId> admitted(QueryContext& context, std::vector<UserId> users,
                             std::optional<UserId> asker) {
  const Criteria& criteria = context.criteria;
  std::erase_if(users, [&](UserId user) {
    return !criteria.admits(context.reader, context.adjacency, user);
  });
  if (users.empty()) return users;
  const std::vector<bool> passes = pass_by_visits(context.reader, criteria, users, context.budget);
  std::vector<UserId> left;
  for (size_t i = 0; i < users.size(); ++i) {
    if (passes[i]) left.push_back(users[i]);
  }
  return asker ? near_to(context, std::move(left), *asker) : left;
}

std::vector<UserId> fill_gaps(QueryContext& context) {
  const std::vector<UserId> kept = most_that_may_be_kept(context);
  if (kept.empty()) return {};
  Criteria criteria = context.criteria;
  criteria.with = kept;
  std::erase(criteria.with, criteria.user);
  QueryContext narrowed{context.reader, criteria, context.budget, context.meter};
  const std::vector<UserId> ranked = rank_newcomers(context, kept);
  std::span<const UserId> unmeasured(ranked);
  std::vector<UserId> users = kept;
  for (const size_t spare : kSpareNewcomers) {
    while (users.size() < criteria.max_size + spare && !unmeasured.empty()) {
      const std::span next = unmeasured.first(std::min(unmeasured.size(), kMeasuredAtOnce));
      unmeasured = unmeasured.subspan(next.size());
      std::vector<UserId> near = admitted(context, ascending({next.begin(), next.end()}), {});
      for (const UserId member : kept) near = near_to(context, std::move(near), member);
      users.insert(users.end(), near.begin(), near.end());
    }
    if (users.size() < criteria.max_size) break;
    TieGraph graph = read_ties(context.reader, criteria, users, context.budget);
    // Of the community to beat, a search reads only the size.
    Findings findings{.members = graph.users, .counts_ties = false};
    findings.members.resize(criteria.max_size - 1);
    refine(narrowed, std::move(graph), findings);
    if (findings.members.size() == criteria.max_size) return std::move(findings.members);
    if (unmeasured.empty()) break;
  }
  return {};
}

}  // namespace kith::watch
