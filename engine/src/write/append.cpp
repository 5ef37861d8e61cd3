#include "engine/src/write/append.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

#include "engine/src/common/rules.h"
#include "engine/src/ingest/refuse.h"
#include "engine/src/load/mistakes.h"
#include "engine/src/load/options.h"
#include "engine/src/write/reload.h"
#include "engine/src/write/venue_editor.h"
#include "engine/src/write/writer_state.h"

namespace kith {
namespace {

/// A change takes about this much memory until it is in a layer, beside three copies of its texts.
constexpr uint64_t kBytesPerChange = 1500;
/// And it takes about as long as loading this many rows.
constexpr uint64_t kRowsLoadedPerChange = 10;

LoadOptions options_for(const Database& database, LoadOptions options) {
  const DatabaseAccess::State& state = DatabaseAccess::state(database);
  options = with_bad_rows_file(checked_options(std::move(options)), state.generation.directory());
  options.file_system = &state.files();
  require_option(
      !options.learn_influence && !options.rules.topic_count,
      "an append learns no influence: append first, and then compact with `learn_influence`");
  require_option(!options.overwrite, "give `append` or `overwrite`, not both");

  const Rules stored = rules_of(state.manifest);
  Rules given = rules_in(options);
  if (!state.manifest.roads.on_globe) {
    to_plane_unit("`snap_limit`", given.snap_limit, stored.plane_unit);
    to_plane_unit("`home_radius`", given.home_radius, stored.plane_unit);
  }
  const std::vector<std::string>& excluded = state.manifest.settings.exclude_categories;
  const auto is_excluded = [&](const std::string& name) {
    return ExcludedCategories(excluded).drops(name);
  };
  given = laid_over(std::move(given), stored);
  require_option(snap_limit_of(given, true) == snap_limit_of(stored, true) &&
                     home_radius_of(given) == home_radius_of(stored) &&
                     std::ranges::all_of(options.exclude_categories, is_excluded),
                 "an append follows the database's own `snap_limit`, `home_radius`, `places` and "
                 "`exclude_categories`: "
                 "alter the database to change them");
  return options;
}

/// Turns rows into changes.
class ChangeList final : public RowSink {
 public:
  ChangeList(const Database& database, std::vector<std::string> topics,
             std::optional<bool> symmetric)
      : database_(database), topics_(std::move(topics)), symmetric_(symmetric) {}

  void set_topics(std::span<const std::string> /*topics*/) override {}
  void set_roads(RoadNetwork /*roads*/) override {}

  void add_arc(const ArcRow& arc) override {
    SetArc change{name(arc.from), name(arc.to), {}, true, symmetric_};
    // A topic at 0 raises nothing, and if it is a learnt one, a compaction may have renamed it.
    for (size_t i = 0; i < topics_.size(); ++i) {
      if (arc.influence[i] > 0) change.influence.emplace_back(topics_[i], arc.influence[i]);
    }
    if (!symmetric_ && !topics_.empty())
      arcs_.emplace(named_.intern(arc.from), named_.intern(arc.to));
    changes.emplace_back(std::move(change));
  }

  void add_checkin(const CheckinRow& checkin) override {
    AddCheckin change{name(checkin.user), checkin.point,      checkin.count,
                      checkin.time,       checkin.local_time, venue_of(checkin)};
    // A commit takes an instant with no clock for a Unix time, unless it is a timestamp with Z.
    if (checkin.time && !checkin.local_time && !times.has_unix_times) {
      change.timestamp = Timestamp(*checkin.time, 0);
      change.time.reset();
    }
    changes.emplace_back(std::move(change));
  }

  void add_action(std::string_view user, const ActionEntry& action) override {
    changes.emplace_back(AddAction{
        name(user), std::string(action.item), {action.when.instant(), action.when.own_clock()}});
  }

  void add_item(std::string_view id, const Description& description) override {
    SetItem change{std::string(id)};
    if (!description.text.empty()) change.text = description.text;
    if (!description.category.empty()) change.category = description.category;
    changes.emplace_back(std::move(change));
  }

  void add_keyword(std::string_view user, std::string_view keyword) override {
    changes.emplace_back(AddKeyword{name(user), std::string(keyword)});
  }

  void set_columns(std::span<const std::string> columns) override {
    columns_.assign(columns.begin(), columns.end());
  }

