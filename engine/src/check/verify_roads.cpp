#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string_view>
#include <vector>

#include "engine/src/check/verify.h"
#include "query/src/roads/distances.h"
#include "storage/src/layout/roads/checkins.h"
#include "storage/src/layout/roads/hierarchy.h"
#include "storage/src/layout/roads/pair_rows.h"
#include "storage/src/layout/roads/road_map.h"

namespace kith {
namespace {

class RoadVerifier {
 public:
  RoadVerifier(Reader& reader, Budget& budget)
      : reader_(reader), budget_(budget), layout_(reader.manifest.roads) {}

  void run() {
    check_table_sizes();
    check_hierarchy();
    check_map();
    check_places();
    check_visits();
    check_pairs();
  }

 private:
  static constexpr uint32_t kSampledRows = 64;
  static constexpr uint32_t kSampledPerRow = 4;

  void require(bool holds, std::string_view what, uint64_t which) {
    budget_.watch(20);
    if (!holds) storage::throw_malformed(fmt::format(fmt::runtime(what), which));
  }
  bool is_node(uint32_t address) const { return address < is_node_.size() && is_node_[address]; }

  void check_table_sizes() {
    require(layout_.visits.records == users_ && layout_.pair_rows.records == users_ &&
                layout_.pivot_vectors.records == users_,
            "a table on check-ins or distances does not have {} users", users_);
    require(layout_.pivot_vectors.record_size == layout_.pivots * sizeof(DistanceCode),
            "the pivot vectors do not have {} pivots", layout_.pivots);
    require(layout_.place_points.records == layout_.spots.records,
            "the map does not have {} places", layout_.spots.records);
    require(layout_.map.nodes.records == layout_.nodes, "the map does not have {} road nodes",
            layout_.nodes);
  }

  void check_hierarchy() {
    HierarchyReader hierarchy(reader_);
    std::vector<uint32_t> nodes;
    for (uint32_t address = 0; address < layout_.hierarchy.words;) {
      nodes.push_back(address);
      address = hierarchy.after(address, hierarchy.from(address));
      budget_.watch(50);
    }
    require(nodes.size() == layout_.nodes, "the hierarchy does not have {} nodes", layout_.nodes);
    is_node_.resize(layout_.hierarchy.words);
    for (const uint32_t address : nodes) is_node_[address] = true;
    for (const uint32_t address : nodes) {
      for (const UpArc& arc : hierarchy.from(address).all) {
        require(is_node(arc.to) && arc.length >= 0 && std::isfinite(arc.length),
                "the hierarchy's node at {} has a bad arc", address);
      }
    }
  }

  void check_map() {
    MapReader map(reader_);
    for (uint32_t node = 0; node < layout_.nodes; ++node) {
      require(is_node(map.node(RoadNodeId{node}).address), "road node {} is not in the hierarchy",
              node);
    }
    uint64_t roads = 0;
    std::vector<Box> boxes;
    for (uint32_t tile = 0; tile < map.tile_count(); ++tile) {
      const Box stored = map.tile_box(tile);
      Box needed = stored;
      for (const MapRoad& road : map.tile(tile)) {
        needed.cover(box_of_road(map.node(road.a).point, map.node(road.b).point, layout_.on_globe));
        require(road.length >= 0 && road.seconds >= 0, "road {} has no valid cost", roads);
        require((road.one_way ? layout_.journeys.one_way : road.a < road.b) &&
                    (!road.last_resort || layout_.journeys.last_resorts),
                "road {} is of a kind that the database does not have", roads++);
      }
      require(needed.low == stored.low && needed.high == stored.high,
              "the box of map tile {} does not cover its roads", tile);
      boxes.push_back(stored);
    }
    if (layout_.map.tile_boxes.records > boxes.size()) BoxTree::add_levels(boxes);
    for (uint32_t index = map.tile_count(); index < boxes.size(); ++index) {
      const Box stored = map.tile_box(index);
      require(boxes[index].low == stored.low && boxes[index].high == stored.high,
              "box {} of the map does not cover those below it", index);
    }
    require(roads == layout_.roads, "the map does not have {} roads", layout_.roads);
  }

  void check_places() {
    CheckinReader checkins(reader_);
    for (uint32_t place = 0; layout_.roads > 0 && place < layout_.spots.records; ++place) {
      const Spot spot = checkins.spot(PlaceId{place});
      require(is_node(spot.a) && is_node(spot.b), "the road of place {} is not in the hierarchy",
              place);
    }
    for (uint32_t place = 0; place < layout_.spots.records; ++place) {
      const Point point = checkins.point(PlaceId{place});
      require(std::isfinite(point.x) && std::isfinite(point.y), "place {} has no point", place);
    }
  }

  void check_visits() {
    CheckinReader checkins(reader_);
    uint64_t total = 0;
    for (uint32_t user = 0; user < users_; ++user) {
      const std::span<const Visit> visits = checkins.visits(UserId{user});
      require(std::ranges::adjacent_find(visits, {}, &Visit::place) == visits.end(),
              "user number {} has a place twice", user);
      for (const Visit& visit : visits) total += visit.count;
    }
    require(total == layout_.checkins, "there are not {} check-ins", layout_.checkins);
  }

  void check_pairs() {
    storage::RecordCursor rows(reader_.pages, layout_.pair_rows);
    std::vector<UserPair> sample;
    std::vector<DistanceCode> codes;
    uint64_t pairs = 0;
    for (uint32_t user = 0; user < users_; ++user) {
      uint32_t to_sample = user % (users_ / kSampledRows + 1) == 0 ? kSampledPerRow : 0;
      PairRow row(UserId{user}, rows.read(user));
      for (uint32_t previous = user; const auto entry = row.next(); ++pairs) {
        require(number(entry->other) > previous && number(entry->other) < users_,
                "the pair row of user number {} is out of order", user);
        previous = number(entry->other);
        if (to_sample == 0) continue;
        --to_sample;
        sample.push_back({UserId{user}, entry->other});
        codes.push_back(entry->distance);
      }
    }
    require(pairs == layout_.pairs, "the pair table does not have {} pairs", layout_.pairs);
    check_sample(sample, codes);
  }

  void check_sample(std::span<const UserPair> sample, std::span<const DistanceCode> codes) {
    Distances distances(reader_, budget_);
    const std::vector<double> exact = distances.exact(sample);
    for (size_t index = 0; index < sample.size(); ++index) {
      const auto [a, b] = sample[index];
      require(is_code_of(layout_.scale, codes[index], exact[index]),
              "the pair row of user number {} disagrees with the roads", number(a));
      require(distances.lower_bound(a, b) <= exact[index] * (1 + DistanceScale::kError),
              "the pivot vector of user number {} disagrees with the roads", number(a));
    }
  }

  Reader& reader_;
  Budget& budget_;
  const RoadLayout& layout_;
  const uint32_t users_ = reader_.manifest.social.users;
  std::vector<bool> is_node_;  // by address in the hierarchy
};

}  // namespace

void verify_roads(Reader& reader, Budget& budget) { RoadVerifier(reader, budget).run(); }

}  // namespace kith
