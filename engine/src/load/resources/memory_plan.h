// What a load of a given size holds at its peak, so that one that cannot keep its cap stops early.
#pragma once

#include <cstddef>
#include <cstdint>

namespace kith {

struct LoadSizes {
  uint64_t users = 0;
  /// Two for each friendship.
  uint64_t arcs = 0;
  /// For each arc.
  uint64_t influence_bytes = 0;
  /// Pairs of a user and a keyword.
  uint64_t keywords = 0;
  uint64_t places = 0;
  uint64_t visits = 0;
  uint64_t road_nodes = 0;
  uint64_t roads = 0;
  /// Ids, keywords and venues, which stay until the catalog is written.
  uint64_t text_bytes = 0;
  /// What is held only until the network is complete, such as venues.
  uint64_t passing_bytes = 0;
  /// What the sorters would hold if they never spilled.
  uint64_t unsorted_bytes = 0;
  /// The same for the sorter of times and venues alone, which waits until pages are written.
  uint64_t history_bytes = 0;
  /// Where influence is learnt: the actions and check-ins, their items, and the items' distinct
  /// texts and categories, of which the first is the empty one.
  uint64_t actions = 0;
  uint64_t items = 0;
  uint64_t descriptions = 0;
  uint64_t description_bytes = 0;
  /// What the learner holds.
  uint64_t learning_bytes = 0;
  bool one_way = false;
  /// No row is still to come.
  bool complete = false;
};

class MemoryPlan {
 public:
  MemoryPlan(uint64_t cap, unsigned threads) : cap_(cap), threads_(threads) {}

  /// For each of the load's sorters.
  size_t sorter_bytes() const;
  /// Whether the road hierarchy can be built while a network of this size is gathered.
  bool has_room_for_hierarchy(const LoadSizes& sizes) const;
  bool has_room_for_building(const LoadSizes& sizes) const { return building_peak(sizes) <= cap_; }

  /// What is left while the network is gathered, even if the hierarchy is built meanwhile.
  uint64_t spare_bytes(const LoadSizes& sizes) const;

  // Each of these throws LimitExceeded if there is no room, and names the cap that would do as
  // closely as is known by then.
  void check_rows(const LoadSizes& so_far, const LoadSizes& at_most, bool is_gathering) const;
  void check_building(const LoadSizes& sizes) const;

 private:
  uint64_t reading_peak(const LoadSizes& sizes) const;
  uint64_t gathering_peak(const LoadSizes& sizes) const;
  uint64_t building_peak(const LoadSizes& sizes) const;
  /// The least cap, in MiB, under which the whole load fits.
  uint64_t least_cap(const LoadSizes& sizes) const;

  uint64_t cap_;
  unsigned threads_;
};

/// Hands freed memory back to the system, which otherwise counts it against the cap.
void release_freed_memory();

}  // namespace kith
