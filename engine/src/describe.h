#pragma once

#include "kith/database.h"
#include "query/src/layout/manifest.h"
#include "storage/src/catalog.h"

namespace kith {

Info describe(const Manifest& manifest, const storage::PageFile& pages,
              const storage::Catalog& catalog);

}  // namespace kith
