#include "engine/src/guide/tuner.h"

#include <algorithm>
#include <array>
#include <climits>
#include <cmath>
#include <utility>

#include "engine/src/guide/keywords_around.h"
#include "engine/src/guide/round_numbers.h"

namespace kith::guide {
namespace {

constexpr size_t kMostAlternatives = 512;
/// Below this, the next setting is 0.
constexpr double kLeastInfluence = 1e-5;
/// A limit that arithmetic has left a hair off a round number still counts as that number.
constexpr double kHair = 1e-12;

void copy_parameter(Parameter parameter, const Query& from, Query& to) {
  if (parameter == Parameter::K) to.k = from.k;
  if (parameter == Parameter::MaxHops) to.max_hops = from.max_hops;
  if (parameter == Parameter::MaxDistance) to.max_distance = from.max_distance;
  if (parameter == Parameter::MinInfluence) to.min_influence = from.min_influence;
  if (parameter == Parameter::Keywords) to.keywords = from.keywords;
}

/// A limit that was written in miles is answered in miles.
double unit_of_limit(double limit, bool on_globe) {
  const auto is_whole = [](double number) { return std::abs(number - std::round(number)) < 1e-7; };
  const double mile = parse_distance("1mi");
  return on_globe && !is_whole(limit) && is_whole(limit / mile * 1000) ? mile : 1;
}

}  // namespace

std::string_view name_of(Parameter parameter) {
  constexpr std::array<std::string_view, 8> kNames = {
      "k", "max_hops", "max_distance", "min_influence", "keywords", "topics", "with", "without"};
  return kNames.at(static_cast<size_t>(parameter));
}

Loosening Tuner::loosen(const Query& query, Parameter parameter) {
  const auto users = static_cast<int>(std::min<uint32_t>(prober_.manifest().social.users, INT_MAX));
  switch (parameter) {
    case Parameter::K:
      return bisect(query, query.k - 2, 1, [](Query& to, int setting) { to.k -= setting + 1; });
    case Parameter::MaxHops: {
      if (!query.max_hops || *query.max_hops >= users) return {};
      const int last = users - 1 - *query.max_hops;
      return bisect(query, last + 1, 1, [last](Query& to, int setting) {
        to.max_hops = setting < last ? std::optional(*to.max_hops + setting + 1) : std::nullopt;
      });
    }
    case Parameter::MaxDistance:
      return loosen_distance(query);
    case Parameter::MinInfluence:
      return loosen_influence(query);
    case Parameter::Keywords:
      return loosen_keywords(query);
    case Parameter::Topics:
      return change_topics(query);
    case Parameter::With:
      return release_people(query, &Query::with);
    default:
      return release_people(query, &Query::without);
  }
}

std::optional<Trial> Tuner::approach(Query query, Parameter parameter, const Query& wanted) {
  copy_parameter(parameter, wanted, query);
  Probe probe = prober_.probe(query, size_);
  if (probe.finding == Finding::Yes) return std::move(probe.trial);
  return loosen(query, parameter).trial;
}

/// Past the longest route comes no limit at all, which admits users without check-ins too.
Loosening Tuner::loosen_distance(const Query& query) {
  if (!query.max_distance || std::isinf(*query.max_distance)) return {};
  const RoadLayout& roads = prober_.manifest().roads;
  const double longest = roads.scale.lower(DistanceScale::kNoRoute - 1);
  const bool is_time = roads.journeys.cost == RoadCost::Time;
  const double negligible = roads.on_globe || is_time ? 0.999 : roads.scale.unit;
  const double limit =
      std::min(*query.max_distance > 0 ? *query.max_distance : negligible, longest);
  const double unit =
      is_time ? parse_limit("1min").value : unit_of_limit(limit, roads.on_globe && limit > 1);
  const RoundNumbers numbers(figures_);
  const int first = numbers.first_above(std::max(limit / unit * (1 + kHair), 1e-100));
  const int last = std::max(numbers.first_above(longest / unit) + 1 - first, 0);
  return bisect(query, last + 1, numbers.per_decade() / 9, [&](Query& to, int setting) {
    to.max_distance =
        setting < last ? std::optional(numbers.at(first + setting) * unit) : std::nullopt;
  });
}

Loosening Tuner::loosen_influence(const Query& query) {
  if (query.min_influence == 0) return {};
  const RoundNumbers numbers(figures_);
  const int first =
      numbers.first_above(std::max(query.min_influence, kLeastInfluence) * (1 - kHair)) - 1;
  const int last = first + 1 - numbers.first_above(kLeastInfluence * (1 - kHair));
  return bisect(query, last + 1, numbers.per_decade() / 9, [&](Query& to, int setting) {
    to.min_influence = setting < last ? numbers.at(first - setting) : 0;
  });
}

Loosening Tuner::loosen_keywords(const Query& query) {
  if (query.keywords.empty()) return {};
  Query for_anyone = query;
  for_anyone.keywords.clear();
  Probe loosest = prober_.probe(for_anyone, size_);
  if (loosest.finding == Finding::No) return {};
  try {
    const std::vector<std::string> words =
        prober_.inspect(query, [](Reader& reader, const Criteria& criteria, Budget& budget) {
          return keywords_worth_adding(reader, criteria, budget, kMostAlternatives + 1);
        });
    const auto add = [&](Query& to, size_t word) { to.keywords.push_back(words[word]); };
    return try_each(query, words.size(), add, std::move(loosest));
  } catch (const Stopped&) {
    return {loosest.finding == Finding::Yes ? std::optional(loosest.trial) : std::nullopt, false};
  }
}

Loosening Tuner::change_topics(const Query& query) {
  const std::vector<std::string>& topics = prober_.manifest().social.topics;
  if (query.min_influence == 0 || topics.size() < 2) return {};
  const auto choose = [&](Query& to, size_t topic) {
    to.topics = {topics[topic]};
    to.topic_weights.clear();
  };
  return try_each(query, topics.size(), choose, std::nullopt);
}

Loosening Tuner::release_people(const Query& query, std::vector<std::string> Query::* people) {
  const std::vector<std::string>& ids = query.*people;
  if (ids.empty()) return {};
  Query with_none = query;
  (with_none.*people).clear();
  Probe loosest = prober_.probe(with_none, size_);
  if (loosest.finding == Finding::No) return {};
  const auto release = [&](Query& to, size_t person) { std::erase(to.*people, ids[person]); };
  return try_each(query, ids.size(), release, std::move(loosest));
}

/// Loose limits make hard searches, so this comes at them from the tight end in growing strides.
Loosening Tuner::bisect(const Query& query, int settings, int stride, const Setter& set) {
  const auto at = [&](int setting) {
    Query changed = query;
    set(changed, setting);
    return changed;
  };
  Loosening least;
  int64_t low = 0;
  int64_t high = settings;
  for (int64_t reach = stride; low < high; reach = std::min<int64_t>(2 * reach, settings)) {
    const int64_t next = least.trial ? (low + high) / 2 : std::min(low + reach, high) - 1;
    Probe probe = prober_.probe(at(static_cast<int>(next)), size_);
    if (probe.finding == Finding::Yes) {
      least.trial = std::move(probe.trial);
      high = next;
      continue;
    }
    const bool first_miss = low == 0 && !least.trial && next + 1 < high;
    if (first_miss && prober_.glance(at(settings - 1), size_).finding == Finding::No) return {};
    least.is_certain = probe.finding == Finding::No;
    low = next + 1;
  }
  return least;
}

Loosening Tuner::try_each(const Query& query, size_t settings, const Setter& set,
                          std::optional<Probe> loosest) {
  bool is_certain = settings <= kMostAlternatives;
  for (size_t setting = 0; setting < std::min(settings, kMostAlternatives); ++setting) {
    Query changed = query;
    set(changed, static_cast<int>(setting));
    Probe probe = prober_.probe(changed, size_);
    if (probe.finding == Finding::Yes) return {std::move(probe.trial), true};
    is_certain = is_certain && probe.finding == Finding::No;
  }
  if (!loosest) return {std::nullopt, is_certain};
  if (loosest->finding != Finding::Yes) return {std::nullopt, false};
  return {std::move(loosest->trial), is_certain};
}

}  // namespace kith::guide
