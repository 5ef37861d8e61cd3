#include "storage/src/layout/changes/visit_patch.h"

#include <algorithm>
#include <functional>
#include <iterator>

#include "storage/src/base/fields.h"

namespace kith {
namespace {

// The flags that a patch begins with.
constexpr uint64_t kCleared = 1;
constexpr uint64_t kKindsFollow = 2;
constexpr uint64_t kSummaryFollows = 4;
constexpr uint64_t kVenuesAndUncountedFollow = 8;

/// Fewer rows than this cost a query too little to be worth a summary.
constexpr size_t kFewestSummarisedRows = 64;

template <class Row>
void remove_and_add(const VisitPatch& patch, const std::vector<Row>& added,
                    std::vector<Row>& rows) {
  if (patch.has_removals()) std::erase_if(rows, [&](const Row& row) { return patch.removes(row); });
  if (added.empty()) return;
  // Only the rows from the first new one on are merged, with the one before, which it may repeat.
  auto first = std::lower_bound(rows.begin(), rows.end(), added.front());
  if (first != rows.begin()) --first;
  std::vector<Row> tail;
  std::merge(first, rows.end(), added.begin(), added.end(), std::back_inserter(tail));
  join_repeats(tail);
  rows.erase(first, rows.end());
  rows.insert(rows.end(), tail.begin(), tail.end());
}

std::optional<VisitPatch> summary_of(const VisitPatch& patch) {
  if (patch.removes_some() ||
      patch.added.size() + patch.added_uncounted.size() < kFewestSummarisedRows) {
    return std::nullopt;
  }
  std::vector<Visit> visits;
  add_up(patch.added, visits);
  if (2 * visits.size() > patch.added.size() + patch.added_uncounted.size()) return std::nullopt;
  VisitPatch summary{.cleared = patch.cleared};
  for (const Visit& visit : visits)
    summary.added.push_back({.place = visit.place, .count = visit.count});
  return summary;
}

template <class Encode>
void write_as_text(storage::ByteWriter& out, Encode encode) {
  storage::ByteWriter part;
  encode(part);
  out.text(storage::text_of(part.bytes()));
}

}  // namespace

bool VisitPatch::removes(const TimedVisit& row) const {
  return cleared || std::ranges::binary_search(removed_venues, row.venue) ||
         std::ranges::any_of(removed, [&](const Period& period) { return period.holds(row); });
}

void VisitPatch::apply_to(std::vector<TimedVisit>& history) const {
  remove_and_add(*this, added, history);
}

void VisitPatch::apply_to(std::vector<PointVisit>& uncounted) const {
  remove_and_add(*this, added_uncounted, uncounted);
}

void VisitPatch::absorb(const VisitPatch& later) {
  later.apply_to(added);
  later.apply_to(added_uncounted);
  cleared = cleared || later.cleared;
  if (cleared) {
    removed.clear();
    removed_venues.clear();
    return;
  }
  for (const Period& period : later.removed) {
    std::erase_if(removed, [&](const Period& earlier) { return period.covers(earlier); });
    removed.push_back(period);
  }
  if (later.removed_venues.empty()) return;
  std::vector<VenueId> both;
  std::ranges::set_union(removed_venues, later.removed_venues, std::back_inserter(both));
  removed_venues = std::move(both);
}

void VisitPatch::encode(storage::ByteWriter& out) const {
  const bool has_instants = std::ranges::any_of(removed, [](const Period& period) {
    return period.from_is_instant || period.until_is_instant;
  });
  const bool has_more = !removed_venues.empty() || !added_uncounted.empty();
  const std::optional<VisitPatch> summary = summary_of(*this);
  out.varint((cleared ? kCleared : 0) | (has_instants ? kKindsFollow : 0) |
             (summary ? kSummaryFollows : 0) | (has_more ? kVenuesAndUncountedFollow : 0));
  if (summary) write_as_text(out, [&](auto& part) { summary->encode(part); });
  out.varint(removed.size());
  for (const Period& period : removed) {
    out.fixed(period.from);
    out.fixed(period.until);
    if (!has_instants) continue;
    storage::write_fields(out, period.from_is_instant);
    storage::write_fields(out, period.until_is_instant);
  }
  write_as_text(out, [&](auto& part) { encode_history(part, added); });
  if (!has_more) return;
  storage::write_fields(out, removed_venues);
  write_as_text(out, [&](auto& part) { encode_uncounted(part, added_uncounted); });
}

VisitPatch VisitPatch::decode(storage::ByteReader& in) {
  const uint64_t flags = in.varint();
  VisitPatch patch{.cleared = (flags & kCleared) != 0};
  if ((flags & kSummaryFollows) != 0) in.text();
  for (size_t left = in.count(); left > 0; --left) {
    Period& period = patch.removed.emplace_back(Period{in.fixed<int64_t>(), in.fixed<int64_t>()});
    if ((flags & kKindsFollow) == 0) continue;
    storage::read_fields(in, period.from_is_instant);
    storage::read_fields(in, period.until_is_instant);
  }
  decode_history(storage::bytes_of(in.text()), patch.added);
  if ((flags & kVenuesAndUncountedFollow) == 0) return patch;
  storage::read_fields(in, patch.removed_venues);
  patch.added_uncounted = decode_uncounted(storage::bytes_of(in.text()));
  return patch;
}

bool VisitPatch::holds_summary(storage::Bytes start) {
  storage::ByteReader in(start);
  if ((in.varint() & kSummaryFollows) == 0) return false;
  const uint64_t size = in.varint();
  return size <= in.remaining();
}

VisitPatch VisitPatch::decode_summary(storage::Bytes start) {
  storage::ByteReader in(start);
  const bool has_summary = (in.varint() & kSummaryFollows) != 0;
  storage::ByteReader patch(has_summary ? storage::bytes_of(in.text()) : start);
  return decode(patch);
}

}  // namespace kith
