#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <tuple>
#include <utility>

#include "engine/src/common/rules.h"
#include "engine/src/ingest/id_speller.h"
#include "engine/src/ingest/refuse.h"
#include "engine/src/ingest/row_checker.h"
#include "engine/src/write/editor.h"
#include "engine/src/write/venue_editor.h"
#include "query/src/context/visit_criteria.h"
#include "storage/src/layout/catalog/catalog_entries.h"
#include "storage/src/layout/model/text.h"
#include "storage/src/layout/visits/history.h"

namespace kith {
namespace {

constexpr uint64_t kMostMetadataBytes = uint64_t{128} << 20;

std::string checked_source(std::string_view source) {
  return std::string(checked_name(source, "a source's name"));
}

std::optional<std::string> checked_if_set(const std::optional<std::string>& text,
                                          std::string_view what) {
  return text ? std::optional(std::string(checked_text(*text, what))) : std::nullopt;
}

void check_period(const std::optional<Timestamp>& from, const std::optional<Timestamp>& until,
                  bool some_have_only_a_clock) try {
  check_bounds(from, until, some_have_only_a_clock);
} catch (const Error& error) {
  throw Error(ErrorKind::BadInput, error.what());
}

class Validator {
 public:
  Validator(Reader& reader, const Transaction& transaction, uint64_t sequence)
      : reader_(reader), rules_(rules_of(reader.manifest)), sequence_(sequence) {
    uint64_t checkins = reader.manifest.roads.checkins + reader.manifest.history.uncounted;
    for (const Change& change : transaction) {
      if (const auto* checkin = std::get_if<AddCheckin>(&change)) checkins += checkin->count;
    }
    may_overflow_ = checkins > UINT32_MAX;
  }

  Change operator()(const SetArc& arc) const {
    const std::vector<std::string>& topics = reader_.manifest.social.topics;
    std::vector<double> influence(topics.size());
    std::vector<bool> named(topics.size());
    for (const auto& [name, probability] : arc.influence) {
      const size_t topic = find_topic(topics, name);
      if (named[topic]) {
        refuse_input("topic {} is named twice", quote(name));
      }
      named[topic] = true;
      influence[topic] = probability;
    }
    check_influence(influence, topics);
    SetArc valid{checked_id(arc.from),
                 checked_id(arc.to),
                 {},
                 arc.keep_highest,
                 arc.symmetric.value_or(rules_.symmetric == true)};
    for (size_t i = 0; i < topics.size(); ++i) {
      if (named[i]) valid.influence.emplace_back(topics[i], influence[i]);
    }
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
    const std::string venue = venue_ids_(row.venue);
    row.venue = venue;
    if (!row.at_venue) row.point = checked_point(row.point);
    complete_from_venue(row);
    AddCheckin valid{std::move(user), row.point,      row.count,
                     row.time,        row.local_time, venue_of(row)};
    if (!row.local_time) valid.timestamp = checkin.timestamp;
    if (may_overflow_) check_count(valid);
    return valid;
  }

  Change operator()(RemoveCheckins change) const {
    if (!change.user && !change.from && !change.until) {
      refuse_input("remove_checkins needs user, from or until, so that a slip cannot remove all");
    }
    check_period(change.from, change.until,
                 adds_only_clocks_ || reader_.manifest.history.times.only_clock > 0);
    if (change.user) change.user = checked_id(*change.user);
    return change;
  }

  Change operator()(const AddKeyword& change) const {
    return AddKeyword{checked_id(change.user), fold(checked_keyword(change.keyword))};
  }

  Change operator()(const RemoveKeyword& change) const {
    return RemoveKeyword{checked_id(change.user), fold(checked_text(change.keyword, "a keyword"))};
  }

  Change operator()(const SetAttribute& change) {
    SetAttribute valid{
        checked_id(change.user), std::string(checked_name(change.column, "a column's name")),
        std::string(checked_text(change.value, "a value of metadata", kMaxAttributeBytes))};
    if (valid.value.empty()) return valid;
    count_metadata(valid.value);
    if (columns_.empty()) {
      for (auto& name : read_notes(reader_.catalog).attribute_columns) columns_.insert(name);
    }
    if (columns_.insert(valid.column).second && columns_.size() > kMaxAttributes) {
      refuse_over_limit(
          "{} would be one column too many: a database holds at most {}, and a compaction drops "
          "the empty ones",
          quote(valid.column), kMaxAttributes);
    }
    return valid;
  }

