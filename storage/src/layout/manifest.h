#pragma once

#include <cstdint>
#include <optional>
#include <tuple>

#include "storage/src/base/bytes.h"
#include "storage/src/layout/index/index_layout.h"
#include "storage/src/layout/load_settings.h"
#include "storage/src/layout/roads/baseline_layout.h"
#include "storage/src/layout/roads/road_layout.h"
#include "storage/src/layout/social/social_layout.h"
#include "storage/src/layout/visits/history_layout.h"

namespace kith {

/// Where everything is: the page file's metadata. It does not grow with users or roads.
///
/// The core is all that format 1 has, and its fields never change. From format 2 on, sections
/// follow it. A section is a struct with `fields` and a `kTag` of its own, and may be absent.
struct Manifest {
  SocialLayout social;
  RoadLayout roads;
  IndexLayout index;

  std::optional<LoadSettings> settings;
  std::optional<RoadPivotPlaces> road_pivots;
  std::optional<HistoryLayout> history;
  std::optional<RoadGraphLayout> road_graph;
  std::optional<PlacePivotLayout> place_pivots;

  /// Whether the load copied each arc whose opposite was missing.
  bool is_symmetric() const { return settings && settings->symmetric; }

  storage::ByteWriter encode() const;
  /// `version` is the database's, which its catalog holds.
  static Manifest decode(storage::Bytes bytes, uint32_t version);

  template <class Self>
  static auto fields(Self& self) {
    return std::tie(self.social, self.roads, self.index);
  }
  template <class Self>
  static auto sections(Self& self) {
    return std::tie(self.settings, self.road_pivots, self.history, self.road_graph,
                    self.place_pivots);
  }
};

}  // namespace kith
