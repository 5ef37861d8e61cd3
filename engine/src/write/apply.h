#pragma once

#include <string>
#include <vector>

#include "engine/src/write/friendships.h"
#include "engine/src/write/patcher.h"
#include "kith/writer.h"

namespace kith {

/// Turns a validated transaction into patches, and returns its warnings. `reader` sees each patch
/// at once. If this throws, the overlay holds part of the transaction and must be given up.
std::vector<std::string> apply_changes(const Transaction& transaction, Reader& reader,
                                       Patcher& patcher, Friendships& friendships);

}  // namespace kith
