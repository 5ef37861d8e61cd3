// Users merge into ever larger clusters along strong, near friendships, each round doubling the
// size allowed. The largest clusters are laid out by place. Then the rounds are undone, and each
// part of a cluster moves to the side on which most of its friends lie.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>
#include <utility>

#include "engine/src/load/graph/graph.h"

namespace kith {
namespace {

constexpr uint32_t kLargestCluster = 2048;

struct Pull {
  uint32_t user = 0;
  float strength = 0;
};

/// For each user, one user of its cluster that stands for all of them.
using Leaders = std::vector<uint32_t>;

/// The middle one of a user's places along their curve, or none.
uint32_t usual_place(const Network& network, size_t user) {
  const auto visits = network.visits[user];
  return visits.empty() ? UINT32_MAX : number(visits[visits.size() / 2].place);
}

std::vector<Point> centres_of_users(const Network& network) {
  std::vector<Point> centres(network.social.users());
  for (size_t user = 0; user < centres.size(); ++user) {
    double total = 0;
    for (const Visit& visit : network.visits[user]) {
      const Point& point = network.places[number(visit.place)].point;
      centres[user].x += point.x * visit.count;
      centres[user].y += point.y * visit.count;
      total += visit.count;
    }
    if (total > 0) centres[user] = {centres[user].x / total, centres[user].y / total};
  }
  return centres;
}

/// The friendships in triangles, stronger the higher their truss number and the nearer the friends.
Lists<Pull> pulls_between_friends(const Network& network) {
  const SocialGraph& social = network.social;
  const std::vector<Point> centres = centres_of_users(network);
  const auto for_each_tie = [&](size_t user, auto visit) {
    for (size_t arc = social.friends.starts[user]; arc < social.friends.starts[user + 1]; ++arc) {
      if (social.truss[arc] < 3) continue;
      const uint32_t other = number(social.friends.items[arc]);
      const double dx = centres[user].x - centres[other].x;
      const double dy = centres[user].y - centres[other].y;
      visit(other, social.truss[arc], static_cast<float>(std::sqrt(dx * dx + dy * dy)));
    }
  };
  std::vector<float> gaps;
  for (size_t user = 0; user < social.users(); user += 1 + social.users() / 10'000) {
    for_each_tie(user, [&](uint32_t, uint32_t, float gap) { gaps.push_back(gap); });
  }
  std::ranges::sort(gaps);
  const float usual_gap = std::max(gaps.empty() ? 0 : gaps[gaps.size() / 2], 1e-12F);

  Lists<Pull> pulls;
  pulls.items.reserve(static_cast<size_t>(
      std::ranges::count_if(social.truss, [](uint16_t truss) { return truss >= 3; })));
  for (size_t user = 0; user < social.users(); ++user) {
    for_each_tie(user, [&](uint32_t other, uint32_t truss, float gap) {
      const float remoteness = std::min(gap / usual_gap, 1e6F);
      pulls.items.push_back(
          {other, static_cast<float>(std::min(truss, 6U) - 2) / (1 + remoteness)});
    });
    pulls.close_list();
  }
  return pulls;
}

class Clusters {
 public:
  explicit Clusters(const Lists<Pull>& pulls)
      : pulls_(pulls),
        leader_(pulls.size()),
        next_(pulls.size()),
        size_(pulls.size(), 1),
        pull_to_(pulls.size()) {
    std::iota(leader_.begin(), leader_.end(), 0U);
    next_ = leader_;
  }

  const Leaders& leaders() const { return leader_; }

  /// Each cluster, the smallest first, joins the one that pulls hardest for its size and has room.
  void merge_up_to(uint32_t largest) {
    std::vector<std::pair<uint32_t, uint32_t>> by_size;
    for (uint32_t user = 0; user < leader_.size(); ++user) {
      if (leader_[user] == user && !pulls_[user].empty()) by_size.emplace_back(size_[user], user);
    }
    std::ranges::sort(by_size);
    for (const auto& [size, cluster] : by_size) {
      if (size_[cluster] == size) join(cluster, best_partner(cluster, largest));
    }
  }

 private:
  template <class Visit>
  void for_each_member(uint32_t cluster, Visit visit) const {
    uint32_t user = cluster;
    do {
      visit(user);
      user = next_[user];
    } while (user != cluster);
  }

  uint32_t best_partner(uint32_t cluster, uint32_t largest) {
    for_each_member(cluster, [&](uint32_t user) {
      for (const Pull& pull : pulls_[user]) {
        const uint32_t other = leader_[pull.user];
        if (other == cluster) continue;
        if (pull_to_[other] == 0) neighbours_.push_back(other);
        pull_to_[other] += pull.strength;
      }
    });
    uint32_t best = cluster;
    float hardest = 0;
    float hardest_of_all = 0;
    for (const uint32_t other : neighbours_) {
      const float pull = std::exchange(pull_to_[other], 0.0F) / static_cast<float>(size_[other]);
      hardest_of_all = std::max(hardest_of_all, pull);
      if (pull > hardest && size_[cluster] + size_[other] <= largest) {
        std::tie(best, hardest) = std::pair(other, pull);
      }
    }
    neighbours_.clear();
    // Rather than make do with a far weaker partner, wait for a round that has room.
    return 2 * hardest >= hardest_of_all ? best : cluster;
  }

