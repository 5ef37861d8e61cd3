#include "engine/src/load/rows/histories.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "engine/src/ingest/excluded_categories.h"
#include "storage/src/layout/page_kinds.h"

namespace kith {
namespace {

constexpr PlaceId kNoPlace{UINT32_MAX};

/// A TimedVisit without padding, which is half the size of a PackedVisit.
struct RowAtPlace {
  static constexpr int32_t kNoTime = INT32_MIN;

  PlaceId place{};
  uint32_t count = 0;
  int64_t local_time = 0;
  int32_t offset = kNoTime;
  VenueId venue{};
};

template <class Row>
void add_row(storage::Sorter& sorter, UserId user, const Row& row) {
  sorter.add(number(user), std::as_bytes(std::span(&row, 1)));
}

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

/// Adds a row for each visit's check-ins that have no time and no venue, and sorts the history.
void complete_history(std::vector<TimedVisit>& rows, std::span<const Visit> visits) {
  std::ranges::sort(rows);
  const size_t detailed = rows.size();
  size_t row = 0;
  for (const Visit& visit : visits) {
    uint32_t rest = visit.count;
    for (; row < detailed && rows[row].place == visit.place; ++row) rest -= rows[row].count;
    if (rest > 0) rows.push_back({.place = visit.place, .count = rest});
  }
  std::ranges::inplace_merge(rows, rows.begin() + static_cast<ptrdiff_t>(detailed));
  join_repeats(rows);
}

/// The same for the points at which no check-in counts, whose `sums` say how many there are in all.
void complete_uncounted(std::vector<PointVisit>& rows, std::vector<PointVisit>& sums) {
  std::sort(rows.begin(), rows.end());
  std::sort(sums.begin(), sums.end());
  const size_t detailed = rows.size();
  size_t row = 0;
  for (size_t sum = 0; sum < sums.size();) {
    const Point point = sums[sum].point;
    uint64_t rest = 0;
    for (; sum < sums.size() && sums[sum].point == point; ++sum) rest += sums[sum].count;
    for (; row < detailed && rows[row].point == point; ++row) rest -= rows[row].count;
    for (; rest > 0; rest -= rows.back().count) {
      rows.push_back(
          {{.count = static_cast<uint32_t>(std::min<uint64_t>(rest, UINT32_MAX))}, point});
    }
  }
  std::inplace_merge(rows.begin(), rows.begin() + static_cast<ptrdiff_t>(detailed), rows.end());
  join_repeats(rows);
}

}  // namespace

PointVisit visit_of(const CheckinInput& checkin, uint32_t label) {
  PointVisit row{{.venue = VenueId{label}, .count = checkin.count}, checkin.point};
  row.set_time(checkin.time, checkin.local_time);
  return row;
}

CheckinInput checkin_of(const PointVisit& row, const VenueEntry& venue) {
  return {.point = row.point,
          .count = row.count,
          .time = row.instant(),
          .venue = venue.id,
          .category = venue.category,
          .local_time = row.own_clock(),
          .venue_name = venue.name};
}

PackedVisit PackedVisit::of(const PointVisit& row) {
  const Point point{row.point.x + 0.0, row.point.y + 0.0};  // -0 becomes 0
  return {point,     row.local_time.value_or(0), row.offset, row.venue,
          row.count, row.local_time.has_value()};
}

PointVisit PackedVisit::unpacked() const {
  PointVisit row{{.venue = venue, .offset = offset, .count = count}, point};
  if (has_time != 0) row.local_time = local_time;
  return row;
}

HistoryCollector::HistoryCollector(const LoadResources& load, const VenueTable& venues)
    : load_(load),
      venues_(venues),
      sorter_(load.spill.for_payload(sizeof(PackedVisit)), load.spill.files) {}

void HistoryCollector::add(UserId user, const PointVisit& row) {
  if (row.local_time || row.venue != VenueId{}) add_row(sorter_, user, PackedVisit::of(row));
}

void HistoryCollector::add_uncounted(UserId user, const VisitedPoint& visits) {
  add_row(sorter_, user, PackedVisit{.point = visits.point, .count = visits.count, .is_sum = 1});
}

void HistoryCollector::place_rows(const Network& network, std::span<const UserId> former,
                                  const Workers& workers, storage::Sorter& placed,
                                  storage::Sorter& unplaced) {
  std::vector<UserId> final_numbers(former.size());
  for (uint32_t user = 0; user < former.size(); ++user) {
    final_numbers[number(former[user])] = UserId{user};
  }
  first_places_.assign(venues_.labels(), std::nullopt);
  if (has_erasures) borne_out_.resize(venues_.labels());
  OwnPlaces places;
  for (auto next = sorter_.next(); next;) {
    workers.check_stop();
    const uint64_t key = next->key;
    const UserId user = final_numbers[key];
    places.reset(network, user);
    for (; next && next->key == key; next = sorter_.next()) {
      const auto row = storage::ByteReader(next->payload).fixed<PackedVisit>();
      const PlaceId place = places.find(row.point);
      std::optional<PlaceId>& first = first_places_[number(row.venue)];
      first = std::min(first.value_or(place), place);
      if (has_erasures) bear_out(row, network.roads.on_globe);
      if (place == kNoPlace) {
        add_row(unplaced, user, row);
      } else {
        add_row(placed, user,
                RowAtPlace{place, row.count, row.local_time,
                           row.has_time != 0 ? row.offset : RowAtPlace::kNoTime, row.venue});
      }
    }
  }
}

void HistoryCollector::bear_out(const PackedVisit& row, bool on_globe) {
  const VenueTable::Label label = venues_.label(number(row.venue));
  std::optional<Point>& point = borne_out_[label.own];
  if (is_nowhere(on_globe, row.point) || (point && point == label.point)) return;
  if (!point || row.point == label.point ||
      std::tie(row.point.x, row.point.y) < std::tie(point->x, point->y))
    point = row.point;
}

/// Venues go by their first places, so that a query's lie in few blocks of the catalog.
void HistoryCollector::number_venues(HistoryLayout& layout) {
  std::vector<bool> is_stored(venues_.labels());
  for (uint32_t label = 1; label < venues_.labels(); ++label)
    is_stored[label] = first_places_[label].has_value();
  // A venue's own label stands for all its variants here.
  for (uint32_t label = 1; label < venues_.labels(); ++label) {
    const VenueTable::Label texts = venues_.label(label);
    if (!first_places_[label] && !(texts.is_listed && texts.own == label)) continue;
    const PlaceId place = first_places_[label].value_or(kNoPlace);
    first_places_[texts.own] = std::min(first_places_[texts.own].value_or(place), place);
    if (texts.is_listed || !has_erasures) is_stored[texts.own] = true;
  }
  ExcludedCategories excluded(load_.rules.exclude_categories.value_or(std::vector<std::string>{}));
  is_excluded_.resize(venues_.labels());
  std::vector<std::pair<PlaceId, uint32_t>> order;
  for (uint32_t label = 1; label < venues_.labels(); ++label) {
    const VenueTable::Label texts = venues_.label(label);
    if (!is_stored[label]) continue;
    is_excluded_[label] = excluded.drops(texts.category);
    order.emplace_back(first_places_[texts.own].value_or(kNoPlace), label);
  }
  const auto texts_of = [&](uint32_t label) {
    const VenueTable::Label texts = venues_.label(label);
    return std::tuple(texts.id, texts.own != label, texts.name, texts.category);
  };
  std::ranges::sort(order, [&](const auto& a, const auto& b) {
    return a.first != b.first ? a.first < b.first : texts_of(a.second) < texts_of(b.second);
  });

  numbers_.resize(venues_.labels());
  for (const auto& [place, label] : order) {
    const bool follows_own =
        !labels_.empty() && venues_.label(labels_.back()).own == venues_.label(label).own;
    // Two labels become the same where their venue has filled in what one of them lacked.
    const bool is_repeat = follows_own && venues_.label(labels_.back()) == venues_.label(label);
    if (!is_repeat) labels_.push_back(label);
    if (follows_own && !is_repeat) ++layout.spare_venues;
    numbers_[label] = static_cast<VenueId>(labels_.size());
  }
  layout.venues = static_cast<uint32_t>(labels_.size());
}

void HistoryCollector::finish_row(TimedVisit& row, HistoryLayout& layout) const {
  row.venue = numbers_[number(row.venue)];
  layout.times.add(row);
}

void HistoryCollector::write_counted(const Network& network, storage::Sorter& rows,
                                     const Workers& workers, storage::PageWriter& file,
                                     HistoryLayout& layout) {
  VisitorCollector& visitors = visitors_.emplace(network.places, venues());
  std::optional<storage::RecordTableWriter> table;
  if (rows.rows() > 0) table.emplace(file, page_kind::kTimes);
  std::vector<TimedVisit> history;
  storage::ByteWriter record;
  auto next = rows.next();
  for (uint32_t user = 0; user < network.visits.size(); ++user) {
    workers.check_stop();
    for (history.clear(); next && next->key == user; next = rows.next()) {
      const auto packed = storage::ByteReader(next->payload).fixed<RowAtPlace>();
      TimedVisit& row = history.emplace_back(
          TimedVisit{.place = packed.place, .venue = packed.venue, .count = packed.count});
      if (packed.offset != RowAtPlace::kNoTime) {
        row.local_time = packed.local_time;
        row.offset = packed.offset;
      }
      finish_row(row, layout);
    }
    complete_history(history, network.visits[user]);
    visitors.add(UserId{user}, history);
    if (!table) continue;
    record.clear();
    encode_history(record, history);
    table->append(record.bytes());
  }
  if (table) layout.table = table->finish();
}

void HistoryCollector::write_uncounted(size_t users, storage::Sorter& rows, const Workers& workers,
                                       storage::PageWriter& file, HistoryLayout& layout) const {
  if (rows.rows() == 0) return;
  storage::RecordTableWriter table(file, page_kind::kTimes);
  storage::ByteWriter record;
  auto next = rows.next();
  for (uint32_t user = 0; user < users; ++user) {
    workers.check_stop();
    std::vector<PointVisit> own;
    std::vector<PointVisit> sums;
    for (; next && next->key == user; next = rows.next()) {
      const auto packed = storage::ByteReader(next->payload).fixed<PackedVisit>();
      finish_row((packed.is_sum != 0 ? sums : own).emplace_back(packed.unpacked()), layout);
      if (packed.is_sum != 0) layout.uncounted += packed.count;
    }
    complete_uncounted(own, sums);
    record.clear();
    encode_uncounted(record, own);
    table.append(record.bytes());
  }
  layout.uncounted_table = table.finish();
}

HistoryLayout HistoryCollector::write(const Network& network, std::span<const UserId> former,
                                      const Workers& workers, storage::PageWriter& file) {
  const Rules& rules = load_.rules;
  HistoryLayout layout{.time_zone = rules.time_zone.value_or(""),
                       .has_clock = rules.clock.has_value(),
                       .clock = rules.clock.value_or(Clock::Local),
                       .lists_visitors = true};
  workers.report("times and venues", 0);
  storage::Sorter placed(load_.spill.for_payload(sizeof(RowAtPlace)), load_.spill.files);
  storage::Sorter unplaced(load_.spill.for_payload(sizeof(PackedVisit)), load_.spill.files);
  place_rows(network, former, workers, placed, unplaced);

  workers.report("times and venues", 0.5);
  number_venues(layout);
  write_counted(network, placed, workers, file, layout);
  write_uncounted(former.size(), unplaced, workers, file, layout);
  layout.times.has_unix_times = has_unix_times && layout.times.only_instant > 0;
  return layout;
}

VenueContents HistoryCollector::venues() const {
  const auto label_of = [this](VenueId venue) { return venues_.label(labels_[number(venue) - 1]); };
  const auto entry_of = [this, label_of](VenueId venue) {
    const VenueTable::Label label = label_of(venue);
    VenueEntry entry{label.id, label.name, label.category, label.point};
    if (has_erasures && !label.is_listed && !label.id.empty()) entry.point = borne_out_[label.own];
    if (is_excluded_[label.own]) entry.point.reset();
    if (is_excluded_[labels_[number(venue) - 1]]) entry.name = {};
    return entry;
  };
  return {static_cast<uint32_t>(labels_.size()), entry_of,
          [this](const VisitorsSink& sink) {
            if (visitors_) visitors_->for_each(sink);
          },
          [label_of](VenueId venue) { return label_of(venue).is_listed; }};
}

size_t HistoryCollector::memory_bytes() const {
  constexpr size_t kBytesToSortAVenue = 48;
  // The visitors have the venues' ids again, which are at most half of the table.
  return 3 * venues_.memory_bytes() / 2 +
         (kBytesToSortAVenue + VisitorCollector::kBytesEach) * venues_.labels();
}

uint64_t HistoryCollector::row_bytes() const {
  return sorter_.rows() * (sizeof(uint64_t) + sizeof(PackedVisit));
}

}  // namespace kith
