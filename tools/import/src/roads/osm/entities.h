// OpenStreetMap's nodes and ways, as its two formats hand them on.
#pragma once

#include <cstdint>
#include <functional>
#include <osmium/osm/node_ref.hpp>
#include <span>
#include <string>
#include <vector>

#include "storage/src/base/workers.h"
#include "tools/import/src/bytes/byte_source.h"
#include "tools/import/src/roads/osm/rules.h"

namespace kith::input {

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

}  // namespace kith::input
