#include "engine/src/write/validate.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <tuple>
#include <utility>

#include "engine/src/common/degrees.h"
#include "engine/src/input/input_files.h"
#include "engine/src/load/rows/given_rows.h"
#include "engine/src/load/rows/given_venues.h"
#include "query/src/context/visit_criteria.h"
#include "storage/src/layout/catalog/catalog_entries.h"
#include "storage/src/layout/changes/overlay.h"
#include "storage/src/layout/model/text.h"
#include "storage/src/layout/roads/checkins.h"

namespace kith {
namespace {

constexpr uint64_t kMostMetadataBytes = uint64_t{128} << 20;

std::string checked_id(std::string_view id) { return std::string(checked_name(id, "a user's id")); }

class Validator {
 public:
  explicit Validator(Reader& reader) : reader_(reader) {}

  Change operator()(const SetArc& arc) const {
    const std::vector<std::string>& topics = reader_.manifest.social.topics;
    std::vector<double> influence(topics.size());
    std::vector<bool> named(topics.size());
    for (const auto& [name, probability] : arc.influence) {
      const size_t topic = find_topic(name);
      if (named[topic]) {
        throw Error(ErrorKind::BadInput, fmt::format("topic {} is named twice", quote(name)));
      }
      named[topic] = true;
      influence[topic] = probability;
    }
    check_influence(influence, topics);
    SetArc valid{checked_id(arc.from), checked_id(arc.to), {}, arc.keep_highest};
    for (size_t i = 0; i < topics.size(); ++i)
      valid.influence.emplace_back(topics[i], influence[i]);
    return valid;
  }

  Change operator()(const RemoveFriendship& change) const {
    return RemoveFriendship{checked_id(change.from), checked_id(change.to)};
  }

  Change operator()(const AddCheckin& checkin) {
    CheckinInput row = checked_checkin({.count = checkin.count,
                                        .time = checkin.time,
                                        .venue = checkin.venue.id,
                                        .category = checkin.venue.category,
                                        .local_time = checkin.local_time,
                                        .venue_name = checkin.venue.name});
    settle_times(checkin, row);
    AddCheckin valid{checked_id(checkin.user), checkin.point, row.count, row.time, row.local_time};
    valid.venue.id = row.venue;
    valid.venue.name = row.venue_name;
    valid.venue.category = row.category;
    complete_from_venue(valid);
    Point& point = *valid.point;
    PointChecker().check(point, reader_.manifest.roads.on_globe);
    point = {point.x + 0.0, point.y + 0.0};  // -0 becomes 0, as in a load
    check_count(valid);
    return valid;
  }

  Change operator()(RemoveCheckins change) const {
    if (!change.user && !change.from && !change.until) {
      throw Error(ErrorKind::BadInput,
                  "remove_checkins needs user, from or until, so that a slip cannot remove all");
    }
    try {
      check_bounds(change.from, change.until,
                   adds_only_clocks_ || reader_.manifest.history.times.only_clock > 0);
    } catch (const Error& error) {
      throw Error(ErrorKind::BadInput, error.what());
    }
    if (change.user) change.user = checked_id(*change.user);
    return change;
  }

  Change operator()(const AddKeyword& change) const {
    return AddKeyword{checked_id(change.user), fold(checked_text(change.keyword, "a keyword"))};
  }

  Change operator()(const RemoveKeyword& change) const {
    return RemoveKeyword{checked_id(change.user), fold(checked_text(change.keyword, "a keyword"))};
  }

  Change operator()(const SetAttribute& change) {
    SetAttribute valid{
        checked_id(change.user), std::string(checked_name(change.column, "a column's name")),
        std::string(checked_text(change.value, "a value of metadata", input::kMaxAttributeBytes))};
    if (valid.value.empty()) return valid;
    metadata_bytes_ += valid.value.size();
    if (metadata_bytes_ > kMostMetadataBytes) {
      throw Error(ErrorKind::LimitExceeded,
                  "a transaction holds at most 128 MiB of metadata: split it");
    }
    if (columns_.empty()) {
      for (auto& name : read_notes(reader_.catalog).attribute_columns) columns_.insert(name);
    }
    if (columns_.insert(valid.column).second && columns_.size() > input::kMaxAttributes) {
      throw Error(ErrorKind::LimitExceeded,
                  fmt::format("{} would be one column too many: a database holds at most {}",
                              quote(valid.column), input::kMaxAttributes));
    }
    return valid;
  }

  Change operator()(const RemoveUser& change) const { return RemoveUser{checked_id(change.user)}; }

