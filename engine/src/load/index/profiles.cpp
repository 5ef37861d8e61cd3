#include "engine/src/load/index/profiles.h"

#include <algorithm>
#include <atomic>
#include <utility>

namespace kith {
namespace {

constexpr size_t kProfilesPerTask = 256;
/// With fewer friends and places for each user, full leaves would outweigh the rest of the
/// database.
constexpr size_t kFactsPerUserOfWideLeaves = 4;

void raise_atomically(uint8_t& value, uint8_t least) {
  const std::atomic_ref<uint8_t> shared(value);
  uint8_t seen = shared.load(std::memory_order_relaxed);
  while (seen < least && !shared.compare_exchange_weak(seen, least, std::memory_order_relaxed)) {
  }
}

/// Counts each friendship from the end with more friends, by scanning the other's shorter list.
void count_triangles_at(const SocialGraph& social, size_t user, std::vector<uint8_t>& is_friend,
                        std::vector<uint8_t>& highest) {
  const auto own = social.friends[user];
  for (const UserId other : own) is_friend[number(other)] = 1;
  for (size_t arc = social.friends.starts[user]; arc < social.friends.starts[user + 1]; ++arc) {
    const size_t other = number(social.friends.items[arc]);
    const auto theirs = social.friends[other];
    if (social.truss[arc] < 3 || std::pair(theirs.size(), other) > std::pair(own.size(), user)) {
      continue;
    }
    uint8_t common = 0;
    for (size_t i = 0; i < theirs.size() && common < Bounds::kSaturated; ++i) {
      common += is_friend[number(theirs[i])];
    }
    raise_atomically(highest[user], common);
    raise_atomically(highest[other], common);
  }
  for (const UserId other : own) is_friend[number(other)] = 0;
}

std::vector<uint8_t> highest_triangle_counts(const SocialGraph& social, const Workers& workers) {
  const size_t users = social.users();
  std::vector<uint8_t> highest(users);
  std::vector<std::vector<uint8_t>> marks(workers.threads());
  workers.run((users + kProfilesPerTask - 1) / kProfilesPerTask, [&](size_t task, unsigned thread) {
    marks[thread].resize(users);
    const size_t end = std::min(users, (task + 1) * kProfilesPerTask);
    for (size_t user = task * kProfilesPerTask; user < end; ++user) {
      count_triangles_at(social, user, marks[thread], highest);
    }
  });
  return highest;
}

uint8_t highest_truss(const SocialGraph& social, size_t user) {
  uint16_t highest = 0;
  for (size_t arc = social.friends.starts[user]; arc < social.friends.starts[user + 1]; ++arc) {
    highest = std::max(highest, social.truss[arc]);
  }
  return static_cast<uint8_t>(std::min<uint16_t>(highest, Bounds::kSaturated));
}

}  // namespace

Profiles::Profiles(const Network& network, const RoadPivotCodes& road_pivots,
                   std::span<const UserId> social_pivots, const Workers& workers)
    : network_(network),
      road_pivots_(road_pivots),
      grid_(network),
      social_pivots_(social_pivots.size()),
      topic_slots_(std::min(network.social.topics.size(), Bounds::kMostTopicSlots)),
      triangles_(highest_triangle_counts(network.social, workers)) {
  std::vector<uint32_t> sources;
  for (const UserId pivot : social_pivots) sources.push_back(number(pivot));
  hops_ = HopTable(network.social.friends, sources, workers);
  find_influence_maxima(workers);
}

void Profiles::find_influence_maxima(const Workers& workers) {
  const SocialGraph& social = network_.social;
  influences_.resize(social.users() * 2 * topic_slots_);
  for (size_t user = 0; user < social.users(); ++user) {
    if (user % kProfilesPerTask == 0) workers.check_stop();
    for (size_t arc = social.friends.starts[user]; arc < social.friends.starts[user + 1]; ++arc) {
      const size_t out = 2 * user * topic_slots_;
      const size_t in = (2 * size_t{number(social.friends.items[arc])} + 1) * topic_slots_;
      for (size_t topic = 0; topic < social.topics.size(); ++topic) {
        const double probability = social.probability(arc, topic);
        for (const size_t side : {out, in}) {
          uint8_t& bound = influences_[side + topic % Bounds::kMostTopicSlots];
          if (influence_bound::kValues[bound] < probability) {
            bound = influence_bound::at_least(probability);
          }
        }
      }
    }
  }
}

TreeFormat Profiles::widest_format_of(storage::PageKind tree) const {
  const auto social_pivots = static_cast<uint8_t>(social_pivots_);
  const auto road_pivots = static_cast<uint8_t>(road_pivots_.pivots);
  if (tree == page_kind::kSIndex) return {.trusses = true, .social_pivots = social_pivots};
  if (tree == page_kind::kRIndex) {
    return {.keywords = true, .road_pivots = road_pivots, .box = BoxKind::Checkins};
  }
  return {.keywords = true,
          .trusses = true,
          .topic_slots = static_cast<uint8_t>(topic_slots_),
          .social_pivots = social_pivots,
          .road_pivots = road_pivots,
          .box = BoxKind::Centre};
}

TreeFormat Profiles::format_of(storage::PageKind tree) const {
  TreeFormat format = widest_format_of(tree);
  const size_t facts = network_.social.friends.items.size() + network_.visits.items.size();
  if (tree != page_kind::kIndex || facts >= kFactsPerUserOfWideLeaves * network_.social.users()) {
    return format;
  }
  if (network_.keywords.items.empty()) format.keywords = false;
  if (network_.visits.items.empty()) format.box = BoxKind::None;
  // The centre still bounds distances, and so do the pivot vectors after it. A number of pivots
  // other than the usual one was asked for.
  if (network_.visits.items.empty() || road_pivots_.pivots == IndexOptions().road_pivots) {
    format.road_pivots = 0;
  }
  return format;
}

Bounds Profiles::bounds_of(UserId id, const TreeFormat& format) const {
  const size_t user = number(id);
  Bounds bounds;
  if (format.keywords) {
    for (const KeywordId keyword : network_.keywords[user]) bounds.keywords |= keyword_bit(keyword);
  }
  if (format.trusses) {
    bounds.triangles = triangles_[user];
    bounds.truss = highest_truss(network_.social, user);
  }
  for (size_t slot = 0; slot < format.topic_slots; ++slot) {
    bounds.out[slot] = influences_[2 * user * topic_slots_ + slot];
    bounds.in[slot] = influences_[(2 * user + 1) * topic_slots_ + slot];
  }
  for (size_t pivot = 0; pivot < format.social_pivots; ++pivot) {
    bounds.hops[pivot] = Range<uint8_t>::of(hops_.at(user, pivot));
  }
  for (size_t pivot = 0; pivot < format.road_pivots; ++pivot) {
    bounds.distances[pivot] =
        Range<DistanceCode>::of(road_pivots_.codes[user * road_pivots_.pivots + pivot]);
  }
  bounds.box = grid_.box_of(id, format.box);
  return bounds;
}

double Profiles::mean_influence(UserId user) const {
  if (topic_slots_ == 0) return 0;
  const size_t count = 2 * topic_slots_;
  const auto maxima = std::span(influences_).subspan(number(user) * count, count);
  double sum = 0;
  for (const uint8_t code : maxima) sum += influence_bound::kValues[code];
  return sum / static_cast<double>(count);
}

}  // namespace kith
