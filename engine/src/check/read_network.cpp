#include "engine/src/check/read_network.h"

#include <algorithm>
#include <unordered_map>
#include <vector>

#include "storage/src/layout/changes/overlay.h"
#include "storage/src/layout/roads/checkins.h"
#include "storage/src/layout/roads/hierarchy.h"
#include "storage/src/layout/roads/road_map.h"
#include "storage/src/layout/social/adjacency.h"

namespace kith {

RoadNetwork read_roads(Reader& reader, const Workers& workers) {
  const RoadLayout& layout = reader.manifest.roads;
  RoadNetwork roads{.on_globe = layout.on_globe,
                    .cost = layout.journeys.cost,
                    .one_way = layout.journeys.one_way,
                    .plane_unit = layout.journeys.known_plane_unit()};
  MapReader map(reader);
  for (uint32_t node = 0; node < layout.nodes; ++node) {
    workers.check_stop();
    roads.nodes.push_back(map.node(RoadNodeId{node}).point);
  }
  for (uint32_t tile = 0; tile < map.tile_count(); ++tile) {
    workers.check_stop();
    for (const Road& road : map.tile(tile)) roads.roads.push_back(road);
  }
  return roads;
}

RoadHierarchy read_hierarchy(Reader& reader, const RoadNetwork& roads, const Workers& workers) {
  RoadHierarchy hierarchy;
  UpwardLists& lists = hierarchy.arcs;
  std::vector<uint32_t> addresses;  // by rank
  HierarchyReader stored(reader);
  for (uint32_t address = 0; address < reader.manifest.roads.hierarchy.words;) {
    workers.check_stop();
    const NodeArcs arcs = stored.from(address);
    lists.items.insert(lists.items.end(), arcs.all.begin(), arcs.all.end());
    lists.close_list();
    if (roads.one_way) lists.one_way.push_back(arcs.one_way);
    addresses.push_back(address);
    address = stored.after(address, arcs);
  }
  const auto rank_at = [&](uint32_t address) {
    workers.check_stop();
    const auto found = std::ranges::lower_bound(addresses, address);
    if (found == addresses.end() || *found != address) {
      storage::throw_malformed("a road node is not in the hierarchy");
    }
    return static_cast<uint32_t>(found - addresses.begin());
  };
  for (UpArc& arc : lists.items) arc.to = rank_at(arc.to);
  MapReader map(reader);
  for (uint32_t node = 0; node < roads.nodes.size(); ++node) {
    hierarchy.rank.push_back(rank_at(map.node(RoadNodeId{node}).address));
  }
  hierarchy.longest_route = bound_longest_route(lists, roads);
  return hierarchy;
}

namespace {

void read_back_friends(AdjacencyReader& adjacency, const UserPositions& positions, UserId user,
                       SocialGraph& social) {
  struct Arc {
    UserId other;
    uint32_t truss;
    size_t influence;
  };
  const size_t size = social.topics.size() * social.coding.width;
  std::vector<Arc> arcs;
  std::vector<std::byte> influences;
  adjacency.for_each_stored_friendship(user, 2, [&](const Friendship& friendship) {
    if (positions.is_removed(friendship.other)) storage::throw_malformed("a friend is not a user");
    arcs.push_back(
        {UserId{positions.position_of(friendship.other)}, friendship.truss, influences.size()});
    influences.insert(influences.end(), friendship.influence, friendship.influence + size);
  });
  std::ranges::sort(arcs, {}, &Arc::other);
  for (const Arc& arc : arcs) {
    social.friends.items.push_back(arc.other);
    social.truss.push_back(static_cast<uint16_t>(arc.truss));
    const auto codes = std::span(influences).subspan(arc.influence, size);
    social.influence.insert(social.influence.end(), codes.begin(), codes.end());
  }
  social.friends.close_list();
}

void read_back_users(Reader& reader, const Workers& workers, Network& network) {
  const SocialLayout& layout = reader.manifest.social;
  network.social.topics = layout.topics;
  network.social.coding = layout.influence;
  AdjacencyReader adjacency(reader);
  CheckinReader checkins(reader);
  const UserPositions positions(reader);
  for (uint32_t position = 0; position < positions.size(); ++position) {
    workers.check_stop();
    const UserId user = positions.user_at(position);
    for (const KeywordId keyword : adjacency.keywords(user)) {
      network.keywords.items.push_back(keyword);
    }
    network.keywords.close_list();
    read_back_friends(adjacency, positions, user, network.social);
    for (const Visit& visit : checkins.visits(user)) network.visits.items.push_back(visit);
    network.visits.close_list();
  }
}

/// A key for a road, from the hierarchy addresses of its two ends, as a Spot holds them.
uint64_t road_key(uint32_t a, uint32_t b) { return uint64_t{a} << 32 | b; }

void read_back_map(Reader& reader, const Workers& workers, Network& network) {
  const RoadLayout& layout = reader.manifest.roads;
  network.roads = read_roads(reader, workers);
  MapReader map(reader);
  std::vector<uint32_t> addresses;
  for (uint32_t id = 0; id < layout.nodes; ++id)
    addresses.push_back(map.node(RoadNodeId{id}).address);
  std::unordered_map<uint64_t, uint32_t> road_between;
  for (uint32_t index = 0; index < network.roads.roads.size(); ++index) {
    workers.check_stop();
    const Road& road = network.roads.roads[index];
    road_between[road_key(addresses[number(road.a)], addresses[number(road.b)])] = index;
  }
  CheckinReader checkins(reader);
  const uint32_t places =
      reader.overlay != nullptr ? reader.overlay->totals.places : layout.spots.records;
  for (uint32_t place = 0; place < places; ++place) {
    workers.check_stop();
    if (layout.roads == 0) {
      network.places.push_back({checkins.point(PlaceId{place}), Place::kNoRoad});
      continue;
    }
    const Spot spot = checkins.spot(PlaceId{place});
    const auto road = road_between.find(road_key(spot.a, spot.b));
    if (road == road_between.end()) storage::throw_malformed("a place is on an unknown road");
    network.places.push_back({checkins.point(PlaceId{place}), road->second, spot.along});
    const Spot expected = spot_on(network.roads, network.places.back(), addresses);
    if (spot.length != expected.length || spot.back != expected.back) {
      storage::throw_malformed("a place and its road disagree on the road's cost");
    }
  }
}

}  // namespace

Network read_network(Reader& reader, const Workers& workers) {
  Network network;
  read_back_users(reader, workers, network);
  read_back_map(reader, workers, network);
  return network;
}

}  // namespace kith
