#pragma once

#include "kith/writer.h"
#include "storage/src/layout/reader.h"

namespace kith {

/// Throws whatever is wrong with a transaction, so that applying it can fail only as a read does.
///
/// The result names users and places by id and point, so it means the same after a compaction.
/// Its text is trimmed, its keywords are folded, each arc lists all the topics in their order, and
/// each check-in has its point, and all that is known of its time and its venue.
Transaction validated(const Transaction& transaction, Reader& reader);

}  // namespace kith
