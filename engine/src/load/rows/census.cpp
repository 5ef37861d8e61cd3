#include "engine/src/load/rows/census.h"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <string>

#include "engine/src/common/interner.h"
#include "engine/src/load/rows/actions.h"

namespace kith {
namespace {

/// The most that a collector keeps beside an interned text, and that a sorter takes for a row.
constexpr size_t kBesideText = 40;
constexpr size_t kSortedRow = 64;

uint64_t census_hash(std::string_view text) {
  return DistinctCounter::mix(std::hash<std::string_view>()(text));
}

}  // namespace

void Census::Texts::add(std::string_view text) {
  distinct_.add(census_hash(text));
  bytes_ += text.size();
  longest_ = std::max<uint64_t>(longest_, text.size());
}

uint64_t Census::Texts::memory_bytes(size_t more) const {
  return Interner::memory_for(count(), std::min(bytes_, count() * longest_)) + count() * more;
}

void Census::add_arc(std::string_view from, std::string_view to) {
  friendships_.add(DistinctCounter::mix(census_hash(from) + census_hash(to)));
  ++arc_rows_;
}

void Census::add_checkin(std::string_view user, const CheckinInput& checkin) {
  const uint64_t place = DistinctCounter::hash_of(checkin.point);
  places_.add(place);
  visits_.add(DistinctCounter::mix(place + census_hash(user) + census_hash(checkin.venue)));
  const std::string venue =
      fmt::format("{}\t{}\t{}\t", checkin.venue, checkin.venue_name, checkin.category);
  if (venue.size() > 3) venues_.add(venue);
  history_rows_ += venue.size() > 3 || checkin.time || checkin.local_time ? 1 : 0;
  ++checkin_rows_;
}

void Census::add_action(std::string_view item) {
  items_.add(item);
  ++action_rows_;
}

void Census::add_item(std::string_view id, std::string_view text, std::string_view category) {
  items_.add(id);
  descriptions_.add(text);
  descriptions_.add(category);
}

void Census::add_keyword(std::string_view keyword) {
  keywords_.add(keyword);
  ++keyword_rows_;
}

void Census::add_to(LoadSizes& sizes, size_t topics, bool learns) const {
  sizes.users += users_.count();
  sizes.arcs += 2 * friendships_.at_most();
  sizes.keywords += keyword_rows_;
  sizes.places += places_.at_most();
  sizes.visits += visits_.at_most();
  sizes.text_bytes += users_.memory_bytes(0) + keywords_.memory_bytes(kBesideText) +
                      2 * venues_.memory_bytes(kBesideText) + described_.memory_bytes(kBesideText);
  sizes.history_bytes += history_rows_ * kSortedRow;
  sizes.unsorted_bytes += 2 * (arc_rows_ * (8 + 4 * topics) + keyword_rows_ * 8 +
                               (checkin_rows_ + history_rows_) * kSortedRow);
  if (arc_rows_ > 0) sizes.influence_bytes = topics * sizeof(uint32_t);

  // The source holds the ids of the items too.
  sizes.text_bytes += 2 * items_.memory_bytes(ActionCollector::kBytesPerItem) +
                      descriptions_.memory_bytes(0) +
                      action_rows_ * ActionCollector::kBytesPerAction;
  sizes.actions += action_rows_;
  sizes.items += items_.count();
  sizes.descriptions += descriptions_.count();
  sizes.description_bytes += descriptions_.memory_bytes(0) / 2;
  if (!learns) return;
  // A check-in's item is its venue, or else its point.
  constexpr size_t kPointKey = 24;
  const uint64_t points = places_.at_most();
  sizes.text_bytes += venues_.memory_bytes(ActionCollector::kBytesPerItem) +
                      Interner::memory_for(points, points * kPointKey) +
                      points * ActionCollector::kBytesPerItem +
                      checkin_rows_ * ActionCollector::kBytesPerCheckin;
  sizes.actions += checkin_rows_;
  sizes.items += venues_.count() + points;
}

}  // namespace kith
