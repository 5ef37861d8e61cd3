#include "tools/cli/unit_warnings.h"

#include <fmt/format.h>

#include <set>
#include <string>

#include "tools/cli/process.h"
#include "tools/service/shared_options.h"

namespace kith::cli {
namespace {

/// Under this, a bare number is more likely to be miles or kilometres.
constexpr double kFewestLikelyMetres = 50;
/// And under this, minutes.
constexpr double kFewestLikelySeconds = 61;

}  // namespace

void warn_of_unit(std::string_view id, const Limit& limit, bool on_globe, RoadCost cost) {
  static std::set<std::string> warned_of;
  const bool is_time = cost == RoadCost::Time;
  const bool is_small =
      is_time ? limit.value < kFewestLikelySeconds : on_globe && limit.value < kFewestLikelyMetres;
  if (limit.measure || limit.value <= 0 || !is_small || !warned_of.emplace(id).second) return;
  tell(fmt::format(
      fmt::runtime(is_time
                       ? "warning: `{0}` is read as {1} seconds. For more, write {1}min"
                       : "warning: `{0}` is read as {1} metres. For more, write {1}km or {1}mi"),
      id, limit.value));
}

void warn_of_units(const service::Options& options, bool on_globe, RoadCost cost) {
  for (const service::Option& option : options.all()) {
    if (option.value_name != service::kDistanceValue || option.given.empty()) continue;
    if (formats::is_none(option.given.back())) continue;
    // A blur is a length in any database.
    warn_of_unit(option.id, parse_limit(option.given.back().text), on_globe,
                 option.id == "blur" ? RoadCost::Length : cost);
  }
}

}  // namespace kith::cli