  Change operator()(const RemoveUser& change) const { return RemoveUser{checked_id(change.user)}; }

  Change operator()(const SetVenue& change) {
    SetVenue valid{venue_ids_(checked_name(change.venue, "a venue's id")), change.point,
                   checked_if_set(change.name, "a venue's name"),
                   checked_if_set(change.category, "a category")};
    if (valid.point) valid.point = checked_point(*valid.point);
    if (valid.point && is_nowhere(reader_.manifest.roads.on_globe, *valid.point))
      valid.point.reset();
    OwnedVenue& known = venue_called(valid.venue);
    if (valid.point) known.point = valid.point;
    if (valid.name) known.name = *valid.name;
    if (valid.category) known.category = *valid.category;
    known.id = valid.venue;
    if (excluded_.drops(known.category)) known = {{"", "", known.category}, std::nullopt};
    return valid;
  }

  Change operator()(const RemoveVenue& change) {
    RemoveVenue valid{venue_ids_(checked_name(change.venue, "a venue's id"))};
    venues_[valid.venue] = {};
    return valid;
  }

  Change operator()(const AddAction& action) {
    if (!times_) times_ = TimeRules::after(reader_.manifest.history);
    const TimedVisit when = checked_action_time(action.when, *times_, action.timestamp);
    adds_clock_action_ = adds_clock_action_ || when.offset == TimedVisit::kOnlyClock;
    return AddAction{
        checked_id(action.user), checked_item(action.item), {when.instant(), when.own_clock()}};
  }

  Change operator()(RemoveActions change) const {
    if (!change.user && !change.item && !change.from && !change.until) {
      refuse_input(
          "remove_actions needs user, item, from or until, so that a slip cannot remove all");
    }
    check_period(change.from, change.until, false);
    const bool has_offset =
        (change.from && change.from->offset) || (change.until && change.until->offset);
    if (has_offset && (adds_clock_action_ || read_action_counts(reader_.catalog).only_clock > 0)) {
      refuse_input(
          "a bound has an offset, but some actions have only a local time: leave the offset out");
    }
    if (change.user) change.user = checked_id(*change.user);
    if (change.item) change.item = checked_item(*change.item);
    return change;
  }

  Change operator()(const SetItem& change) {
    SetItem valid{checked_item(change.item), {}, checked_if_set(change.category, "a category")};
    if (change.text) {
      valid.text = checked_text(*change.text, "an item's text", kMaxTextBytes);
      count_metadata(*valid.text);
    }
    return valid;
  }

  Change operator()(const Advance& change) const {
    return Advance{checked_source(change.source), change.offset};
  }

  Change operator()(const Expect& change) const {
    if (change.sequence == sequence_) return change;
    throw Error(
        ErrorKind::Conflict,
        fmt::format("the database is at sequence {}, and not at {}: read it again, and then decide",
                    sequence_, change.sequence));
  }

 private:
  void count_metadata(std::string_view text) {
    metadata_bytes_ += text.size();
    if (metadata_bytes_ > kMostMetadataBytes) {
      refuse_over_limit(
          "a transaction holds at most 128 MiB of metadata and items' text: split it");
    }
  }

  std::string checked_item(std::string_view id) const {
    return item_ids_(checked_name(id, "an item's id"));
  }
  std::string checked_id(std::string_view id) const { return user_ids_(checked_user(id)); }

  Point checked_point(Point point) const {
    check_point(point, reader_.manifest.roads.on_globe);
    return {point.x + 0.0, point.y + 0.0};  // -0 becomes 0, as in a load
  }

  /// The entry of a venue that is not known is empty.
  OwnedVenue& venue_called(const std::string& id) {
    const auto [known, is_new] = venues_.try_emplace(id);
    if (const auto stored = is_new ? find_venue(reader_.catalog, id) : std::nullopt) {
      known->second = read_owned_venue(reader_.catalog, *stored);
    }
    return known->second;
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
      return;
    }
    OwnedVenue& venue = venue_called(std::string(checkin.venue));
    if (checkin.category.empty()) checkin.category = venue.category;
    // It will be left out, so it needs no point, and gives its venue nothing but the category.
    if (excluded_.drops(checkin.category)) {
      if (venue.category.empty()) venue = {{"", "", std::string(checkin.category)}, std::nullopt};
      return;
    }
    if (!venue.point && checkin.at_venue && (venue.id.empty() || !on_globe)) {
      refuse_input("unknown venue {}: give the check-in its point", quote(checkin.venue));
    }
    if (!venue.point && !is_nowhere(on_globe, checkin.point)) venue.point = checkin.point;
    if (venue.name.empty()) venue.name = checkin.venue_name;
    if (venue.category.empty()) venue.category = checkin.category;
    VenueRow{venue.point, venue.name, venue.category}.complete(checkin, on_globe);
  }

