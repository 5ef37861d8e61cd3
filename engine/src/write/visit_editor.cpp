#include "engine/src/write/visit_editor.h"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <utility>

#include "engine/src/common/rules.h"
#include "engine/src/ingest/degrees.h"
#include "engine/src/load/mistakes.h"
#include "engine/src/load/places/places.h"
#include "kith/messages.h"
#include "storage/src/layout/model/categories.h"

namespace kith {
namespace {

/// Every read tries each of a patch's removals on each row. Past this many, the patch is written
/// anew with the rows that are left.
constexpr size_t kMostRemovals = 8;

size_t removals_in(const VisitPatch& patch) {
  return patch.removed.size() + patch.removed_venues.size() / kMostRemovals;
}

/// What some rows add to the totals.
struct RowTally {
  template <class Rows, class Test>
  void add(const Rows& rows, uint64_t& sum, Test is_meant) {
    for (const TimedVisit& row : rows) {
      if (!is_meant(row)) continue;
      sum += row.count;
      times.add(row);
    }
  }

  uint64_t counted = 0;
  uint64_t uncounted = 0;
  TimeTally times;
};

}  // namespace

VisitEditor::VisitEditor(Reader& reader, Patcher& patcher, CatalogEditor& catalog)
    : reader_(reader),
      patcher_(patcher),
      catalog_(catalog),
      histories_(reader),
      map_(reader),
      on_globe_(reader.manifest.roads.on_globe),
      home_radius_(home_radius_of(rules_of(reader.manifest))) {}

void VisitEditor::add(UserId user, const PointVisit& row) {
  // A move that waits must not take along a row that comes after it.
  const auto venue = venues_.find(row.venue);
  if (venue != venues_.end() && std::ranges::count(venue->second.from, row.point) > 0)
    settle_venues();
  additions_[user].push_back(row);
}

void VisitEditor::remove(UserId user, const std::optional<Period>& period) {
  if (auto waiting = additions_.extract(user)) settle_additions(user, std::move(waiting.mapped()));
  VisitPatch removal{.cleared = !period};
  if (period) removal.removed.push_back(*period);
  if (take_away(user, removal) && home_radius_ && period) additions_[user];
}

void VisitEditor::remove_from_all(const Period& period) {
  // The totals count an addition only once it is settled.
  settle_additions();
  const Totals& totals = reader_.overlay->totals;
  for (uint32_t user = 0; user < totals.users && totals.times.checkins > 0; ++user) {
    remove(UserId{user}, period);
  }
}

void VisitEditor::remove_at(std::span<const VenueId> venue) {
  for (const VenueId entry : venue) venues_[entry].is_removed = true;
}

void VisitEditor::move_at(std::span<const VenueId> venue, Point from, Point to) {
  for (const VenueId entry : venue) {
    venues_[entry].from.push_back(from);
    venues_[entry].to = to;
  }
}

void VisitEditor::finish(std::vector<std::string>& warnings) {
  settle_venues();
  settle_additions();
  if (nowhere_ > 0) {
    warnings.push_back(
        fmt::format("Check-ins at latitude and longitude 0, 0, which means \"unknown\", count in "
                    "no distance: {}.",
                    nowhere_));
  }
  if (off_map_ == 0) return;
  warnings.push_back(
      fmt::format("A check-in of {} is further than {} from every road{}. It is kept, but counts "
                  "in no distance.",
                  first_off_map_, format_length(reader_.manifest.roads.snap_limit, on_globe_),
                  off_map_ > 1 ? fmt::format(", with {} more", off_map_ - 1) : ""));
}

void VisitEditor::settle_venues() {
  if (venues_.empty()) return;
  settle_additions();
  for (uint32_t next = 0; next < reader_.manifest.social.users; ++next) {
    const UserId user{next};
    VisitPatch removal;
    const auto note_if_changed = [&](const TimedVisit& row) {
      if (venues_.contains(row.venue)) removal.removed_venues.push_back(row.venue);
    };
    std::ranges::for_each(histories_.history(user), note_if_changed);
    std::ranges::for_each(histories_.uncounted(user), note_if_changed);
    std::vector<VenueId>& removed = removal.removed_venues;
    if (removed.empty()) continue;
    std::ranges::sort(removed);
    removed.erase(std::ranges::unique(removed).begin(), removed.end());

    std::vector<PointVisit> put_back;
    for (PointVisit& row : histories_.all(user)) {
      const auto venue = venues_.find(row.venue);
      if (venue == venues_.end() || venue->second.is_removed) continue;
      if (std::ranges::count(venue->second.from, row.point) > 0) row.point = venue->second.to;
      put_back.push_back(row);
    }
    take_away(user, removal);
    settle_additions(user, std::move(put_back));
  }
  venues_.clear();
}

void VisitEditor::settle_additions() {
  for (auto& [user, rows] : std::exchange(additions_, {})) settle_additions(user, std::move(rows));
}

void VisitEditor::settle_additions(UserId user, std::vector<PointVisit> rows) {
  std::sort(rows.begin(), rows.end());
  for (const PointVisit& row : rows) {
    if (is_nowhere(on_globe_, row.point)) {
      ++nowhere_;
    } else if (!is_on_map(row.point) && off_map_++ == 0) {
      first_off_map_ =
          fmt::format("{} at {}", quote(read_ids(reader_.catalog, {&user, 1}).front()),
                      on_globe_ ? fmt::format("latitude {}, longitude {}", row.point.y, row.point.x)
                                : fmt::format("x {}, y {}", row.point.x, row.point.y));
    } else if (!home_radius_ && is_on_map(row.point)) {
      place_at(row.point);  // while its spot is at hand
    }
  }

  std::optional<Home> home;
  if (home_radius_) {
    const std::vector<PointVisit> counted = histories_.counted(user);
    std::vector<PointVisit> away = histories_.uncounted(user);
    std::erase_if(away, [&](const PointVisit& row) { return !is_on_map(row.point); });
    std::vector<VisitedPoint> on_map;
    for (const PointVisit& row : counted) on_map.push_back({row.point, row.count});
    for (const PointVisit& row : away) on_map.push_back({row.point, row.count});
    for (const PointVisit& row : rows) {
      if (is_on_map(row.point)) on_map.push_back({row.point, row.count});
    }
    home.emplace(std::move(on_map), *home_radius_, on_globe_);
    const auto is_near = [&](const PointVisit& row) { return home->holds(row.point); };
    if (!std::ranges::all_of(counted, is_near) || std::ranges::any_of(away, is_near)) {
      std::ranges::copy(histories_.all(user), std::back_inserter(rows));
      std::sort(rows.begin(), rows.end());
      take_away(user, {.cleared = true});
    }
  }
  if (rows.empty()) return;

  VisitPatch patch;
  for (const PointVisit& row : rows) {
    if ((home && !home->holds(row.point)) || !is_on_map(row.point)) {
      patch.added_uncounted.push_back(row);
      continue;
    }
    patch.added.emplace_back(row).place = place_at(row.point);
    add_visitor(user, row);
  }
  std::ranges::sort(patch.added);
  change(user, patch);
  patcher_.count([&](Totals& totals) {
    for (const PointVisit& row : rows) totals.times.add(row);
    for (const TimedVisit& row : patch.added) totals.checkins += row.count;
    for (const TimedVisit& row : patch.added_uncounted) totals.uncounted += row.count;
  });
}

bool VisitEditor::take_away(UserId user, const VisitPatch& removal) {
  RowTally gone;
  const auto is_removed = [&](const TimedVisit& row) { return removal.removes(row); };
  gone.add(histories_.history(user), gone.counted, is_removed);
  gone.add(histories_.uncounted(user), gone.uncounted, is_removed);
  if (gone.counted + gone.uncounted == 0) return false;
  change(user, removal);
  patcher_.count([&](Totals& totals) {
    totals.checkins -= gone.counted;
    totals.uncounted -= gone.uncounted;
    totals.times.remove(gone.times);
  });
  shorten_removals(user);
  return true;
}

void VisitEditor::shorten_removals(UserId user) {
  VisitPatch scratch;
  const Overlay& overlay = *reader_.overlay;
  const size_t removals = std::max(removals_in(*overlay.recent.visits.at(user)),
                                   removals_in(*overlay.visits(reader_.pages, user, scratch)));
  if (removals <= kMostRemovals) return;
  const std::span<const TimedVisit> history = histories_.history(user);
  VisitPatch anew{.cleared = true, .added = {history.begin(), history.end()}};
  anew.added_uncounted = histories_.uncounted(user);
  change(user, anew);
}

std::optional<Spot> VisitEditor::snap(Point point) {
  if (!last_snapped_ || last_snapped_->first != point) {
    last_snapped_.emplace(point, is_nowhere(on_globe_, point) ? std::nullopt : map_.snap(point));
  }
  return last_snapped_->second;
}

bool VisitEditor::is_on_map(Point point) {
  return find_new_place(reader_.catalog, point).has_value() || snap(point).has_value();
}

PlaceId VisitEditor::place_at(Point point) {
  if (const auto known = find_new_place(reader_.catalog, point)) return *known;
  const PlaceId place = patcher_.add_place({snap(point).value_or(Spot{}), point});
  catalog_.add_place(point, place);
  return place;
}

void VisitEditor::add_visitor(UserId user, const PointVisit& row) {
  const VenueEntry venue = read_venue(reader_.catalog, row.venue);
  const bool is_home = names_a_home(venue.category);
  catalog_.change_visitors(visitors_key(venue.id, row.point),
                           [&](VenueVisitors& visitors) { visitors.add(user, is_home); });
}

}  // namespace kith
