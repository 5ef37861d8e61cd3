// Methods, switches and limits as text.
#include "kith/query.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <span>

#include "query/src/context/invalid.h"
#include "storage/src/layout/model/text.h"
#include "storage/src/layout/model/units.h"

namespace kith {
namespace {

constexpr std::array<std::string_view, 6> kMethodNames = {"auto",   "walk",   "index",
                                                          "greedy", "sindex", "rindex"};
/// The rules, and then the techniques.
constexpr std::array<std::string_view, kRuleCount + 4> kSwitchNames = {
    "user-keyword", "user-truss",    "user-hops", "user-distance", "user-influence",
    "node-keyword", "node-truss",    "node-hops", "node-distance", "node-influence",
    "pair-table",   "truss-numbers", "hierarchy", "checkin-bounds"};

size_t position_of_name(std::string_view what, std::string_view name,
                        std::span<const std::string_view> names) {
  const auto found = std::ranges::find(names, name);
  if (found != names.end()) return static_cast<size_t>(found - names.begin());
  throw_invalid("unknown {} {}: use one of {}", what, quote(name), fmt::join(names, ", "));
}

}  // namespace

std::string_view to_string(Method method) { return kMethodNames.at(static_cast<size_t>(method)); }
std::string_view to_string(Rule rule) { return kSwitchNames.at(static_cast<size_t>(rule)); }

Method parse_method(std::string_view name) {
  return static_cast<Method>(position_of_name("method", name, kMethodNames));
}

void Experiment::disable(std::string_view name) {
  disabled_.set(position_of_name("rule or technique", name, kSwitchNames));
}

void Experiment::as_published() {
  is_as_published_ = true;
  disable(Technique::PairTable);
  disable(Technique::TrussNumbers);
}

Limit parse_limit(std::string_view text) {
  const std::string_view bare = trim(text);
  double value = 0;
  const auto [end, error] = std::from_chars(bare.data(), bare.data() + bare.size(), value);
  if (error == std::errc() && value >= 0 && std::isfinite(value)) {
    const std::string name = fold(trim(bare.substr(static_cast<size_t>(end - bare.data()))));
    if (name.empty()) return {value};
    for (const Unit& unit : kUnits) {
      if (unit.name == name && std::isfinite(value * unit.size)) {
        return {value * unit.size, unit.measure};
      }
    }
  }
  throw_invalid(
      "{} is not a distance: write a number of 0 or more and perhaps a unit, such as 2mi, 3km, "
      "800m or 900ft, or for travel times 90s, 15min or 1h",
      quote(text));
}

double in_plane_unit(std::string_view name, double metres, std::optional<double> plane_unit) {
  if (plane_unit) return metres / *plane_unit;
  throw_invalid(
      "{} has a unit, but the unit of the planar data is not known: give a bare number in the "
      "data's own unit, or load with `plane_unit=m`, ft or the like",
      name);
}

}  // namespace kith