  void add_attributes(std::string_view user, std::span<const std::string_view> values) override {
    if (!named_.find(user) && !database_.has_user(user)) {
      ++unknown_users;
      return;
    }
    for (size_t i = 0; i < columns_.size(); ++i) {
      if (!values[i].empty())
        changes.emplace_back(SetAttribute{std::string(user), columns_[i], std::string(values[i])});
    }
  }

  /// A friendship that the database has already is one of which both directions are known.
  void judge_directions() const {
    uint64_t friendships = 0;
    uint64_t one_way = 0;
    std::optional<uint32_t> looked_up;
    std::set<std::string, std::less<>> stored;
    for (const auto& [from, to] : arcs_) {
      if (arcs_.contains({to, from})) {
        if (from < to) ++friendships;
        continue;
      }
      if (std::exchange(looked_up, from) != from) {
        stored.clear();
        if (database_.has_user(named_[from])) {
          for (Friend& known : database_.friends(named_[from])) stored.insert(std::move(known.id));
        }
      }
      ++friendships;
      if (!stored.contains(named_[to])) ++one_way;
    }
    judge_arcs(friendships, one_way, symmetric_);
  }

  Transaction changes;
  uint64_t unknown_users = 0;

 private:
  /// Notes that the rows name this user, and returns their id.
  std::string name(std::string_view id) {
    named_.intern(id);
    return std::string(id);
  }

