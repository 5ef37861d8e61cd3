#include "engine/src/common/rules.h"

#include <fmt/format.h>

#include <algorithm>
#include <span>
#include <type_traits>

#include "kith/messages.h"
#include "storage/src/base/parse_number.h"

namespace kith {
namespace {

/// Calls visit(name, that rule of each of `rules`).
template <class Visit, class... Each>
void for_each_rule(Visit visit, Each&... rules) {
  visit("snap_limit", rules.snap_limit...);
  visit("home_radius", rules.home_radius...);
  visit("places", rules.places...);
  visit("exclude_categories", rules.exclude_categories...);
  visit("symmetric", rules.symmetric...);
  visit("time_zone", rules.time_zone...);
  visit("clock", rules.clock...);
  visit("ids", rules.ids...);
  visit("plane_unit", rules.plane_unit...);
  visit("cost", rules.cost...);
  visit("two_way", rules.two_way...);
  visit("speed", rules.speed...);
  visit("osm_profile", rules.osm_profile...);
  visit("learnt_influence", rules.learnt_influence...);
  visit("learn_influence", rules.learn_influence...);
  visit("learnt_topics", rules.learnt_topics...);
  visit("topic_count", rules.topic_count...);
  visit("learnt_keywords", rules.learnt_keywords...);
  visit("min_visits", rules.min_visits...);
}

// The words for each type's values, in their order.
using Words = std::vector<std::string_view>;
Words words_for(bool /*type*/) { return {"no", "yes"}; }
Words words_for(Places /*type*/) { return {"all", "central"}; }
Words words_for(Clock /*type*/) { return {"local", "utc"}; }
Words words_for(IdKind /*type*/) { return {"text", "numbers"}; }
Words words_for(RoadCost /*type*/) { return {"length", "time"}; }
Words words_for(OsmProfile /*type*/) { return {"car", "foot", "bicycle"}; }

using Texts = std::vector<std::string>;

template <class Value>
bool read_value(std::string_view text, std::optional<Value>& rule) {
  if constexpr (std::is_same_v<Value, Texts>) {
    (rule ? *rule : rule.emplace()).emplace_back(text);
  } else if constexpr (std::is_same_v<Value, std::string>) {
    rule = text;
  } else if constexpr (std::is_enum_v<Value> || std::is_same_v<Value, bool>) {
    const Words words = words_for(Value{});
    const auto word = std::ranges::find(words, text);
    if (word == words.end()) return false;
    rule = static_cast<Value>(word - words.begin());
  } else {
    const auto parsed =
        parse_number<std::conditional_t<std::is_integral_v<Value>, Value, double>>(text);
    if (!parsed) return false;
    const auto number = *parsed;
    rule = number;
  }
  return true;
}

template <class Enum>
uint8_t code_of(std::optional<Enum> value) {
  return value ? static_cast<uint8_t>(static_cast<int>(*value) + 1) : 0;
}

template <class Enum>
std::optional<Enum> value_of_code(uint8_t code) {
  if (code > words_for(Enum{}).size()) storage::throw_malformed("its manifest has an unknown rule");
  return code > 0 ? std::optional(static_cast<Enum>(code - 1)) : std::nullopt;
}

constexpr uint32_t kUsualMinVisits = 2;

}  // namespace

Rules laid_over(Rules rules, const Rules& below) {
  // These two say the same thing in two ways, so giving either one lifts the other.
  const bool has_radius = rules.home_radius && rules.home_radius->value != kInfinity;
  if (has_radius && !rules.places && below.places) rules.places = Places::All;
  if (rules.places == Places::Central && !rules.home_radius) rules.home_radius = kInfinity;
  for_each_rule(
      [](const char* /*name*/, auto& own, const auto& other) {
        if (!own) own = other;
      },
      rules, below);
  return rules;
}

std::vector<ListedRule> list_rules(const Rules& rules) {
  std::vector<ListedRule> listed;
  const auto list = [&]<class Value>(const char* name, const std::optional<Value>& rule) {
    if (!rule) return;
    auto& value = listed.emplace_back(ListedRule{name, false}).value;
    if constexpr (std::is_enum_v<Value>) {
      value = std::string(words_for(*rule).at(static_cast<size_t>(*rule)));
    } else if constexpr (std::is_same_v<Value, Length>) {
      value = rule->value;
    } else if constexpr (std::is_same_v<Value, uint32_t>) {
      value = static_cast<double>(*rule);
    } else {
      value = *rule;
    }
  };
  for_each_rule(list, rules);
  return listed;
}

Rules rules_of(const Manifest& manifest) {
  const LoadSettings& settings = manifest.settings;
  const JourneyLayout& journeys = manifest.roads.journeys;
  Rules rules{.snap_limit = manifest.roads.snap_limit,
              .clock = manifest.history.given_clock(),
              .ids = value_of_code<IdKind>(settings.ids),
              .plane_unit = journeys.known_plane_unit(),
              .osm_profile = value_of_code<OsmProfile>(settings.osm_profile)};
  if (settings.home_radius != kInfinity) rules.home_radius = settings.home_radius;
  if (settings.central_places) rules.places = Places::Central;
  if (!settings.exclude_categories.empty()) rules.exclude_categories = settings.exclude_categories;
  if (settings.symmetric || settings.directed) rules.symmetric = settings.symmetric;
  if (!manifest.history.time_zone.empty()) rules.time_zone = manifest.history.time_zone;
  if (journeys.cost != RoadCost::Length) rules.cost = journeys.cost;
  if (settings.two_way) rules.two_way = true;
  if (settings.speed > 0) rules.speed = settings.speed;
  if (manifest.social.learnt_influence) rules.learnt_influence = true;
  if (!manifest.model.topics.empty()) rules.learn_influence = true;
  if (!settings.learnt_topics.empty()) rules.learnt_topics = settings.learnt_topics;
  if (settings.topic_count != 0) rules.topic_count = settings.topic_count;
  if (settings.learnt_keywords) rules.learnt_keywords = true;
  if (settings.learnt_keywords || settings.min_visits != kUsualMinVisits) {
    rules.min_visits = settings.min_visits;
  }
  return rules;
}

void store_rules(const Rules& rules, LoadSettings& settings) {
  settings.symmetric = rules.symmetric == true;
  settings.directed = rules.symmetric == false;
  settings.home_radius = rules.home_radius.value_or(kInfinity).value;
  settings.central_places = rules.places == Places::Central;
  settings.exclude_categories = rules.exclude_categories.value_or(Texts{});
  settings.ids = code_of(rules.ids);
  settings.two_way = rules.two_way == true;
  settings.speed = rules.speed.value_or(0).value;
  settings.osm_profile = code_of(rules.osm_profile);
  settings.learnt_topics = rules.learnt_topics.value_or(Texts{});
  settings.topic_count = rules.topic_count.value_or(0);
  settings.learnt_keywords = rules.learnt_keywords == true;
  settings.min_visits = rules.min_visits.value_or(kUsualMinVisits);
}

std::string rules_text(const Rules& rules) {
  std::string text;
  for (const ListedRule& rule : list_rules(rules)) {
    const auto write = [&]<class Value>(const Value& value) {
      if constexpr (std::is_same_v<Value, Texts>) {
        for (const std::string& item : value) text += fmt::format("{}={}\n", rule.name, item);
      } else if constexpr (std::is_same_v<Value, bool>) {
        text += fmt::format("{}={}\n", rule.name, value ? "yes" : "no");
      } else {
        text += fmt::format("{}={}\n", rule.name, value);
      }
    };
    std::visit(write, rule.value);
  }
  return text;
}

bool read_rule(std::string_view name, std::string_view value, Rules& rules) {
  bool is_known = false;
  const auto read = [&](std::string_view own_name, auto& rule) {
    if (own_name != name) return;
    is_known = true;
    if (read_value(value, rule)) return;
    throw Error(ErrorKind::BadInput, fmt::format("{} is no value of {}", quote(value), name));
  };
  for_each_rule(read, rules);
  return is_known;
}

std::optional<double> home_radius_of(const Rules& rules) {
  if (rules.places == Places::Central) return 0;
  const double radius = rules.home_radius.value_or(kInfinity).value;
  return radius != kInfinity ? std::optional(radius) : std::nullopt;
}

double snap_limit_of(const Rules& rules, bool on_globe) {
  return rules.snap_limit.value_or(on_globe ? kDefaultSnapLimit : kInfinity).value;
}

}  // namespace kith