  /// One user's count at one point must fit 32 bits.
  void check_count(const AddCheckin& checkin) {
    uint64_t count = counts_[{checkin.user, checkin.point->x, checkin.point->y}] += checkin.count;
    if (const auto user = find_user(reader_.catalog, checkin.user)) {
      for (const PointVisit& visit : HistoryReader(reader_).all(*user)) {
        if (visit.point == checkin.point) count += visit.count;
      }
    }
    if (count <= UINT32_MAX) return;
    refuse_over_limit("the check-ins of {} at one point would count more than {}",
                      quote(checkin.user), UINT32_MAX);
  }

  Reader& reader_;
  const Rules rules_;
  uint64_t sequence_;
  ExcludedCategories excluded_{reader_.manifest.settings.exclude_categories};
  mutable IdSpeller user_ids_{rules_.ids, [this](const std::string& id) {
                                return find_user(reader_.catalog, id).has_value();
                              }};
  mutable IdSpeller item_ids_{rules_.ids, [this](const std::string& id) {
                                return find_item_or_venue(reader_.catalog, id).has_value();
                              }};
  IdSpeller venue_ids_{rules_.ids, [this](const std::string& id) {
                         return find_venue(reader_.catalog, id).has_value();
                       }};
  /// Made for the first time that needs them, since that reads the zone's file.
  std::optional<TimeRules> times_;
  bool adds_only_clocks_ = false;
  bool adds_clock_action_ = false;
  uint64_t metadata_bytes_ = 0;
  std::set<std::string> columns_;
  /// The venues that the transaction has named so far, as it leaves them.
  std::map<std::string, OwnedVenue, std::less<>> venues_;
  bool may_overflow_ = false;
  std::map<std::tuple<std::string, double, double>, uint64_t> counts_;
};

}  // namespace

size_t find_topic(const std::vector<std::string>& topics, const std::string& name) {
  auto found = std::ranges::find(topics, name);
  if (found == topics.end()) {
    const std::string folded = fold(checked_text(name, "a topic's name"));
    found = std::ranges::find(topics, folded, [](const auto& topic) { return fold(topic); });
  }
  if (found != topics.end()) return static_cast<size_t>(found - topics.begin());
  const std::string guess = topics.empty() ? "this database has none"
                                           : fmt::format("did you mean {}? If it is new",
                                                         quote(nearest_spelling(name, topics)));
  throw Error(ErrorKind::UnknownTopic,
              fmt::format("unknown topic {}: {}, {}alter the database with `add_topic`",
                          quote(name), guess, topics.empty() ? "so " : ""));
}

bool is_skipped(const Transaction& transaction, Reader& reader) {
  return std::ranges::any_of(transaction, [&](const Change& change) {
    const auto* advance = std::get_if<Advance>(&change);
    return advance != nullptr &&
           find_offset(reader.catalog, checked_source(advance->source)) >= advance->offset;
  });
}

Transaction validated(const Transaction& transaction, Reader& reader, uint64_t sequence) {
  if (transaction.size() > kMaxChanges) {
    refuse_over_limit("a transaction holds at most {} changes, not {}: split it", kMaxChanges,
                      transaction.size());
  }
  Validator validator(reader, transaction, sequence);
  Transaction valid;
  valid.reserve(transaction.size());
  try {
    for (const Change& change : transaction) valid.push_back(std::visit(validator, change));
  } catch (const Error& error) {
    // `kith apply --source` ends each transaction with an Advance that its user did not write.
    const size_t changes =
        transaction.size() - (std::holds_alternative<Advance>(transaction.back()) ? 1 : 0);
    if (changes <= 1 || valid.size() == changes) throw;
    throw Error(error.kind(),
                fmt::format("change {} of {}: {}", valid.size() + 1, changes, error.what()));
  }
  return valid;
}

}  // namespace kith
