#include "engine/src/write/append.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "engine/src/common/degrees.h"
#include "engine/src/database/database_state.h"
#include "engine/src/input/input_files.h"
#include "engine/src/load/gather.h"
#include "engine/src/load/mistakes.h"
#include "engine/src/load/options.h"
#include "engine/src/load/places/home.h"
#include "engine/src/load/rows/bad_row_file.h"
#include "engine/src/load/rows/excluded_categories.h"
#include "storage/src/layout/roads/road_map.h"

namespace kith {
namespace {

void require_appendable(const Inputs& inputs, const LoadOptions& options) {
  require_option(
      inputs.roads.paths.empty() && inputs.road_nodes.paths.empty() && !options.snap_limit,
      "roads and the snap limit stay as they were loaded, so an append takes neither");
  require_option(
      !options.learn_influence,
      "an append learns no influence: append first, and then compact with `learn_influence`");
  require_option(!options.overwrite, "give `append` or `overwrite`, not both");
  require_option(!inputs.friends.paths.empty() || !inputs.checkins.paths.empty() ||
                     !inputs.keywords.paths.empty() || !inputs.users.paths.empty(),
                 "an append needs a file of friends, check-ins, keywords or users");
}

/// A load keeps the user of a row that it leaves out, and an empty keyword adds only its user.
Change only_the_user(std::string user) { return AddKeyword{std::move(user), ""}; }

class Appender {
 public:
  Appender(const Database& database, input::InputFiles& files, const LoadOptions& options,
           const TimeRules& times, const Workers& workers)
      : database_(database), files_(files), options_(options), times_(times), workers_(workers) {}

  Transaction run() {
    read_friends();
    read_checkins();
    files_.read_keywords([&](const input::KeywordRow& row) {
      add(AddKeyword{name(row.user), std::string(row.keyword)});
    });
    read_metadata();
    return std::move(changes_);
  }

  Remarks remarks;

 private:
  using Arcs = std::set<std::pair<uint32_t, uint32_t>>;

  void add(Change change) {
    if (changes_.size() == kMaxChanges) {
      throw Error(
          ErrorKind::LimitExceeded,
          fmt::format("an append is one transaction, which holds at most {} rows: split the "
                      "files, or export the database and load it together with them",
                      kMaxChanges));
    }
    changes_.push_back(std::move(change));
  }

  std::string name(std::string_view id) {
    named_.intern(id);
    return std::string(id);
  }

  void read_friends() {
    const std::vector<std::string> topics = files_.topics();
    const Manifest& manifest = DatabaseAccess::state(database_).manifest;
    const bool is_in_doubt = !topics.empty() && !options_.symmetric && !options_.directed &&
                             !manifest.settings.symmetric;
    Arcs arcs;
    files_.read_friends([&](const input::ArcRow& row) {
      SetArc arc{name(row.from), name(row.to), {}, true};
      for (size_t i = 0; i < topics.size(); ++i)
        arc.influence.emplace_back(topics[i], row.influence[i]);
      if (options_.symmetric || is_in_doubt)
        arcs.emplace(named_.intern(row.from), named_.intern(row.to));
      add(std::move(arc));
    });
    if (is_in_doubt) judge_directions(arcs);
    for (size_t i = 0, end = options_.symmetric ? changes_.size() : 0; i < end; ++i) {
      SetArc back = std::get<SetArc>(changes_[i]);
      std::swap(back.from, back.to);
      if (!arcs.contains({named_.intern(back.from), named_.intern(back.to)})) add(std::move(back));
    }
  }

