#pragma once

#include "storage/src/catalog/catalog.h"
#include "storage/src/layout/manifest.h"
#include "storage/src/tables/page_reader.h"

namespace kith {

struct Overlay;

/// One query's view of the two stores, and the counts of what it read. Not shared between threads.
struct Reader {
  const Manifest& manifest;
  storage::PageReader pages;
  storage::CatalogReader catalog;
  /// Null if nothing has changed since the generation was built. Otherwise the manifest's counts
  /// include the changes, but its tables lack the new users and places.
  const Overlay* overlay = nullptr;
  /// As OpenOptions::hide_private_venues.
  bool hides_private_venues = false;
  /// Distances go over the manifest's road graph, and not over the hierarchy.
  bool uses_road_graph = false;
};

}  // namespace kith
