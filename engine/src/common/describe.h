#pragma once

#include "kith/database.h"
#include "layout/src/reader.h"

namespace kith {

/// `reader` reads these two stores.
Info describe(Reader& reader, const storage::PageFile& file, const storage::Catalog& catalog);

}  // namespace kith
