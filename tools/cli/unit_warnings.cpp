#include "tools/cli/unit_warnings.h"

#include <fmt/format.h>

#include <string>

#include "kith/messages.h"
#include "tools/cli/process.h"
#include "tools/options/common_arguments.h"

namespace kith::cli {
namespace {

/// Under this, a bare number is more likely to be miles or kilometres.
constexpr double kFewestLikelyMetres = 50;
/// And under this, minutes.
constexpr double kFewestLikelySeconds = 61;

/// What follows "is read as 5", or nothing if that is surely what was meant.
std::string doubt_about(const Limit& limit, bool on_globe, RoadCost cost) {
  if (limit.value == 0 || limit.measure.value_or(cost) != cost) return "";
  if (cost == RoadCost::Time) {
    if (limit.measure || limit.value >= kFewestLikelySeconds) return "";
    return fmt::format("seconds. For more, write {}min", limit.value);
  }
  if (!on_globe || limit.measure || limit.value >= kFewestLikelyMetres) return "";
  return fmt::format("metres. For more, write {0}km or {0}mi", limit.value);
}

}  // namespace

bool warn_of_unit(std::string_view name, std::string_view written, bool on_globe, RoadCost cost) {
  if (written.empty() || written == "none") return false;
  const Limit limit = parse_limit(written);
  const std::string advice = doubt_about(limit, on_globe, cost);
  if (advice.empty()) return false;
  tell(fmt::format("warning: {} {} is read as {:.9g} {}", name, quote(written), limit.value,
                   advice));
  return true;
}

void warn_of_units(const Arguments& arguments, bool on_globe, RoadCost cost) {
  for (const Argument& argument : arguments.declared()) {
    if (argument.value_name != kDistanceValue) continue;
    for (const std::string& written : argument.values) {
      // A blur is a length in any database.
      warn_of_unit(argument.names, written, on_globe,
                   argument.names == "--blur" ? RoadCost::Length : cost);
    }
  }
}

}  // namespace kith::cli