  void join(uint32_t cluster, uint32_t partner) {
    if (partner == cluster) return;
    for_each_member(cluster, [&](uint32_t user) { leader_[user] = partner; });
    std::swap(next_[cluster], next_[partner]);
    size_[partner] += size_[cluster];
  }

  const Lists<Pull>& pulls_;
  Leaders leader_;
  std::vector<uint32_t> next_;  // a ring through each cluster
  std::vector<uint32_t> size_;
  std::vector<float> pull_to_;
  std::vector<uint32_t> neighbours_;
};

/// Whole clusters by their leaders' places. Users in no triangle come last, out of the way.
std::vector<uint32_t> order_by_place(const Network& network, const Lists<Pull>& pulls,
                                     const Leaders& leaders) {
  std::vector<std::tuple<bool, uint32_t, uint32_t, uint32_t>> keys(leaders.size());
  for (uint32_t user = 0; user < keys.size(); ++user) {
    keys[user] = {pulls[user].empty(), usual_place(network, leaders[user]), leaders[user], user};
  }
  std::ranges::sort(keys);
  std::vector<uint32_t> order(keys.size());
  std::ranges::transform(keys, order.begin(), [](const auto& key) { return std::get<3>(key); });
  return order;
}

/// For each part, how far towards the end of its whole it belongs.
std::vector<float> leanings(const std::vector<uint32_t>& order, const Lists<Pull>& pulls,
                            const Leaders& wholes, const Leaders& parts) {
  struct Tally {
    float lean = 0;
    float outer_pull = 1e-12F;
    float all_pull = 1e-12F;
    float users = 0;
  };
  std::vector<float> position(order.size());
  for (uint32_t i = 0; i < order.size(); ++i) position[order[i]] = static_cast<float>(i);
  std::vector<Tally> tallies(order.size());
  for (uint32_t user = 0; user < order.size(); ++user) {
    Tally& tally = tallies[parts[user]];
    ++tally.users;
    for (const Pull& pull : pulls[user]) {
      tally.all_pull += pull.strength;
      if (parts[pull.user] != parts[user]) tally.outer_pull += pull.strength;
      if (wholes[pull.user] == wholes[user]) continue;
      // A friend next door can share a page, and one far away cannot.
      const float offset = position[pull.user] - position[user];
      tally.lean += pull.strength * std::copysign(1 / std::sqrt(std::abs(offset) + 1), offset);
    }
  }
  // A pair's distance is in the row of its earlier user. So where friends do not decide, the denser
  // part goes later: its users are the likelier candidates, and their rows are then the short ones.
  constexpr float kLeanOfDensity = 0.01F;
  std::vector<float> leaning(order.size());
  for (uint32_t part = 0; part < order.size(); ++part) {
    const Tally& tally = tallies[part];
    if (tally.users == 0) continue;
    leaning[part] =
        tally.lean / tally.outer_pull + kLeanOfDensity * std::log(tally.all_pull / tally.users);
  }
  return leaning;
}

/// Within each of `wholes`, brings the users of each of `parts` together and orders the parts.
void arrange_parts(std::vector<uint32_t>& order, const Lists<Pull>& pulls, const Leaders& wholes,
                   const Leaders& parts) {
  const std::vector<float> leaning = leanings(order, pulls, wholes, parts);
  for (auto first = order.begin(); first != order.end();) {
    const auto last = std::find_if(first, order.end(),
                                   [&](uint32_t user) { return wholes[user] != wholes[*first]; });
    std::ranges::sort(first, last, {}, [&](uint32_t user) {
      return std::tuple(leaning[parts[user]], parts[user], user);
    });
    first = last;
  }
}

}  // namespace

std::vector<UserId> order_users(const Network& network, const Workers& workers) {
  const Lists<Pull> pulls = pulls_between_friends(network);
  Clusters clusters(pulls);
  std::vector<Leaders> rounds{clusters.leaders()};
  for (uint32_t largest = 2; largest <= kLargestCluster; largest *= 2) {
    workers.check_stop();
    clusters.merge_up_to(largest);
    rounds.push_back(clusters.leaders());
  }
  std::vector<uint32_t> order = order_by_place(network, pulls, rounds.back());
  for (size_t round = rounds.size() - 1; round > 0; --round) {
    workers.check_stop();
    arrange_parts(order, pulls, rounds[round], rounds[round - 1]);
  }
  std::vector<UserId> users(order.size());
  std::ranges::transform(order, users.begin(), [](uint32_t user) { return UserId{user}; });
  return users;
}

}  // namespace kith
