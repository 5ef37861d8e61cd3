#pragma once

#include "layout/src/manifest.h"
#include "storage/src/catalog/catalog.h"
#include "storage/src/tables/page_reader.h"

namespace kith {

/// One query's view of the two stores, and the counts of what it read. Not shared between threads.
struct Reader {
  const Manifest& manifest;
  storage::PageReader pages;
  storage::CatalogReader catalog;
};

}  // namespace kith
