// A community that is at its cap, and holds the most that may be kept, is an answer, however many
// candidates a walk would have brought.
#include "engine/src/watch/gaps.h"

#include <algorithm>
#include <array>
#include <iterator>
#include <map>
#include <span>
#include <utility>

#include "query/src/details.h"
#include "query/src/refine/preference.h"
#include "query/src/refine/refine.h"
#include "query/src/visits/regulars.h"

namespace kith::watch {
namespace {

/// A list begins with the highest truss numbers, so a hub's first friends are the likeliest.
constexpr size_t kFriendsHeard = 128;
constexpr size_t kMeasuredAtOnce = 8;
constexpr size_t kMostMeasured = 128;

/// A friend of some who are kept. Each of those friendships adds to both figures.
struct Newcomer {
  UserId user{};
  /// The fewer ties the member has to the kept, the more.
  double support = 0;
  /// The same, but also the more the fewer other friends could support the member.
  double rarity = 0;
};

/// Each round adds newcomers, the highest first, until it has so many more than there are gaps.
struct Round {
  double Newcomer::* figure;
  size_t spare;
};
constexpr std::array kRounds{Round{&Newcomer::support, 2}, Round{&Newcomer::rarity, 24}};

std::vector<Newcomer> list_newcomers(QueryContext& context, std::span<const UserId> kept) {
  std::map<UserId, Newcomer> by_user;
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
    for (const UserId other : heard) {
      Newcomer& newcomer = by_user.try_emplace(other, Newcomer{other}).first->second;
      newcomer.support += 1 / (1 + ties);
      newcomer.rarity += 1 / ((1 + ties) * static_cast<double>(heard.size()));
    }
    context.budget.spend(100 * heard.size());
  }
  std::vector<Newcomer> newcomers;
  for (const auto& [user, newcomer] : by_user) newcomers.push_back(newcomer);
  return newcomers;
}

/// Takes the last few off `newcomers`, and returns those who are admitted and near all the kept.
std::vector<UserId> measure_next(QueryContext& context, std::span<const UserId> kept,
                                 std::vector<Newcomer>& newcomers) {
  std::vector<UserId> users;
  for (; users.size() < kMeasuredAtOnce && !newcomers.empty(); newcomers.pop_back()) {
    users.push_back(newcomers.back().user);
  }
  std::ranges::sort(users);
  users = admitted(context, std::move(users), std::nullopt);
  for (const UserId member : kept) users = near_to(context, std::move(users), member);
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
  Criteria criteria = context.criteria;
  const std::vector<UserId> kept = most_that_may_be_kept(
      context, admitted(context, named_users(criteria), std::nullopt), criteria.max_size);
  if (kept.empty()) return {};
  criteria.with = kept;
  std::erase(criteria.with, criteria.user);
  QueryContext narrowed{context.reader, criteria, context.budget, context.meter};
  std::vector<Newcomer> newcomers = list_newcomers(context, kept);
  std::vector<UserId> users = kept;
  for (const auto& [figure, spare] : kRounds) {
    std::ranges::stable_sort(newcomers, {}, figure);
    for (size_t measured = 0; users.size() < criteria.max_size + spare && measured < kMostMeasured;
         measured += kMeasuredAtOnce) {
      std::ranges::copy(measure_next(context, kept, newcomers), std::back_inserter(users));
    }
    if (users.size() < criteria.max_size) continue;
    TieGraph graph = read_ties(context.reader, criteria, users, context.budget);
    // Of the community to beat, a search reads only the size.
    Findings findings{.members = graph.users, .counts_ties = false};
    findings.members.resize(criteria.max_size - 1);
    refine(narrowed, std::move(graph), findings);
    if (findings.members.size() == criteria.max_size) return std::move(findings.members);
    if (newcomers.empty()) break;
  }
  return {};
}

}  // namespace kith::watch
