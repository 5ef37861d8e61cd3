#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "kith/query.h"
#include "storage/src/layout/model/distance_scale.h"
#include "storage/src/layout/model/ids.h"
#include "storage/src/layout/reader.h"
#include "storage/src/layout/social/adjacency.h"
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

/// A limit that each user meets or not, whoever the other members are. The filters, groups, the
/// reasons for an empty answer and why-not all go by these, so a new one needs no more than this.
struct UserLimit {
  /// Its name in kith/fields.h.
  std::string_view field;
  std::function<bool(Reader&, UserId)> admits;
};

/// Admits `user`, and their friends by friendships of this truss number or more.
UserLimit only_friends_of(Reader& reader, UserId user, uint32_t least_truss = 2);

/// A valid query in the database's own numbers. Its limits include the allowance for rounding, so
/// they are compared as they stand.
struct Criteria {
  UserId user{};
  /// If false, `user` means nothing, and the refinement looks for a community around anyone.
  bool requires_user = true;
  /// Whether the query names keywords. If it does, `keywords` are the known ones, ascending.
  bool needs_keyword = false;
  std::vector<KeywordId> keywords;
  /// The sum, over those keywords, of the users who have each.
  uint64_t keyword_holders = 0;
  /// One for each of the database's topics.
  std::vector<double> weights;
  /// Under kHighestK it starts at 2.
  uint32_t k = 3;
  uint32_t max_hops = kAnyHops;
  DistanceLimit max_distance;
  /// 0 for no limit.
  double min_influence = 0;
  /// Both ascending, and without `user`.
  std::vector<UserId> with;
  std::vector<UserId> without;
  /// In the query's order, each once, and without `user`.
  std::vector<UserId> prefer;
  /// Bars further users, where they are too many to list.
  std::function<bool(UserId)> also_bars;
  /// Some member has each of these. Ascending, with kUnknownKeyword for those that nobody has.
  std::vector<KeywordId> cover;
  uint32_t max_size = kAnySize;
  VisitFilter counted;
  std::optional<Vicinity> near;
  std::vector<UserLimit> user_limits;
  /// Only the filters and the refinement look at this.
  Experiment experiment;

  /// Friendships of a lower truss number need not be read, as they can be no ties.
  uint32_t least_truss() const { return experiment.uses(Technique::TrussNumbers) ? k : 2; }

  /// The ties of a community of more than `floor` members are a truss of this order. Within one hop
  /// a community is a clique.
  uint32_t truss_to_exceed(uint64_t floor) const {
    return max_hops == 1 && floor < kAnySize ? std::max(k, static_cast<uint32_t>(floor) + 1) : k;
  }

  /// The limit for stored distances. Those count all check-ins, so they say nothing if only some
  /// count.
  DistanceLimit max_stored_distance() const {
    return counted.is_set() ? DistanceLimit() : max_distance;
  }
  /// The first of `user_limits` that the user does not meet, or null.
  const UserLimit* unmet_limit(Reader& reader, UserId other) const {
    const auto unmet = std::ranges::find_if_not(
        user_limits, [&](const UserLimit& limit) { return limit.admits(reader, other); });
    return unmet == user_limits.end() ? nullptr : &*unmet;
  }
  /// Whether the user is not barred, has a keyword, and meets `user_limits`.
  bool admits(Reader& reader, AdjacencyReader& adjacency, UserId other) const {
    return !bars(other) && (!needs_keyword || adjacency.has_any_keyword(other, keywords)) &&
           unmet_limit(reader, other) == nullptr;
  }
  bool bars(UserId other) const {
    return std::ranges::binary_search(without, other) || (also_bars && also_bars(other));
  }
};

/// Throws an Error that names what is unknown or out of range.
Criteria resolve(Reader& reader, const Query& query, std::vector<std::string>& warnings,
                 const Experiment& experiment = {});
/// The same for all but `user`, `with` and `without`.
Criteria resolve_limits(Reader& reader, const Query& query, std::vector<std::string>& warnings,
                        const Experiment& experiment = {});
/// Names each of the query's keywords that nobody has, with the nearest spelling.
void warn_of_unknown_keywords(Reader& reader, const Query& query, const Criteria& criteria,
                              std::vector<std::string>& warnings);
/// The numbers of those who exist, in the order given, and each once.
std::vector<UserId> known_users(Reader& reader, std::span<const std::string> ids);
/// The numbers of the query's `without`, ascending.
std::vector<UserId> resolve_without(Reader& reader, const Query& query);
/// A limit in the unit of the database's distances. Refuses a length where the database measures
/// time, the reverse, and a length in metres on a plane whose unit is not known.
std::optional<double> in_own_unit(std::string_view field, std::optional<double> limit,
                                  std::optional<RoadCost> measure, const RoadLayout& roads);

}  // namespace kith
