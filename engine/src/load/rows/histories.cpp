#include "engine/src/load/rows/histories.h"

#include <algorithm>
#include <tuple>

#include "storage/src/layout/page_kinds.h"
#include "storage/src/layout/visits/history.h"

namespace kith {
namespace {

constexpr PlaceId kNoPlace{UINT32_MAX};
constexpr int32_t kNoTime = INT32_MIN;

/// A TimedVisit without its place, and without padding for a sorter to copy.
struct Occasion {
  int64_t local_time = 0;
  int32_t offset = kNoTime;
  uint32_t venue = 0;
};

struct RowAtPoint {
  Point point;
  Occasion occasion;
  uint64_t count = 0;
};

struct RowAtPlace {
  PlaceId place{};
  uint32_t count = 0;
  Occasion occasion;
};

/// Finds the place of a point among one user's visits.
class OwnPlaces {
 public:
  void reset(const Network& network, UserId user) {
    places_.clear();
    for (const Visit& visit : network.visits[number(user)]) {
      const Point point = network.places[number(visit.place)].point;
      places_.emplace_back(point.x, point.y, visit.place);
    }
    std::ranges::sort(places_);
  }

  PlaceId find(Point point) const {
    const auto found = std::ranges::lower_bound(places_, std::tuple(point.x, point.y, PlaceId{}));
    if (found == places_.end()) return kNoPlace;
    const auto [x, y, place] = *found;
    return Point{x, y} == point ? place : kNoPlace;
  }

