#include "engine/src/watch/follower.h"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <utility>

#include "engine/src/database/database_state.h"
#include "kith/messages.h"
#include "query/src/context/criteria.h"
#include "query/src/visits/public_venues.h"

namespace kith::watch {
namespace {

using Ids = std::vector<std::string>;

/// Those of `these` who are not among `others`, in order of id.
Ids not_among(Ids these, Ids others) {
  std::ranges::sort(these);
  std::ranges::sort(others);
  Ids rest;
  std::ranges::set_difference(these, others, std::back_inserter(rest));
  return rest;
}

std::optional<WatchEvent> tell_members(Standing& standing, uint64_t sequence, Answer answer) {
  Told& told = standing.told;
  MembersEvent event{.id = standing.id,
                     .sequence = sequence,
                     .members = answer.members,
                     .joined = not_among(answer.members, told.members),
                     .left = not_among(told.members, answer.members),
                     .proven = answer.proven && answer.undecided.empty(),
                     .k = answer.k};
  const bool is_first = !std::exchange(told.has_event, true);
  if (is_first) event.warnings = std::move(answer.warnings);
  told.k = static_cast<uint32_t>(answer.k.value_or(std::max(standing.query.k, 2)));
  told.members = std::move(answer.members);
  if (is_first || standing.has_failed || !event.joined.empty() || !event.left.empty()) return event;
  return std::nullopt;
}

std::optional<WatchEvent> tell_groups(Standing& standing, uint64_t sequence, Groups groups) {
  Told& told = standing.told;
  const bool is_first = !std::exchange(told.has_event, true);
  told.set_groups(groups.as_earlier());
  const auto is_same = [](const Groups::Group& one) { return one.change == GroupChange::Same; };
  const bool differs = !groups.gone.value().empty() || !std::ranges::all_of(groups.groups, is_same);
  if (!is_first) groups.warnings.clear();
  if (!is_first && !standing.has_failed && !differs) return std::nullopt;
  return GroupsEvent{standing.id, sequence, std::move(groups)};
}

Answer answer_without(const std::string& user) {
  return {.proven = true,
          .warnings = {fmt::format("there is no user {}, so there are no members until there is",
                                   quote(user))}};
}

std::optional<std::pair<std::string, std::string>> description_in(const Database& database,
                                                                  std::string_view item) {
  const std::optional<ItemEntry> entry = DatabaseAccess::state(database).read(
      [&](Reader& reader) { return find_asked_item(reader, item); });
  return entry ? std::optional(std::pair(entry->text, entry->category)) : std::nullopt;
}

/// None unless it is a public venue.
std::optional<std::pair<double, double>> point_in(const Database& database,
                                                  std::string_view venue) {
  try {
    const Point point = venue_point(database, venue);
    return std::pair(point.x, point.y);
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::InvalidArgument) throw;
    return std::nullopt;
  }
}

/// No search for groups is quick, since each goes over all users.
size_t first_lane(const Question& question) { return question.groups ? 1 : 0; }

}  // namespace

size_t Allowances::lane_for(uint64_t steps, double seconds, size_t used) const {
  for (size_t lane = 0; lane < used; ++lane) {
    if (steps < of(lane).steps && seconds < of(lane).seconds.value_or(kInfinity)) return lane;
  }
  return used;
}

Follower::Follower(Database snapshot, Doorbell& bell, Allowances allowances)
    : snapshot_(std::move(snapshot)), bell_(bell), allowances_(std::move(allowances)) {
  start_afresh();
}

void Follower::add(std::shared_ptr<Standing> standing) {
  standing->doubts = Doubts::all();
  standing->lane = first_lane(*standing);
  enqueue(*standing, std::nullopt);
  const uint64_t serial = standing->serial;
  if (!standing->query.item.empty() || !standing->near_venue.empty()) {
    referring_.emplace(serial, standing.get());
  }
  standing_.emplace(serial, std::move(standing));
  reported_.reset();
}

void Follower::remove(Standing& standing) {
  if (standing.is_pending) {
    std::erase(due_, &standing);
    std::erase(to_search_, &standing);
    for (Lane& lane : lanes_) lane.remove(standing);
  }
  dependencies_.set_members(standing, {});
  dependencies_.set_reach(standing, {});
  referring_.erase(standing.serial);
  standing_.erase(uint64_t{standing.serial});
}