 private:
  size_t find_topic(const std::string& name) const {
    const std::vector<std::string>& topics = reader_.manifest.social.topics;
    auto found = std::ranges::find(topics, name);
    if (found == topics.end()) {
      const std::string folded = fold(checked_text(name, "a topic's name"));
      found = std::ranges::find(topics, folded, [](const auto& topic) { return fold(topic); });
    }
    if (found != topics.end()) return static_cast<size_t>(found - topics.begin());
    throw Error(ErrorKind::UnknownTopic,
                fmt::format("unknown topic {}: {}", quote(name),
                            topics.empty() ? "this database has none, and only a load can add one"
                                           : fmt::format("did you mean {}?",
                                                         quote(nearest_spelling(name, topics)))));
  }

  void settle_times(const AddCheckin& given, CheckinInput& row) {
    const bool has_numbers = row.time || row.local_time;
    if (!has_numbers && !given.timestamp) return;
    if (has_numbers && given.timestamp) {
      throw Error(ErrorKind::BadInput, "give a check-in a timestamp or its times, not both");
    }
    if (!times_) {
      const HistoryLayout& history = reader_.manifest.history;
      times_ = {input::time_zone_called(history.time_zone), history.given_clock(),
                history.times.has_offsets};
    }
    const TimeRules::Zone own = zone_of(given);
    if (given.timestamp) {
      read_time(*given.timestamp, row, *times_, own);
    } else {
      complete_times(row, *times_, own);
    }
    adds_only_clocks_ = adds_only_clocks_ || !row.time;
  }

  static TimeRules::Zone zone_of(const AddCheckin& checkin) try {
    return input::time_zone_called(checked_text(checkin.offset, "an offset"));
  } catch (const Error& error) {
    throw Error(ErrorKind::BadInput, error.what());
  }

  void complete_from_venue(AddCheckin& checkin) {
    Venue& venue = checkin.venue;
    const bool on_globe = reader_.manifest.roads.on_globe;
    const auto take = [&](Point point, std::string_view name, std::string_view category) {
      if (!checkin.point || is_nowhere(on_globe, *checkin.point)) checkin.point = point;
      if (venue.name.empty()) venue.name = name;
      if (venue.category.empty()) venue.category = category;
    };
    if (venue.id.empty()) {
      if (checkin.point) return;
      throw Error(ErrorKind::BadInput, "a check-in needs a point, or a venue that is known");
    }
    if (const auto stored = find_venue(reader_.catalog, venue.id)) {
      const VenueEntry entry = read_venue(reader_.catalog, *stored);
      take(entry.point, entry.name, entry.category);
    } else if (const auto earlier = new_venues_.find(venue.id); earlier != new_venues_.end()) {
      take(*earlier->second.point, earlier->second.venue.name, earlier->second.venue.category);
    } else if (checkin.point) {
      if (!is_nowhere(on_globe, *checkin.point)) new_venues_.emplace(venue.id, checkin);
    } else {
      throw Error(ErrorKind::BadInput,
                  fmt::format("unknown venue {}: give the check-in its point", quote(venue.id)));
    }
  }

  /// One user's count at one point must fit 32 bits. That is sure while all counts together do.
  void check_count(const AddCheckin& checkin) {
    uint64_t count = counts_[{checkin.user, checkin.point->x, checkin.point->y}] += checkin.count;
    if (count + reader_.manifest.roads.checkins <= UINT32_MAX) return;
    if (const auto user = find_user(reader_.catalog, checkin.user)) {
      for (const VisitedPoint& visit : CheckinReader(reader_).points(*user)) {
        if (visit.point == checkin.point) count += visit.count;
      }
    }
    if (count <= UINT32_MAX) return;
    throw Error(ErrorKind::LimitExceeded,
                fmt::format("the check-ins of {} at one point would count more than {}",
                            quote(checkin.user), UINT32_MAX));
  }

  Reader& reader_;
  /// Made for the first time that needs them, since that reads the zone's file.
  std::optional<TimeRules> times_;
  bool adds_only_clocks_ = false;
  uint64_t metadata_bytes_ = 0;
  std::set<std::string> columns_;
  std::map<std::string, AddCheckin> new_venues_;
  std::map<std::tuple<std::string, double, double>, uint64_t> counts_;
};

}  // namespace

Transaction validated(const Transaction& transaction, Reader& reader) {
  if (transaction.size() > kMaxChanges) {
    throw Error(ErrorKind::LimitExceeded,
                fmt::format("a transaction holds at most {} changes, not {}: split it", kMaxChanges,
                            transaction.size()));
  }
  Validator validator(reader);
  Transaction valid;
  valid.reserve(transaction.size());
  try {
    for (const Change& change : transaction) valid.push_back(std::visit(validator, change));
  } catch (const Error& error) {
    if (transaction.size() == 1) throw;
    throw Error(error.kind(), fmt::format("change {} of {}: {}", valid.size() + 1,
                                          transaction.size(), error.what()));
  }
  return valid;
}

}  // namespace kith
