#include "storage/src/layout/roads/road_graph.h"

#include <algorithm>
#include <numeric>

#include "storage/src/layout/page_kinds.h"

namespace kith {
namespace {

constexpr uint32_t kAddressesPerRecord = 128;

storage::RecordTable write_nodes_by_address(storage::PageWriter& file,
                                            std::span<const uint32_t> addresses) {
  std::vector<uint32_t> nodes(addresses.size());
  std::iota(nodes.begin(), nodes.end(), 0U);
  std::ranges::sort(nodes, {}, [&](uint32_t node) { return addresses[node]; });
  storage::RecordTableWriter table(file, page_kind::kRoadGraph);
  storage::ByteWriter out;
  auto next = nodes.begin();
  for (uint32_t run = 0; next != nodes.end(); ++run) {
    out.clear();
    for (; next != nodes.end() && addresses[*next] / kAddressesPerRecord == run; ++next) {
      out.varint(addresses[*next] % kAddressesPerRecord);
      out.varint(*next);
    }
    table.append(out.bytes());
  }
  return table.finish();
}

}  // namespace

Lists<RoadArc> road_arcs_of(const RoadNetwork& roads) {
  return group_into_lists<RoadArc>(roads.nodes.size(), [&](auto add) {
    for (size_t index = 0; index < roads.roads.size(); ++index) {
      if (roads.is_way_back(index)) continue;
      const Road& road = roads.roads[index];
      const auto there = static_cast<float>(roads.cost_of(road));
      const auto back = static_cast<float>(roads.cost_back(index));
      add(number(road.a), {number(road.b), there, back});
      add(number(road.b), {number(road.a), back, there});
    }
  });
}

RoadGraphLayout write_road_graph(storage::PageWriter& file, const RoadNetwork& roads,
                                 std::span<const uint32_t> addresses) {
  const Lists<RoadArc> arcs = road_arcs_of(roads);
  storage::RecordTableWriter table(file, page_kind::kRoadGraph);
  storage::ByteWriter out;
  for (uint32_t node = 0; node < arcs.size(); ++node) {
    out.clear();
    for (const RoadArc& arc : arcs[node]) {
      out.signed_varint(int64_t{arc.to} - node);
      out.fixed(arc.there);
      if (roads.one_way) out.fixed(arc.back);
    }
    table.append(out.bytes());
  }
  return {table.finish(), write_nodes_by_address(file, addresses)};
}

RoadGraphReader::RoadGraphReader(Reader& reader)
    : layout_(reader.manifest.roads),
      arcs_(reader.pages, reader.manifest.road_graph.value().arcs),
      nodes_(reader.pages, reader.manifest.road_graph.value().nodes_by_address) {}

std::span<const RoadArc> RoadGraphReader::arcs(uint32_t node) {
  decoded_.clear();
  for (storage::ByteReader in(arcs_.read(node)); !in.done();) {
    const uint64_t to = node + static_cast<uint64_t>(in.signed_varint());
    const auto there = in.fixed<float>();
    const float back = layout_.journeys.one_way ? in.fixed<float>() : there;
    const bool is_sound = to < layout_.nodes && there >= 0 && back >= 0;
    if (!is_sound) storage::throw_malformed("the road graph has a bad arc");
    decoded_.push_back({static_cast<uint32_t>(to), there, back});
  }
  return decoded_;
}

uint32_t RoadGraphReader::node_at(uint32_t address) {
  for (storage::ByteReader in(nodes_.read(address / kAddressesPerRecord)); !in.done();) {
    const uint64_t within_run = in.varint();
    const uint64_t node = in.varint();
    if (within_run == address % kAddressesPerRecord && node < layout_.nodes) {
      return static_cast<uint32_t>(node);
    }
  }
  storage::throw_malformed("a place's road is not in the road graph");
}

}  // namespace kith
