#include "query/src/context/criteria.h"

#include <cmath>
#include <unordered_set>

#include "query/src/context/invalid.h"
#include "query/src/context/topic_weights.h"
#include "query/src/context/visit_criteria.h"
#include "storage/src/layout/catalog/catalog_entries.h"
#include "storage/src/layout/model/text.h"

namespace kith {
namespace {

/// The allowance for rounding never takes more than this share of a limit on influence.
constexpr double kMostAllowedShare = 1e-4;

template <class Value>
void require_range(bool holds, std::string_view field, Value value, std::string_view range) {
  require_valid(holds, "{} is {}, but must be {}", field, value, range);
}

void check_ranges(const Query& query) {
  require_range(query.k >= 2 || query.k == kHighestK, "k", query.k, "2 or more");
  require_valid(query.alternatives <= kMaxAlternatives,
                "alternatives is {}, but must be at most {}", query.alternatives.value_or(0),
                kMaxAlternatives);
  if (query.max_hops) require_range(*query.max_hops >= 0, "max_hops", *query.max_hops, "0 or more");
  if (query.max_distance) {
    require_range(*query.max_distance >= 0, "max_distance", *query.max_distance, "0 or more");
  }
  require_range(query.min_influence >= 0 && query.min_influence <= 1, "min_influence",
                query.min_influence, "from 0 to 1");
  if (query.max_steps) require_range(*query.max_steps > 0, "max_steps", 0, "1 or more");
  if (query.timeout) require_range(*query.timeout > 0, "timeout", *query.timeout, "above 0");
  require_range(query.topic_weights.empty() || query.topic_weights.size() == query.topics.size(),
                "the number of topic weights", query.topic_weights.size(), "that of the topics");
  for (const double weight : query.topic_weights) {
    require_range(std::isfinite(weight) && weight >= 0, "a weight in topics", weight,
                  "finite and 0 or more");
  }
}

template <class Id>
void sort_and_deduplicate(std::vector<Id>& ids) {
  std::ranges::sort(ids);
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
}

UserId stored_user(Reader& reader, std::string_view id) {
  const UserId user = require_user(reader.catalog, id);
  if (number(user) >= reader.manifest.social.users) storage::throw_malformed("an id has no user");
  return user;
}

void resolve_people(Reader& reader, const Query& query, Criteria& criteria) {
  criteria.user = stored_user(reader, query.user);
  for (const std::string& id : query.with) criteria.with.push_back(stored_user(reader, id));
  std::erase(criteria.with, criteria.user);
  sort_and_deduplicate(criteria.with);
  criteria.without = resolve_without(reader, query);
  const auto require_unbarred = [&](UserId user) {
    if (!criteria.bars(user)) return;
    throw_invalid("user {} must be a member, and so cannot be in `without`",
                  quote(read_ids(reader.catalog, {&user, 1}).front()));
  };
  require_unbarred(criteria.user);
  std::ranges::for_each(criteria.with, require_unbarred);
  criteria.prefer = known_users(reader, query.prefer);
  std::erase(criteria.prefer, criteria.user);
  if (query.friends_only) criteria.user_limits.push_back(only_friends_of(reader, criteria.user));
}

void resolve_keywords(Reader& reader, const Query& query, Criteria& criteria) {
  criteria.needs_keyword = !query.keywords.empty();
  criteria.keywords.reserve(query.keywords.size());
  for (const std::string& keyword : query.keywords) {
    if (const auto entry = find_keyword(reader.catalog, fold(trim(keyword)))) {
      criteria.keywords.push_back(entry->id);
      criteria.keyword_holders += entry->holders;
    }
  }
  sort_and_deduplicate(criteria.keywords);
  for (const std::string& keyword : query.cover) {
    const auto entry = find_keyword(reader.catalog, fold(trim(keyword)));
    criteria.cover.push_back(entry ? entry->id : kUnknownKeyword);
  }
  sort_and_deduplicate(criteria.cover);
}

/// Keywords are numbered from the commonest down, so these are the likeliest to have been meant.
std::vector<std::string> commonest_keywords(Reader& reader) {
  constexpr uint32_t kMost = 1024;
  std::vector<std::string> texts;
  for (uint32_t keyword = 0; keyword < std::min(reader.manifest.social.keywords, kMost);
       ++keyword) {
    texts.push_back(read_keyword_text(reader.catalog, KeywordId{keyword}));
  }
  // The text of a keyword outlives its last holder, until a compaction.
  if (reader.overlay != nullptr) {
    std::erase_if(texts,
                  [&](const std::string& text) { return !find_keyword(reader.catalog, text); });
  }
  return texts;
}

}  // namespace

void warn_of_unknown_keywords(Reader& reader, const Query& query, const Criteria& criteria,
                              std::vector<std::string>& warnings) {
  if (criteria.keywords.size() == query.keywords.size() &&
      !std::ranges::binary_search(criteria.cover, kUnknownKeyword)) {
    return;
  }
  // Each hint compares many spellings, so a long list of unknown keywords gets only a few.
  constexpr int kMostHints = 3;
  int hints = 0;
  std::vector<std::string> known;
  for (const std::vector<std::string>* list : {&query.keywords, &query.cover}) {
    for (const std::string& keyword : *list) {
      if (find_keyword(reader.catalog, fold(trim(keyword)))) continue;
      std::string& warning = warnings.emplace_back(
          list == &query.cover ? fmt::format("nobody has {}, which is in cover", quote(keyword))
                               : fmt::format("nobody has the keyword {}", quote(keyword)));
      if (hints++ == 0) known = commonest_keywords(reader);
      if (known.empty() || hints > kMostHints) continue;
      warning += fmt::format("; did you mean {}?", quote(nearest_spelling(keyword, known)));
    }
  }
}

std::vector<UserId> known_users(Reader& reader, std::span<const std::string> ids) {
  std::vector<UserId> users;
  std::unordered_set<UserId> listed;
  for (const std::string& id : ids) {
    const std::optional<UserId> user = find_user(reader.catalog, trim(id));
    if (user && listed.insert(*user).second) users.push_back(*user);
  }
  return users;
}

UserLimit only_friends_of(Reader& reader, UserId user, uint32_t least_truss) {
  std::vector<UserId> circle{user};
  AdjacencyReader(reader).for_each_friendship(
      user, least_truss, [&](const Friendship& friendship) { circle.push_back(friendship.other); });
  std::ranges::sort(circle);
  return {"friends_only", [circle = std::move(circle)](Reader& /*reader*/, UserId other) {
            return std::ranges::binary_search(circle, other);
          }};
}

std::vector<UserId> resolve_without(Reader& reader, const Query& query) {
  // In the catalog's order, so that each of its blocks is unpacked once.
  std::vector<std::string_view> ids(query.without.size());
  std::ranges::transform(query.without, ids.begin(), trim);
  std::ranges::sort(ids);
  std::vector<UserId> barred;
  for (const std::string_view id : ids) {
    if (!query.ignore_unknown) {
      barred.push_back(stored_user(reader, id));
    } else if (const std::optional<UserId> user = find_user(reader.catalog, id)) {
      barred.push_back(*user);
    }
  }
  sort_and_deduplicate(barred);
  return barred;
}

Criteria resolve(Reader& reader, const Query& query, std::vector<std::string>& warnings,
                 const Experiment& experiment) {
  Criteria criteria = resolve_limits(reader, query, warnings, experiment);
  require_valid(experiment.is_exact() ||
                    (query.k != kHighestK && query.prefer.empty() && !query.alternatives),
                "`prefer`, `alternatives` and `k=max` choose among communities, so they need "
                "`refinement=exact`");
  resolve_people(reader, query, criteria);
  return criteria;
}

Criteria resolve_limits(Reader& reader, const Query& query, std::vector<std::string>& warnings,
                        const Experiment& experiment) {
  check_ranges(query);
  const RoadLayout& roads = reader.manifest.roads;
  const std::optional<double> max_distance =
      in_own_unit("max_distance", query.max_distance, query.max_distance_measure, roads);
  Criteria criteria{.experiment = experiment};
  resolve_keywords(reader, query, criteria);
  criteria.weights = weigh_topics(reader, query, warnings, experiment.is_as_published());
  criteria.k = static_cast<uint32_t>(std::max(query.k, 2));
  if (query.max_hops) criteria.max_hops = static_cast<uint32_t>(*query.max_hops);
  if (query.max_size) {
    criteria.max_size = static_cast<uint32_t>(std::min<uint64_t>(*query.max_size, kAnySize - 1));
  }
  if (max_distance && *max_distance != kInfinity) {
    const double limit = std::min(*max_distance * (1 + kRoundingAllowance), 1e300);
    criteria.max_distance = DistanceLimit(limit, roads.scale);
  }
  criteria.min_influence =
      query.min_influence - std::min(kRoundingAllowance, query.min_influence * kMostAllowedShare);
  const bool names_topics = !query.topics.empty() || !query.about.empty() || !query.item.empty();
  if (names_topics && query.min_influence == 0) {
    warnings.emplace_back("the topics rule nobody out, since there is no min_influence");
  }
  criteria.counted = resolve_visit_filter(reader, query, warnings);
  if (query.window.is_set() && !query.max_distance && !query.near) {
    warnings.emplace_back("the window rules nobody out, since there is no max_distance or near");
  }
  criteria.near = resolve_vicinity(query, roads);
  return criteria;
}

std::optional<double> in_own_unit(std::string_view field, std::optional<double> limit,
                                  std::optional<RoadCost> measure, const RoadLayout& roads) {
  if (!limit || !measure) return limit;
  const RoadCost own = roads.journeys.cost;
  if (measure == own) {
    if (own == RoadCost::Time || roads.on_globe) return limit;
    return in_plane_unit(field, *limit, roads.journeys.known_plane_unit());
  }
  const std::string_view rest =
      own == RoadCost::Time
          ? "a length, but this database measures travel time: give a time such as 15min"
          : "a time, but this database measures length: give a length such as 2km, or load the "
            "roads again with `cost=time`";
  throw_invalid("{} is {}", field, rest);
}

}  // namespace kith
