#include "engine/src/load/rows/visitors.h"

#include <algorithm>

#include "storage/src/layout/model/categories.h"

namespace kith {
namespace {

/// The positions of the entries that a load stores, in the order of `text_of` them.
template <class TextOf>
std::vector<uint32_t> stored_in_order(const std::vector<VenueVisitors>& entries, TextOf text_of) {
  std::vector<uint32_t> stored;
  for (uint32_t i = 0; i < entries.size(); ++i) {
    if (entries[i].is_stored_by_a_load()) stored.push_back(i);
  }
  std::ranges::sort(stored, {}, text_of);
  return stored;
}

}  // namespace

VisitorCollector::VisitorCollector(std::span<const Place> places, const VenueContents& venues)
    : places_(places), named_{{ids_.intern("")}} {
  // Venues are many and their categories few.
  Interner categories;
  std::vector<bool> is_home;
  for (uint64_t venue = 1; venue <= venues.count; ++venue) {
    const VenueEntry entry = venues.entry_of(static_cast<VenueId>(venue));
    const uint32_t category = categories.intern(entry.category);
    if (category == is_home.size()) is_home.push_back(names_a_home(entry.category));
    named_.push_back({ids_.intern(entry.id), is_home[category]});
  }
  by_id_.resize(ids_.size());
  for (const Named& venue : named_) {
    if (venue.id != 0 && venue.is_home) by_id_[venue.id].set_home(true);
  }
}

void VisitorCollector::add(UserId user, std::span<const TimedVisit> history) {
  for (const TimedVisit& row : history) {
    const auto [id, is_home] = named_[number(row.venue)];
    if (id == 0) by_place_.resize(places_.size());
    (id == 0 ? by_place_[number(row.place)] : by_id_[id]).add(user, is_home);
  }
}

void VisitorCollector::for_each(const VisitorsSink& sink) const {
  for (const uint32_t id : stored_in_order(by_id_, [&](uint32_t i) { return ids_[i]; })) {
    sink(visitors_key(ids_[id], {}), by_id_[id]);
  }
  const auto bytes_of_point = [&](uint32_t place) {
    return storage::text_of(std::as_bytes(std::span(&places_[place].point, 1)));
  };
  for (const uint32_t place : stored_in_order(by_place_, bytes_of_point)) {
    sink(visitors_key("", places_[place].point), by_place_[place]);
  }
}

}  // namespace kith
