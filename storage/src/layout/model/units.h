// The units in which people write lengths and times.
#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "kith/values.h"

namespace kith {

struct Unit {
  std::string_view name;
  RoadCost measure;
  /// In metres or seconds.
  double size;
};

inline constexpr auto kUnits = std::to_array<Unit>({
    {"m", RoadCost::Length, 1},
    {"km", RoadCost::Length, 1000},
    {"dm", RoadCost::Length, 0.1},
    {"cm", RoadCost::Length, 0.01},
    {"mi", RoadCost::Length, 1609.344},
    {"yd", RoadCost::Length, 0.9144},
    {"ft", RoadCost::Length, 0.3048},
    {"s", RoadCost::Time, 1},
    {"sec", RoadCost::Time, 1},
    {"min", RoadCost::Time, 60},
    {"h", RoadCost::Time, 3600},
});

constexpr std::optional<double> size_of_unit(std::string_view name, RoadCost measure) {
  for (const Unit& unit : kUnits) {
    if (unit.name == name && unit.measure == measure) return unit.size;
  }
  return std::nullopt;
}

constexpr std::optional<double> metres_in(std::string_view unit) {
  return size_of_unit(unit, RoadCost::Length);
}
constexpr std::optional<double> seconds_in(std::string_view unit) {
  return size_of_unit(unit, RoadCost::Time);
}

}  // namespace kith
