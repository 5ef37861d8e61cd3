#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "query/src/context/budget.h"
#include "query/src/context/criteria.h"
#include "storage/src/layout/reader.h"

namespace kith::guide {

struct KeywordTally {
  KeywordId keyword{};
  uint64_t holders = 0;
};

/// The keywords of these users, from the commonest down.
std::vector<KeywordTally> tally_keywords(Reader& reader, std::span<const UserId> users,
                                         Budget& budget);

/// The first `most` of the keywords that could give a community when added to the query's, the
/// likeliest first.
std::vector<std::string> keywords_worth_adding(Reader& reader, const Criteria& criteria,
                                               Budget& budget, size_t most);

}  // namespace kith::guide
