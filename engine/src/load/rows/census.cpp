#include "engine/src/load/rows/census.h"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <string>

#include "engine/src/common/interner.h"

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
  if (!learns && arc_rows_ > 0) sizes.influence_bytes = topics * sizeof(uint32_t);
  if (learns && checkin_rows_ > 0) {
    // The learner knows a venue by its id or else its point, and holds each visit twice.
    constexpr size_t kPointKey = 24;
    sizes.passing_bytes += venues_.memory_bytes(kBesideText) +
                           Interner::memory_for(places_.at_most(), places_.at_most() * kPointKey) +
                           visits_.at_most() * kSortedRow;
    sizes.influence_bytes = std::max<uint64_t>(sizes.influence_bytes, 16);
  }
}

}  // namespace kith
