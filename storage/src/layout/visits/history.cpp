#include "storage/src/layout/visits/history.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "storage/src/layout/changes/overlay.h"

namespace kith {
namespace {

constexpr uint64_t kTimeFollows = 1;
constexpr uint64_t kOffsetFollows = 2;
constexpr int kRowFlagBits = 2;

uint32_t narrowed(uint64_t value) {
  if (value > UINT32_MAX) storage::throw_malformed("a check-in holds too large a number");
  return static_cast<uint32_t>(value);
}

template <class Row, class AreTogether>
void join_rows(std::vector<Row>& rows, AreTogether are_together) {
  size_t kept = 0;
  for (const Row& row : rows) {
    Row& last = rows[std::max<size_t>(kept, 1) - 1];
    const bool joins = kept > 0 && are_together(last, row) && last.venue == row.venue &&
                       last.local_time == row.local_time && last.offset == row.offset &&
                       row.count <= UINT32_MAX - last.count;
    if (joins) {
      last.count += row.count;
    } else {
      rows[kept++] = row;
    }
  }
  rows.resize(kept);
}

}  // namespace

void join_repeats(std::vector<TimedVisit>& rows) {
  join_rows(rows, [](const auto& a, const auto& b) { return a.place == b.place; });
}

void join_repeats(std::vector<PointVisit>& rows) {
  join_rows(rows, [](const auto& a, const auto& b) { return a.point == b.point; });
}

void add_up(std::span<const TimedVisit> history, std::vector<Visit>& visits) {
  for (size_t row = 0; row < history.size(); ++row) {
    const PlaceId place = history[row].place;
    if (row == 0 || history[row - 1].place != place) visits.push_back({place, 0});
    visits.back().count += history[row].count;
  }
}

void encode_uncounted(storage::ByteWriter& out, std::span<const PointVisit> rows) {
  if (rows.empty()) return;
  std::vector<Point> points;
  std::vector<TimedVisit> history;
  for (const PointVisit& row : rows) {
    if (points.empty() || points.back() != row.point) points.push_back(row.point);
    history.emplace_back(row).place = static_cast<PlaceId>(points.size() - 1);
  }
  out.varint(points.size());
  out.raw(std::as_bytes(std::span(points)));
  encode_history(out, history);
}

std::vector<PointVisit> decode_uncounted(storage::Bytes record) {
  storage::ByteReader in(record);
  std::vector<Point> points(in.done() ? 0 : in.count());
  for (Point& point : points) point = in.fixed<Point>();
  std::vector<TimedVisit> history;
  decode_history(in.raw(in.remaining()), history);
  std::vector<PointVisit> rows;
  for (TimedVisit& row : history) {
    const uint32_t point = number(std::exchange(row.place, PlaceId{}));
    if (point >= points.size()) storage::throw_malformed("a check-in is at no known point");
    rows.push_back({row, points[point]});
  }
  return rows;
}

// Differences of times are computed as unsigned numbers, which wrap instead of overflowing.
void encode_history(storage::ByteWriter& out, std::span<const TimedVisit> history) {
  uint32_t place = 0;
  uint64_t time = 0;
  int32_t offset = 0;
  while (!history.empty()) {
    const TimedVisit& first = history.front();
    const auto run_end = std::ranges::find_if(history, [&](const TimedVisit& row) {
      return row.place != first.place || row.venue != first.venue;
    });
    const auto run = history.first(static_cast<size_t>(run_end - history.begin()));
    out.varint(number(first.place) - place);
    out.varint(number(first.venue));
    out.varint(run.size());
    place = number(first.place);
    for (const TimedVisit& row : run) {
      const bool new_offset = row.local_time && row.offset != offset;
      out.varint(uint64_t{row.count - 1} << kRowFlagBits | (new_offset ? kOffsetFollows : 0) |
                 (row.local_time ? kTimeFollows : 0));
      if (!row.local_time) continue;
      const uint64_t before = std::exchange(time, static_cast<uint64_t>(*row.local_time));
      out.signed_varint(static_cast<int64_t>(time - before));
      if (new_offset) out.signed_varint(offset = row.offset);
    }
    history = history.subspan(run.size());
  }
}

void decode_history(storage::Bytes record, std::vector<TimedVisit>& history) {
  uint32_t place = 0;
  uint64_t time = 0;
  int32_t offset = 0;
  for (storage::ByteReader in(record); !in.done();) {
    place = narrowed(uint64_t{place} + narrowed(in.varint()));
    const VenueId venue{narrowed(in.varint())};
    for (size_t rows = in.count(); rows > 0; --rows) {
      const uint64_t head = in.varint();
      TimedVisit& row = history.emplace_back(TimedVisit{
          .place = PlaceId{place}, .venue = venue, .count = narrowed((head >> kRowFlagBits) + 1)});
      if ((head & kTimeFollows) == 0) continue;
      time += static_cast<uint64_t>(in.signed_varint());
      if ((head & kOffsetFollows) != 0) offset = static_cast<int32_t>(in.signed_varint());
      row.local_time = static_cast<int64_t>(time);
      row.offset = offset;
    }
  }
}

std::span<const TimedVisit> HistoryReader::history(UserId user) {
  decoded_.clear();
  VisitPatch scratch;
  const VisitPatch* patch =
      reader_.overlay != nullptr ? reader_.overlay->visits(reader_.pages, user, scratch) : nullptr;
  if (patch == nullptr || !patch->cleared) read_loaded(user);
  if (patch != nullptr) patch->apply_to(decoded_);
  return decoded_;
}

std::vector<PointVisit> HistoryReader::counted(UserId user) {
  std::vector<PointVisit> rows;
  std::optional<PlaceId> last;
  for (TimedVisit row : history(user)) {
    const PlaceId place = std::exchange(row.place, PlaceId{});
    rows.push_back(
        {row, std::exchange(last, place) == place ? rows.back().point : counts_.point(place)});
  }
  return rows;
}

std::vector<PointVisit> HistoryReader::uncounted(UserId user) {
  std::vector<PointVisit> rows;
  if (layout_.uncounted == 0) return rows;
  if (number(user) < layout_.uncounted_table.records) {
    rows = decode_uncounted(uncounted_.read(number(user)));
  }
  VisitPatch scratch;
  const VisitPatch* patch =
      reader_.overlay != nullptr ? reader_.overlay->visits(reader_.pages, user, scratch) : nullptr;
  if (patch != nullptr) patch->apply_to(rows);
  for (const PointVisit& row : rows) {
    if (number(row.venue) > layout_.venues)
      storage::throw_malformed("a check-in is at no known venue");
  }
  return rows;
}

std::vector<PointVisit> HistoryReader::all(UserId user) {
  std::vector<PointVisit> rows = counted(user);
  std::ranges::copy(uncounted(user), std::back_inserter(rows));
  return rows;
}

void HistoryReader::read_loaded(UserId user) {
  const bool is_new = reader_.overlay != nullptr && number(user) >= layout_.table.records;
  if (layout_.table.records == 0 || is_new) {
    for (const Visit& visit : counts_.loaded_visits(user)) {
      decoded_.push_back({.place = visit.place, .count = visit.count});
    }
    return;
  }
  decode_history(records_.read(number(user)), decoded_);
  for (const TimedVisit& row : decoded_) {
    if (number(row.place) >= places_ || number(row.venue) > layout_.venues) {
      storage::throw_malformed("a check-in is at no known place or venue");
    }
  }
}

}  // namespace kith
