#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <tuple>
#include <utility>

#include "engine/src/ingest/refuse.h"
#include "engine/src/ingest/row_checker.h"
#include "engine/src/write/editor.h"
#include "query/src/context/visit_criteria.h"
#include "storage/src/layout/catalog/catalog_entries.h"
#include "storage/src/layout/model/text.h"
#include "storage/src/layout/roads/checkins.h"

namespace kith {
namespace {

constexpr uint64_t kMostMetadataBytes = uint64_t{128} << 20;

std::string checked_id(std::string_view id) { return std::string(checked_user(id)); }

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
        refuse_input("topic {} is named twice", quote(name));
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
    CheckinInput row = checked_checkin({.point = checkin.point.value_or(Point{}),
                                        .count = checkin.count,
                                        .time = checkin.time,
                                        .venue = checkin.venue.id,
                                        .category = checkin.venue.category,
                                        .local_time = checkin.local_time,
                                        .venue_name = checkin.venue.name,
                                        .at_venue = !checkin.point});
    complete_times(checkin, row);
    std::string user = checked_id(checkin.user);
    complete_from_venue(row);
    check_point(row.point, reader_.manifest.roads.on_globe);
    const Point point{row.point.x + 0.0, row.point.y + 0.0};  // -0 becomes 0, as in a load
    AddCheckin valid{std::move(user), point, row.count, row.time, row.local_time, venue_of(row)};
    check_count(valid);
    return valid;
  }

  Change operator()(RemoveCheckins change) const {
    if (!change.user && !change.from && !change.until) {
      refuse_input("remove_checkins needs user, from or until, so that a slip cannot remove all");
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
        std::string(checked_text(change.value, "a value of metadata", kMaxAttributeBytes))};
    if (valid.value.empty()) return valid;
    metadata_bytes_ += valid.value.size();
    if (metadata_bytes_ > kMostMetadataBytes) {
      refuse_over_limit("a transaction holds at most 128 MiB of metadata: split it");
    }
    if (columns_.empty()) {
      for (auto& name : read_notes(reader_.catalog).attribute_columns) columns_.insert(name);
    }
    if (columns_.insert(valid.column).second && columns_.size() > kMaxAttributes) {
      refuse_over_limit("{} would be one column too many: a database holds at most {}",
                        quote(valid.column), kMaxAttributes);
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

  void complete_times(const AddCheckin& given, CheckinInput& row) {
    const bool has_numbers = row.time || row.local_time;
    if (!has_numbers && !given.timestamp) return;
    if (has_numbers && given.timestamp) {
      refuse_input("give a check-in a timestamp or its times, not both");
    }
    if (!times_) times_ = TimeRules::after(reader_.manifest.history);
    settle_times(row, *times_, zone_of(given), given.timestamp);
    adds_only_clocks_ = adds_only_clocks_ || !row.time;
  }

  static TimeRules::Zone zone_of(const AddCheckin& checkin) try {
    return time_zone_called(checked_text(checkin.offset, "an offset"));
  } catch (const Error& error) {
    throw Error(ErrorKind::BadInput, error.what());
  }

  /// The check-in's views then last until the next call.
  void complete_from_venue(CheckinInput& checkin) {
    const bool on_globe = reader_.manifest.roads.on_globe;
    if (checkin.venue.empty()) {
      if (checkin.at_venue) refuse_input("a check-in needs a point, or a venue that is known");
    } else if (const auto known = venues_.find(checkin.venue)) {
      known->complete(checkin, on_globe);
    } else if (const auto stored = find_venue(reader_.catalog, checkin.venue)) {
      const VenueEntry entry = read_venue(reader_.catalog, *stored);
      venues_.add(checkin.venue, {entry.point, entry.name, entry.category})
          .complete(checkin, on_globe);
    } else if (checkin.at_venue) {
      refuse_input("unknown venue {}: give the check-in its point", quote(checkin.venue));
    } else if (!is_nowhere(on_globe, checkin.point)) {
      venues_.add(checkin.venue, {checkin.point, checkin.venue_name, checkin.category});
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
    refuse_over_limit("the check-ins of {} at one point would count more than {}",
                      quote(checkin.user), UINT32_MAX);
  }

  Reader& reader_;
  /// Made for the first time that needs them, since that reads the zone's file.
  std::optional<TimeRules> times_;
  bool adds_only_clocks_ = false;
  uint64_t metadata_bytes_ = 0;
  std::set<std::string> columns_;
  /// The venues that the transaction's check-ins have named so far.
  VenueTable venues_;
  std::map<std::tuple<std::string, double, double>, uint64_t> counts_;
};

}  // namespace

Transaction validated(const Transaction& transaction, Reader& reader) {
  if (transaction.size() > kMaxChanges) {
    refuse_over_limit("a transaction holds at most {} changes, not {}: split it", kMaxChanges,
                      transaction.size());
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
