#pragma once

#include "kith/database.h"
#include "storage/src/layout/reader.h"

namespace kith {

/// `reader` reads these two stores.
Info describe(Reader& reader, const storage::PageFile& file, const storage::Catalog& catalog);

/// Nothing if the model has no topics. `topics` are all of the database's.
std::optional<Learning> describe_learning(const LearntModel& model,
                                          std::span<const std::string> topics);

}  // namespace kith
