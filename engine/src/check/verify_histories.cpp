#include <algorithm>
#include <string>

#include "engine/src/check/verify.h"
#include "engine/src/load/rows/visitors.h"
#include "storage/src/layout/catalog/catalog_keys.h"
#include "storage/src/layout/catalog/venue_entries.h"
#include "storage/src/layout/model/categories.h"
#include "storage/src/layout/model/text.h"
#include "storage/src/layout/visits/history.h"

namespace kith {
namespace {

bool adds_up_to(std::span<const TimedVisit> history, std::span<const Visit> visits) {
  auto row = history.begin();
  for (const Visit& visit : visits) {
    uint64_t count = 0;
    for (; row != history.end() && row->place == visit.place; ++row) count += row->count;
    if (count != visit.count) return false;
  }
  return row == history.end();
}

void verify_venue(storage::CatalogReader& catalog, VenueId venue) {
  const VenueEntry entry = read_venue(catalog, venue);
  const std::string id(entry.id);
  const std::string category = fold(entry.category);
  if (!id.empty()) {
    const std::optional<VenueId> first = find_venue(catalog, id);
    require_sound(first && *first <= venue && read_venue(catalog, *first).id == id,
                  "its venues' ids and numbers disagree");
  }
  for (const std::string_view level : levels_of(category)) {
    require_sound(has_category_level(catalog, level), "a category is not listed");
  }
}

}  // namespace

void verify_histories(Reader& reader, Budget& budget) {
  const HistoryLayout& layout = reader.manifest.history;
  HistoryReader histories(reader);
  CheckinReader counts(reader);
  TimeTally times;
  uint64_t uncounted = 0;
  for (uint32_t user = 0; user < reader.manifest.social.users; ++user) {
    const std::span<const TimedVisit> history = histories.history(UserId{user});
    budget.watch(200 + 30 * history.size());
    require_sound(
        std::ranges::is_sorted(history) && adds_up_to(history, counts.visits(UserId{user})),
        "a user's times and venues disagree with their visits");
    for (const TimedVisit& row : history) times.add(row);
    for (const TimedVisit& row : histories.uncounted(UserId{user})) {
      times.add(row);
      uncounted += row.count;
    }
  }
  require_sound(uncounted == layout.uncounted, "its manifest miscounts the uncounted check-ins");
  require_sound(times.has_counts_of(layout.times),
                "its manifest miscounts the check-ins that have a time");
  require_sound(
      times.checkins == 0 || (times.first >= layout.times.first && times.last <= layout.times.last),
      "a check-in lies outside the times in its manifest");
  for (uint64_t venue = 1; venue <= layout.venues; ++venue) {
    budget.watch(5000);
    verify_venue(reader.catalog, static_cast<VenueId>(venue));
  }
}

void verify_visitors(Reader& reader, std::span<const Place> places, Budget& budget) {
  const HistoryLayout& layout = reader.manifest.history;
  if (!layout.lists_visitors) return;
  VisitorCollector visitors(
      places, {layout.venues, [&](VenueId venue) { return read_venue(reader.catalog, venue); }});
  HistoryReader histories(reader);
  for (uint32_t user = 0; user < reader.manifest.social.users; ++user) {
    budget.watch(1000);
    visitors.add(UserId{user}, histories.history(UserId{user}));
  }
  const std::string section = catalog_keys::text_key(catalog_keys::Section::Visitors, "");
  auto stored = reader.catalog.seek(section);
  bool agree = true;
  visitors.for_each([&](const std::string& key, const VenueVisitors& wanted) {
    budget.watch(500);
    agree = agree && stored && stored->key == key &&
            VenueVisitors::decode(storage::bytes_of(stored->value)) == wanted;
    if (agree) stored = reader.catalog.next();
  });
  require_sound(agree && !(stored && stored->key.starts_with(section)),
                "its venues' visitors disagree with the check-ins");
}

}  // namespace kith
