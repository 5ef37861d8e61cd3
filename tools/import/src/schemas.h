#pragma once

#include <span>

#include "tools/import/src/table/schema.h"

namespace kith::input {

/// Every table that a load reads.
std::span<const Schema> schemas();
const Schema& schema_of(TableKind kind);

}  // namespace kith::input
