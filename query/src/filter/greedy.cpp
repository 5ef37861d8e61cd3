// The baseline without an index: outward over all friendships, then over the roads.
#include <algorithm>
#include <unordered_set>
#include <utility>

#include "query/src/filter/filters.h"
#include "storage/src/layout/catalog/catalog_entries.h"
#include "storage/src/layout/social/adjacency.h"

namespace kith {
namespace {

/// The others who are within the hop limit over holders of a keyword, ascending.
std::vector<UserId> search_friendships(Reader& reader, const Criteria& criteria, Pruning& pruning,
                                       Budget& budget) {
  constexpr uint64_t kWorkPerFriendship = 30;
  KeywordBitmaps bitmaps(reader.catalog, criteria.keywords);
  const auto lacks_keyword = [&](UserId user) {
    return pruning.drops(Rule::UserKeyword,
                         [&] { return criteria.needs_keyword && !bitmaps.holds(user); });
  };
  if (lacks_keyword(criteria.user)) return {};

  AdjacencyReader adjacency(reader);
  const uint32_t max_hops = pruning.uses(Rule::UserHops) ? criteria.max_hops : kAnyHops;
  std::unordered_set<UserId> seen{criteria.user};
  std::vector<UserId> frontier{criteria.user};
  std::vector<UserId> reached;
  for (uint32_t hops = 0; hops < max_hops && !frontier.empty(); ++hops) {
    std::vector<UserId> next;
    for (const UserId user : frontier) adjacency.expect(user, 2);
    for (const UserId user : frontier) {
      adjacency.for_each_friendship(user, 2, [&](const Friendship& friendship) {
        budget.watch(kWorkPerFriendship);
        if (seen.insert(friendship.other).second) next.push_back(friendship.other);
      });
    }
    std::ranges::sort(next);
    std::erase_if(next, lacks_keyword);
    reached.insert(reached.end(), next.begin(), next.end());
    frontier = std::move(next);
  }
  std::ranges::sort(reached);
  return reached;
}

}  // namespace

void drop_distant_users(std::vector<UserId>& others, const Criteria& criteria, Pruning& pruning,
                        Distances& distances) {
  std::vector<PairQuestion> questions;
  for (const UserId other : others) {
    questions.push_back({std::min(other, criteria.user), std::max(other, criteria.user)});
  }
  distances.settle_from_roads(criteria.max_distance, questions);
  others.clear();
  for (const PairQuestion& question : questions) {
    if (!pruning.drops(Rule::UserDistance, [&] { return question.verdict == Verdict::Far; })) {
      others.push_back(question.a == criteria.user ? question.b : question.a);
    }
  }
}

std::vector<UserId> filter_greedily(Reader& reader, const Criteria& criteria, Pruning& pruning,
                                    Budget& budget, Distances& distances) {
  std::vector<UserId> candidates = search_friendships(reader, criteria, pruning, budget);
  if (criteria.max_distance.is_set() && pruning.uses(Rule::UserDistance)) {
    drop_distant_users(candidates, criteria, pruning, distances);
  }
  candidates.insert(std::ranges::lower_bound(candidates, criteria.user), criteria.user);
  return candidates;
}

}  // namespace kith
