#include "storage/src/layout/visits/visit_filter.h"

#include <algorithm>
#include <utility>

#include "storage/src/layout/catalog/venue_entries.h"

namespace kith {

bool in_window(const Window& window, const TimedVisit& row) {
  const std::optional<int64_t>& local_time = row.local_time;
  if (!local_time) return !window.is_set();
  if (!Period::between(window.from, window.until).holds(row)) return false;

  constexpr int64_t kHour = 3600;
  constexpr int64_t kWeek = kHour * 24 * 7;
  constexpr int64_t kFirstMonday = kHour * 24 * 4;  // 1970 began on a Thursday
  const int64_t hour_of_week = (*local_time % kWeek + 2 * kWeek - kFirstMonday) % kWeek / kHour;
  const int64_t hour = hour_of_week % 24;
  const auto [first, last] = window.hours.value_or(Window::Hours{});
  const bool past_midnight = first > last && hour < last;
  if (!past_midnight && (hour < first || (first <= last && hour >= last))) return false;
  const auto day = static_cast<Day>((hour_of_week / 24 + (past_midnight ? 6 : 0)) % 7);
  return window.days.empty() || std::ranges::find(window.days, day) != window.days.end();
}

FilteredVisits::FilteredVisits(Reader& reader, VisitFilter filter)
    : catalog_(reader.catalog), filter_(std::move(filter)), counts_(reader), histories_(reader) {}

bool FilteredVisits::is_excluded(VenueId venue) {
  if (filter_.excluded.empty()) return false;
  if (const auto known = excluded_.find(venue); known != excluded_.end()) return known->second;
  const std::string_view category = read_venue(catalog_, venue).category;
  return excluded_[venue] = std::ranges::any_of(
             filter_.excluded, [&](const CategoryPattern& one) { return one.matches(category); });
}

std::span<const TimedVisit> FilteredVisits::history(UserId user) {
  passed_.clear();
  for (const TimedVisit& row : histories_.history(user)) {
    if (in_window(filter_.window, row) && !is_excluded(row.venue)) {
      passed_.push_back(row);
    }
  }
  return passed_;
}

std::span<const Visit> FilteredVisits::visits(UserId user) {
  if (!filter_.is_set()) return counts_.visits(user);
  summed_.clear();
  add_up(history(user), summed_);
  return summed_;
}

}  // namespace kith
