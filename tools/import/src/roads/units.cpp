#include <array>
#include <string>

#include "engine/src/common/word_lists.h"
#include "storage/src/layout/model/text.h"
#include "tools/import/src/roads/roads.h"

namespace kith::input {
namespace {

/// Each list begins with the symbol that its other words stand for.
constexpr auto kSpellings = std::to_array<WordList>({
    {"m meter meters metre metres"},
    {"km kilometer kilometers kilometre kilometres"},
    {"mi mile miles"},
    {"yd yds yard yards"},
    {"ft foot feet"},
    {"s secs second seconds"},
    {"min mins minute minutes"},
    {"h hr hrs hour hours"},
    {"km/h kph kmh kmph"},
    {"mi/h mph"},
    {"m/s mps"},
});

std::string_view symbol_of(std::string_view unit) {
  for (WordList spellings : kSpellings) {
    if (spellings.has(unit)) return take_word(spellings.words);
  }
  return unit;
}

}  // namespace

std::optional<double> metres_in_written(std::string_view unit) {
  return metres_in(symbol_of(unit));
}

std::optional<double> seconds_in_written(std::string_view unit) {
  return unit == "ms" ? 0.001 : seconds_in(symbol_of(unit));
}

std::optional<double> metres_per_second_in(std::string_view unit) {
  if (unit == "knots") return 1.852 * kKilometrePerHour;
  unit = symbol_of(unit);
  const auto metres = metres_in_written(take_word(unit, "/"));
  const auto seconds = seconds_in_written(unit);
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
