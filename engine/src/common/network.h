// The network in memory, as compact arrays: what the stages of a load hand to one another.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include <functional>
#include "kith/query.h"
#include "storage/src/layout/model/geometry.h"
#include "storage/src/layout/model/ids.h"
#include "storage/src/layout/model/influence_coding.h"
#include "storage/src/layout/model/lists.h"
#include "storage/src/layout/model/road_network.h"

namespace kith {

/// A friendship is an arc at each of its ends, and an arc's number is its place in friends.items.
struct SocialGraph {
  /// By user, ascending.
  Lists<UserId> friends;
  /// By arc.
  std::vector<uint16_t> truss;
  /// By arc, then topic: the list's owner's influence on the friend.
  std::vector<std::byte> influence;
  InfluenceCoding coding;
  std::vector<std::string> topics;

  size_t users() const { return friends.size(); }
  const std::byte* influence_of(size_t arc) const {
    return influence.data() + arc * topics.size() * coding.width;
  }
  double probability(size_t arc, size_t topic) const {
    return coding.get(influence_of(arc), topic);
  }
};

struct Network {
  SocialGraph social;
  /// By user, ascending.
  Lists<KeywordId> keywords;
  RoadNetwork roads;
  std::vector<Place> places;
  /// By user, ascending by place, each place once.
  Lists<Visit> visits;
};

/// The least box around the points of some items, of which there must be one.
template <class Items, class PointOf = std::identity>
Box box_around(const Items& items, PointOf point_of = {}) {
  Box box{std::invoke(point_of, items.front()), std::invoke(point_of, items.front())};
  for (const auto& item : items)
    box.cover({std::invoke(point_of, item), std::invoke(point_of, item)});
  return box;
}

}  // namespace kith
