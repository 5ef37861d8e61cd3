// Which of OpenStreetMap's ways each traveller may use, and how fast. docs/roads.md sums these up.
#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <string>

#include "engine/src/common/word_lists.h"
#include "storage/src/layout/model/text.h"
#include "tools/import/src/roads/osm/osm.h"

namespace kith::input {
namespace {

template <class Value>
struct ByProfile {
  Value car;
  Value bicycle;
  Value foot;

  constexpr const Value& operator[](OsmProfile profile) const {
    return profile == OsmProfile::Car ? car : profile == OsmProfile::Bicycle ? bicycle : foot;
  }
};

/// Who may pass where no tag says. `IfTagged` needs a permission that names the means of travel.
enum class Right : uint8_t { Yes, IfTagged, Never };
using enum Right;

struct WayKind {
  WordList highways;
  double car_kmh;
  ByProfile<Right> right;
};

// clang-format off
constexpr auto kWayKinds = std::to_array<WayKind>({
    // highway                           km/h  car       bicycle   foot
    {{"motorway"},                       90,  {Yes,      IfTagged, IfTagged}},
    {{"motorway_link"},                  45,  {Yes,      IfTagged, IfTagged}},
    {{"trunk"},                          85,  {Yes,      Yes,      Yes}},
    {{"trunk_link"},                     40,  {Yes,      Yes,      Yes}},
    {{"primary"},                        65,  {Yes,      Yes,      Yes}},
    {{"primary_link"},                   30,  {Yes,      Yes,      Yes}},
    {{"secondary"},                      55,  {Yes,      Yes,      Yes}},
    {{"secondary_link"},                 25,  {Yes,      Yes,      Yes}},
    {{"tertiary"},                       40,  {Yes,      Yes,      Yes}},
    {{"tertiary_link"},                  20,  {Yes,      Yes,      Yes}},
    {{"unclassified residential road"},  25,  {Yes,      Yes,      Yes}},
    {{"service"},                        15,  {Yes,      Yes,      Yes}},
    {{"living_street"},                  10,  {Yes,      Yes,      Yes}},
    {{"track path cycleway"},            10,  {IfTagged, Yes,      Yes}},
    {{"pedestrian footway bridleway"},   10,  {IfTagged, IfTagged, Yes}},
    {{"busway"},                         25,  {IfTagged, IfTagged, IfTagged}},
    {{"steps corridor platform"},         0,  {Never,    IfTagged, Yes}},
});
constexpr WayKind kFerry =
    {{"ferry shuttle_train"},             5,  {Yes,      Yes,      Yes}};  // as `route`

struct BarrierKind {
  WordList barriers;
  ByProfile<bool> stops;
};

constexpr auto kBarrierKinds = std::to_array<BarrierKind>({
    {{"gate lift_gate swing_gate sliding_gate toll_booth border_control cattle_grid entrance "
      "sally_port height_restrictor arch kerb no"},
     {.car = false, .bicycle = false, .foot = false}},
    {{"stile turnstile full-height_turnstile kissing_gate"},
     {.car = true, .bicycle = true, .foot = false}},
    {{"wall fence hedge"},
     {.car = true, .bicycle = true, .foot = true}},
});
constexpr ByProfile<bool> kOtherBarriersStop = {.car = true, .bicycle = false, .foot = false};
// clang-format on

/// The first that has a known value decides. After them comes `access`.
constexpr ByProfile<WordList> kAccessKeys = {
    .car = {"motorcar motor_vehicle vehicle"}, .bicycle = {"bicycle vehicle"}, .foot = {"foot"}};
constexpr WordList kOpenAccess{"yes designated official permissive destination customers dismount"};
constexpr WordList kClosedAccess{
    "no private permit agricultural forestry delivery emergency military psv bus taxi "
    "use_sidepath"};

constexpr double kShareOfMaxspeed = 0.8;
constexpr double kWalkingKmh = 5;
constexpr double kCyclingKmh = 15;
/// For a maxspeed that is a word, or ends with one as "FR:urban" does.
constexpr auto kNamedMaxspeeds =
    std::to_array<std::pair<std::string_view, std::string_view>>({{"walk", "6"},
                                                                  {"urban", "50"},
                                                                  {"rural", "90"},
                                                                  {"nsl_restricted", "30 mph"},
                                                                  {"nsl_single", "60 mph"},
                                                                  {"nsl_dual", "70 mph"}});
/// Where a sign that names no unit is in miles an hour.
constexpr WordList kCountriesOfMiles{"GB UK US"};

constexpr WordList kMotorways{"motorway motorway_link"};
constexpr WordList kOneWayJunctions{"roundabout circular"};
constexpr WordList kTrueWords{"yes true 1"};
constexpr WordList kReversedWords{"-1 reverse"};
constexpr WordList kCyclewayKeys{"cycleway cycleway:left cycleway:right cycleway:both"};

const WayKind* kind_of_highway(std::string_view highway) {
  const auto is_it = [&](const WayKind& kind) { return kind.highways.has(highway); };
  const auto* kind = std::ranges::find_if(kWayKinds, is_it);
  if (kind != kWayKinds.end()) return kind;
  // Mappers make up links for lesser roads too.
  constexpr std::string_view kLink = "_link";
  if (!highway.ends_with(kLink)) return nullptr;
  return kind_of_highway(highway.substr(0, highway.find(kLink)));
}

/// Of several values, as in "agricultural;destination", one that opens the way is enough.
std::optional<bool> opens(std::string_view values) {
  std::optional<bool> verdict;
  while (!values.empty()) {
    const std::string_view value = trim(take_word(values, ";,"));
    if (kOpenAccess.has(value)) return true;
    if (kClosedAccess.has(value)) verdict = false;
  }
  return verdict;
}

/// The value of `key` for one direction, such as ":forward", or else for both.
std::string_view value_toward(OsmTags tags, std::string_view key, std::string_view direction) {
  for (const OsmTag& tag : tags.all) {
    if (tag.key.starts_with(key) && tag.key.substr(key.size()) == direction) return tag.value;
  }
  return tags[key];
}

std::optional<bool> named_permission(OsmProfile profile, OsmTags tags, std::string_view direction) {
  for (std::string_view keys = kAccessKeys[profile].words; !keys.empty();) {
    if (const auto verdict = opens(value_toward(tags, take_word(keys), direction))) return verdict;
  }
  return std::nullopt;
}

bool may_travel(OsmProfile profile, const WayKind& kind, OsmTags tags, std::string_view direction) {
  // A ferry may name the kind of way that it joins, as in ferry=footway.
  const WayKind* joined = &kind == &kFerry ? kind_of_highway(tags["ferry"]) : nullptr;
  const Right right = (joined != nullptr ? *joined : kind).right[profile];
  if (right == Never) return false;
  if (const auto verdict = named_permission(profile, tags, direction)) return *verdict;
  const auto access = opens(value_toward(tags, "access", direction));
  // On a footway, access=yes speaks only to walkers. On a track, it speaks to cars too.
  if (right == IfTagged) return tags["highway"] == "track" && access.value_or(false);
  if (profile == OsmProfile::Car) return access.value_or(tags["service"] != "emergency_access");
  return access.value_or(true) && tags["motorroad"] != "yes";
}

bool has_contraflow_lane(OsmTags tags) {
  for (std::string_view keys = kCyclewayKeys.words; !keys.empty();) {
    const std::string key(take_word(keys));
    if (tags[key].starts_with("opposite") || WordList{"-1 no"}.has(tags[key + ":oneway"]))
      return true;
  }
  return false;
}

/// The value of `oneway` that holds for the profile, whether written or implied.
std::string_view oneway_for(OsmProfile profile, OsmTags tags) {
  for (std::string_view keys = kAccessKeys[profile].words; !keys.empty();) {
    const std::string_view value = tags["oneway:" + std::string(take_word(keys))];
    if (!value.empty()) return value;
  }
  if (profile == OsmProfile::Foot) return "no";
  if (profile == OsmProfile::Bicycle && has_contraflow_lane(tags)) return "no";
  if (const std::string_view value = tags["oneway"]; !value.empty()) return value;
  return is_one_way_untagged(tags["highway"], tags["junction"]) ? "yes" : "no";
}

/// In metres a second, the lowest of several. "none" and "signals" give none.
std::optional<double> parse_maxspeed(std::string_view values) {
  std::optional<double> lowest;
  while (!values.empty()) {
    std::string_view value = take_word(values, ";|");
    const bool in_miles = kCountriesOfMiles.has(value.substr(0, 2));
    value.remove_prefix(value.rfind(':') + 1);
    if (value.starts_with("zone")) value.remove_prefix(4);
    const char* unit = in_miles && plain_number(value) ? "mph" : "km/h";
    for (const auto& [name, kmh] : kNamedMaxspeeds) {
      if (value == name) value = kmh;
    }
    const auto speed = parse_speed(value, metres_per_second_in(unit).value_or(0));
    if (speed && *speed > 0.1) lowest = std::min(*speed, lowest.value_or(*speed));
  }
  return lowest;
}

/// In seconds, for "mm", "hh:mm", "hh:mm:ss" or ISO 8601's "PT1H30M".
std::optional<double> parse_duration(std::string_view text) {
  const bool iso = text.starts_with('P');
  double seconds = 0;
  double next_unit = text.find(':') == std::string_view::npos ? 60 : 3600;
  for (text.remove_prefix(iso ? 1 : 0); !text.empty(); next_unit /= 60) {
    if (iso && text.starts_with('T')) text.remove_prefix(1);
    const size_t end = text.find_first_of(iso ? "DHMS" : ":");
    const char mark = end < text.size() ? text[end] : ':';
    const auto number = plain_number(trim(take_word(text, {&mark, 1})));
    if (!number || *number < 0) return std::nullopt;
    const double unit = mark == 'D' ? 86'400 : mark == 'H' ? 3600 : mark == 'M' ? 60 : 1;
    seconds += *number * (iso ? unit : next_unit);
  }
  return seconds > 0 && seconds < 1e9 ? std::optional(seconds) : std::nullopt;
}

double speed_on_kind(OsmProfile profile, const WayKind& kind, std::string_view maxspeed) {
  if (&kind == &kFerry) return kind.car_kmh * kKilometrePerHour;
  if (profile != OsmProfile::Car) {
    const bool rides = profile == OsmProfile::Bicycle && kind.right.car != Never;
    return (rides ? kCyclingKmh : kWalkingKmh) * kKilometrePerHour;
  }
  const auto limit = parse_maxspeed(maxspeed);
  return limit ? *limit * kShareOfMaxspeed : kind.car_kmh * kKilometrePerHour;
}

Passage passage_toward(OsmProfile profile, const WayKind& kind, OsmTags tags,
                       std::string_view direction) {
  const bool pushes = profile == OsmProfile::Bicycle && tags["bicycle"] == "dismount";
  return {.open = may_travel(profile, kind, tags, direction),
          .seconds = &kind == &kFerry ? parse_duration(tags["duration"]) : std::nullopt,
          .speed = speed_on_kind(pushes ? OsmProfile::Foot : profile, kind,
                                 value_toward(tags, "maxspeed", direction))};
}

}  // namespace

std::string_view profile_in_words(OsmProfile profile) {
  return ByProfile<std::string_view>{"cars", "bicycles", "walking"}[profile];
}

Traffic traffic_on_way(OsmProfile profile, OsmTags tags) {
  constexpr Traffic kClosed{{.open = false}, {.open = false}};
  const std::string_view highway = tags["highway"];
  const bool ferry = kFerry.highways.has(tags["route"]);
  if (!ferry && highway.empty()) return kClosed;
  const WayKind* kind = ferry ? &kFerry : kind_of_highway(highway);
  if (kind == nullptr || tags["impassable"] == "yes") return kClosed;
  // An area's outline is no road, but a walker may as well follow it across a square.
  if (profile == OsmProfile::Car && tags["area"] == "yes") return kClosed;
  const std::string_view oneway = oneway_for(profile, tags);
  if (oneway == "reversible") return kClosed;

  Traffic traffic{passage_toward(profile, *kind, tags, ":forward"),
                  passage_toward(profile, *kind, tags, ":backward"),
                  ferry || is_last_resort(highway, tags["tunnel"])};
  if (kTrueWords.has(oneway)) traffic.backward.open = false;
  if (kReversedWords.has(oneway)) traffic.forward.open = false;
  return traffic;
}

bool is_barrier(OsmProfile profile, OsmTags tags) {
  const std::string_view barrier = tags["barrier"];
  if (barrier.empty()) return false;
  if (const auto verdict = named_permission(profile, tags, "")) return !*verdict;
  if (tags["locked"] == "yes") return true;
  if (const auto verdict = opens(tags["access"])) return !*verdict;
  for (const BarrierKind& kind : kBarrierKinds) {
    if (kind.barriers.has(barrier)) return kind.stops[profile];
  }
  return kOtherBarriersStop[profile];
}

double speed_on(OsmProfile profile, std::string_view highway, std::string_view maxspeed) {
  const WayKind* kind = kFerry.highways.has(highway) ? &kFerry : kind_of_highway(highway);
  return kind == nullptr ? 0 : speed_on_kind(profile, *kind, maxspeed);
}

bool is_one_way_untagged(std::string_view highway, std::string_view junction) {
  return kMotorways.has(highway) || kOneWayJunctions.has(junction);
}

bool is_last_resort(std::string_view highway, std::string_view tunnel) {
  // A passage through a building is at the level of the street.
  return kMotorways.has(highway) ||
         (!tunnel.empty() && !WordList{"no false 0 building_passage"}.has(tunnel));
}

}  // namespace kith::input
