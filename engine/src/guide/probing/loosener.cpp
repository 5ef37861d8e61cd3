#include "engine/src/guide/probing/loosener.h"

#include <algorithm>
#include <climits>
#include <cmath>
#include <utility>

#include "engine/src/guide/probing/keywords_around.h"
#include "engine/src/guide/probing/round_numbers.h"

namespace kith::guide {
namespace {

constexpr size_t kMostAlternatives = 512;
/// Below this, the next setting is 0. A path of a few weak learnt arcs comes to about as much.
constexpr double kLeastInfluence = 1e-15;
/// A limit that arithmetic has left a hair off a round number still counts as that number.
constexpr double kHair = 1e-12;

/// A limit that was written in miles is answered in miles.
double unit_of_limit(double limit, bool on_globe) {
  const auto is_whole = [](double number) { return std::abs(number - std::round(number)) < 1e-7; };
  const double mile = parse_limit("1mi").value;
  return on_globe && !is_whole(limit) && is_whole(limit / mile * 1000) ? mile : 1;
}

}  // namespace

void copy_field(const Field& field, const Query& from, Query& to) {
  for (const Field& other : query_fields()) {
    const bool share_place =
        field.section == Field::Section::Place && other.section == field.section;
    if (&other == &field || share_place) other.set(to, other.of(from));
  }
}

LeastChange Loosener::loosen(const Query& query, const Field& field) {
  using enum Field::Loosen;
  switch (field.loosen) {
    case Lift:
      return bisect(query, field.is_lifted(query) ? 0 : 1, 1,
                    [&](Query& to, int) { field.set(to, field.loosest()); });
    case Shorten:
      return shorten_list(query, field);
    case K:
      return bisect(query, std::max(query.k, 2) - 2, 1,
                    [](Query& to, int setting) { to.k -= setting + 1; });
    case Hops:
      return loosen_hops(query);
    case Distance:
      return loosen_distance(query, field);
    case Influence:
      return loosen_influence(query);
    case Keywords:
      return loosen_keywords(query);
    case Topics:
      return change_topics(query);
    case Window:
      return change_window(query);
    case Categories:
      return change_categories(query);
    case Visits:
      return loosen_min_visits(query);
    case Size:
      return loosen_max_size(query);
    case Never:
      break;
  }
  return {};
}

LeastChange Loosener::loosen_hops(const Query& query) {
  const auto users = static_cast<int>(std::min<uint32_t>(prober_.manifest().social.users, INT_MAX));
  if (!query.max_hops || *query.max_hops >= users) return {};
  const int last = users - 1 - *query.max_hops;
  return bisect(query, last + 1, 1, [last](Query& to, int setting) {
    to.max_hops = setting < last ? std::optional(*to.max_hops + setting + 1) : std::nullopt;
  });
}

std::optional<Trial> Loosener::approach(Query query, const Field& field, const Query& wanted) {
  copy_field(field, wanted, query);
  Probe probe = prober_.probe(query, size_);
  if (probe.finding == Finding::Yes) return std::move(probe.trial);
  return loosen(query, field).trial;
}

/// Past the longest route comes no limit at all, which admits users without check-ins too.
LeastChange Loosener::loosen_distance(const Query& query, const Field& field) {
  const double given =
      std::get<std::optional<Limit>>(field.of(query)).value_or(Limit{kInfinity}).value;
  if (std::isinf(given)) return {};
  const RoadLayout& roads = prober_.manifest().roads;
  const double longest = roads.scale.lower(DistanceScale::kNoRoute - 1);
  const bool is_time = roads.journeys.cost == RoadCost::Time;
  const double negligible = roads.on_globe || is_time ? 0.999 : roads.scale.unit;
  const double start = std::min(given > 0 ? given : negligible, longest);
  const double unit =
      is_time ? parse_limit("1min").value : unit_of_limit(start, roads.on_globe && start > 1);
  const RoundNumbers numbers(figures_);
  const int first = numbers.first_above(std::max(start / unit * (1 + kHair), 1e-100));
  const int last = std::max(numbers.first_above(longest / unit) + 1 - first, 0);
  return bisect(query, last + 1, numbers.per_decade() / 9, [&](Query& to, int setting) {
    if (setting == last) return copy_field(field, {}, to);
    field.set(to, std::optional(Limit{numbers.at(first + setting) * unit}));
  });
}

/// Whoever is near a place on average has been near it once, so one visit is looser than the mean.
LeastChange Loosener::loosen_min_visits(const Query& query) {
  if (!query.near) return {};
  const auto fewer =
      static_cast<int>(std::min<uint64_t>(query.min_visits.value_or(2) - 1, INT_MAX));
  return bisect(query, fewer, 1,
                [fewer](Query& to, int setting) { to.min_visits = fewer - setting; });
}

LeastChange Loosener::loosen_max_size(const Query& query) {
  const uint64_t users = std::min<uint64_t>(prober_.manifest().social.users, INT_MAX);
  if (!query.max_size || *query.max_size >= users) return {};
  return bisect(query, static_cast<int>(users - *query.max_size), 1,
                [](Query& to, int setting) { *to.max_size += static_cast<uint64_t>(setting) + 1; });
}

/// More check-ins can move a user either way, so the wider windows are tried one by one: each part
/// left out, and then all of them.
LeastChange Loosener::change_window(const Query& query) {
  if (!query.max_distance && !query.near) return {};
  std::vector<Window> wider(5, query.window);
  wider[0].hours.reset();
  wider[1].days.clear();
  wider[2].from.reset();
  wider[3].until.reset();
  wider[4] = {};
  std::erase(wider, query.window);
  wider.erase(std::ranges::unique(wider).begin(), wider.end());
  return try_each(
      query, wider.size(), [&](Query& to, size_t one) { to.window = wider[one]; }, std::nullopt);
}

/// As with a window: each category is let in again, and then all of them.
LeastChange Loosener::change_categories(const Query& query) {
  const std::vector<std::string>& names = query.exclude_categories;
  if (!query.max_distance && !query.near) return {};
  const auto admit = [&](Query& to, size_t one) {
    if (one == names.size()) {
      to.exclude_categories.clear();
    } else {
      std::erase(to.exclude_categories, names[one]);
    }
  };
  return try_each(query, names.size() + (names.size() > 1 ? 1 : 0), admit, std::nullopt);
}

LeastChange Loosener::loosen_influence(const Query& query) {
  if (query.min_influence == 0) return {};
  const RoundNumbers numbers(figures_);
  const int first =
      numbers.first_above(std::max(query.min_influence, kLeastInfluence) * (1 - kHair)) - 1;
  const int last = first + 1 - numbers.first_above(kLeastInfluence * (1 - kHair));
  return bisect(query, last + 1, numbers.per_decade() / 9, [&](Query& to, int setting) {
    to.min_influence = setting < last ? numbers.at(first - setting) : 0;
  });
}

LeastChange Loosener::loosen_keywords(const Query& query) {
  if (query.keywords.empty()) return {};
  Query for_anyone = query;
  for_anyone.keywords.clear();
  Probe loosest = prober_.probe(for_anyone, size_);
  if (loosest.finding == Finding::No) return {};
  if (!prober_.reveals_keywords()) return try_each(query, 0, {}, std::move(loosest));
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

LeastChange Loosener::change_topics(const Query& query) {
  const std::vector<std::string>& topics = prober_.manifest().social.topics;
  if (query.min_influence == 0 || topics.size() < 2) return {};
  const auto choose = [&](Query& to, size_t topic) {
    to.topics = {topics[topic]};
    to.topic_weights.clear();
    to.about = to.item = "";
  };
  return try_each(query, topics.size(), choose, std::nullopt);
}

LeastChange Loosener::shorten_list(const Query& query, const Field& field) {
  const auto items = std::get<std::vector<std::string>>(field.of(query));
  if (items.empty()) return {};
  Query with_none = query;
  field.set(with_none, field.loosest());
  Probe loosest = prober_.probe(with_none, size_);
  if (loosest.finding == Finding::No) return {};
  const auto release = [&](Query& to, size_t item) {
    std::vector<std::string> rest = items;
    std::erase(rest, items[item]);
    field.set(to, std::move(rest));
  };
  return try_each(query, items.size(), release, std::move(loosest));
}

/// Loose limits make hard searches, so this comes at them from the tight end in growing strides.
LeastChange Loosener::bisect(const Query& query, int settings, int stride, const Setter& set) {
  const auto at = [&](int setting) {
    Query changed = query;
    set(changed, setting);
    return changed;
  };
  LeastChange least;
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

LeastChange Loosener::try_each(const Query& query, size_t settings, const Setter& set,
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
