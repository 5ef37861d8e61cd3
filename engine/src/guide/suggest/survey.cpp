
#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <map>
#include <random>
#include <set>
#include <utility>

#include "engine/src/common/pivot_search.h"
#include "engine/src/guide/probing/keywords_around.h"
#include "engine/src/guide/suggest/suggest.h"
#include "query/src/roads/distances.h"
#include "storage/src/layout/catalog/catalog_entries.h"
#include "storage/src/layout/changes/overlay.h"
#include "storage/src/layout/roads/checkins.h"
#include "storage/src/layout/social/adjacency.h"
#include "storage/src/layout/visits/history.h"

namespace kith::guide {
namespace {

constexpr size_t kUsersSurveyed = 2000;
constexpr size_t kFriendshipsSurveyed = 500;
constexpr size_t kKeywordsListed = 10;
constexpr size_t kUsersToTry = 90;
/// A distance costs the product of two users' numbers of places. This many take under a second.
constexpr uint64_t kPairsOfPlacesAtOnce = 1'000'000'000;

class Survey {
 public:
  Survey(Reader& reader, const Criteria& criteria, Budget& budget, Guidance& guidance)
      : reader_(reader), criteria_(criteria), budget_(budget), guidance_(guidance) {}

  std::vector<std::string> run(Budget& for_distances) {
    if (guidance_.user) {
      users_ = {criteria_.user};
      add_friends(0, 1);
      const size_t circle = users_.size();
      add_friends(1, circle);
      survey_friendships(std::span(users_).first(circle));
    } else {
      const UserPositions positions(reader_);
      for (const uint32_t user : draw_distinct(kUsersSurveyed, positions.size(), random_)) {
        users_.push_back(positions.user_at(user));
      }
      survey_friendships(users_);
      survey_times();
    }
    survey_keywords();
    measure_distances(for_distances);
    return guidance_.user ? std::vector{*guidance_.user}
                          : read_ids(reader_.catalog, users_to_try());
  }

 private:
  struct Link {
    UserId a{};
    UserId b{};
    uint32_t truss = 0;
    auto operator<=>(const Link&) const = default;
  };

  template <class Visit>
  void for_each_friendship(UserId user, uint32_t least_truss, Visit visit) {
    adjacency_.for_each_friendship(user, least_truss, [&](const Friendship& friendship) {
      budget_.watch(50);
      visit(friendship);
    });
  }

  void add_friends(size_t first, size_t end) {
    std::set<UserId> met(users_.begin(), users_.end());
    for (size_t i = first; i < end && users_.size() < kUsersSurveyed; ++i) {
      for_each_friendship(users_[i], 2, [&](const Friendship& friendship) {
        if (users_.size() < kUsersSurveyed && met.insert(friendship.other).second) {
          users_.push_back(friendship.other);
        }
      });
    }
  }

  void survey_friendships(std::span<const UserId> users) {
    guidance_.users = users_.size();
    std::vector<Link> links;
    std::vector<double> influences;
    std::vector<double> circles;
    std::vector<double> sums(social_.topics.size());
    const InfluenceCoding& coding = social_.influence;
    for (const UserId user : users) {
      double close = 0;
      for_each_friendship(user, 2, [&](const Friendship& friendship) {
        if (friendship.truss >= kLeastHeadTruss) ++close;
        links.push_back(
            {std::min(user, friendship.other), std::max(user, friendship.other), friendship.truss});
        if (!sums.empty())
          influences.push_back(coding.mix(friendship.influence, criteria_.weights));
        for (size_t topic = 0; topic < sums.size(); ++topic) {
          sums[topic] += coding.get(friendship.influence, topic);
        }
      });
      if (close > 0) circles.push_back(close);
    }
    guidance_.close_friends = spread_of(std::move(circles), Measure::Count);
    const auto arcs = static_cast<double>(std::max<size_t>(links.size(), 1));
    for (size_t topic = 0; topic < sums.size(); ++topic) {
      guidance_.topics.push_back({social_.topics[topic], sums[topic] / arcs});
    }
    guidance_.influence = spread_of(std::move(influences), Measure::Share);
    std::ranges::sort(links);
    links.erase(std::unique(links.begin(), links.end()), links.end());
    measure_sample(links);
  }

  void survey_times() {
    const TimeTally& times = reader_.manifest.history.times;
    if (times.only_instant == times.checkins) return;
    guidance_.days.resize(7);
    guidance_.hours.resize(24);
    HistoryReader histories(reader_);
    for (const UserId user : users_) {
      for (const TimedVisit& row : histories.history(user)) {
        budget_.watch(20);
        if (!row.local_time) continue;
        const std::chrono::sys_seconds time{std::chrono::seconds(*row.local_time)};
        const auto day = std::chrono::floor<std::chrono::days>(time);
        guidance_.days[std::chrono::weekday(day).iso_encoding() - 1] += row.count;
        guidance_.hours[static_cast<size_t>((time - day) / std::chrono::hours(1))] += row.count;
      }
    }
  }

