// A query from start to end: look-ups, a filter, refinement, and the answer in the caller's terms.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "kith/answer.h"
#include "query/src/context/query_context.h"
#include "query/src/filter/pruning.h"
#include "query/src/refine/refine.h"
#include "storage/src/layout/reader.h"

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

/// Descends the index once for all of the queries. A query that is invalid or has a timeout gets no
/// result, and none does after a stop or a failure. Each of those is then run alone, and reports
/// its own error or stop.
std::vector<std::optional<Filtered>> filter_together(Reader& reader, std::span<const Query> queries,
                                                     const QueryOptions& options);

/// `reader` must be new: all that it counts is charged to this query. `threads` takes the place
/// of QueryOptions::threads.
Answer run_query(Reader& reader, const Query& query, const QueryOptions& options,
                 std::optional<Filtered> filtered = {},
                 const Thresholds& thresholds = kDefaultThresholds, ThreadAllowance threads = {});

/// What the answers for other users, under the same limits, tell a query.
struct HeadStart {
  /// A community that holds the query's user, if one is known, and a bound.
  Findings findings;
  /// Users who are in no larger community than that one.
  std::function<bool(UserId)> outdone;
  /// An answer with more members than this comes without their ids, details and places to meet.
  uint64_t most_listed = UINT64_MAX;
  /// Under `prefer` and max_size, what the search for more ties may spend.
  uint64_t work_for_ties = UINT64_MAX;
};

/// Looks only for a larger community than `start` has, and leaves the outcome in its findings. With
/// max_size or the paper's refinement, it must have none.
Answer run_query_from(HeadStart& start, Reader& reader, const Query& query,
                      const QueryOptions& options, ThreadAllowance threads = {});

}  // namespace kith
