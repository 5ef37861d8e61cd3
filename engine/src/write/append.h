#pragma once

#include "kith/writer.h"

namespace kith {

/// Reads files as a load would, and returns their rows as changes to `database`. Fills in `report`,
/// but for what the database holds.
Transaction read_as_transaction(const Database& database, Inputs inputs, const LoadOptions& given,
                                LoadReport& report);

}  // namespace kith
