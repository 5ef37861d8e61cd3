#pragma once

#include <optional>
#include <span>
#include <vector>

#include "query/src/run_query.h"

namespace kith {

/// Walks the index once for all of the queries. One that is invalid or has a timeout gets nothing,
/// and so does every one after a stop or a failure: run alone, each then ends in its own way.
std::vector<std::optional<Filtered>> filter_together(Reader& reader, std::span<const Query> queries,
                                                     const QueryOptions& options);

}  // namespace kith