  /// A friendship that the database has already is one of which both directions are known.
  void judge_directions(const Arcs& arcs) const {
    uint64_t friendships = 0;
    uint64_t one_way = 0;
    std::optional<uint32_t> looked_up;
    std::set<std::string, std::less<>> stored;
    for (const auto& [from, to] : arcs) {
      if (arcs.contains({to, from})) {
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
    judge_arcs(friendships, one_way, options_);
  }

  void read_checkins() {
    ExcludedCategories excluded(options_.exclude_categories);
    const size_t first = changes_.size();
    files_.read_checkins(times_, false, [&](const input::CheckinRow& row) {
      if (excluded.drops(row.category, row.count)) return add(only_the_user(name(row.user)));
      AddCheckin checkin{
          name(row.user),
          row.point,
          row.count,
          row.time,
          row.local_time,
          Venue{std::string(row.venue), std::string(row.venue_name), std::string(row.category)}};
      // The reader has judged this instant, which the commit would take for a Unix time.
      if (row.time && !row.local_time) {
        checkin.timestamp = Timestamp(*row.time, 0);
        checkin.time.reset();
      }
      add(std::move(checkin));
    });
    remarks.leave_out(excluded.dropped(), "checkins_excluded", "check-ins of excluded categories");
    for (std::string& warning : excluded.warnings()) remarks.warnings.push_back(std::move(warning));
    if (options_.home_radius || options_.places == Places::Central) {
      keep_home_checkins(std::span(changes_).subspan(first));
    }
  }

  /// As in a load, a home is chosen among the check-ins that are on the map. The commit cannot
  /// reuse the spots found here: a compaction may come first, and a spot names one generation's
  /// nodes.
  void keep_home_checkins(std::span<Change> changes) {
    Network network;
    std::vector<std::map<PlaceId, uint32_t>> counts(named_.size());
    std::map<std::pair<double, double>, std::optional<PlaceId>> places;
    DatabaseAccess::state(database_).read([&](Reader& reader) {
      network.roads.on_globe = reader.manifest.roads.on_globe;
      MapReader map(reader);
      for (const Change& change : changes) {
        const auto* checkin = std::get_if<AddCheckin>(&change);
        if (checkin == nullptr) continue;
        const auto [entry, is_new] = places.try_emplace({checkin->point->x, checkin->point->y});
        if (is_new && !is_nowhere(network.roads.on_globe, *checkin->point) &&
            map.snap(*checkin->point)) {
          entry->second = static_cast<PlaceId>(network.places.size());
          network.places.push_back({*checkin->point});
        }
        if (entry->second) counts[named_.intern(checkin->user)][*entry->second] += checkin->count;
      }
    });
    for (const auto& own : counts) {
      for (const auto& [place, count] : own) network.visits.items.push_back({place, count});
      network.visits.close_list();
    }
    const double radius = options_.places == Places::Central ? 0 : *options_.home_radius;
    remarks.leave_out(keep_near_home(network, radius, workers_), "checkins_away_from_home",
                      "check-ins away from their user's most central one in these files");
    for (Change& change : changes) {
      const auto* checkin = std::get_if<AddCheckin>(&change);
      if (checkin == nullptr || !places.at({checkin->point->x, checkin->point->y})) continue;
      const auto is_it = [&](const Visit& visit) {
        return network.places[number(visit.place)].point == checkin->point;
      };
      if (std::ranges::none_of(network.visits[named_.intern(checkin->user)], is_it)) {
        change = only_the_user(checkin->user);
      }
    }
  }

  void read_metadata() {
    const std::vector<std::string> columns = files_.attributes();
    uint64_t unknown = 0;
    files_.read_users([&](const input::UserRow& row) {
      if (!named_.find(row.user) && !database_.has_user(row.user)) {
        ++unknown;
        return;
      }
      for (size_t i = 0; i < columns.size(); ++i) {
        if (row.values[i].empty()) continue;
        add(SetAttribute{std::string(row.user), columns[i], std::string(row.values[i])});
      }
    });
    remarks.leave_out(unknown, "metadata_of_unknown_users",
                      "ids with metadata that neither the database nor the other files name");
  }

  const Database& database_;
  input::InputFiles& files_;
  const LoadOptions& options_;
  TimeRules times_;
  const Workers& workers_;
  Interner named_;
  Transaction changes_;
};

}  // namespace

Transaction read_as_transaction(const Database& database, Inputs inputs, const LoadOptions& given,
                                LoadReport& report) {
  DatabaseAccess::State& state = DatabaseAccess::state(database);
  require_appendable(inputs, given);
  LoadOptions options = with_bad_rows_file(checked_options(given), state.generation.directory());
  const Info info = database.info();
  const TimeRules times{input::time_zone_called(inputs.time_zone.value_or(info.time_zone)),
                        inputs.clock ? inputs.clock : info.clock,
                        state.manifest.history.times.has_offsets};
  require_option(!inputs.plane_unit || inputs.plane_unit == info.plane_unit,
                 "the plane's unit stays as it was loaded, so an append takes no other");
  inputs.plane_unit = info.plane_unit;
  if (!info.on_globe) measure_on_plane(inputs, options);
  const Workers workers(options.threads, options.stop, options.progress);
  BadRowFile bad_rows(options.bad_rows_file, state.files());
  bad_rows.protect(inputs);
  input::InputFiles files(inputs, workers, [&](const input::BadRow& row) { bad_rows.add(row); });
  if (!inputs.checkins.paths.empty() && files.on_globe(info.on_globe) != info.on_globe) {
    throw Error(ErrorKind::BadInput,
                info.on_globe ? "the database is on the globe, but these check-ins seem planar: "
                                "name their columns lat and lon, or give `coordinates`"
                              : "the database is planar, but these check-ins seem to be on the "
                                "globe: name their columns x and y, or give `coordinates`");
  }
  Appender appender(database, files, options, times, workers);
  Transaction changes = appender.run();
  report.files = files.reports();
  report.bad_rows_file = bad_rows.finish();
  report.left_out = std::move(appender.remarks.left_out);
  report.warnings = files.warnings();
  for (std::string& warning : appender.remarks.warnings)
    report.warnings.push_back(std::move(warning));
  return changes;
}

}  // namespace kith
