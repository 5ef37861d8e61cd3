#include "engine/src/load/resources/memory_plan.h"

#include <fmt/format.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include <algorithm>
#include <string>

#include "engine/src/ingest/refuse.h"
#include "engine/src/load/rows/visitors.h"

namespace kith {
namespace {

constexpr uint64_t kMebibyte = uint64_t{1} << 20;
/// Code, stacks, and the buffers of files and batches.
constexpr uint64_t kFixedBytes = 24 * kMebibyte;
/// The sorters of arcs, check-ins, histories, keywords and venues each fill half of their memory,
/// and one at a time takes the other half to sort.
constexpr uint64_t kSorterHalves = 6;
/// Lists number their items in 32 bits, and an arc's key holds two users in 31 each.
constexpr uint64_t kMostItems = INT32_MAX;

/// Bytes at the peak of each step, beside the Network itself.
struct RoadMemory {
  uint64_t snapper = 0;
  uint64_t contraction = 0;
  /// With the hierarchy and the StoredRoads.
  uint64_t storing = 0;
};

RoadMemory road_memory(const LoadSizes& sizes, unsigned threads) {
  // A block's search space and rows, which small networks do not fill.
  const uint64_t per_thread =
      8 * sizes.users + std::min<uint64_t>(16 << 20, 256 * (sizes.arcs + sizes.places));
  const uint64_t ways = sizes.one_way ? 2 : 1;
  const uint64_t hierarchy = 12 * sizes.road_nodes + 32 * sizes.roads;
  return {.snapper = 16 * ways * sizes.road_nodes + 36 * sizes.roads,
          .contraction = (100 + ways * (50 + 8 * uint64_t{threads})) * sizes.road_nodes +
                         80 * ways * sizes.roads,
          .storing = ways * (hierarchy + threads * per_thread) + 68 * sizes.users + 6 * sizes.arcs};
}

uint64_t friends_bytes(const LoadSizes& sizes) {
  return sizes.arcs * (sizeof(UserId) + sizeof(uint16_t) + sizes.influence_bytes);
}

uint64_t keywords_bytes(const LoadSizes& sizes) { return sizes.keywords * sizeof(KeywordId); }

uint64_t checkins_bytes(const LoadSizes& sizes) {
  return sizes.places * sizeof(Place) + sizes.visits * sizeof(Visit);
}

/// The Network and the texts, which every stage has in memory.
uint64_t resident_bytes(const LoadSizes& sizes) {
  return kFixedBytes + sizes.text_bytes + sizes.users * 5 * sizeof(uint32_t) +
         friends_bytes(sizes) + keywords_bytes(sizes) + checkins_bytes(sizes) +
         sizes.road_nodes * sizeof(Point) + sizes.roads * sizeof(Road);
}

void check_counts(const LoadSizes& sizes) {
  if (std::max({sizes.users, sizes.arcs, sizes.keywords, sizes.visits, sizes.actions}) <=
      kMostItems)
    return;
  refuse_over_limit(
      "a database holds at most {} each of users, arcs, users' keywords, users' places and "
      "actions: load a part of the network",
      kMostItems);
}

[[noreturn]] void throw_over_cap(uint64_t cap, const std::string& need) {
  refuse_over_limit("the load may use {}M of memory, and {}", cap / kMebibyte, need);
}

}  // namespace

size_t MemoryPlan::sorter_bytes() const {
  return std::clamp(cap_ / 16, kMebibyte, 256 * kMebibyte);
}

uint64_t MemoryPlan::reading_peak(const LoadSizes& sizes) const {
  return resident_bytes(sizes) + sizes.passing_bytes +
         std::min<uint64_t>(sizes.unsorted_bytes, kSorterHalves * sorter_bytes() / 2);
}

uint64_t MemoryPlan::gathering_peak(const LoadSizes& sizes) const {
  // While rows are turned into lists, they are held twice.
  const uint64_t snapping = checkins_bytes(sizes) + road_memory(sizes, threads_).snapper;
  return reading_peak(sizes) +
         std::max({friends_bytes(sizes), keywords_bytes(sizes), snapping, sizes.learning_bytes});
}

uint64_t MemoryPlan::building_peak(const LoadSizes& sizes) const {
  const RoadMemory roads = road_memory(sizes, threads_);
  const uint64_t hierarchy = (sizes.one_way ? 2 : 1) * (sizes.road_nodes * 8 + sizes.roads * 32);
  const uint64_t truss = sizes.arcs * 28 + sizes.users * 32;
  const uint64_t user_order = sizes.arcs * 8 + sizes.users * 96;
  // Two levels of the index's partition hold their friendships at once.
  const uint64_t index =
      sizes.users * 160 + 2 * sizes.arcs * sizeof(UserId) + sizes.road_nodes * sizeof(Point);
  const uint64_t social = std::max({truss, user_order, index, friends_bytes(sizes),
                                    keywords_bytes(sizes), checkins_bytes(sizes)});
  // Histories pass from their sorter into two more, and one of those takes as much again to sort.
  const uint64_t histories = std::min<uint64_t>(sizes.history_bytes, sorter_bytes() / 2);
  const uint64_t visitors = sizes.places * VisitorCollector::kBytesEach;
  return resident_bytes(sizes) + histories + visitors +
         std::max({roads.contraction, roads.storing, hierarchy + std::max(social, 3 * histories)});
}

uint64_t MemoryPlan::least_cap(const LoadSizes& sizes) const {
  // A higher cap gives the sorters more, which may in turn need a higher cap.
  for (MemoryPlan plan(0, threads_);;) {
    const uint64_t peak = std::max(plan.gathering_peak(sizes), plan.building_peak(sizes));
    if (peak <= plan.cap_) return plan.cap_ / kMebibyte;
    plan.cap_ = (peak / kMebibyte + 1) * kMebibyte;
  }
}

bool MemoryPlan::has_room_for_hierarchy(const LoadSizes& sizes) const {
  return std::max(gathering_peak(sizes), building_peak(sizes)) +
             road_memory(sizes, threads_).contraction <=
         cap_;
}

uint64_t MemoryPlan::spare_bytes(const LoadSizes& sizes) const {
  return cap_ - std::min(cap_, gathering_peak(sizes) + road_memory(sizes, threads_).contraction);
}

void MemoryPlan::check_rows(const LoadSizes& so_far, const LoadSizes& at_most,
                            bool is_gathering) const {
  check_counts(so_far);
  if ((is_gathering ? gathering_peak(so_far) : reading_peak(so_far)) <= cap_) return;
  const uint64_t least = least_cap(at_most);
  if (at_most.complete)
    throw_over_cap(cap_, fmt::format("it needs up to {0}M: give `memory={0}M`", least));
  throw_over_cap(cap_, fmt::format("what it has read so far needs {}M: give `memory={}M` or more",
                                   least, 2 * least));
}

void MemoryPlan::check_building(const LoadSizes& sizes) const {
  check_counts(sizes);
  if (has_room_for_building(sizes)) return;
  throw_over_cap(cap_, fmt::format("it needs {0}M: give `memory={0}M`", least_cap(sizes)));
}

void release_freed_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace kith
