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

/// Asks for the users from position `first` on, as many as one batch holds, and moves `first` on.
bool query_each_alone(const Database& database, const Query& query, const QueryOptions& options,
                      unsigned threads, uint64_t& first,
                      const std::function<void(Trial)>& deliver) {
  const uint64_t items =
      query.keywords.size() + query.with.size() + query.without.size() + query.prefer.size() + 1;
  const uint64_t size = std::clamp<uint64_t>(kMostListItemsInBatch / items, 1, kMostUsersInBatch);
  std::vector<std::string> users = database.users(std::exchange(first, first + size), size);
  std::set<std::string_view> barred;
  for (const std::string& id : query.without) barred.insert(trim(id));
  std::vector<Query> queries;
  for (std::string& user : users) {
    if (!barred.contains(user)) queries.emplace_back(query).user = std::move(user);
  }
  const auto hand_over = [&](size_t index, Outcome outcome) {
    if (options.stop.stop_requested()) throw Stopped{StopCause::Cancelled};
    if (const auto* error = std::get_if<Error>(&outcome)) throw Error(*error);
    deliver({queries[index], std::get<Answer>(std::move(outcome))});
  };
  database.query_batch(queries, hand_over, options, threads);
  return !users.empty();
}

}  // namespace

NextAnswers query_all_in_blocks(const Database& database, const Query& query,
                                const QueryOptions& options, unsigned threads) {
  return [=, first = uint64_t{0}, shared = NextAnswers()](const auto& deliver) mutable {
    try {
      if (!guide::can_share(query, options)) {
        return query_each_alone(database, query, options, threads, first, deliver);
      }
      if (!shared)
        shared = guide::share_answers(DatabaseAccess::state(database), query, options, threads);
      return shared(deliver);
    } catch (const Stopped&) {
      return false;
    }
  };
}

void query_all(const Database& database, const Query& query,
               const std::function<void(Trial)>& deliver, const QueryOptions& options,
               unsigned threads) {
  for (const NextAnswers next = query_all_in_blocks(database, query, options, threads);
       next(deliver);) {
  }
}

}  // namespace kith
