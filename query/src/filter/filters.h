// The paper's filter and its three baselines. Each returns candidates in ascending order, among
// them the query's user and every member of every community that holds that user.
#pragma once

#include <span>
#include <vector>

#include "query/src/context/budget.h"
#include "query/src/context/criteria.h"
#include "query/src/filter/pruning.h"
#include "query/src/roads/distances.h"
#include "storage/src/layout/reader.h"

namespace kith {

/// `tree` is Index, SIndex or RIndex. Throws InvalidArgument if the database was loaded without it.
std::vector<UserId> filter_by_index(Reader& reader, const Criteria& criteria, Pruning& pruning,
                                    Budget& budget, Method tree = Method::Index);
std::vector<UserId> filter_greedily(Reader& reader, const Criteria& criteria, Pruning& pruning,
                                    Budget& budget, Distances& distances);
/// The second half of that filter, on the roads. `others` ascend, and lack the query's user.
void drop_distant_users(std::vector<UserId>& others, const Criteria& criteria, Pruning& pruning,
                        Distances& distances);

/// The paper's rule on distance, where the database has its table. It drops v if, for some pivot p,
/// the mean of |d(qi, p) - d(vj, p)| over all pairs of check-ins exceeds the limit. The candidates
/// ascend.
void drop_by_checkin_bound(Reader& reader, const Criteria& criteria, Pruning& pruning,
                           Budget& budget, std::vector<UserId>& candidates);

std::vector<UserId> filter_by_custom(Reader& reader, const Criteria& criteria, const Query& query,
                                     const experimental::Filter& filter);

struct BatchedQuery {
  const Criteria& criteria;
  Pruning& pruning;
  std::vector<UserId> candidates;
};

/// Walks the index once, and gives each query the candidates and tallies that it would get alone.
void filter_batch_by_index(Reader& reader, std::span<BatchedQuery> queries, Budget& budget,
                           Method tree = Method::Index);

/// Walk or Index, whichever is expected to read less.
Method choose_method(Reader& reader, const Criteria& criteria);

}  // namespace kith