void Follower::enqueue(Standing& standing, std::optional<uint64_t> told_up_to) {
  if (std::exchange(standing.is_pending, true)) return;
  standing.told_up_to = told_up_to;
  due_.push_back(&standing);
}

/// A new generation numbers its users anew, and may have other rules or be another load altogether.
void Follower::start_afresh() {
  const storage::Generation& generation = DatabaseAccess::state(snapshot_).generation;
  bell_.listen_to(generation.directory(), generation.folder());
  for (Lane& lane : lanes_) lane.stop_searches();
  due_.clear();
  to_search_.clear();
  dependencies_ = {};
  for (const auto& [serial, standing] : standing_) {
    standing->members = {};
    standing->reach = {};
    standing->doubts = Doubts::all();
    standing->is_pending = false;
  }
  // Those that have waited go first, or frequent compactions could starve them.
  for (Lane& lane : lanes_) {
    for (Standing* standing : std::exchange(lane.waiting, {})) enqueue(*standing, std::nullopt);
  }
  for (const auto& [serial, standing] : standing_) enqueue(*standing, std::nullopt);
  reported_.reset();
}

void Follower::doubt(Standing& standing) {
  standing.doubts = Doubts::all();
  enqueue(standing, snapshot_.sequence());
}

void Follower::doubt_references(const Database& newest) {
  // Many queries may name one item or venue.
  std::map<std::string_view, bool> items;
  std::map<std::string_view, bool> venues;
  const auto differs = [&](auto& known, std::string_view id, auto look_up) {
    if (id.empty()) return false;
    const auto [entry, is_new] = known.try_emplace(id);
    if (is_new) entry->second = look_up(snapshot_, id) != look_up(newest, id);
    return entry->second;
  };
  for (const auto& [serial, one] : referring_) {
    if (differs(items, one->query.item, description_in) ||
        differs(venues, one->near_venue, point_in)) {
      doubt(*one);
    }
  }
}

bool Follower::move_to(const Database& newest) {
  DatabaseAccess::State& before = DatabaseAccess::state(snapshot_);
  DatabaseAccess::State& after = DatabaseAccess::state(newest);
  if (&before == &after) return false;
  if (before.base != after.base) {
    snapshot_ = newest;
    start_afresh();
    return true;
  }
  if (newest.sequence() != snapshot_.sequence()) {
    const Differences differences = differences_between(before, after);
    after.read([&](Reader& reader) {
      dependencies_.raise_doubts(differences, reader,
                                 [&](Standing& one) { enqueue(one, snapshot_.sequence()); });
    });
    if (differences.categories) {
      for (const auto& [serial, one] : standing_) {
        if (one->uses_categories()) doubt(*one);
      }
    }
    doubt_references(newest);
    // A doubt about the members is the likeliest to end in an event.
    std::ranges::sort(due_, {}, [](const Standing* one) {
      return std::pair(!one->doubts.membership && one->doubts.moved.empty(), one->serial);
    });
  }
  snapshot_ = newest;
  return true;
}

std::optional<WatchEvent> Follower::work(const std::stop_token& stop) {
  while (!stop.stop_requested()) {
    for (size_t number = 1; number < kLanes; ++number) {
      if (std::optional<WatchEvent> event = tend_lane(number)) return event;
    }
    const bool may_search = due_.empty();
    std::deque<Standing*>& queue = may_search ? to_search_ : due_;
    if (queue.empty()) return progress();
    Standing& standing = *queue.front();
    queue.pop_front();
    if (standing.is_removed) continue;
    if (std::optional<WatchEvent> event = examine_here(standing, may_search)) return event;
  }
  return std::nullopt;
}

std::optional<WatchEvent> Follower::examine_here(Standing& standing, bool may_search) {
  Allowance allowance = allowances_.quick;
  allowance.may_search = may_search;
  Examination examination = examine(snapshot_, standing, standing.told, standing.doubts, allowance);
  if (!may_search && standing.lane == 0 && std::holds_alternative<Undecided>(examination.outcome)) {
    to_search_.push_back(&standing);
    return std::nullopt;
  }
  return conclude(standing, snapshot_.sequence(), 0, std::exchange(standing.doubts, {}),
                  std::move(examination));
}

