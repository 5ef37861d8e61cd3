#include "kith/query.h"

#include <fmt/format.h>

#include <array>
#include <charconv>
#include <cmath>
#include <optional>

#include "storage/src/layout/model/text.h"
#include "storage/src/layout/model/units.h"

namespace kith {
namespace {

constexpr std::array<std::string_view, 6> kMethodNames = {"auto",   "walk",   "index",
                                                          "greedy", "sindex", "rindex"};
constexpr std::array<std::string_view, 10> kRuleNames = {
    "user-keyword", "user-truss", "user-hops", "user-distance", "user-influence",
    "node-keyword", "node-truss", "node-hops", "node-distance", "node-influence"};
constexpr std::array<std::string_view, 4> kTechniqueNames = {"pair-table", "truss-numbers",
                                                             "hierarchy", "checkin-bounds"};

size_t position_of_name(std::string_view what, std::string_view name,
                        std::span<const std::string_view> names) {
  std::string choices;
  for (size_t i = 0; i < names.size(); ++i) {
    if (names[i] == name) return i;
    choices.append(i > 0 ? ", " : "").append(names[i]);
  }
  throw Error(ErrorKind::InvalidArgument,
              fmt::format("unknown {} {}: use one of {}", what, quote(name), choices));
}

std::optional<Limit> read_limit(std::string_view text) {
  const std::string_view bare = trim(text);
  double value = 0;
  const auto [end, error] = std::from_chars(bare.data(), bare.data() + bare.size(), value);
  if (error != std::errc() || value < 0 || !std::isfinite(value)) return std::nullopt;
  const std::string name = fold(trim(bare.substr(static_cast<size_t>(end - bare.data()))));
  if (name.empty()) return Limit{value};
  for (const Unit& unit : kUnits) {
    if (unit.name == name && std::isfinite(value * unit.size)) {
      return Limit{value * unit.size, unit.measure};
    }
  }
  return std::nullopt;
}

}  // namespace

std::string_view to_string(Method method) { return kMethodNames.at(static_cast<size_t>(method)); }
std::string_view to_string(Rule rule) { return kRuleNames.at(static_cast<size_t>(rule)); }

Method parse_method(std::string_view name) {
  return static_cast<Method>(position_of_name("method", name, kMethodNames));
}

Rule parse_rule(std::string_view name) {
  return static_cast<Rule>(position_of_name("rule", name, kRuleNames));
}

std::string_view to_string(Technique technique) {
  return kTechniqueNames.at(static_cast<size_t>(technique));
}

Technique parse_technique(std::string_view name) {
  return static_cast<Technique>(position_of_name("technique", name, kTechniqueNames));
}

double parse_distance(std::string_view text) {
  const std::optional<Limit> limit = read_limit(text);
  if (limit && limit->measure != RoadCost::Time) return limit->value;
  throw Error(ErrorKind::InvalidArgument,
              fmt::format("{} is not a distance: write a number of 0 or more and perhaps a unit, "
                          "such as 2mi, 3km, 800m or 900ft",
                          quote(text)));
}

Limit parse_limit(std::string_view text) {
  if (const std::optional<Limit> limit = read_limit(text)) return *limit;
  throw Error(ErrorKind::InvalidArgument,
              fmt::format("{} is not a distance: write a number of 0 or more and perhaps a unit, "
                          "such as 2mi, 3km, 800m or 900ft, or for travel times 90s, 15min or 1h",
                          quote(text)));
}

double in_plane_unit(std::string_view name, double metres, std::optional<double> plane_unit) {
  if (plane_unit) return metres / *plane_unit;
  throw Error(ErrorKind::InvalidArgument,
              fmt::format("{} has a unit, but the unit of the planar data is not known: give a "
                          "bare number in the data's own unit, or load with `plane_unit=m`, ft or "
                          "the like",
                          name));
}

}  // namespace kith