 private:
  std::vector<std::tuple<double, double, PlaceId>> places_;
};

/// Sorts `rows`, joins those that differ only in count, and adds a row for each visit's check-ins
/// that have no time and no venue.
void complete_history(std::vector<TimedVisit>& rows, std::span<const Visit> visits,
                      std::vector<TimedVisit>& history) {
  std::ranges::sort(rows);
  history.clear();
  auto row = rows.begin();
  for (const Visit& visit : visits) {
    const size_t rest = history.size();
    history.push_back({.place = visit.place, .count = visit.count});
    for (; row != rows.end() && row->place == visit.place; ++row) {
      history[rest].count -= row->count;
      TimedVisit& last = history.back();
      if (std::tie(last.venue, last.local_time, last.offset) ==
          std::tie(row->venue, row->local_time, row->offset)) {
        last.count += row->count;
      } else {
        history.push_back(*row);
      }
    }
  }
  std::erase_if(history, [](const TimedVisit& one) { return one.count == 0; });
}

}  // namespace

HistoryCollector::HistoryCollector(const Spill& spill)
    : spill_(spill), sorter_(spill.for_payload(sizeof(RowAtPoint)), spill.files) {
  venues_.intern("");
}

void HistoryCollector::add(UserId user, const CheckinInput& checkin) {
  RowAtPoint row{.point = checkin.point, .count = checkin.count};
  TimedVisit timed;
  timed.set_time(checkin.time, checkin.local_time);
  if (timed.local_time) row.occasion = {*timed.local_time, timed.offset};
  if (!checkin.venue.empty() || !checkin.venue_name.empty() || !checkin.category.empty()) {
    venue_key_.clear();
    for (const auto text : {checkin.venue, checkin.venue_name, checkin.category}) {
      venue_key_.text(text);
    }
    row.occasion.venue = venues_.intern(storage::text_of(venue_key_.bytes()));
  }
  if (row.occasion.offset == kNoTime && row.occasion.venue == 0) return;
  sorter_.add(number(user), std::as_bytes(std::span(&row, 1)));
}

void HistoryCollector::place_rows(const Network& network, std::span<const UserId> former,
                                  const Workers& workers, storage::Sorter& placed) {
  std::vector<UserId> final_numbers(former.size());
  for (uint32_t user = 0; user < former.size(); ++user) {
    final_numbers[number(former[user])] = UserId{user};
  }
  first_places_.assign(venues_.size(), kNoPlace);
  OwnPlaces places;
  for (auto next = sorter_.next(); next;) {
    workers.check_stop();
    const uint64_t key = next->key;
    places.reset(network, final_numbers[key]);
    for (; next && next->key == key; next = sorter_.next()) {
      const auto given = storage::ByteReader(next->payload).fixed<RowAtPoint>();
      const RowAtPlace row{places.find(given.point), static_cast<uint32_t>(given.count),
                           given.occasion};
      if (row.place == kNoPlace) continue;  // It is off the map, or away from home.
      PlaceId& first = first_places_[row.occasion.venue];
      first = std::min(first, row.place);
      placed.add(number(final_numbers[key]), std::as_bytes(std::span(&row, 1)));
    }
  }
}

std::vector<VenueId> HistoryCollector::number_venues() {
  for (uint32_t venue = 1; venue < venues_.size(); ++venue) {
    if (first_places_[venue] != kNoPlace) venue_order_.push_back(venue);
  }
  std::ranges::sort(venue_order_, [&](uint32_t a, uint32_t b) {
    return first_places_[a] != first_places_[b] ? first_places_[a] < first_places_[b]
                                                : venues_[a] < venues_[b];
  });
  std::vector<VenueId> numbers(venues_.size());
  for (uint32_t i = 0; i < venue_order_.size(); ++i) numbers[venue_order_[i]] = VenueId{i + 1};
  return numbers;
}

HistoryLayout HistoryCollector::write(const Network& network, std::span<const UserId> former,
                                      const Workers& workers, storage::PageWriter& file) {
  HistoryLayout layout{.time_zone = time_zone,
                       .has_clock = clock.has_value(),
                       .clock = clock.value_or(Clock::Local),
                       .lists_visitors = true};
  workers.report("times and venues", 0);
  storage::Sorter placed(spill_.for_payload(sizeof(RowAtPlace)), spill_.files);
  place_rows(network, former, workers, placed);
  workers.report("times and venues", 0.5);
  const std::vector<VenueId> venue_numbers = number_venues();

  layout.venues = static_cast<uint32_t>(venue_order_.size());
  VisitorCollector& visitors = visitors_.emplace(network.places, venues(network));
  std::optional<storage::RecordTableWriter> table;
  if (placed.rows() > 0) table.emplace(file, page_kind::kTimes);
  std::vector<TimedVisit> rows;
  std::vector<TimedVisit> history;
  storage::ByteWriter record;
  auto next = placed.next();
  for (uint32_t user = 0; user < former.size(); ++user) {
    workers.check_stop();
    for (rows.clear(); next && next->key == user; next = placed.next()) {
      const auto [place, count, occasion] = storage::ByteReader(next->payload).fixed<RowAtPlace>();
      TimedVisit row{.place = place, .venue = venue_numbers[occasion.venue], .count = count};
      if (occasion.offset != kNoTime) {
        row.local_time = occasion.local_time;
        row.offset = occasion.offset;
      }
      layout.times.add(row);
      rows.push_back(row);
    }
    complete_history(rows, network.visits[user], history);
    visitors.add(UserId{user}, history);
    if (!table) continue;
    record.clear();
    encode_history(record, history);
    table->append(record.bytes());
  }
  if (table) layout.table = table->finish();
  return layout;
}

VenueContents HistoryCollector::venues(const Network& network) const {
  return {static_cast<uint32_t>(venue_order_.size()),
          [this, &network](VenueId venue) {
            const uint32_t interned = venue_order_[number(venue) - 1];
            storage::ByteReader key(storage::bytes_of(venues_[interned]));
            return VenueEntry{key.text(), key.text(), key.text(),
                              network.places[number(first_places_[interned])].point};
          },
          [this](const VisitorsSink& sink) {
            if (visitors_) visitors_->for_each(sink);
          }};
}

size_t HistoryCollector::memory_bytes() const {
  constexpr size_t kBytesToSortAVenue = 32;
  // The visitors have the venues' ids again.
  return 2 * venues_.memory_bytes() +
         (kBytesToSortAVenue + VisitorCollector::kBytesEach) * venues_.size();
}

uint64_t HistoryCollector::row_bytes() const {
  return sorter_.rows() * (sizeof(uint64_t) + sizeof(RowAtPoint));
}

}  // namespace kith
