// The index bounds distances between users, not to a point. But whoever is within `limit` of the
// point is within limit + r of a user who is r from it. So the nearest of a small sample asks the
// index, and a sample of what is left asks again.
#include <algorithm>
#include <optional>

#include "engine/src/guide/groups/groups.h"
#include "query/src/filter/filters.h"

namespace kith::guide {
namespace {

constexpr size_t kAnchorSample = 64;
constexpr int kMostAnchors = 6;

std::vector<UserId> users_around(Reader& reader, UserId anchor, double radius, Budget& budget) {
  const DistanceLimit limit(radius * (1 + 4 * DistanceScale::kError), reader.manifest.roads.scale);
  const Criteria criteria{.user = anchor, .max_distance = limit};
  Pruning by_distance(
      Experiment::without(Rule::UserTruss, Rule::NodeTruss, Rule::UserHops, Rule::NodeHops));
  return filter_by_index(reader, criteria, by_distance, budget);
}

}  // namespace

std::vector<UserId> users_perhaps_near(Reader& reader, Point point, double limit, Budget& budget) {
  const uint32_t users = reader.manifest.social.users;
  const bool has_index = reader.manifest.index.find(page_kind::kIndex) != nullptr;
  std::optional<std::vector<UserId>> left;
  const auto count = [&] { return left ? left->size() : users; };
  const auto user_at = [&](size_t i) { return left ? (*left)[i] : static_cast<UserId>(i); };
  double nearest = kInfinity;
  for (int round = 0; has_index && round < kMostAnchors && count() > 2 * kAnchorSample; ++round) {
    std::vector<UserId> sample(kAnchorSample);
    for (size_t i = 0; i < sample.size(); ++i) sample[i] = user_at(i * count() / sample.size());
    const std::vector<double> distances = Distances(reader, budget).to_point(point, sample);
    const auto least = std::ranges::min_element(distances);
    if (*least >= nearest || *least + limit == kInfinity) break;
    nearest = *least;
    const UserId anchor = sample[static_cast<size_t>(least - distances.begin())];
    std::vector<UserId> around = users_around(reader, anchor, nearest + limit, budget);
    if (left) {
      std::erase_if(around, [&](UserId user) { return !std::ranges::binary_search(*left, user); });
    }
    left = std::move(around);
  }
  std::vector<UserId> result(count());
  for (size_t i = 0; i < result.size(); ++i) result[i] = user_at(i);
  return result;
}

}  // namespace kith::guide
