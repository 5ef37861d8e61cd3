#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "kith/query.h"
#include "storage/src/layout/model/distance_scale.h"
#include "storage/src/layout/model/ids.h"
#include "storage/src/layout/reader.h"
#include "storage/src/layout/visits/visit_filter.h"

namespace kith {

inline constexpr uint32_t kAnyHops = UINT32_MAX;
inline constexpr uint32_t kAnySize = UINT32_MAX;
inline constexpr KeywordId kUnknownKeyword{UINT32_MAX};
/// Limits are inclusive, and allow this much for rounding.
inline constexpr double kRoundingAllowance = 1e-6;

/// Every member is a regular of this place.
struct Vicinity {
  Point point;
  double within = 0;
  /// If set, this many of their check-ins are within the limit. Otherwise their mean is.
  std::optional<uint64_t> min_visits;
};

/// A valid query in the database's own numbers. Its limits include the allowance for rounding, so
/// they are compared as they stand.
struct Criteria {
  UserId user{};
  /// Whether the query names keywords. If it does, `keywords` are the known ones, ascending.
  bool needs_keyword = false;
  std::vector<KeywordId> keywords;
  /// The sum, over those keywords, of the users who have each.
  uint64_t keyword_holders = 0;
  /// One for each of the database's topics.
  std::vector<double> weights;
  uint32_t k = 3;
  uint32_t max_hops = kAnyHops;
  DistanceLimit max_distance;
  /// 0 for no limit.
  double min_influence = 0;
  /// Both ascending, and without `user`.
  std::vector<UserId> with;
  std::vector<UserId> without;
  /// For more barred users than are worth listing.
  std::function<bool(UserId)> also_bars;
  /// Some member has each of these. Ascending, with kUnknownKeyword for those that nobody has.
  std::vector<KeywordId> cover;
  uint32_t max_size = kAnySize;
  VisitFilter counted;
  std::optional<Vicinity> near;
  /// Under friends_only: the user and their friends, ascending.
  std::optional<std::vector<UserId>> circle;

  /// The limit to hold stored distances to. They count all check-ins, so a filter leaves none.
  DistanceLimit max_stored_distance() const {
    return counted.is_set() ? DistanceLimit() : max_distance;
  }
  bool is_stranger(UserId other) const {
    return circle && !std::ranges::binary_search(*circle, other);
  }
  bool bars(UserId other) const {
    return std::ranges::binary_search(without, other) || (also_bars && also_bars(other));
  }
};

/// Throws an Error that names what is unknown or out of range.
Criteria resolve(Reader& reader, const Query& query, bool as_published,
                 std::vector<std::string>& warnings);
/// The same for all but `user`, `with` and `without`.
Criteria resolve_limits(Reader& reader, const Query& query, bool as_published,
                        std::vector<std::string>& warnings);
/// The numbers of the query's `without`, ascending.
std::vector<UserId> resolve_without(Reader& reader, const Query& query);

}  // namespace kith
