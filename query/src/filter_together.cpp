#include <utility>

#include "query/src/context/meter.h"
#include "query/src/filter/filters.h"
#include "query/src/run_query.h"

namespace kith {

std::vector<std::optional<Filtered>> filter_together(Reader& reader, std::span<const Query> queries,
                                                     const QueryOptions& options) {
  const Meter meter(reader, options, nullptr, Phase::Filter);
  std::vector<std::optional<Filtered>> filtered(queries.size());
  std::vector<Criteria> criteria(queries.size());
  std::vector<BatchedQuery> batch;
  for (size_t i = 0; i < queries.size(); ++i) {
    if (queries[i].timeout) continue;
    try {
      std::vector<std::string> warnings;
      criteria[i] = resolve(reader, queries[i], warnings, options.experiment);
    } catch (const Error&) {
      continue;
    }
    filtered[i] = Filtered{std::string(to_string(Method::Index)), {}, Pruning(options.experiment)};
    batch.push_back({criteria[i], filtered[i]->pruning});
  }
  try {
    Budget budget(UINT64_MAX, std::nullopt, options.stop);
    filter_batch_by_index(reader, batch, budget);
  } catch (const Stopped&) {
    return std::vector<std::optional<Filtered>>(queries.size());
  } catch (const Error&) {
    return std::vector<std::optional<Filtered>>(queries.size());
  }
  auto next = batch.begin();
  for (std::optional<Filtered>& one : filtered) {
    if (!one) continue;
    if (next == batch.begin()) one->shared = meter.total();
    one->candidates = std::move((next++)->candidates);
  }
  return filtered;
}

}  // namespace kith
