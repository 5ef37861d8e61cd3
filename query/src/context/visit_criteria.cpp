#include "query/src/context/visit_criteria.h"

#include <algorithm>
#include <cmath>

#include "query/src/context/invalid.h"
#include "storage/src/layout/catalog/venue_entries.h"
#include "storage/src/layout/model/text.h"

namespace kith {
namespace {

/// A bound with an offset is an instant, from which a check-in's local clock may differ by this
/// much.
int64_t leeway(const Timestamp& bound) { return bound.offset ? TimedVisit::kOffsetLimit : 0; }

void check_window(const Window& window, const TimeTally& times,
                  std::vector<std::string>& warnings) {
  if (window.hours) {
    const auto [first, last] = *window.hours;
    require_valid(
        first >= 0 && first <= 23 && last >= 0 && last <= 24 && first != last,
        "hours is {} to {}, but must be two different hours from 0 to 24, such as 18 to 2", first,
        last);
  }
  for (const Day day : window.days) {
    require_valid(day >= Day::Monday && day <= Day::Sunday, "days holds {}, which is no day",
                  static_cast<int>(day));
  }
  require_valid(
      times.checkins > 0,
      "from, until, days and hours choose check-ins by their times, but this database has "
      "none. Load it again with a time column in the check-ins");
  const bool goes_by_clock = !window.days.empty() || window.hours;
  require_valid(!goes_by_clock || times.only_instant < times.checkins,
                "days and hours go by the local clock, but this database's times are all in UTC. "
                "Load it again with `time_zone`, such as America/New_York, or with `time_zone=UTC` "
                "if that is meant");
  if (goes_by_clock && 2 * times.only_instant > times.checkins) {
    warnings.push_back(fmt::format(
        "{} of the {} times are in UTC, and count by that clock; `time_zone` in a load moves them",
        times.only_instant, times.checkins));
  }
  check_bounds(window.from, window.until, times.only_clock > 0);
  if (window.from && window.until) {
    require_valid(window.from != window.until, "from and until are both {}, which leaves no time",
                  format_timestamp(*window.from));
  }
  if ((window.from && window.from->seconds() - leeway(*window.from) > times.last) ||
      (window.until && window.until->seconds() + leeway(*window.until) <= times.first)) {
    warnings.push_back(fmt::format("no check-in is in the window: they run from {} to {}",
                                   format_local_time(times.first), format_local_time(times.last)));
  }
}

}  // namespace

void check_bounds(const std::optional<Timestamp>& from, const std::optional<Timestamp>& until,
                  bool some_have_only_a_clock) {
  for (const std::optional<Timestamp>& bound : {from, until}) {
    if (!bound || !bound->offset) continue;
    require_valid(is_in_calendar(*bound), "a bound with an offset must lie in the years 1 to 9999");
    require_valid(!some_have_only_a_clock,
                  "{} has an offset, but some check-ins have only a local time. Leave the offset "
                  "out to go by their clocks, or load them again with `time_zone`",
                  format_timestamp(*bound));
  }
  if (!from || !until) return;
  const bool are_alike = from->offset.has_value() == until->offset.has_value();
  const int64_t earliest_from = from->seconds() - (are_alike ? 0 : leeway(*from));
  require_valid(earliest_from <= until->seconds() + (are_alike ? 0 : leeway(*until)),
                "from is {}, but must be before until, which is {}: are they swapped?",
                format_timestamp(*from), format_timestamp(*until));
}

std::vector<CategoryPattern> resolve_categories(Reader& reader, std::span<const std::string> names,
                                                std::vector<std::string>& warnings) {
  const auto is_known = [&](const std::string& level) {
    return has_category_level(reader.catalog, level);
  };
  std::vector<CategoryPattern> known;
  for (const std::string& name : names) {
    const CategoryPattern pattern(name);
    if (std::ranges::all_of(pattern.levels(), is_known)) {
      known.push_back(pattern);
    } else {
      warnings.push_back(fmt::format("no venue has the category {}", quote(name)));
    }
  }
  return known;
}

VisitFilter resolve_visit_filter(Reader& reader, const Query& query,
                                 std::vector<std::string>& warnings) {
  if (query.window.is_set()) {
    check_window(query.window, reader.manifest.history.times, warnings);
  }
  return {query.window, resolve_categories(reader, query.exclude_categories, warnings)};
}

std::optional<Vicinity> resolve_vicinity(const Query& query, const RoadLayout& roads) {
  require_valid(query.near.has_value() == query.within.has_value(),
                "`near` and `within` go together: give both, or neither");
  require_valid(query.near || !query.min_visits,
                "`min_visits` counts check-ins near a place: give `near` and `within` too");
  const std::optional<double> within =
      in_own_unit("within", query.within, query.within_measure, roads);
  if (!query.near || !within) return std::nullopt;
  require_valid(*within >= 0, "within is {}, but must be 0 or more", *within);
  require_valid(query.min_visits != 0, "min_visits is 0, but must be 1 or more");
  const auto [x, y] = *query.near;
  require_valid(std::isfinite(x) && std::isfinite(y), "`near` must be two finite numbers");
  require_valid(!roads.on_globe || (std::abs(y) <= 90 && std::abs(x) <= 180),
                "latitude {}, longitude {} is not on the globe: are they swapped?", y, x);
  return Vicinity{*query.near, std::min(*within * (1 + kRoundingAllowance), 1e300),
                  query.min_visits};
}

}  // namespace kith
