#pragma once

#include "storage/src/layout/model/road_network.h"
#include "tools/import/src/table/parts.h"

namespace kith::input {

/// Whether the file is OpenStreetMap, as XML or PBF.
bool is_osm(Unpacked& file);

/// The ways of Inputs::osm_profile in all parts, which may overlap. Only their nodes are kept, so
/// each file is read twice: one that is compressed or a pipe is first copied to a temporary file.
RoadNetwork read_osm(Context& context, Parts& parts);

}  // namespace kith::input
