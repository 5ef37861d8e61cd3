#include "engine/src/check/verify_histories.h"

#include <algorithm>
#include <functional>
#include <string>

#include "layout/src/catalog/venue_entries.h"
#include "layout/src/model/categories.h"
#include "layout/src/model/text.h"
#include "layout/src/visits/history.h"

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
    if (!first || *first > venue || read_venue(catalog, *first).id != id) {
      storage::throw_malformed("its venues' ids and numbers disagree");
    }
  }
  for (const std::string_view level : levels_of(category)) {
    if (!has_category_level(catalog, level)) storage::throw_malformed("a category is not listed");
  }
}

}  // namespace

void verify_histories(Reader& reader, Budget& budget) {
  const HistoryLayout& layout = history_layout(reader.manifest);
  HistoryReader histories(reader);
  CheckinReader counts(reader);
  uint64_t timed = 0;
  for (uint32_t user = 0; user < reader.manifest.social.users; ++user) {
    const std::span<const TimedVisit> history = histories.history(UserId{user});
    budget.watch(200 + 30 * history.size());
    if (!std::ranges::is_sorted(history) || !adds_up_to(history, counts.visits(UserId{user}))) {
      storage::throw_malformed("a user's times and venues disagree with their visits");
    }
    for (const TimedVisit& row : history) {
      if (!row.local_time) continue;
      timed += row.count;
      if (*row.local_time < layout.first_time || *row.local_time > layout.last_time) {
        storage::throw_malformed("a check-in lies outside the times in its manifest");
      }
    }
  }
  if (timed != layout.timed_checkins) {
    storage::throw_malformed("its manifest miscounts the check-ins that have a time");
  }
  for (uint64_t venue = 1; venue <= layout.venues; ++venue) {
    budget.watch(5000);
    verify_venue(reader.catalog, static_cast<VenueId>(venue));
  }
}

}  // namespace kith
