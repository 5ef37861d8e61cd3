// A standing query, and why what it last told may no longer be true.
#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "kith/guide.h"
#include "query/src/roads/distances.h"

namespace kith::watch {

/// The most users that a query is indexed by beside its members, and the most that its doubts list.
inline constexpr size_t kMostInReach = 4096;
inline constexpr size_t kMostListedDoubts = 256;

struct Doubts {
  /// The members may be no community any more.
  bool membership = false;
  /// There may be a better one.
  bool search = false;
  /// Members whose check-ins have changed, and if there are any, all members.
  std::vector<UserId> moved;
  std::vector<UserId> members;
  /// Friendships, and users as pairs of one, that may make a better one if the query admits them.
  std::vector<UserPair> leads;

  static Doubts all() { return {.membership = true, .search = true}; }
  bool any() const { return membership || search || !moved.empty() || !leads.empty(); }
};

/// What a query's events so far have said.
struct Told {
  /// If not, the next answer is told even if it is the same.
  bool has_event = false;
  /// Of groups, those of all of them.
  std::vector<std::string> members;
  std::vector<EarlierGroup> groups;
  /// Under kHighestK it is 2 until it is known.
  uint32_t k = 2;

  void set_groups(std::vector<EarlierGroup> all) {
    groups = std::move(all);
    members.clear();
    for (const EarlierGroup& group : groups) {
      members.insert(members.end(), group.members.begin(), group.members.end());
    }
  }
};

/// The part that never changes, which a search on another thread may read.
struct Question {
  std::string id;
  Query query;
  /// Set for a question of groups.
  std::optional<GroupOptions> groups;
  /// If it is not empty, this venue's point takes the place of the query's `near`.
  std::string near_venue;

  /// With the point that its venue has there. Throws if that is no public venue.
  Question located_in(const Database& database) const {
    Question located = *this;
    located.query.near = venue_point(database, near_venue);
    located.near_venue.clear();
    return located;
  }

  bool uses_keywords() const { return !query.keywords.empty() || !query.cover.empty(); }
  bool uses_visits() const { return query.max_distance || query.near || !near_venue.empty(); }
  bool uses_categories() const { return uses_visits() && !query.exclude_categories.empty(); }
  bool uses_influence() const { return query.min_influence > 0; }
  bool uses_friends() const { return query.friends_only; }
  /// Whether no community can be better than these members, whatever is added to the database.
  bool is_full(const Told& told) const {
    return !groups && !told.members.empty() && query.max_size == told.members.size() &&
           (query.k != kHighestK || told.k == told.members.size());
  }
};

struct Standing : Question {
  Told told;
  /// It counts the queries in the order in which they were added.
  uint64_t serial = 0;
  /// The one member that other threads write.
  std::atomic<bool> is_removed = false;

  Doubts doubts;
  /// Whether it waits to be examined, or a search for it runs.
  bool is_pending = false;
  /// While it is pending, the last commit of which all is told, if there is one.
  std::optional<uint64_t> told_up_to;
  /// The lane in which its next search starts.
  size_t lane = 0;
  bool has_failed = false;
  /// The id of a user whom it needs, and who does not exist.
  std::string missing;

  // Only Dependencies writes these. The lists ascend.
  std::vector<UserId> members;
  std::vector<UserId> reach;
  uint32_t least_truss = 2;
};

}  // namespace kith::watch
