#include "query/src/context/visit_criteria.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "layout/src/catalog/venue_entries.h"
#include "layout/src/model/text.h"

namespace kith {
namespace {

template <class... Values>
void require_valid(bool holds, fmt::format_string<Values...> message, Values&&... values) {
  if (holds) return;
  throw Error(ErrorKind::InvalidArgument, fmt::format(message, std::forward<Values>(values)...));
}

void check_window(const Window& window, const HistoryLayout& history,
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
  if (window.from && window.until) {
    require_valid(*window.from < *window.until, "from is {}, but must be before until, which is {}",
                  format_local_time(*window.from), format_local_time(*window.until));
  }
  require_valid(
      history.timed_checkins > 0,
      "from, until, days and hours choose check-ins by their times, but this database has "
      "none. Load it again with a time column in the check-ins");
  if ((window.from && *window.from > history.last_time) ||
      (window.until && *window.until <= history.first_time)) {
    warnings.push_back(fmt::format("no check-in is in the window: they run from {} to {}",
                                   format_local_time(history.first_time),
                                   format_local_time(history.last_time)));
  }
}

}  // namespace

VisitFilter resolve_visit_filter(Reader& reader, const Query& query,
                                 std::vector<std::string>& warnings) {
  if (query.window.is_set()) check_window(query.window, history_layout(reader.manifest), warnings);
  VisitFilter filter{.window = query.window};
  const auto is_known = [&](const std::string& level) {
    return has_category_level(reader.catalog, level);
  };
  for (const std::string& name : query.exclude_categories) {
    const CategoryPattern pattern(name);
    if (std::ranges::all_of(pattern.levels(), is_known)) {
      filter.excluded.push_back(pattern);
    } else {
      warnings.push_back(fmt::format("no venue has the category {}", quote(name)));
    }
  }
  return filter;
}

std::optional<Vicinity> resolve_vicinity(const Query& query, bool on_globe) {
  require_valid(query.near.has_value() == query.within.has_value(),
                "`near` and `within` go together: give both, or neither");
  require_valid(query.near || !query.min_visits,
                "min_visits counts check-ins near a place: give `near` and `within` too");
  if (!query.near || !query.within) return std::nullopt;
  require_valid(*query.within >= 0, "within is {}, but must be 0 or more", *query.within);
  require_valid(query.min_visits != 0, "min_visits is 0, but must be 1 or more");
  const auto [x, y] = *query.near;
  require_valid(std::isfinite(x) && std::isfinite(y), "`near` must be two finite numbers");
  require_valid(!on_globe || (std::abs(y) <= 90 && std::abs(x) <= 180),
                "latitude {}, longitude {} is not on the globe: are they swapped?", y, x);
  return Vicinity{*query.near, std::min(*query.within * (1 + kRoundingAllowance), 1e300),
                  query.min_visits};
}

}  // namespace kith
