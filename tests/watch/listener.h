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
  bool has_heard = false;
  bool has_failed = false;
  Ids members;
  std::vector<EarlierGroup> groups;

  static IdSet set_of(const Ids& ids) { return {ids.begin(), ids.end()}; }
  static Ids only_in(const Ids& these, const Ids& others) {
    IdSet rest = set_of(these);
    for (const std::string& id : others) rest.erase(id);
    return {rest.begin(), rest.end()};
  }

  void add_to(Watcher& watcher, const std::string& id) {
    has_failed = false;
    if (is_of_groups) {
      watcher.add_groups(id, query, {.since = has_heard ? std::optional(groups) : std::nullopt});
    } else {
      watcher.add(id, query, has_heard ? std::optional(members) : std::nullopt);
    }
  }

  /// With no members if a user is missing, and nothing at all if the query is refused.
  std::optional<Ids> ask(const Database& database, const Ids& prefer) const {
    Query again = query;
    again.ignore_unknown = true;
    again.prefer.insert(again.prefer.begin(), prefer.begin(), prefer.end());
    try {
      return database.query(again).members;
    } catch (const Error& error) {
      return error.kind() == ErrorKind::UnknownUser ? std::optional(Ids()) : std::nullopt;
    }
  }

  bool stands_in(const Database& database) const {
    if (is_of_groups) {
      const Groups now =
          find_groups(database, query, {.threads = 1, .details = 0, .since = groups});
      const auto is_same = [](const Groups::Group& one) { return one.change == GroupChange::Same; };
      return now.gone.value().empty() && std::ranges::all_of(now.groups, is_same);
    }
    const std::optional<Ids> now = ask(database, members);
    return now ? !has_failed && set_of(*now) == set_of(members) : has_failed || members.empty();
  }

  /// `database` is as of the event.
  void hear(const WatchEvent& event, const Database& database) {
    if (std::holds_alternative<ErrorEvent>(event)) {
      EXPECT_FALSE(std::exchange(has_failed, true));
      EXPECT_EQ(ask(database, {}), std::nullopt) << std::get<ErrorEvent>(event).error.what();
      return;
    }
    EXPECT_FALSE(has_heard && stands_in(database)) << "a false event";
    if (const auto* told = std::get_if<GroupsEvent>(&event)) {
      groups = told->groups.as_earlier();
    } else {
      const auto& now = std::get<MembersEvent>(event);
      EXPECT_TRUE(now.proven);
      EXPECT_EQ(now.joined, only_in(now.members, members));
      EXPECT_EQ(now.left, only_in(members, now.members));
      EXPECT_EQ(now.left, only_in(members, ask(database, members).value())) << "a needless loss";
      members = now.members;
    }
    has_heard = true;
    has_failed = false;
    EXPECT_TRUE(stands_in(database)) << "a wrong event";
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
