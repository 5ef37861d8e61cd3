#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "kith/answer.h"
#include "kith/error.h"
#include "kith/query.h"
#include "kith/rules.h"
#include "kith/storage/buffer_pool.h"

namespace kith {

struct OpenOptions {
  storage::PoolOptions pool;
  /// Reads pages past the operating system's cache.
  bool direct = false;
  /// Null for the real one. It must outlive the database.
  storage::FileSystem* file_system = nullptr;
  /// Opens as of this commit, so that several processes can agree on one. Throws NotFound unless
  /// the log still tells it apart, as it does those of the last moments.
  std::optional<uint64_t> sequence;
  /// A query's `item` takes a venue that is not public for an unknown id. Set it where those who
  /// ask may not learn that such a venue exists, or what kind of place it is.
  bool hide_private_venues = false;
};

struct Friend {
  std::string id;
  /// The highest k at which this friendship can be a tie.
  int truss = 2;
  /// For each of Info::topics: the user's influence on this friend, and the friend's on the user.
  std::vector<double> influence_out;
  std::vector<double> influence_in;
};

struct Checkin {
  Point point;  ///< As it was loaded, before it moved to a road.
  uint64_t count = 1;
};

/// A row of the check-ins, with all that it was loaded with.
struct VenueVisit : Checkin {
  /// In seconds since 1970: in UTC, and on the clock where it was made. Both or neither: where
  /// only one of them is known, the other repeats it.
  std::optional<int64_t> time;
  std::optional<int64_t> local_time;
  Venue venue;
};

/// What the last learning of influence rested on. docs/influence.md has the terms.
struct Learning {
  /// How well a model foretold who takes up the fifth of the items that it had not seen, and how
  /// well the same probability on every arc did.
  struct HeldOut {
    uint64_t episodes = 0;
    uint64_t won = 0;
    double auc = 0;
    double log_loss = 0;
    double constant_auc = 0;
    double constant_log_loss = 0;
  };

  /// The last of Info::topics. The first is the pooled mixture of any others.
  std::vector<std::string> topics;
  /// "categories", "text" or "nothing".
  std::string topics_from;
  uint64_t first_actions = 0;
  uint64_t items = 0;
  uint64_t trials = 0;
  uint64_t successes = 0;
  uint64_t arcs_with_success = 0;
  /// Unset if the log is too thin for that.
  std::optional<HeldOut> held_out;
};

struct Info {
  struct Pages {
    std::string kind;
    uint64_t pages = 0;
    uint64_t used_bytes = 0;
  };
  struct Tree {
    std::string name;
    uint64_t height = 0;
    uint64_t nodes = 0;
    double fan_out = 0;
  };
  struct Stage {
    std::string name;
    double seconds = 0;
  };

  uint64_t users = 0;
  uint64_t friendships = 0;
  /// Those that count in distances.
  uint64_t checkins = 0;
  uint64_t keywords = 0;
  uint64_t road_nodes = 0;
  uint64_t roads = 0;
  std::vector<std::string> topics;
  /// The names of the users' metadata columns.
  std::vector<std::string> attributes;
  /// Latitude and longitude with distances in metres, or else planar.
  bool on_globe = false;
  bool learnt_influence = false;
  uint32_t format_version = 0;
  uint32_t page_size = 0;
  uint64_t load_id = 0;
  uint64_t page_file_bytes = 0;
  uint64_t catalog_bytes = 0;
  std::vector<Pages> pages;
  std::vector<Tree> trees;
  /// How long the load took.
  std::vector<Stage> stages;
  uint64_t venues = 0;
  /// The check-ins that have a time, and the first and last of their local times.
  uint64_t timed_checkins = 0;
  std::optional<int64_t> first_time;
  std::optional<int64_t> last_time;
  /// As given to the load, or empty.
  std::string time_zone;
  /// With RoadCost::Time, distances are in seconds. With no `roads`, they are straight lines.
  RoadCost cost = RoadCost::Length;
  /// Two check-ins are the mean of the way there and the way back apart.
  bool one_way = false;
  /// The transactions since the load.
  uint64_t sequence = 0;
  /// What waits for a compaction.
  uint64_t uncompacted_changes = 0;
  uint64_t uncompacted_bytes = 0;
  /// As given to the load.
  std::optional<Clock> clock;
  /// The metres in one unit of a plane, if the load was told.
  std::optional<double> plane_unit;