  void measure_sample(const std::vector<Link>& links) {
    std::vector<double> triangles;
    std::vector<double> trusses;
    for (const uint32_t i : draw_distinct(kFriendshipsSurveyed, links.size(), random_)) {
      sample_.push_back({links[i].a, links[i].b});
      triangles.push_back(static_cast<double>(common_friends(links[i])));
      trusses.push_back(links[i].truss);
    }
    guidance_.triangles = spread_of(std::move(triangles), Measure::Count);
    guidance_.truss = spread_of(std::move(trusses), Measure::Count);
  }

  /// In batches, so that the distances that were measured outlast the budget. Unless users have
  /// thousands of places, there is one batch.
  void measure_distances(Budget& budget) {
    CheckinReader checkins(reader_);
    std::vector<double> distances;
    try {
      while (distances.size() < sample_.size()) {
        const auto rest = std::span(sample_).subspan(distances.size());
        size_t count = 0;
        for (uint64_t cost = 0; count < rest.size() && cost < kPairsOfPlacesAtOnce; ++count) {
          const uint64_t places = checkins.visits(rest[count].a).size();
          cost += places * checkins.visits(rest[count].b).size();
        }
        const std::vector<double> batch = Distances(reader_, budget).exact(rest.first(count));
        distances.insert(distances.end(), batch.begin(), batch.end());
      }
    } catch (const Stopped& stopped) {
      guidance_.warnings.push_back(stop_warning(
          "measuring the distances between friends", stopped.cause,
          fmt::format("they come from {} of {} friendships", distances.size(), sample_.size())));
    }
    guidance_.distance =
        spread_of(std::move(distances), measure_of(reader_.manifest.roads.journeys.cost));
  }

  /// The friends with whom the user is in a triangle, ascending.
  const std::vector<UserId>& close_friends(UserId user) {
    const auto [entry, is_new] = close_friends_.try_emplace(user);
    std::vector<UserId>& friends = entry->second;
    if (is_new) {
      for_each_friendship(user, kLeastHeadTruss, [&](const Friendship& friendship) {
        friends.push_back(friendship.other);
      });
      std::ranges::sort(friends);
    }
    return friends;
  }

  size_t common_friends(const Link& link) {
    if (link.truss < kLeastHeadTruss) return 0;
    const std::vector<UserId>* fewer = &close_friends(link.a);
    const std::vector<UserId>* more = &close_friends(link.b);
    if (fewer->size() > more->size()) std::swap(fewer, more);
    return static_cast<size_t>(std::ranges::count_if(
        *fewer, [&](UserId user) { return std::ranges::binary_search(*more, user); }));
  }

  /// The commonest, and the commonest of the user's own, since only those can be in their query.
  void survey_keywords() {
    const std::vector<KeywordId> own =
        guidance_.user ? adjacency_.keywords(criteria_.user) : std::vector<KeywordId>();
    size_t own_listed = 0;
    for (const auto& [keyword, holders] : tally_keywords(reader_, users_, budget_)) {
      const bool is_own = std::ranges::binary_search(own, keyword);
      if (is_own) ++own_listed;
      if (guidance_.keywords.size() < kKeywordsListed || (is_own && own_listed <= 3)) {
        guidance_.keywords.push_back(
            {read_keyword_text(reader_.catalog, keyword), holders, is_own});
      }
    }
  }

  /// Those with a friendship in a triangle, if there are any.
  std::vector<UserId> users_to_try() {
    std::multimap<size_t, UserId, std::greater<>> by_ties;
    for (uint32_t truss = kLeastHeadTruss; truss >= 2 && by_ties.empty(); --truss) {
      for (const UserId user : users_) {
        if (criteria_.needs_keyword && !adjacency_.has_any_keyword(user, criteria_.keywords))
          continue;
        size_t ties = 0;
        for_each_friendship(user, truss, [&](const Friendship&) { ++ties; });
        if (ties > 0) by_ties.emplace(ties, user);
        if (by_ties.size() == kUsersToTry) break;
      }
    }
    std::vector<UserId> chosen;
    for (const auto& [ties, user] : by_ties) chosen.push_back(user);
    return chosen;
  }

  Reader& reader_;
  const SocialLayout& social_ = reader_.manifest.social;
  const Criteria& criteria_;
  Budget& budget_;
  Guidance& guidance_;
  AdjacencyReader adjacency_{reader_};
  std::mt19937_64 random_{1};
  std::vector<UserId> users_;
  /// The friendships whose triangles and distances are surveyed.
  std::vector<UserPair> sample_;
  std::map<UserId, std::vector<UserId>> close_friends_;
};

}  // namespace

std::vector<std::string> survey(Reader& reader, const Criteria& criteria, Budget& budget,
                                Budget& for_distances, Guidance& guidance) {
  return Survey(reader, criteria, budget, guidance).run(for_distances);
}

}  // namespace kith::guide
