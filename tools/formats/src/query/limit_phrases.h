#pragma once

#include <string>
#include <vector>

#include "kith/database.h"
#include "tools/formats/src/text/words.h"

namespace kith::formats {

/// The unit for the distances of this query's answers.
inline DistanceUnit unit_for(const Info& info, const Query& query) {
  return DistanceUnit(info, query.max_distance ? query.max_distance : query.within);
}

/// "2024-03-01", or with as much of the time of day as is not 0, and any offset.
std::string time_text(const Timestamp& time);

/// The query's limits, a phrase each: "k = 3", "at most 2 hops", ...
std::vector<std::string> limit_phrases(const Query& query, const Info& info,
                                       std::optional<double> influence_rank = {});
/// "stronger than 80% of friendships"
std::string rank_phrase(double rank);

}  // namespace kith::formats
