#include "engine/src/watch/dependencies.h"

#include <algorithm>
#include <utility>

#include "storage/src/layout/social/adjacency.h"

namespace kith::watch {

void Dependencies::Index::replace(Standing& standing, std::vector<UserId>& listed,
                                  std::vector<UserId> users) {
  std::ranges::sort(users);
  for (const UserId user : listed) {
    if (std::ranges::binary_search(users, user)) continue;
    std::vector<Standing*>& list = lists_.at(user);
    *std::ranges::find(list, &standing) = list.back();
    list.pop_back();
    if (list.empty()) lists_.erase(user);
  }
  for (const UserId user : users) {
    if (!std::ranges::binary_search(listed, user)) lists_[user].push_back(&standing);
  }
  users.shrink_to_fit();
  listed = std::move(users);
}

std::span<Standing* const> Dependencies::Index::under(UserId user) const {
  const auto found = lists_.find(user);
  return found != lists_.end() ? found->second : std::span<Standing* const>();
}

void Dependencies::set_members(Standing& standing, std::vector<UserId> members) {
  by_member_.replace(standing, standing.members, std::move(members));
}

void Dependencies::set_reach(Standing& standing, std::vector<UserId> reach, uint32_t least_truss) {
  if (!reach.empty() && reach.front() != kNoReach)
    least_truss_ = std::min(least_truss_, least_truss);
  any_uses_friends_ = any_uses_friends_ || standing.uses_friends();
  standing.least_truss = least_truss;
  by_reach_.replace(standing, standing.reach, std::move(reach));
}

class Dependencies::Pass {
 public:
  Pass(const Dependencies& dependencies, Reader& reader,
       const std::function<void(Standing&)>& doubted)
      : by_member_(dependencies.by_member_),
        by_reach_(dependencies.by_reach_),
        least_truss_(dependencies.least_truss_),
        any_uses_friends_(dependencies.any_uses_friends_),
        adjacency_(reader),
        doubted_(doubted) {}

  void run(const Differences& differences) {
    for (const UserDifference& user : differences.users) {
      forget_if_many();
      doubt_members(user);
      offer_user(user);
    }
    for (const ArcDifference& arc : differences.arcs) {
      forget_if_many();
      doubt_members(arc);
      offer_arc(arc);
    }
    for (Standing* standing : by_reach_.under(kNoReach)) {
      if (standing->has_failed ||
          std::ranges::binary_search(differences.newcomers, standing->missing)) {
        doubts_of(*standing) = Doubts::all();
      }
    }
  }

 private:
  Doubts& doubts_of(Standing& standing) {
    doubted_(standing);
    return standing.doubts;
  }

  void forget_if_many() {
    constexpr size_t kMostRemembered = 256;
    if (around_.size() > kMostRemembered) around_.clear();
  }

  void doubt_members(const UserDifference& difference) {
    for (Standing* standing : by_member_.under(difference.user)) {
      if (difference.removed) {
        doubts_of(*standing) = Doubts::all();
      } else if ((difference.keywords && standing->uses_keywords()) ||
                 (difference.friends && standing->uses_friends())) {
        doubts_of(*standing).membership = true;
      } else if (difference.visits && standing->uses_visits()) {
        Doubts& doubts = doubts_of(*standing);
        doubts.membership = doubts.membership || doubts.moved.size() == kMostListedDoubts;
        if (doubts.membership) continue;
        if (doubts.moved.empty()) doubts.members = standing->members;
        doubts.moved.push_back(difference.user);
      }
    }
  }

  void doubt_members(const ArcDifference& arc) {
    if (arc.truss_after != 0 && !arc.influence) return;
    const bool from_has_fewer = by_member_.under(arc.from).size() < by_member_.under(arc.to).size();
    for (Standing* standing : by_member_.under(from_has_fewer ? arc.from : arc.to)) {
      if ((arc.truss_after == 0 || standing->uses_influence()) &&
          std::ranges::binary_search(standing->members, from_has_fewer ? arc.to : arc.from)) {
        doubts_of(*standing).membership = true;
      }
    }
  }

  void offer_user(const UserDifference& difference) {
    const UserId user = difference.user;
    if (difference.removed) return;
    if (!difference.keywords && !difference.visits && !any_uses_friends_) return;
    for (Standing* standing : around(user)) {
      if ((difference.keywords && standing->uses_keywords()) ||
          (difference.visits && standing->uses_visits()) ||
          (difference.friends && standing->uses_friends())) {
        add_lead(*standing, {user, user});
      }
    }
  }

  void offer_arc(const ArcDifference& arc) {
    if (arc.truss_after < least_truss_ || (arc.truss_after <= arc.truss_before && !arc.influence)) {
      return;
    }
    const std::vector<Standing*>& near_one_end = around(std::max(arc.from, arc.to));
    for (Standing* standing : near_one_end) {
      const uint32_t least = standing->least_truss;
      const bool is_gain =
          arc.truss_after >= least &&
          (arc.truss_before < least || (arc.influence && standing->uses_influence()));
      if (is_gain && std::ranges::binary_search(around(std::min(arc.from, arc.to)), standing)) {
        add_lead(*standing, {arc.from, arc.to});
      }
    }
  }

  void add_lead(Standing& standing, UserPair lead) {
    Doubts& doubts = doubts_of(standing);
    doubts.search = doubts.search || doubts.leads.size() == kMostListedDoubts;
    if (!doubts.search) doubts.leads.push_back(lead);
  }

  /// The queries whose reach holds the user or a friend of theirs, in ascending order.
  const std::vector<Standing*>& around(UserId user) {
    const auto [known, is_new] = around_.try_emplace(user);
    std::vector<Standing*>& found = known->second;
    if (!is_new || by_reach_.empty()) return found;
    const auto add = [&](UserId listed, uint32_t truss) {
      for (Standing* standing : by_reach_.under(listed)) {
        if (standing->least_truss <= truss) found.push_back(standing);
      }
    };
    add(kEveryone, UINT32_MAX);
    add(user, UINT32_MAX);
    adjacency_.for_each_stored_friendship(user, least_truss_, [&](const Friendship& friendship) {
      add(friendship.other, friendship.truss);
    });
    std::ranges::sort(found);
    found.erase(std::ranges::unique(found).begin(), found.end());
    return found;
  }

  const Index& by_member_;
  const Index& by_reach_;
  uint32_t least_truss_;
  bool any_uses_friends_;
  AdjacencyReader adjacency_;
  const std::function<void(Standing&)>& doubted_;
  std::unordered_map<UserId, std::vector<Standing*>> around_;
};

void Dependencies::raise_doubts(const Differences& differences, Reader& reader,
                                const std::function<void(Standing&)>& doubted) const {
  Pass(*this, reader, doubted).run(differences);
}

}  // namespace kith::watch
