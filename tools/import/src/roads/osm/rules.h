// What OpenStreetMap's tags mean to a car, a bicycle or a walker.
#pragma once

#include <span>
#include <string_view>

#include "kith/inputs.h"
#include "tools/import/src/roads/traffic.h"

namespace kith::input {

struct OsmTag {
  std::string_view key;
  std::string_view value;
};

struct OsmTags {
  std::span<const OsmTag> all;

  /// Empty for a key that is not there.
  std::string_view operator[](std::string_view key) const {
    for (const OsmTag& tag : all) {
      if (tag.key == key) return tag.value;
    }
    return {};
  }
};

/// "cars", "bicycles" or "walking".
std::string_view profile_in_words(OsmProfile profile);

/// Both directions are closed on a way that is no road for the profile. Only a ferry has seconds.
Traffic traffic_on_way(OsmProfile profile, OsmTags tags);
/// Whether a node with these tags cuts the ways through it.
bool is_barrier(OsmProfile profile, OsmTags tags);

// For tables that keep some of the tags.
/// In metres a second, or 0 for a kind of road that is unknown.
double speed_on(OsmProfile profile, std::string_view highway, std::string_view maxspeed);
bool is_last_resort(std::string_view highway, std::string_view tunnel);

}  // namespace kith::input
