#include "query/src/refine/sparse/distance_landmarks.h"

#include <algorithm>

#include "query/src/refine/rules/kernel.h"

namespace kith {
namespace {

constexpr int16_t kPartsOfLimit = 4000;
/// No sum of two overflows.
constexpr double kFarthest = 4 * kPartsOfLimit;
/// Each of two distances is off by less than one part for its rounding, and a little for its own
/// error.
constexpr int16_t kPartsInDoubt = 3;
/// Caps the memory for questions.
constexpr size_t kPairsAtOnce = size_t{1} << 20;

}  // namespace

DistanceLandmarks::DistanceLandmarks(const Candidates& candidates)
    : users_(candidates.graph().users), positions_(users_.size()) {
  QueryContext& context = candidates.context();
  const double limit = context.criteria.max_distance.value();
  std::vector<UserPair> pairs;
  for (const UserId user : users_) {
    for (size_t landmark = 0; landmark < kLandmarks; ++landmark) {
      pairs.push_back({users_[users_.size() * landmark / kLandmarks], user});
    }
  }
  std::vector<double> distances;
  context.meter.during(Phase::Distances, [&] { distances = context.distances.exact(pairs); });
  context.reader.pages.release();
  for (size_t pair = 0; pair < pairs.size(); ++pair) {
    const double parts = limit > 0 ? distances[pair] / limit * kPartsOfLimit : kFarthest;
    positions_[pair / kLandmarks].to_landmarks[pair % kLandmarks] =
        static_cast<int16_t>(std::min(parts, kFarthest));
  }
}

inline Verdict DistanceLandmarks::judge(const Position& a, const Position& b) {
  using Lanes [[gnu::vector_size(sizeof(Position)), gnu::may_alias]] = int16_t;
  const Lanes& first = *reinterpret_cast<const Lanes*>(&a);
  const Lanes& second = *reinterpret_cast<const Lanes*>(&b);
  if (bits::any(reinterpret_cast<bits::Quad>(first + second < kPartsOfLimit - kPartsInDoubt))) {
    return Verdict::Near;
  }
  const Lanes apart = first > second ? first - second : second - first;
  return bits::any(reinterpret_cast<bits::Quad>(apart > kPartsOfLimit + kPartsInDoubt))
             ? Verdict::Far
             : Verdict::Unknown;
}

void DistanceLandmarks::mark(const Candidates& part, std::span<const Vertex> sources,
                             ConflictScan::Care care,
                             std::span<ConflictScan::Lanes> conflicts) const {
  QueryContext& context = part.context();
  const std::vector<UserId>& users = part.graph().users;
  std::vector<Position> positions;
  positions.reserve(users.size());
  for (size_t next = 0; positions.size() < users.size(); ++next) {
    if (users_[next] == users[positions.size()]) positions.push_back(positions_[next]);
  }
  const auto add_conflict = [&](Vertex user, size_t lane) {
    bits::add(conflicts[user].data(), lane);
    context.empty_reason.note(Obstacle::Distance);
  };
  std::vector<PairQuestion> questions;
  std::vector<std::pair<Vertex, uint32_t>> asked;
  for (uint32_t lane = 0; lane < sources.size(); ++lane) {
    const Vertex source = sources[lane];
    const Vertex first = care == ConflictScan::Care::BothWays ? 0 : source + 1;
    context.budget.spend(2 * (users.size() - first));
    run_kernel(part.reducer().allows_vectors(), [&] {
      for (Vertex user = first; user < users.size(); ++user) {
        const Verdict verdict = judge(positions[source], positions[user]);
        if (verdict == Verdict::Far) add_conflict(user, lane);
        if (verdict != Verdict::Unknown || care != ConflictScan::Care::Exact) continue;
        questions.push_back({users[source], users[user]});
        asked.emplace_back(user, lane);
      }
    });
    if (questions.size() < kPairsAtOnce && lane + 1 < sources.size()) continue;
    settle_pairs(context, context.criteria.max_distance, questions);
    for (size_t i = 0; i < asked.size(); ++i) {
      if (questions[i].verdict == Verdict::Far) add_conflict(asked[i].first, asked[i].second);
    }
    questions.clear();
    asked.clear();
  }
  context.thresholds.note(Path::DistanceByLandmarks);
}

}  // namespace kith