  /// The check-ins that are kept but count in no distance: off the map, or away from home.
  uint64_t uncounted_checkins = 0;
  /// The snap limit, and those that differ from their defaults.
  Rules rules;
  /// By source: how far commits have advanced it.
  std::map<std::string, uint64_t> offsets;
  /// Check-ins and venues are not among these.
  uint64_t actions = 0;
  uint64_t items = 0;
  /// Unset unless compactions learn influence.
  std::optional<Learning> learning;
};

/// Which ids Database::list_users() gives.
struct UserListing {
  /// Only later ones. The last id of a page leads to the next page, whatever has changed meanwhile.
  std::optional<std::string> after{};
  std::string prefix{};
  uint64_t limit = UINT64_MAX;
  /// Columns of metadata, each with the value that a user must have there.
  std::vector<std::pair<std::string, std::string>> where{};
};

struct Counters {
  /// Of all calls that have ended, on this snapshot and on all that latest() links it with.
  uint64_t pool_hits = 0;
  uint64_t page_reads = 0;
  uint64_t evictions = 0;
  /// As of this snapshot, by all writers since the load.
  uint64_t commits = 0;
  uint64_t log_bytes = 0;
  uint64_t layers = 0;
  uint64_t compactions = 0;
};

/// A query of a batch ends in one or the other.
using Outcome = std::variant<Answer, Error>;

/// A snapshot of a database, read-only. Any number of threads may call it at once, and copies share
/// one buffer pool. It goes on giving the same answers whatever is committed or loaded later.
class KITH_API Database {
 public:
  explicit Database(const std::filesystem::path& directory, const OpenOptions& options = {});

  Answer query(const Query& query, const QueryOptions& options = {}) const;

  /// Answers on `threads` threads, or on all cores for 0. `deliver` gets each query's index and
  /// outcome, in order and one at a time. If it throws, the batch ends with that exception.
  void query_batch(std::span<const Query> queries,
                   const std::function<void(size_t, Outcome)>& deliver,
                   const QueryOptions& options = {}, unsigned threads = 0) const;

  /// The same query with its limits in the unit of this database's distances, as bare numbers.
  Query in_own_units(Query query) const;

  bool has_user(std::string_view user) const;
  /// Up to `count` ids from position `first`, in an order that keeps friends close.
  std::vector<std::string> users(uint64_t first = 0, uint64_t count = UINT64_MAX) const;
  /// Ids in the order of their bytes. With `where`, it reads everyone's metadata. Throws Cancelled
  /// after a stop.
  std::vector<std::string> list_users(const UserListing& listing = {},
                                      const std::stop_token& stop = {}) const;
  /// Case-folded.
  std::vector<std::string> keywords(std::string_view user) const;
  /// In order of id.
  std::vector<Friend> friends(std::string_view user) const;
  /// Each point once. It costs far less than visits(), as it reads no times and no venues.
  std::vector<Checkin> checkins(std::string_view user) const;
  /// The check-ins with their times and venues: those that count under a query's `window` and
  /// `exclude_categories`, which is all that is read of `query`. The earliest is first.
  std::vector<VenueVisit> visits(std::string_view user, const Query& query = {}) const;
  /// The check-ins that count in no distance, which neither of the two above gives.
  std::vector<VenueVisit> uncounted_visits(std::string_view user) const;
  /// Metadata as (column, value), for the columns in which the user has a value.
  std::vector<std::pair<std::string, std::string>> attributes(std::string_view user) const;
  /// The mean over the two users' check-ins, in metres, planar units or seconds, or infinity. Its
  /// cost grows with the product of their numbers of places. Throws Cancelled after a stop.
  double distance(std::string_view u, std::string_view v, const std::stop_token& stop = {}) const;

  /// The two ends of each road in or near the box from `low` to `high`, or of the first `most`. On
  /// the globe, the box may reach past the 180th meridian.
  std::vector<std::pair<Point, Point>> roads_within(Point low, Point high,
                                                    size_t most = SIZE_MAX) const;

  Info info() const;
  /// Reads everything, and verifies every checksum, every reference from one table to another and
  /// every bound of the index. Throws Corrupt at the first fault, and Cancelled after a stop.
  void check(const std::stop_token& stop = {}) const;
  /// False once there is a later commit, compaction or load, which latest() shows.
  bool is_current() const;

  /// The transactions since the load.
  uint64_t sequence() const;
  /// A snapshot of the newest commit. It shares this one's pool, until a compaction or a load.
  Database latest() const;
  Counters counters() const;
  /// Copies this snapshot into a new or empty directory, and checks the copy before it can be
  /// opened. Writers and loads may go on meanwhile. If there are uncompacted changes, the copy is a
  /// compacted one, so that it holds nothing that they removed.
  void backup(const std::filesystem::path& directory, const std::stop_token& stop = {}) const;

 private:
  friend struct DatabaseAccess;
  struct State;
  Database(std::in_place_t /*tag*/, std::shared_ptr<State> state) : state_(std::move(state)) {}
  std::shared_ptr<State> state_;
};

/// Follows a database through its commits and loads, for any number of threads. Copies are one.
class KITH_API LiveDatabase {
 public:
  explicit LiveDatabase(const std::filesystem::path& directory, const OpenOptions& options = {});

  /// Holds every commit that had returned before this call, in any process. Take one a request.
  Database snapshot() const;

 private:
  struct Shared;
  std::shared_ptr<Shared> shared_;
};

}  // namespace kith
