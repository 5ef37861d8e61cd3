#include "engine/src/input/roads/units.h"

#include <algorithm>
#include <initializer_list>
#include <string>
#include <utility>

#include "engine/src/input/cells/numbers.h"
#include "engine/src/input/roads/word_lists.h"
#include "layout/src/model/text.h"

namespace kith::input {
namespace {

std::optional<double> size_of(std::string_view unit,
                              std::initializer_list<std::pair<WordList, double>> units) {
  for (const auto& [names, size] : units) {
    if (names.has(unit)) return size;
  }
  return std::nullopt;
}

}  // namespace

std::optional<double> metres_in(std::string_view unit) {
  return size_of(unit, {{{"m meter meters metre metres"}, 1},
                        {{"km kilometer kilometers kilometre kilometres"}, 1000},
                        {{"dm"}, 0.1},
                        {{"cm"}, 0.01},
                        {{"mi mile miles"}, 1609.344},
                        {{"yd yds yard yards"}, 0.9144},
                        {{"ft foot feet"}, 0.3048}});
}

std::optional<double> seconds_in(std::string_view unit) {
  return size_of(unit, {{{"s sec secs second seconds"}, 1},
                        {{"ms"}, 0.001},
                        {{"min mins minute minutes"}, 60},
                        {{"h hr hrs hour hours"}, 3600}});
}

std::optional<double> metres_per_second_in(std::string_view unit) {
  const size_t slash = unit.find('/');
  if (slash == std::string_view::npos) {
    return size_of(unit, {{{"kph kmh kmph"}, kKilometrePerHour},
                          {{"mph"}, 1609.344 / 3600},
                          {{"mps"}, 1},
                          {{"knots"}, 1852.0 / 3600}});
  }
  const auto metres = metres_in(unit.substr(0, slash));
  const auto seconds = seconds_in(unit.substr(slash + 1));
  if (!metres || !seconds) return std::nullopt;
  return *metres / *seconds;
}

std::optional<double> parse_speed(std::string_view text, double bare_unit) {
  const size_t digits = text.find_last_of("0123456789") + 1;
  const auto number = plain_number(trim(text.substr(0, digits)));
  if (!number || *number <= 0) return std::nullopt;
  const std::string name = fold(trim(text.substr(digits)));
  const auto unit = name.empty() ? bare_unit : metres_per_second_in(name);
  if (!unit) return std::nullopt;
  return *number * *unit;
}

}  // namespace kith::input
