#pragma once

#include "kith/database.h"
#include "storage/src/layout/reader.h"

namespace kith {

/// `reader` reads these two stores.
Info describe(Reader& reader, const storage::PageFile& file, const storage::Catalog& catalog);

}  // namespace kith
