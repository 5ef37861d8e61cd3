#include <algorithm>
#include <cmath>

#include "engine/src/common/pivot_search.h"
#include "engine/src/load/index/tree_shape.h"

namespace kith {
namespace {

/// Stands for no route in a Position. Two users with no route to a pivot then differ by 0 there,
/// and either is far from everyone who has one.
constexpr float kNoRouteLength = 1e30F;
constexpr size_t kSplitUsersPerCheck = 1 << 12;

/// The quality of each part for one user: lower is better.
using Qualities = std::array<float, Bounds::kMostPivots>;

/// The best part that has room. Of equally good ones, the emptiest.
size_t best_part(const Qualities& qualities, std::span<const size_t> sizes, size_t room) {
  size_t best = sizes.size();
  for (size_t part = 0; part < sizes.size(); ++part) {
    if (sizes[part] == room) continue;
    if (best == sizes.size() ||
        std::pair(qualities[part], sizes[part]) < std::pair(qualities[best], sizes[best])) {
      best = part;
    }
  }
  return best;
}

/// How much worse the second best part is than the best.
float regret_of(Qualities qualities, size_t parts) {
  const auto used = std::span(qualities).first(parts);
  std::ranges::partial_sort(used, used.begin() + 2);
  return used[1] - used[0];
}

/// Everyone joins their best part. If that overfills one, those who would lose most choose first.
template <class QualitiesOf>
std::vector<uint8_t> assign_parts(size_t users, size_t parts, size_t room, const Workers& workers,
                                  QualitiesOf qualities_of) {
  std::vector<uint8_t> part_of(users);
  std::vector<size_t> sizes(parts);
  const auto join = [&](size_t user, const Qualities& qualities, size_t limit) {
    if (user % kSplitUsersPerCheck == 0) workers.check_stop();
    part_of[user] = static_cast<uint8_t>(best_part(qualities, sizes, limit));
    ++sizes[part_of[user]];
  };
  std::vector<std::pair<float, uint32_t>> queue(users);
  for (uint32_t user = 0; user < users; ++user) {
    const Qualities qualities = qualities_of(user);
    join(user, qualities, users);
    queue[user] = {-regret_of(qualities, parts), user};
  }
  if (std::ranges::max(sizes) <= room) return part_of;
  std::ranges::sort(queue);
  std::ranges::fill(sizes, 0);
  for (const auto& [regret, user] : queue) join(user, qualities_of(user), room);
  return part_of;
}

}  // namespace

/// Up to 64 users of a group, with every figure that the cost model needs for each pair of them.
class Splitter::Sample {
 public:
  Sample(const Splitter& splitter, const UserGroup& group, std::mt19937_64& random)
      : weights_(splitter.weights_),
        members_(draw_distinct(kMostHopSources, group.users.size(), random)),
        hops_(group.friends, members_, members_, splitter.workers_),
        pairs_(size() * size()) {
    for (const uint32_t member : members_) {
      positions_.push_back(splitter.position_of(group.users[member]));
    }
    measure_pairs(splitter, group);
  }

  size_t size() const { return members_.size(); }
  uint32_t member(size_t index) const { return members_[index]; }
  const Position& position(size_t index) const { return positions_[index]; }

  /// The paper's quality function: distance / largest distance + hops / largest hops.
  float quality(float distance, uint8_t hops) const {
    return scaled_distance(distance) + capped_hops(hops) / capped_hops(kUnreached);
  }

  /// W1 * closeness + W2 * (1 - cohesion) + W3 * (1 - influence), each a mean over the pairs that
  /// these pivots put in one part, as a share of its highest value for any pair.
  double cost(std::span<const uint32_t> pivots) const {
    std::array<uint32_t, kMostHopSources> pivot_of{};
    for (size_t user = 0; user < size(); ++user) {
      pivot_of[user] = std::ranges::min(pivots, {}, [&](uint32_t pivot) {
        return quality(pair(user, pivot).distance, hops_.at(user, pivot));
      });
    }
    Pair sum;
    float together = 0;
    for (size_t a = 0; a < size(); ++a) {
      for (size_t b = 0; b < a; ++b) {
        if (pivot_of[a] != pivot_of[b]) continue;
        sum.distance += scaled_distance(pair(a, b).distance);
        sum.cohesion += pair(a, b).cohesion / largest_.cohesion;
        sum.influence += pair(a, b).influence / largest_.influence;
        ++together;
      }
    }
    if (together == 0) return 0;
    return weights_[0] * sum.distance / together + weights_[1] * (1 - sum.cohesion / together) +
           weights_[2] * (1 - sum.influence / together);
  }

