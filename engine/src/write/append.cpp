#include "engine/src/write/append.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "engine/src/database/database_state.h"
#include "engine/src/ingest/refuse.h"
#include "engine/src/load/mistakes.h"
#include "engine/src/load/options.h"
#include "engine/src/load/places/places.h"
#include "storage/src/layout/roads/road_map.h"

namespace kith {

Append::Append(Writer& writer, LoadOptions options)
    : writer_(writer),
      database_(writer.open_database()),
      info_(database_.info()),
      options_(checked_options(std::move(options))),
      workers_(options_.threads, options_.stop, options_.progress),
      excluded_(options_.exclude_categories) {
  require_option(!options_.snap_limit,
                 "the snap limit stays as it was loaded, so an append takes no `snap_limit`");
  require_option(
      !options_.learn_influence,
      "an append learns no influence: append first, and then compact with `learn_influence`");
  require_option(!options_.overwrite, "give `append` or `overwrite`, not both");
  DatabaseAccess::State& state = DatabaseAccess::state(database_);
  options_ = with_bad_rows_file(options_, state.generation.directory());
  options_.file_system = &state.files();
  on_globe = info_.on_globe;
  if (!on_globe) to_plane_unit("`home_radius`", options_.home_radius, info_.plane_unit);
  times = TimeRules::after(state.manifest.history);
  directions_in_doubt_ =
      !options_.symmetric && !options_.directed && !state.manifest.settings.symmetric;
}

void Append::add(Change change) {
  if (changes_.size() == kMaxChanges) {
    refuse_over_limit(
        "an append is one transaction, which holds at most {} rows: split the files, or export the "
        "database and load it together with them",
        kMaxChanges);
  }
  changes_.push_back(std::move(change));
}

std::string Append::name(std::string_view id) {
  named_.intern(id);
  return std::string(id);
}

void Append::add_arc(const ArcRow& arc) {
  SetArc change{name(arc.from), name(arc.to), {}, true};
  for (size_t i = 0; i < topics_.size(); ++i)
    change.influence.emplace_back(topics_[i], arc.influence[i]);
  if (options_.symmetric || (directions_in_doubt_ && !topics_.empty()))
    arcs_.emplace(named_.intern(arc.from), named_.intern(arc.to));
  add(std::move(change));
}

void Append::add_checkin(const CheckinRow& checkin) {
  // A load keeps the user of a row that it leaves out.
  if (excluded_.drops(checkin.category, checkin.count)) return add_keyword(checkin.user, "");
  AddCheckin change{name(checkin.user), checkin.point,      checkin.count,
                    checkin.time,       checkin.local_time, venue_of(checkin)};
  // The source has judged this instant, which the commit would take for a Unix time.
  if (checkin.time && !checkin.local_time) {
    change.timestamp = Timestamp(*checkin.time, 0);
    change.time.reset();
  }
  add(std::move(change));
}

void Append::add_keyword(std::string_view user, std::string_view keyword) {
  add(AddKeyword{name(user), std::string(keyword)});
}

void Append::add_attributes(std::string_view user, std::span<const std::string_view> values) {
  if (!named_.find(user) && !database_.has_user(user)) {
    ++unknown_users_;
    return;
  }
  for (size_t i = 0; i < columns_.size(); ++i) {
    if (!values[i].empty())
      add(SetAttribute{std::string(user), columns_[i], std::string(values[i])});
  }
}

void Append::set_roads(RoadNetwork /*roads*/) {
  throw Error(ErrorKind::InvalidArgument,
              "the roads stay as they were loaded, so an append takes no `roads`");
}

/// A friendship that the database has already is one of which both directions are known.
void Append::judge_directions() const {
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
  judge_arcs(friendships, one_way, options_);
}

void Append::add_opposite_arcs() {
  for (size_t i = 0, end = changes_.size(); i < end; ++i) {
    const auto* arc = std::get_if<SetArc>(&changes_[i]);
    if (arc == nullptr || arcs_.contains({named_.intern(arc->to), named_.intern(arc->from)}))
      continue;
    add(SetArc{arc->to, arc->from, arc->influence, true});
  }
}

/// As in a load, a home is chosen among the check-ins that are on the map. The commit cannot
/// reuse the spots found here: a compaction may come first, and a spot names one generation's
/// nodes.
uint64_t Append::keep_home_checkins(double radius) {
  Network network{.roads = {.on_globe = on_globe}};
  std::vector<std::map<PlaceId, uint32_t>> counts(named_.size());
  std::map<std::pair<double, double>, std::optional<PlaceId>> places;
  DatabaseAccess::state(database_).read([&](Reader& reader) {
    MapReader map(reader);
    for (const Change& change : changes_) {
      const auto* checkin = std::get_if<AddCheckin>(&change);
      if (checkin == nullptr) continue;
      const auto [entry, is_new] = places.try_emplace({checkin->point->x, checkin->point->y});
      if (is_new && !is_nowhere(on_globe, *checkin->point) && map.snap(*checkin->point)) {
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
  const uint64_t left_out = keep_near_home(network, radius, workers_);
  for (Change& change : changes_) {
    const auto* checkin = std::get_if<AddCheckin>(&change);
    if (checkin == nullptr || !places.at({checkin->point->x, checkin->point->y})) continue;
    const auto is_it = [&](const Visit& visit) {
      return network.places[number(visit.place)].point == checkin->point;
    };
    if (std::ranges::none_of(network.visits[named_.intern(checkin->user)], is_it)) {
      change = AddKeyword{checkin->user, ""};
    }
  }
  return left_out;
}

LoadReport Append::finish(LoadReport report) {
  if (directions_in_doubt_) judge_directions();
  if (options_.symmetric) add_opposite_arcs();
  excluded_.add_to(report);
  if (const std::optional<double> radius = home_radius_of(options_)) {
    report.leave_out(keep_home_checkins(*radius), "checkins_away_from_home",
                     "check-ins away from their user's most central one in these files");
  }
  report.leave_out(unknown_users_, "metadata_of_unknown_users",
                   "ids with metadata that neither the database nor the other files name");
  arcs_.clear();
  Commit commit = writer_.commit(changes_);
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
  report.seconds = since_start_.seconds();
  return report;
}

}  // namespace kith
