// A query from start to end: look-ups, a filter, refinement, and the answer in the caller's terms.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "kith/answer.h"
#include "layout/src/reader.h"
#include "query/src/context/query_context.h"
#include "query/src/filter/pruning.h"

namespace kith {

/// What a filter that has already run found for one query.
struct Filtered {
  /// Its name, for Stats::method.
  std::string method;
  /// Ascending. The answer is a largest community among them and the query's user.
  std::vector<UserId> candidates;
  Pruning pruning;
  /// What it cost to filter for a whole batch, if this query is the one to be charged.
  std::optional<Cost> shared;
};

/// `reader` must be new: all that it counts is charged to this query. `threads` takes the place
/// of QueryOptions::threads.
Answer run_query(Reader& reader, const Query& query, const QueryOptions& options,
                 std::optional<Filtered> filtered = {}, const Tuning& tuning = usual_tuning(),
                 ThreadAllowance threads = {});

}  // namespace kith
