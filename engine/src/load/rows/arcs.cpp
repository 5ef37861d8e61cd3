// Arcs are sorted by (lower user, higher user, direction), which brings together everything that is
// said of one friendship.
#include "engine/src/load/rows/arcs.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

namespace kith {
namespace {

/// Rows are sorted in the widest coding, as the narrowest that will do is known only at the end.
constexpr InfluenceCoding kWidestCoding{4};

uint64_t friendship_key(uint32_t lower, uint32_t higher) { return uint64_t{lower} << 31 | higher; }

std::pair<uint32_t, uint32_t> users_of_friendship(uint64_t key) {
  return {static_cast<uint32_t>(key >> 31), static_cast<uint32_t>(key & INT32_MAX)};
}

}  // namespace

/// Ascending, each with the lower user's influence and then the higher one's.
struct ArcCollector::Friendships {
  std::vector<uint64_t> keys;
  std::vector<std::byte> influence;
};

ArcCollector::ArcCollector(std::vector<std::string> topics, const Spill& spill)
    : topics_(std::move(topics)),
      sorter_(spill.for_payload(topics_.size() * kWidestCoding.width), spill.files),
      codes_(topics_.size()) {}

void ArcCollector::add(UserId from, UserId to, std::span<const double> influence) {
  if (from == to) {
    ++loops_;
    return;
  }
  for (size_t topic = 0; topic < codes_.size(); ++topic) {
    coding_.admit(influence[topic]);
    codes_[topic] = kWidestCoding.encode(influence[topic]);
  }
  const uint64_t key = friendship_key(number(std::min(from, to)), number(std::max(from, to)));
  friendships_.add(DistinctCounter::mix(key));
  sorter_.add(key << 1 | (from > to ? 1 : 0), std::as_bytes(std::span(codes_)));
}

ArcCollector::Friendships ArcCollector::merge(bool symmetric, const Growth& arcs_held) {
  const size_t topics = topics_.size();
  Friendships merged;
  std::vector<double> highest(2 * topics);
  for (auto row = sorter_.next(); row;) {
    const uint64_t key = row->key >> 1;
    std::array<bool, 2> given{};
    std::ranges::fill(highest, 0);
    for (; row && row->key >> 1 == key; row = sorter_.next()) {
      const size_t direction = row->key & 1;
      if (std::exchange(given[direction], true)) ++repeats_;
      for (size_t topic = 0; topic < topics; ++topic) {
        double& value = highest[direction * topics + topic];
        value = std::max(value, kWidestCoding.get(row->payload.data(), topic));
      }
    }
    if (given[0] != given[1]) ++one_way_;
    merged.keys.push_back(key);
    if (merged.keys.size() % kItemsPerGrowth == 0) arcs_held(2 * merged.keys.size());
    merged.influence.resize(merged.influence.size() + 2 * influence_bytes());
    std::byte* codes = merged.influence.data() + merged.influence.size() - 2 * influence_bytes();
    for (size_t direction = 0; direction < 2; ++direction) {
      const size_t source = symmetric && !given[direction] ? 1 - direction : direction;
      for (size_t topic = 0; topic < topics; ++topic) {
        coding_.set(codes, direction * topics + topic, highest[source * topics + topic]);
      }
    }
  }
  return merged;
}

SocialGraph ArcCollector::finish(size_t users, bool symmetric, const Growth& arcs_held) {
  const Friendships merged = merge(symmetric, arcs_held);
  SocialGraph graph{.coding = coding_, .topics = topics_};
  std::vector<uint32_t>& starts = graph.friends.starts;
  starts.assign(users + 1, 0);
  for (const uint64_t key : merged.keys) {
    const auto [lower, higher] = users_of_friendship(key);
    ++starts[lower + 1];
    ++starts[higher + 1];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  graph.friends.items.resize(starts.back());
  graph.influence.resize(merged.influence.size());

  std::vector<uint32_t> next_arc = starts;
  const size_t size = influence_bytes();
  const std::byte* codes = merged.influence.data();
  const auto place_arc = [&](uint32_t from, uint32_t to) {
    const size_t arc = next_arc[from]++;
    graph.friends.items[arc] = UserId{to};
    std::copy_n(std::exchange(codes, codes + size), size, graph.influence.data() + arc * size);
  };
  for (size_t placed = 0; const uint64_t key : merged.keys) {
    if (++placed % kItemsPerGrowth == 0) arcs_held(starts.back());
    const auto [lower, higher] = users_of_friendship(key);
    place_arc(lower, higher);
    place_arc(higher, lower);
  }
  return graph;
}

}  // namespace kith
