// Standing queries: tells when an answer changes. See docs/watching.md.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "kith/database.h"
#include "kith/guide.h"

namespace kith {

namespace watch {
struct WatcherAccess;
}

/// A query's first answer, or one in place of members who are no longer a largest community.
struct MembersEvent {
  std::string id;
  /// The commit that this is true of.
  uint64_t sequence = 0;
  /// As in Answer. The new ones prefer the old, in their order.
  std::vector<std::string> members;
  std::vector<std::string> joined;
  std::vector<std::string> left;
  /// False if the query's budget did not settle that they are a largest community.
  bool proven = true;
  /// Under kHighestK. It may change later without an event, if the members stay.
  std::optional<int> k;
  /// Only a query's first event has any.
  std::vector<std::string> warnings;
};

/// The first list of groups, or one in which a group is not the same as it was last told.
struct GroupsEvent {
  std::string id;
  uint64_t sequence = 0;
  Groups groups;
};

/// A query that can no longer be asked, as when a load drops its topic. It stays, and has an event
/// as soon as it can be asked again.
struct ErrorEvent {
  std::string id;
  uint64_t sequence = 0;
  Error error;
};

/// All is told up to this commit.
struct ProgressEvent {
  uint64_t sequence = 0;
  /// How many have run so far.
  uint64_t searches = 0;
};

using WatchEvent = std::variant<MembersEvent, GroupsEvent, ErrorEvent, ProgressEvent>;

/// What a standing query has beyond its fields.
struct StandingOptions {
  /// In place of Query::near: the id of a public venue, which is followed when it moves.
  std::string near_venue{};
  /// Whether its last event was an ErrorEvent. It then has a first event in any case.
  bool has_failed = false;
};

/// Follows a database through commits from any process, compactions and new loads. Any thread may
/// add and remove queries while one calls next(). That call does the work, but hands hard searches
/// to up to six threads of the watcher's own.
class KITH_API Watcher {
 public:
  explicit Watcher(const std::filesystem::path& directory, const OpenOptions& options = {});
  Watcher(Watcher&&) noexcept;
  Watcher& operator=(Watcher&&) noexcept;
  ~Watcher();

  /// With the members that were last `told`, it has a first event only if they no longer stand.
  /// Throws AlreadyExists if the id is in use, and the query's error if it is invalid. A user who
  /// is unknown is no error: the query then has no members. A query that resumes was valid once,
  /// so it stays, and its error is an event.
  void add(std::string id, Query query, std::optional<std::vector<std::string>> told = {},
           const StandingOptions& standing = {});
  /// The same for groups. Of `options` it reads `min_size`, `max_groups`, and `since`, which is
  /// what was last told.
  void add_groups(std::string id, Query limits, const GroupOptions& options = {},
                  const StandingOptions& standing = {});
  /// Returns whether there was such a query. No later call of next() tells of it.
  bool remove(std::string_view id);

  /// Waits for the next event. There is none after a stop, or if all that can be told at once has
  /// been and `timeout` seconds have passed. After an error, it may be called again.
  std::optional<WatchEvent> next(std::optional<double> timeout = {},
                                 const std::stop_token& stop = {});

  /// The newest commit, in the watcher's pool.
  Database snapshot() const;

 private:
  friend struct watch::WatcherAccess;
  struct State;
  explicit Watcher(std::unique_ptr<State> state);
  std::unique_ptr<State> state_;
};

}  // namespace kith
