// Database::query_batch. Threads take queries in order, and outcomes stream out in order.
#include <algorithm>
#include <functional>
#include <optional>
#include <utility>

#include "engine/src/database/database_state.h"
#include "engine/src/database/side_by_side.h"
#include "query/src/run_query.h"
#include "storage/src/base/workers.h"

namespace kith {
namespace {

/// How many queries may share a descent of the index. Their candidates fit 256 MiB at the worst.
size_t queries_per_walk(uint32_t users) {
  return std::max<size_t>((size_t{1} << 26) / (users + 1), 16);
}

}  // namespace

void Database::query_batch(std::span<const Query> queries, const InOrder::Deliver& deliver,
                           const QueryOptions& options, unsigned threads) const {
  const Workers workers(options.cold || state_->base->cache_lock.is_held() ? 1 : threads);
  ThreadShares thread_shares(Workers(threads).threads());
  const bool shares = options.method == Method::Index && options.filter == nullptr &&
                      !options.cold && queries.size() > 1;
  const size_t group = shares ? queries_per_walk(state_->manifest.social.users) : queries.size();
  InOrder in_order(std::cref(deliver),
                   std::min<size_t>(queries.size(), size_t{256} * workers.threads()));
  for (size_t first = 0; first < queries.size(); first += group) {
    const auto some = queries.subspan(first, std::min(group, queries.size() - first));
    std::vector<std::optional<Filtered>> filtered;
    if (shares) {
      filtered =
          state_->read([&](Reader& reader) { return filter_together(reader, some, options); });
    }
    const auto outcome_of = [&](size_t i, const ThreadAllowance& allowance) -> Outcome {
      const auto answer = [&](Reader& reader) {
        return run_query(reader, some[i], options, shares ? std::move(filtered[i]) : std::nullopt,
                         kDefaultThresholds, allowance);
      };
      try {
        return state_->read(answer, options.cold);
      } catch (const Error& error) {
        return error;
      }
    };
    workers.run(some.size(), [&](size_t i, unsigned /*thread*/) {
      in_order.produce(first + i,
                       [&] { return thread_shares.run(std::bind_front(outcome_of, i)); });
    });
  }
}

}  // namespace kith
