#include "engine/src/write/venue_editor.h"

#include <algorithm>
#include <utility>

#include "engine/src/ingest/degrees.h"
#include "storage/src/layout/model/categories.h"

namespace kith {
namespace {

/// A check-in is held against only so many of its venue's latest variants. At worst it then gets
/// an entry that repeats another, until the next compaction.
constexpr size_t kMostTriedVariants = 16;

VenueEntry view_of(const OwnedVenue& venue) {
  return {venue.id, venue.name, venue.category, venue.point};
}

}  // namespace

OwnedVenue read_owned_venue(storage::CatalogReader& catalog, VenueId venue) {
  const VenueEntry entry = read_venue(catalog, venue);
  return {{std::string(entry.id), std::string(entry.name), std::string(entry.category)},
          entry.point};
}

VenueEditor::VenueEditor(Reader& reader, Patcher& patcher, CatalogEditor& catalog,
                         VisitEditor& visits)
    : reader_(reader),
      patcher_(patcher),
      catalog_(catalog),
      visits_(visits),
      excluded_(reader.manifest.settings.exclude_categories) {}

std::optional<VenueId> VenueEditor::entry_for(const AddCheckin& checkin) {
  const Venue& given = checkin.venue;
  const bool is_excluded = excluded_.drops(given.category, checkin.count);
  if (given == Venue{}) return VenueId{};
  // No id holds a zero byte, so this key is that of no venue.
  const std::string key = given.id.empty() ? '\0' + given.name + '\0' + given.category : given.id;
  std::optional<Point> point;
  if (!given.id.empty() && !is_nowhere(reader_.manifest.roads.on_globe, *checkin.point))
    point = checkin.point;

  const std::optional<VenueNumbers> numbers = find_venue_numbers(reader_.catalog, key);
  if (!numbers)
    return is_excluded ? std::nullopt : std::optional(add_entry(key, {}, {given, point}));

  OwnedVenue own = read_owned_venue(reader_.catalog, numbers->all.front());
  if (is_excluded) {
    if (own.category.empty()) exclude(given.id, given.category, numbers->is_listed);
    return std::nullopt;
  }
  if ((!own.point && point) || (own.name.empty() && !given.name.empty()) ||
      (own.category.empty() && !given.category.empty())) {
    update(*numbers, {given.id, point, given.name, given.category}, true);
    own = read_owned_venue(reader_.catalog, numbers->all.front());
  }

  const OwnedVenue wanted{given, own.point};
  if (own == wanted) return numbers->all.front();
  const auto variants =
      std::span(numbers->all).last(std::min(numbers->all.size() - 1, kMostTriedVariants));
  for (const VenueId variant : variants) {
    if (read_owned_venue(reader_.catalog, variant) == wanted) return variant;
  }
  return add_entry(key, *numbers, wanted);
}

void VenueEditor::set(const SetVenue& change) {
  if (excluded_.drops(change.category.value_or("")))
    return exclude(change.venue, change.category.value_or(""), true);
  std::optional<VenueNumbers> numbers = find_venue_numbers(reader_.catalog, change.venue);
  if (!numbers) {
    add_entry(
        change.venue, {.is_listed = true},
        {{change.venue, change.name.value_or(""), change.category.value_or("")}, change.point});
    return;
  }
  if (!change.category &&
      excluded_.drops(read_venue(reader_.catalog, numbers->all.front()).category))
    return;
  update(*numbers, change, false);
  if (!std::exchange(numbers->is_listed, true)) catalog_.set_venue_numbers(change.venue, *numbers);
}

void VenueEditor::exclude(const std::string& id, const std::string& category, bool is_listed) {
  remove(id);
  if (is_listed) add_entry(id, {.is_listed = true}, {{id, "", category}, std::nullopt});
}

void VenueEditor::remove(const std::string& id) {
  const std::optional<VenueNumbers> numbers = find_venue_numbers(reader_.catalog, id);
  if (!numbers) return;
  visits_.remove_at(numbers->all);
  for (const VenueId entry : numbers->all) catalog_.set_venue(entry, {});
  catalog_.set_venue_numbers(id, {});
  patcher_.count([](Totals& totals) { ++totals.spare_venues; });
}

VenueId VenueEditor::add_entry(const std::string& key, VenueNumbers numbers,
                               const OwnedVenue& entry) {
  const bool is_variant = !numbers.all.empty();
  const VenueId venue{reader_.overlay->totals.venues + 1};
  numbers.all.push_back(venue);
  catalog_.set_venue(venue, view_of(entry));
  catalog_.set_venue_numbers(key, numbers);
  patcher_.count([&](Totals& totals) {
    ++totals.venues;
    if (is_variant) ++totals.spare_venues;
  });
  if (entry.id.empty()) return venue;
  catalog_.change_visitors(visitors_key(entry.id, {}), [&](VenueVisitors& visitors) {
    if (!is_variant) visitors = VenueVisitors(VenueVisitors::Others::None);
    if (names_a_home(entry.category)) visitors.set_home(true);
  });
  return venue;
}

void VenueEditor::update(const VenueNumbers& numbers, const SetVenue& change, bool only_fills) {
  const std::optional<Point> before = read_venue(reader_.catalog, numbers.all.front()).point;
  const std::optional<Point> point =
      change.point && !(only_fills && before) ? change.point : before;
  bool is_home = false;
  for (const VenueId venue : numbers.all) {
    const OwnedVenue stored = read_owned_venue(reader_.catalog, venue);
    OwnedVenue entry = stored;
    entry.point = point;
    if (change.name && (!only_fills || entry.name.empty())) entry.name = *change.name;
    if (change.category && (!only_fills || entry.category.empty()))
      entry.category = *change.category;
    if (entry != stored) catalog_.set_venue(venue, view_of(entry));
    is_home = is_home || names_a_home(entry.category);
  }
  if (change.category) {
    catalog_.change_visitors(visitors_key(change.venue, {}),
                             [&](VenueVisitors& visitors) { visitors.set_home(is_home); });
  }
  // Check-ins at latitude and longitude 0, 0 have been waiting for the venue to get a point.
  if (point && point != before && (before || reader_.manifest.roads.on_globe)) {
    visits_.move_at(numbers.all, before.value_or(Point{}), *point);
  }
}

}  // namespace kith
