// Reads OpenStreetMap, whose two formats hand on the same nodes and ways.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <osmium/osm/node_ref.hpp>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "kith/inputs.h"
#include "storage/src/base/workers.h"
#include "storage/src/layout/model/road_network.h"
#include "tools/import/src/roads/roads.h"

namespace kith::input {

// What the tags mean to a car, a bicycle or a walker.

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
bool is_one_way_untagged(std::string_view highway, std::string_view junction);
bool is_last_resort(std::string_view highway, std::string_view tunnel);

/// Whether the file is OpenStreetMap, as XML or PBF.
bool is_osm(Unpacked& file);

/// The ways of Inputs::osm_profile in all parts, which may overlap. Only their nodes are kept, so
/// each file is read twice: one that is compressed or a pipe is first copied to a temporary file.
RoadNetwork read_osm(Context& context, Parts& parts);

/// Its views last until the visitor returns.
struct OsmEntity {
  int64_t id = 0;
  /// 0 if it is unknown.
  uint32_t version = 0;
  bool deleted = false;
  OsmTags tags;
  /// Of a node.
  osmium::Location location = osmium::Location();
  /// Of a way. Some files give their locations here.
  std::span<const osmium::NodeRef> nodes;
};

enum class OsmKind : uint8_t { Node, Way };

/// One pass over a file, for the entities of one kind in the file's order.
struct OsmPass {
  /// For messages.
  const std::string& name;
  Buffered& bytes;
  const Workers& workers;
  OsmKind kind;
  /// Another file may hold other versions of the same entities.
  bool has_other_files;
  std::function<void(const OsmEntity&)> visit;
};

// Each throws BadInput for a file that is not whole and sound, and honours a stop at once.
void read_osm_pbf(const OsmPass& pass);
/// Returns the remarks that Overpass left in the file, other than errors, which it throws.
std::vector<std::string> read_osm_xml(const OsmPass& pass);

/// Makes roads of OpenStreetMap's ways. It takes all ways first, and then the nodes that they pass,
/// so that the order within a file does not matter.
class OsmNetwork {
 public:
  OsmNetwork(const Inputs& inputs, const Workers& workers) : inputs_(inputs), workers_(workers) {}

  /// Returns whether it is a road for the profile.
  bool add_way(const OsmEntity& way);
  /// Comes after the last add_way(). Returns whether any road's version is known.
  bool list_versions();
  /// Takes note of a way that may outdate one of those roads, whatever it has become.
  void see_version(const OsmEntity& way);
  void end_ways();
  void add_node(const OsmEntity& node);
  /// Notes in `report` what was left out.
  RoadNetwork finish(FileReport& report);
  bool lacks_nodes() const { return segments_outside_ > 0; }

 private:
  struct Way {
    int64_t id = 0;
    uint32_t version = 0;
    Traffic traffic;
    /// Its part of way_nodes_.
    size_t first = 0;
    size_t size = 0;
  };

  /// The position in ids_, or where it would be.
  size_t index_of(int64_t id) const;
  void add_roads(const Way& way, RoadNetwork& network);
  RoadNodeId road_node(size_t index, RoadNetwork& network) const;

  const Inputs& inputs_;
  const Workers& workers_;
  std::vector<Way> ways_;
  std::vector<int64_t> way_nodes_;
  std::vector<osmium::NodeRef> located_on_ways_;
  /// For ways that were deleted or have changed into something else: the first version that counts.
  std::unordered_map<int64_t, uint64_t> least_versions_;
  /// The roads' ids and versions, sorted.
  std::vector<std::pair<int64_t, uint32_t>> way_versions_;
  int64_t previous_way_ = 0;

  /// Sorted. The others go by the position in it.
  std::vector<int64_t> ids_;
  std::vector<osmium::Location> locations_;
  /// The first version that still counts.
  std::vector<uint32_t> node_versions_;
  std::vector<bool> barriers_;
  std::vector<RoadNodeId> numbers_;
  size_t deleted_ways_ = 0;
  /// Those with a node that no file has.
  size_t segments_outside_ = 0;
};

}  // namespace kith::input
