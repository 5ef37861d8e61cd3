#include <algorithm>
#include <set>
#include <utility>

#include "engine/src/guide/everyone/sharing.h"
#include "kith/guide.h"
#include "query/src/context/budget.h"
#include "storage/src/layout/model/text.h"

namespace kith {
namespace {

constexpr uint64_t kMostUsersInBatch = 4096;
/// Each query of a batch has its own copy of the lists.
constexpr uint64_t kMostListItemsInBatch = 1 << 20;

void query_each_alone(const Database& database, const Query& query,
                      const std::function<void(Trial)>& deliver, const QueryOptions& options,
                      unsigned threads) {
  std::set<std::string_view> barred;
  for (const std::string& id : query.without) barred.insert(trim(id));
  const uint64_t items = query.keywords.size() + query.with.size() + query.without.size() + 1;
  const uint64_t size = std::clamp<uint64_t>(kMostListItemsInBatch / items, 1, kMostUsersInBatch);
  std::vector<Query> queries;
  const auto hand_over = [&](size_t index, Outcome outcome) {
    if (options.stop.stop_requested()) throw Stopped{StopCause::Cancelled};
    if (const auto* error = std::get_if<Error>(&outcome)) throw Error(*error);
    deliver({queries[index], std::get<Answer>(std::move(outcome))});
  };
  for (uint64_t first = 0;; first += size) {
    std::vector<std::string> users = database.users(first, size);
    if (users.empty()) return;
    queries.clear();
    for (std::string& user : users) {
      if (!barred.contains(user)) queries.emplace_back(query).user = std::move(user);
    }
    database.query_batch(queries, hand_over, options, threads);
  }
}

}  // namespace

void query_all(const Database& database, const Query& query,
               const std::function<void(Trial)>& deliver, const QueryOptions& options,
               unsigned threads) {
  try {
    if (guide::can_share(query, options)) {
      guide::query_all_sharing(DatabaseAccess::state(database), query, deliver, options, threads);
    } else {
      query_each_alone(database, query, deliver, options, threads);
    }
  } catch (const Stopped&) {
    return;
  }
}

}  // namespace kith
