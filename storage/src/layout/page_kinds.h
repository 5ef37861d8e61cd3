#pragma once

#include <array>
#include <string_view>

#include "kith/storage/page_file.h"
#include "storage/src/layout/model/ids.h"

namespace kith::page_kind {

inline constexpr storage::PageKind kAdjacency{2};
inline constexpr storage::PageKind kPairs{3};
inline constexpr storage::PageKind kPivots{4};
inline constexpr storage::PageKind kCheckins{5};
inline constexpr storage::PageKind kPlaces{6};
inline constexpr storage::PageKind kHierarchy{7};
inline constexpr storage::PageKind kMap{8};
inline constexpr storage::PageKind kIndex{9};
inline constexpr storage::PageKind kSIndex{10};
inline constexpr storage::PageKind kRIndex{11};
inline constexpr storage::PageKind kCustom{12};
inline constexpr storage::PageKind kTimes{13};
inline constexpr storage::PageKind kRoadGraph{14};
inline constexpr storage::PageKind kPlacePivots{15};

constexpr std::string_view name(storage::PageKind kind) {
  constexpr std::array<std::string_view, 16> kNames = {
      "header", "directory", "adjacency", "pairs",  "pivots", "checkins", "places", "hierarchy",
      "map",    "index",     "sindex",    "rindex", "custom", "times",    "roads",  "place_pivots"};
  return number(kind) < kNames.size() ? kNames[number(kind)] : "unknown";
}

}  // namespace kith::page_kind
