// What an answer can tell of its members, for members whom the caller names.
#include <algorithm>

#include "engine/src/database/database_state.h"
#include "kith/guide.h"
#include "query/src/context/visit_criteria.h"
#include "query/src/details.h"
#include "query/src/visits/meeting_places.h"
#include "storage/src/layout/catalog/catalog_entries.h"

namespace kith {
namespace {

std::vector<UserId> distinct_users(Reader& reader, std::span<const std::string> ids) {
  std::vector<UserId> users;
  for (const std::string& id : ids) users.push_back(require_user(reader.catalog, id));
  std::vector<UserId> sorted = users;
  std::ranges::sort(sorted);
  if (std::ranges::adjacent_find(sorted) != sorted.end()) {
    throw Error(ErrorKind::InvalidArgument, "a user is listed twice: list each once");
  }
  return users;
}

}  // namespace

std::vector<MeetingPlace> meeting_places(const Database& database,
                                         std::span<const std::string> users, uint64_t count,
                                         const Query& query) {
  return DatabaseAccess::state(database).read([&](Reader& reader) {
    std::vector<std::string> warnings;
    const VisitFilter counted = resolve_visit_filter(reader, query, warnings);
    Budget unlimited;
    return find_meeting_places(reader, counted, distinct_users(reader, users), count, unlimited,
                               warnings);
  });
}

Details community_details(const Database& database, std::span<const std::string> members,
                          const Query& query) {
  return DatabaseAccess::state(database).read([&](Reader& reader) {
    std::vector<std::string> warnings;
    const Criteria criteria = resolve_limits(reader, query, false, warnings);
    const std::vector<UserId> users = distinct_users(reader, members);
    Budget budget(std::max(query.max_steps.value_or(0), Budget::kDefaultSteps), std::nullopt, {});
    return describe(reader, criteria, read_ties(reader, criteria, users), users, budget);
  });
}

}  // namespace kith
