// Holds a watcher's events against asking everything again.
#pragma once

#include <gmock/gmock.h>

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "kith/watcher.h"

namespace kith::testing {

/// Far longer than any event takes, even under a sanitizer.
inline constexpr double kPatience = 120;

/// One query, and what its events have said.
struct Listener {
  using Ids = std::vector<std::string>;
  using IdSet = std::set<std::string>;

  Query query;
  bool is_of_groups = false;
  std::string near_venue;
  bool has_heard = false;
  bool has_failed = false;
  bool may_repeat_error = false;
  Ids members;
  std::vector<EarlierGroup> groups;

  static IdSet set_of(const Ids& ids) { return {ids.begin(), ids.end()}; }
  static Ids only_in(const Ids& these, const Ids& others) {
    IdSet rest = set_of(these);
    for (const std::string& id : others) rest.erase(id);
    return {rest.begin(), rest.end()};
  }

  /// A query that is refused is added as one that resumes after an error.
  void add_to(Watcher& watcher, const std::string& id) {
    may_repeat_error = has_failed;
    const StandingOptions standing{near_venue, has_failed};
    try {
      if (is_of_groups) {
        watcher.add_groups(id, query, {.since = has_heard ? std::optional(groups) : std::nullopt},
                           standing);
      } else {
        watcher.add(id, query, has_heard ? std::optional(members) : std::nullopt, standing);
      }
    } catch (const Error& error) {
      ASSERT_FALSE(has_heard || has_failed) << error.what();
      EXPECT_EQ(ask(watcher.snapshot(), {}), std::nullopt) << error.what();
      has_failed = true;
      add_to(watcher, id);
    }
  }

  Query query_in(const Database& database) const {
    Query now = query;
    if (!near_venue.empty()) now.near = venue_point(database, near_venue);
    return now;
  }

  /// With no members if a user is missing, and nothing at all if the query is refused.
  std::optional<Ids> ask(const Database& database, const Ids& prefer) const {
    try {
      Query again = query_in(database);
      again.ignore_unknown = true;
      again.prefer.insert(again.prefer.begin(), prefer.begin(), prefer.end());
      return database.query(again).members;
    } catch (const Error& error) {
      return error.kind() == ErrorKind::UnknownUser ? std::optional(Ids()) : std::nullopt;
    }
  }

  bool stands_in(const Database& database) const {
    const std::optional<Ids> asked = ask(database, members);
    if (!asked || has_failed) return !asked && has_failed;
    if (!is_of_groups) return set_of(*asked) == set_of(members);
    const Groups now =
        find_groups(database, query_in(database), {.threads = 1, .details = 0, .since = groups});
    const auto is_same = [](const Groups::Group& one) { return one.change == GroupChange::Same; };
    return now.gone.value().empty() && std::ranges::all_of(now.groups, is_same);
  }

  /// Returns what is wrong with the event, or "". `database` is as of the event.
  std::string hear(const WatchEvent& event, const Database& database) {
    const bool is_repeat = std::exchange(may_repeat_error, false);
    if (const auto* failure = std::get_if<ErrorEvent>(&event)) {
      if (std::exchange(has_failed, true) != is_repeat) return "an error that was told before";
      return ask(database, {}) ? failure->error.what() : "";
    }
    if (has_heard && stands_in(database)) return "a false event";
    if (const auto* told = std::get_if<GroupsEvent>(&event)) {
      groups = told->groups.as_earlier();
    } else {
      const auto& now = std::get<MembersEvent>(event);
      if (!now.proven) return "an unproven event";
      if (now.joined != only_in(now.members, members) || now.left != only_in(members, now.members))
        return "the wrong users joined or left";
      if (now.left != only_in(members, ask(database, members).value_or(Ids())))
        return "a needless loss";
      members = now.members;
    }
    has_heard = true;
    has_failed = false;
    return stands_in(database) ? "" : "a wrong event";
  }
};

/// The id and the sequence of any event. Progress has no id.
inline std::pair<std::optional<std::string>, uint64_t> subject_of(const WatchEvent& event) {
  return std::visit(
      [](const auto& one) -> std::pair<std::optional<std::string>, uint64_t> {
        if constexpr (requires { one.id; }) {
          return {one.id, one.sequence};
        } else {
          return {std::nullopt, one.sequence};
        }
      },
      event);
}

}  // namespace kith::testing