 private:
  struct Pair {
    float distance = 0;
    float cohesion = 0;
    float influence = 0;
  };

  const Pair& pair(size_t a, size_t b) const { return pairs_[a * size() + b]; }
  /// Both put those who cannot be reached somewhat beyond the furthest who can.
  float scaled_distance(float distance) const {
    return std::min(distance / largest_.distance, 2.0F);
  }
  float capped_hops(uint8_t hops) const {
    return static_cast<float>(std::min<int>(hops, hops_.largest() + 1));
  }

  /// Influence is estimated: a step of the two users' own strength for each hop between them.
  void measure_pairs(const Splitter& splitter, const UserGroup& group) {
    std::vector<float> influences;
    std::vector<float> triangles;
    for (const uint32_t member : members_) {
      influences.push_back(
          static_cast<float>(splitter.profiles_.mean_influence(group.users[member])));
      triangles.push_back(splitter.profiles_.triangles(group.users[member]));
    }
    for (size_t a = 0; a < size(); ++a) {
      for (size_t b = 0; b < a; ++b) {
        Pair figures{.distance = splitter.distance(positions_[a], positions_[b])};
        if (const uint8_t hops = hops_.at(a, b); hops != kUnreached) {
          figures.cohesion = (triangles[a] + triangles[b]) / static_cast<float>(hops);
          figures.influence = 1;
          for (int hop = 0; hop < hops; ++hop)
            figures.influence *= (influences[a] + influences[b]) / 2;
        }
        pairs_[a * size() + b] = pairs_[b * size() + a] = figures;
        if (figures.distance < kNoRouteLength / 2) {
          largest_.distance = std::max(largest_.distance, figures.distance);
        }
        largest_.cohesion = std::max(largest_.cohesion, figures.cohesion);
        largest_.influence = std::max(largest_.influence, figures.influence);
      }
    }
  }

  static constexpr float kTiny = 1e-6F;

  std::array<double, 3> weights_;
  std::vector<uint32_t> members_;
  HopTable hops_;
  std::vector<Position> positions_;
  std::vector<Pair> pairs_;
  Pair largest_{kTiny, kTiny, kTiny};
};

Splitter::Splitter(const Profiles& profiles, const IndexOptions& options, bool spatial,
                   const Workers& workers)
    : profiles_(profiles),
      options_(options),
      workers_(workers),
      weights_(spatial ? options.weights : std::array<double, 3>{0, 1, 0}),
      road_pivots_(spatial ? profiles.road_pivots().pivots : 0),
      lengths_(size_t{DistanceScale::kNoRoute} + 1, kNoRouteLength) {
  for (DistanceCode code = 0; code < DistanceScale::kNoRoute; ++code) {
    lengths_[code] = static_cast<float>(DistanceScale{}.lower(code));
  }
}

Splitter::Position Splitter::position_of(UserId user) const {
  const auto codes = profiles_.road_pivots().codes.subspan(number(user) * road_pivots_);
  Position position{};
  for (size_t pivot = 0; pivot < road_pivots_; ++pivot) position[pivot] = lengths_[codes[pivot]];
  return position;
}

float Splitter::distance(const Position& a, const Position& b) const {
  // Four running maxima, which the compiler keeps in one vector. Unused pivots are 0 in both.
  std::array<float, 4> gaps{};
  for (size_t pivot = 0; pivot < road_pivots_; pivot += gaps.size()) {
    for (size_t lane = 0; lane < gaps.size(); ++lane) {
      gaps[lane] = std::max(gaps[lane], std::abs(a[pivot + lane] - b[pivot + lane]));
    }
  }
  return std::ranges::max(gaps);
}

std::vector<uint8_t> Splitter::split(const UserGroup& group, size_t parts, size_t room,
                                     std::mt19937_64& random) const {
  const Sample sample(*this, group, random);
  const std::vector<uint32_t> pivots =
      search_pivots(parts, sample.size(), options_, random, workers_,
                    [&](std::span<const uint32_t> tried) { return sample.cost(tried); });
  std::vector<uint32_t> sources;
  for (const uint32_t pivot : pivots) sources.push_back(sample.member(pivot));
  const HopTable hops(group.friends, sources, workers_);

  return assign_parts(group.users.size(), parts, room, workers_, [&](uint32_t user) {
    const Position position = position_of(group.users[user]);
    Qualities qualities{};
    for (size_t part = 0; part < parts; ++part) {
      qualities[part] =
          sample.quality(distance(position, sample.position(pivots[part])), hops.at(user, part));
    }
    return qualities;
  });
}

}  // namespace kith
