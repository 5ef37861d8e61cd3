#include <algorithm>

#include "engine/src/ingest/refuse.h"
#include "storage/src/layout/model/geometry.h"
#include "tools/import/src/roads/osm/osm.h"

namespace kith::input {
namespace {

/// A country's ids take seconds to sort, so the comparison listens for a stop.
template <class Item, class Key>
void sort_until_stopped(std::vector<Item>& items, const Workers& workers, Key key) {
  uint32_t comparisons = 0;
  std::ranges::sort(items, [&](const Item& a, const Item& b) {
    if (++comparisons % (1U << 20) == 0) workers.check_stop();
    return key(a) < key(b);
  });
}

Point point_at(osmium::Location location) { return {location.lon(), location.lat()}; }

RoadNodeId append_node(RoadNetwork& network, osmium::Location location) {
  if (network.nodes.size() >= UINT32_MAX - 1)
    refuse_over_limit("the roads have more than 4,294,967,294 nodes");
  network.nodes.push_back(point_at(location));
  return RoadNodeId{static_cast<uint32_t>(network.nodes.size() - 1)};
}

}  // namespace

bool OsmNetwork::add_way(const OsmEntity& way) {
  Traffic traffic = traffic_on_way(inputs_.osm_profile, way.tags);
  const bool is_road = traffic.open() && !way.deleted;
  // In a history, a way's versions follow one another.
  const bool repeats = std::exchange(previous_way_, way.id) == way.id;
  if (way.deleted || (repeats && !is_road)) {
    uint64_t& least = least_versions_[way.id];
    least = std::max(least, uint64_t{way.version} + (way.deleted ? 1 : 0));
    if (way.deleted) ++deleted_ways_;
  }
  if (!is_road) return false;

  for (Passage* passage : {&traffic.forward, &traffic.backward}) {
    if (inputs_.cost != RoadCost::Time) *passage = {.open = passage->open};
    if (inputs_.speed) passage->speed = inputs_.speed->value;
  }
  ways_.push_back({way.id, way.version, traffic, way_nodes_.size(), way.nodes.size()});
  for (const osmium::NodeRef& node : way.nodes) {
    way_nodes_.push_back(node.ref());
    if (node.location().valid()) located_on_ways_.push_back(node);
  }
  return true;
}

bool OsmNetwork::list_versions() {
  for (const Way& way : ways_) {
    if (way.version > 0) way_versions_.emplace_back(way.id, way.version);
  }
  sort_until_stopped(way_versions_, workers_, std::identity());
  for (size_t i = 1; i < way_versions_.size(); ++i) {
    const auto [id, version] = way_versions_[i];
    if (way_versions_[i - 1].first == id) see_version({.id = id, .version = version});
  }
  return !way_versions_.empty();
}

/// Copies of one version all stay, since overlapping extracts may each have cut the way.
void OsmNetwork::see_version(const OsmEntity& way) {
  const auto oldest = std::ranges::lower_bound(way_versions_, std::pair(way.id, 0U));
  if (oldest == way_versions_.end() || oldest->first != way.id || oldest->second >= way.version)
    return;
  uint64_t& least = least_versions_[way.id];
  least = std::max<uint64_t>(least, way.version);
}

void OsmNetwork::end_ways() {
  way_versions_ = decltype(way_versions_)();
  std::erase_if(ways_, [&](const Way& way) {
    const auto least = least_versions_.find(way.id);
    return least != least_versions_.end() && way.version < least->second;
  });
  ids_ = way_nodes_;
  sort_until_stopped(ids_, workers_, std::identity());
  ids_.erase(std::unique(ids_.begin(), ids_.end()), ids_.end());
  locations_.resize(ids_.size());
  node_versions_.resize(ids_.size());
  barriers_.resize(ids_.size());
  for (const osmium::NodeRef& node : std::exchange(located_on_ways_, {})) {
    workers_.check_stop();
    locations_[index_of(node.ref())] = node.location();
  }
}

size_t OsmNetwork::index_of(int64_t id) const {
  return static_cast<size_t>(std::ranges::lower_bound(ids_, id) - ids_.begin());
}

void OsmNetwork::add_node(const OsmEntity& node) {
  const size_t index = index_of(node.id);
  if (index == ids_.size() || ids_[index] != node.id) return;
  if (node.version > 0) {
    if (node.version < node_versions_[index]) return;
    node_versions_[index] = node.version + (node.deleted ? 1 : 0);
  }
  if (node.deleted) {
    locations_[index] = osmium::Location();
  } else if (node.location.valid()) {
    locations_[index] = node.location;
  }
  // Overpass may give a node again, with neither version nor tags.
  if (node.version > 0 || !node.tags.all.empty())
    barriers_[index] = is_barrier(inputs_.osm_profile, node.tags);
}

/// Each segment at a barrier gets a node of its own there, so that all lead up to it and none past.
RoadNodeId OsmNetwork::road_node(size_t index, RoadNetwork& network) const {
  return barriers_[index] ? append_node(network, locations_[index]) : numbers_[index];
}

void OsmNetwork::add_roads(const Way& way, RoadNetwork& network) {
  std::vector<Road> segments;
  double length = 0;
  size_t to = 0;
  for (size_t i = 0; i < way.size; ++i) {
    const size_t from = std::exchange(to, index_of(way_nodes_[way.first + i]));
    if (i == 0) continue;
    if (!locations_[from].valid() || !locations_[to].valid()) {
      ++segments_outside_;
      continue;
    }
    segments.push_back(
        {.a = road_node(from, network),
         .b = road_node(to, network),
         .length = straight_line(point_at(locations_[from]), point_at(locations_[to]), true),
         .last_resort = way.traffic.last_resort});
    length += segments.back().length;
  }
  if (segments.empty()) return;

  // The length of a crossing that leaves the extract is not known, so its segments stand for it.
  const double inside = static_cast<double>(segments.size()) / static_cast<double>(way.size - 1);
  way.traffic.for_each_course(!inputs_.two_way,
                              [&](const Passage& passage, bool one_way, bool reversed) {
                                for (Road road : segments) {
                                  if (reversed) std::swap(road.a, road.b);
                                  road.one_way = one_way;
                                  if (passage.seconds && length > 0) {
                                    road.seconds = *passage.seconds * inside * road.length / length;
                                  } else if (passage.speed > 0) {
                                    road.seconds = road.length / passage.speed;
                                  }
                                  network.roads.push_back(road);
                                }
                              });
}

RoadNetwork OsmNetwork::finish(FileReport& report) {
  size_t barriers = 0;
  RoadNetwork network{.on_globe = true};
  numbers_.resize(ids_.size());
  for (size_t i = 0; i < ids_.size(); ++i) {
    if (!locations_[i].valid()) continue;
    if (barriers_[i]) {
      ++barriers;
    } else {
      numbers_[i] = append_node(network, locations_[i]);
    }
  }
  network.roads.reserve(way_nodes_.size());
  for (const Way& way : ways_) {
    workers_.check_stop();
    add_roads(way, network);
  }
  note_count(report, "Segments left out for leaving the extract", segments_outside_);
  note_count(report, "Ways left out as deleted", deleted_ways_);
  note_count(report, "Barriers that cut a way", barriers);
  return network;
}

}  // namespace kith::input
