#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string_view>

#include "storage/src/layout/model/units.h"
#include "tools/import/src/roads/tables/road_builder.h"

namespace kith::input {
namespace {

/// A road is as long as the straight line, or somewhat longer.
std::string_view likely_unit(double ratio) {
  for (const std::string_view unit : {"m", "km", "mi", "ft", "dm", "cm"}) {
    const double winding = ratio * metres_in(unit).value_or(0);
    if (winding > 0.95 && winding < 1.5) return unit;
  }
  return "m, km, mi, ft or a factor";
}

}  // namespace

double quantile_of(std::vector<float>& values, double share) {
  const auto nth = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), nth, values.end());
  return *nth;
}

void LengthRatios::add(double given, double measured, double degrees) {
  if (measured == 0 || degrees == 0) return;
  const auto ratio = [&](double to) { return static_cast<float>(std::min(given / to, 1e30)); };
  to_measured_.push_back(ratio(measured));
  if (on_globe_) to_degrees_.push_back(ratio(degrees));
}

/// Parts in miles or kilometres may lie among parts in metres. Lengths of 0 tell no unit.
bool LengthRatios::are_mixed(double unit) {
  const auto tiny = std::ranges::count_if(
      to_measured_, [&](float ratio) { return ratio > 0 && ratio * unit < 0.002; });
  return tiny > 1 && tiny * 10 > std::ssize(to_measured_) &&
         quantile_of(to_measured_, 0.5) * unit > 0.002;
}

bool LengthRatios::fit(double unit) {
  return !are_mixed(unit) && quantile_of(to_measured_, 0.75) * unit >= 0.5 &&
         quantile_of(to_measured_, 0.25) * unit <= 2.5;
}

bool LengthRatios::are_challenge_times() {
  if (!on_globe_ || to_measured_.empty()) return false;
  const double median = quantile_of(to_measured_, 0.5);
  return median >= 10.2 && median < 26;
}

std::optional<double> LengthRatios::find_unit(std::optional<double> named, bool dimacs,
                                              std::vector<std::string>& notes) {
  if (to_measured_.empty()) return on_globe_ ? named.value_or(1) : 1;
  const bool in_other_unit = named.value_or(1) != 1;
  if (named && in_other_unit && fit(*named)) {
    notes.push_back(fmt::format("The lengths are in units of {} m, as the header says.", *named));
    return named;
  }
  if (on_globe_ && in_other_unit) return std::nullopt;
  if (on_globe_ && std::abs(quantile_of(to_degrees_, 0.5) - 1) < 0.1) {
    notes.emplace_back(
        "The lengths are plain distances in degrees, so the roads were measured again in metres.");
    return 0;
  }
  if (on_globe_ && dimacs && std::abs(quantile_of(to_measured_, 0.5) - 10) < 0.2) {
    notes.emplace_back("The lengths are in tenths of a metre, as in the DIMACS challenge's files.");
    return 0.1;
  }
  return fit(1) ? std::optional(1.0) : std::nullopt;
}

std::string LengthRatios::complaint() {
  const double median = quantile_of(to_measured_, 0.5);
  return fmt::format(
      "{}. Name their unit with `length_unit={}`, or measure the roads instead with "
      "`length_unit=measure`.{}",
      are_mixed(1) ? "some of the lengths seem to be in another unit than the rest"
                   : fmt::format("the lengths are about {:.3g} times the straight-line ones{}",
                                 median, on_globe_ ? " in metres" : ""),
      on_globe_ ? likely_unit(median) : "1 or another factor",
      on_globe_ ? "" : " If x and y are degrees, use `coordinates=globe`.");
}

}  // namespace kith::input
