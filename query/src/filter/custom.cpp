// Runs a researcher's own filter, and charges the query for its pages.
#include <algorithm>

#include "kith/filter.h"
#include "query/src/context/invalid.h"
#include "query/src/filter/filters.h"
#include "storage/src/layout/changes/overlay.h"
#include "storage/src/layout/model/text.h"

namespace kith {

std::vector<UserId> filter_by_custom(Reader& reader, const Criteria& criteria, const Query& query,
                                     const experimental::Filter& filter) {
  reader.pages.release();  // the filter may use the database too
  storage::PageCounts counts{};
  const UserPositions known(reader);
  const std::vector<uint32_t> positions =
      filter.candidates(query, known.position_of(criteria.user), counts);
  for (const storage::PageCount& count : counts) reader.pages.charge(page_kind::kCustom, count);

  const uint32_t users = known.size();
  std::vector<UserId> candidates{criteria.user};
  for (const uint32_t position : positions) {
    if (position >= users) {
      throw_invalid(
          "the filter {} returned position {}, but there are {} users: build "
          "it again from this database",
          quote(filter.name()), position, users);
    }
    candidates.push_back(known.user_at(position));
  }
  std::ranges::sort(candidates);
  candidates.erase(std::ranges::unique(candidates).begin(), candidates.end());
  return candidates;
}

}  // namespace kith