  const Database& database_;
  std::vector<std::string> topics_;
  std::optional<bool> symmetric_;
  std::vector<std::string> columns_;
  Interner named_;
  /// By the numbers in `named_`. They are kept only where nothing says what a missing arc means.
  std::set<std::pair<uint32_t, uint32_t>> arcs_;
};

}  // namespace

Append::Append(Writer& writer, LoadOptions options)
    : writer_(writer),
      database_(writer.open_database()),
      info_(database_.info()),
      options_(options_for(database_, std::move(options))),
      workers_(options_.threads, options_.stop, options_.progress),
      excluded_(DatabaseAccess::state(database_).manifest.settings.exclude_categories),
      influence_(info_.topics.size()),
      rows_(DatabaseAccess::state(database_).generation.directory(), *options_.file_system) {
  on_globe = info_.on_globe;
  has_stored_venues = info_.venues > 0;
  learns_keywords = info_.rules.learnt_keywords == true;
  times = TimeRules::after(DatabaseAccess::state(database_).manifest.history);
}

void Append::set_topics(std::span<const std::string> topics) {
  topics_.clear();
  for (const std::string& topic : topics) topics_.push_back(find_topic(info_.topics, topic));
}

bool Append::has_venue(const std::string& id) const {
  return DatabaseAccess::state(database_).read(
      [&](Reader& reader) { return find_venue(reader.catalog, id).has_value(); });
}

void Append::add_arc(const ArcRow& arc) {
  for (size_t i = 0; i < topics_.size(); ++i) influence_[topics_[i]] = arc.influence[i];
  rows_.add_arc({user_ids_(arc.from), user_ids_(arc.to), influence_});
}

void Append::add_checkin(const CheckinRow& checkin) {
  const std::string user = user_ids_(checkin.user);
  const std::string venue = venue_ids_(checkin.venue);
  if (!venue.empty() && !is_nowhere(on_globe, checkin.point)) seen_.add(venue, {checkin.point});
  CheckinRow spelt = checkin;
  spelt.user = user;
  spelt.venue = venue;
  rows_.add_checkin(spelt);
}

bool Append::has_item(std::string_view id) const {
  return DatabaseAccess::state(database_).read(
      [&](Reader& reader) { return find_item_or_venue(reader.catalog, id).has_value(); });
}

void Append::add_action(std::string_view user, const ActionEntry& action) {
  rows_.add_action(user_ids_(user), {item_ids_(action.item), action.when});
}

void Append::add_item(std::string_view id, const Description& description) {
  rows_.add_item(item_ids_(id), description);
}

void Append::add_keyword(std::string_view user, std::string_view keyword) {
  rows_.add_keyword(user_ids_(user), keyword);
}

void Append::add_attributes(std::string_view user, std::span<const std::string_view> values) {
  rows_.add_attributes(user_ids_(user), values);
}

void Append::set_roads(RoadNetwork /*roads*/) {
  throw Error(ErrorKind::InvalidArgument,
              "an append takes no `roads`: alter the database to give it new ones");
}

std::optional<Point> Append::point_of_venue(std::string_view given) {
  if (const auto listed = venues.point_of(given)) return listed;
  const std::string id = venue_ids_(given);
  const OwnedVenue stored = DatabaseAccess::state(database_).read([&](Reader& reader) {
    return read_owned_venue(reader.catalog, find_venue(reader.catalog, id).value_or(VenueId{}));
  });
  const std::optional<Point> point = stored.point ? stored.point : seen_.point_of(id);
  const bool is_known = !stored.id.empty() || venues.find(given);
  return !point && is_known && (on_globe || excluded_.drops(stored.category)) ? Point{} : point;
}

std::optional<uint64_t> Append::room_for_changes() const {
  const uint64_t stored = info_.users + 2 * info_.friendships + info_.checkins +
                          info_.uncounted_checkins + info_.actions + info_.items;
  // What fits into a few logs is never worth a new generation.
  const uint64_t worth_it =
      std::max(stored / kRowsLoadedPerChange, WriterAccess::options(writer_).log_bytes / 32);
  const uint64_t bytes = options_.memory / 2;
  const uint64_t fitting = (bytes - std::min(bytes, 3 * rows_.bytes())) / kBytesPerChange;
  const uint64_t most = std::min({worth_it, fitting, uint64_t{kMaxChanges}});
  return rows_.rows() <= most ? std::optional(most - rows_.rows()) : std::nullopt;
}

std::optional<Transaction> Append::venue_changes(uint64_t most) const {
  return DatabaseAccess::state(database_).read([&](Reader& reader) -> std::optional<Transaction> {
    Transaction changes;
    for (uint32_t label = 1; label < venues.labels(); ++label) {
      const VenueTable::Label row = venues.label(label);
      if (!row.is_listed || row.own != label) continue;
      const std::optional<VenueNumbers> numbers = find_venue_numbers(reader.catalog, row.id);
      const VenueEntry stored =
          read_venue(reader.catalog, numbers ? numbers->all.front() : VenueId{});
      SetVenue change{std::string(row.id), row.point};
      if (!row.name.empty()) change.name = row.name;
      if (!row.category.empty()) change.category = row.category;
      const bool says_nothing_new = numbers && numbers->is_listed && numbers->all.size() == 1 &&
                                    (!row.point || row.point == stored.point) &&
                                    (!change.name || row.name == stored.name) &&
                                    (!change.category || row.category == stored.category);
      if (says_nothing_new) continue;
      if (changes.size() == most) return std::nullopt;
      changes.emplace_back(std::move(change));
    }
    return changes;
  });
}

LoadReport Append::commit(Transaction changes, LoadReport report) {
  ChangeList list(database_, topics_.empty() ? std::vector<std::string>() : info_.topics,
                  laid_over(rules_in(options_), info_.rules).symmetric);
  list.changes = std::move(changes);
  list.times.has_unix_times = times.has_unix_times && !times.has_offsets;
  rows_.play(list);
  list.judge_directions();
  report.leave_out(list.unknown_users, "metadata_of_unknown_users",
                   "ids with metadata that neither the database nor the other files name");

  Commit commit = writer_.commit(list.changes);
  for (std::string& warning : commit.warnings) report.warnings.push_back(std::move(warning));
  // The rows are kept now, so an error would only make the caller add them twice.
  try {
    report.database = database_.latest().info();
  } catch (const Error& error) {
    report.database = info_;
    report.warnings.push_back(fmt::format(
        "The rows are committed, but the counts here are those from before: {}", error.what()));
  }
  report.database.sequence = commit.sequence;
  return report;
}

LoadReport Append::reload(LoadReport report) {
  Reload changes{.play_rows = [&](RowSink& load) { rows_.play(load); },
                 .topics = info_.topics,
                 .venues = &venues,
                 .symmetric = topics_.empty() ? false : rules_in(options_).symmetric,
                 .has_unix_times = times.has_unix_times};
  const bool is_capped = options_.memory != LoadOptions().memory;
  return WriterAccess::reload(
      writer_, std::move(changes),
      {.threads = options_.threads, .stop = options_.stop, .progress = options_.progress},
      is_capped ? options_.memory : 0, std::move(report));
}

LoadReport Append::finish(LoadReport report) {
  std::exchange(seen_, {});
  const std::optional<uint64_t> room = room_for_changes();
  std::optional<Transaction> changes = room ? venue_changes(*room) : std::nullopt;
  report = changes ? commit(std::move(*changes), std::move(report)) : reload(std::move(report));
  report.seconds = since_start_.seconds();
  return report;
}

}  // namespace kith