std::optional<WatchEvent> Follower::tend_lane(size_t number) {
  Lane& own = lane(number);
  // Each result is taken, since one ring of the bell may stand for several.
  std::optional<WatchEvent> event;
  while (!event) {
    std::optional<Lane::Result> result = own.take_result();
    if (!result) break;
    event = conclude(result->standing, result->sequence, number, Doubts::all(),
                     std::move(result->examination));
  }
  while (own.running() < allowances_.at_once.at(number - 1) && !own.waiting.empty()) {
    Standing& standing = *own.waiting.front();
    own.waiting.pop_front();
    // The commits that come during the search raise their doubts by the indexes as they are now.
    index_members(standing);
    const auto k = static_cast<uint32_t>(std::max(standing.query.k, 2));
    dependencies_.set_reach(standing, find_reach(snapshot_, standing, k), k);
    standing.doubts = {};
    own.start(standing, snapshot_, allowances_.of(number), bell_);
  }
  return event;
}

/// `doubts` are those that were examined, as of `sequence`. A query that comes from a lane may have
/// new ones by now.
std::optional<WatchEvent> Follower::conclude(Standing& standing, uint64_t sequence, size_t from,
                                             const Doubts& doubts, Examination examination) {
  auto& outcome = examination.outcome;
  searches_ += examination.has_searched ? 1 : 0;
  if (std::holds_alternative<Undecided>(outcome)) {
    standing.lane = std::max(standing.lane, from + 1);
    lane(standing.lane).waiting.push_back(&standing);
    return std::nullopt;
  }
  std::optional<WatchEvent> event;
  standing.missing.clear();
  if (auto* answer = std::get_if<Answer>(&outcome)) {
    const double seconds = 1e-6 * static_cast<double>(answer->stats.micros);
    standing.lane =
        answer->proven ? allowances_.lane_for(answer->stats.steps, seconds, from) : from;
    event = tell_members(standing, sequence, std::move(*answer));
  } else if (auto* groups = std::get_if<Groups>(&outcome)) {
    standing.lane =
        std::max(first_lane(standing), allowances_.lane_for(0, examination.seconds, from));
    event = tell_groups(standing, sequence, std::move(*groups));
  } else if (const auto* missing = std::get_if<Missing>(&outcome)) {
    standing.missing = missing->id;
    event = tell_members(standing, sequence, answer_without(missing->id));
  } else if (const auto* error = std::get_if<Error>(&outcome); error && !standing.has_failed) {
    event = ErrorEvent{standing.id, sequence, *error};
  } else if (error == nullptr && (standing.has_failed || !standing.told.has_event)) {
    Answer same{.members = standing.told.members, .proven = !examination.has_searched};
    if (standing.query.k == kHighestK) same.k = static_cast<int>(standing.told.k);
    event = tell_members(standing, sequence, std::move(same));
  }
  standing.has_failed = std::holds_alternative<Error>(outcome);

  const bool is_stale = sequence != snapshot_.sequence();
  if (doubts.membership || examination.has_searched || event) index_members(standing);
  if (standing.has_failed || !standing.missing.empty()) {
    dependencies_.set_reach(standing, {kNoReach});
    if (is_stale) standing.doubts = Doubts::all();
  } else if (standing.is_full(standing.told)) {
    dependencies_.set_reach(standing, {});
  } else if (from == 0 && examination.has_searched) {
    const uint32_t k = standing.told.k;
    dependencies_.set_reach(standing, find_reach(snapshot_, standing, k), k);
  }
  // Those who joined were not indexed while the search ran.
  if (is_stale && event) standing.doubts.membership = true;
  standing.is_pending = false;
  if (standing.doubts.any()) enqueue(standing, sequence);
  return standing.is_removed ? std::nullopt : std::move(event);
}

void Follower::index_members(Standing& standing) {
  try {
    dependencies_.set_members(standing, DatabaseAccess::state(snapshot_).read([&](Reader& reader) {
      std::vector<UserId> users = known_users(reader, standing.told.members);
      // The user's id may be removed, and come back under another number.
      return users.empty() ? known_users(reader, {&standing.query.user, 1}) : users;
    }));
  } catch (const Error&) {
    // The next examination reads the same ids, and reports the error.
    if (!standing.has_failed) standing.doubts = Doubts::all();
  }
}

std::optional<ProgressEvent> Follower::progress() {
  // An empty value is the least: nothing can be said while a query has had no answer.
  std::optional<uint64_t> told = snapshot_.sequence();
  for (const Lane& lane : lanes_) {
    lane.for_each([&](const Standing& standing) { told = std::min(told, standing.told_up_to); });
  }
  if (!told || told == reported_) return std::nullopt;
  reported_ = told;
  return ProgressEvent{*told, searches_};
}

}  // namespace kith::watch
