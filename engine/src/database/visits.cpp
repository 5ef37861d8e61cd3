#include <algorithm>

#include "engine/src/database/database_state.h"
#include "query/src/context/visit_criteria.h"
#include "storage/src/layout/catalog/catalog_entries.h"

namespace kith {
namespace {

std::vector<VenueVisit> read_venue_visits(Reader& reader, UserId user, const VisitFilter& counted) {
  FilteredVisits filtered(reader, counted);
  CheckinReader places(reader);
  std::vector<VenueVisit> visits;
  for (const TimedVisit& row : filtered.history(user)) {
    VenueVisit& visit = visits.emplace_back();
    visit.point = places.point(row.place);
    visit.count = row.count;
    visit.local_time = row.local_time;
    visit.time = row.instant() ? row.instant() : row.local_time;
    const VenueEntry venue = read_venue(reader.catalog, row.venue);
    visit.venue = {std::string(venue.id), std::string(venue.name), std::string(venue.category)};
  }
  std::ranges::stable_sort(visits, {}, &VenueVisit::time);
  return visits;
}

}  // namespace

std::vector<VenueVisit> Database::visits(std::string_view user, const Query& query) const {
  return state_->read([&](Reader& reader) {
    std::vector<std::string> warnings;
    const VisitFilter counted = resolve_visit_filter(reader, query, warnings);
    return read_venue_visits(reader, require_user(reader.catalog, user), counted);
  });
}

}  // namespace kith
