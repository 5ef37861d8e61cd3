// Changes a database while it is being queried. See docs/changes.md.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <stop_token>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "kith/database.h"
#include "kith/load.h"

namespace kith {

// Adding or setting something for an unknown id makes that user. Removing what is not there is no
// error.

/// Makes the two friends, and replaces the influence of this one direction.
struct SetArc {
  std::string from;
  std::string to;
  /// Topics and their probabilities. One that is left out is 0, but where no learnt topic is named,
  /// those keep their values.
  std::vector<std::pair<std::string, double>> influence{};
  /// Lowers no probability, as a repeated arc in a load does not.
  bool keep_highest = false;
  /// Whether the arc that makes a friendship sets both directions. Unset: as Rules::symmetric says.
  std::optional<bool> symmetric{};
};

struct RemoveFriendship {
  std::string from;
  std::string to;
};

struct AddCheckin {
  std::string user;
  /// Unset: that of the venue, which the database must know.
  std::optional<Point> point{};
  uint32_t count = 1;
  /// As in CheckinInput.
  std::optional<int64_t> time{};
  std::optional<int64_t> local_time{};
  /// A known venue gives the name and the category that are left empty.
  Venue venue{};
  /// In place of the two times: one as text has it, which is read as a load reads a cell.
  std::optional<Timestamp> timestamp{};
  /// As the check-ins' column `offset`: "-05:00" or a zone's name, in place of the load's zone.
  std::string offset{};
};

/// Removes those that match all that is set, which is one field at least.
struct RemoveCheckins {
  std::optional<std::string> user{};
  /// As in a Window.
  std::optional<Timestamp> from{};
  std::optional<Timestamp> until{};
};

/// An empty keyword adds only the user.
struct AddKeyword {
  std::string user;
  std::string keyword;
};

struct RemoveKeyword {
  std::string user;
  std::string keyword;
};

/// Metadata. An empty value clears it.
struct SetAttribute {
  std::string user;
  std::string column;
  std::string value;
};

/// With their friendships, check-ins, actions, keywords and metadata. The id may be used again.
struct RemoveUser {
  std::string user;
};

/// Makes a venue, or changes what is set here. All its check-ins get the name and the category, and
/// those at its old point move to the new one.
struct SetVenue {
  std::string venue;
  std::optional<Point> point{};
  std::optional<std::string> name{};
  std::optional<std::string> category{};
};

/// With all check-ins there.
struct RemoveVenue {
  std::string venue;
};

/// Stores how far a queue has been read. If it is there or beyond already, the whole transaction is
/// skipped, so that one which is delivered twice counts once.
struct Advance {
  std::string source;
  uint64_t offset = 0;
};

/// Refuses the transaction with Conflict, unless the database is at this sequence.
struct Expect {
  uint64_t sequence = 0;
};

/// As a row of the actions. Its item need not be described.
struct AddAction {
  std::string user;
  std::string item;
  ActionTime when{};
  /// In place of `when`: a time as text has it, which is read as a load reads a cell.
  std::optional<Timestamp> timestamp{};
};

/// Removes those that match all that is set, which is one field at least. Check-ins stay.
struct RemoveActions {
  std::optional<std::string> user{};
  std::optional<std::string> item{};
  /// As in a Window.
  std::optional<Timestamp> from{};
  std::optional<Timestamp> until{};
};

/// What is unset stays as it is, and an empty text clears.
struct SetItem {
  std::string item;
  std::optional<std::string> text{};
  std::optional<std::string> category{};
};

using Change = std::variant<SetArc, RemoveFriendship, AddCheckin, RemoveCheckins, AddKeyword,
                            RemoveKeyword, SetAttribute, RemoveUser, SetVenue, RemoveVenue, Advance,
                            Expect, AddAction, RemoveActions, SetItem>;
/// Applied in order, whole or not at all.
using Transaction = std::vector<Change>;
inline constexpr size_t kMaxChanges = 1'000'000;

struct Commit {
  /// The number of transactions since the load, this one included.
  uint64_t sequence = 0;
  std::vector<std::string> warnings;
  /// An Advance has skipped the transaction, which took no number.
  bool skipped = false;
};
using CommitOutcome = std::variant<Commit, Error>;

struct WriterOptions {
  /// For the writer's own reads.
  storage::PoolOptions pool{};
  /// Compacts in the background when that pays. If not, only when a cap of docs/limits.md is met.
  bool auto_compact = true;
  /// For a compaction, as in LoadOptions. 0 means 2 GiB, or four times the database if that is
  /// more.
  uint64_t memory = 0;
  /// The log's room for commits, from 1 KiB to 16 MiB. A reader replays that much when it opens.
  uint64_t log_bytes = uint64_t{256} << 10;
  /// Null for the real one. It must outlive the writer.
  storage::FileSystem* file_system = nullptr;
  /// The seconds to wait for another writer or a load, and what ends that wait early.
  double wait = 0;
  std::stop_token stop{};
};

struct CompactOptions {
  /// Learns influence as LoadOptions does, now and in all later compactions.
  bool learn_influence = false;
  /// 0 means one for each core.
  unsigned threads = 0;
  /// A stopped compaction throws Cancelled and changes nothing.
  std::stop_token stop{};
  std::function<void(std::string_view stage, double done)> progress{};
};

struct Alteration {
  Rules rules{};
  /// Every arc has 0 for each, until SetArc gives it more.
  std::vector<std::string> add_topics{};
};

struct WriterStatus {
  /// Why no call can succeed any more: a failed read or write, or close().
  std::optional<Error> stopped;
  /// Whether the next generation is being built, in which stage, and how much of that is done.
  bool is_compacting = false;
  std::string stage;
  double done = 0;
  /// Why the last compaction in the background failed, until one succeeds.
  std::optional<Error> failed_compaction;
};

/// The one writer of a database. Any number of threads may call it, and those that commit at the
/// same time share a sync.
///
/// A transaction that is refused changes nothing, and the writer goes on. After a failed read or
/// write it stops and lets go of the database: open another, whose sequence() tells whether that
/// transaction was kept.
class KITH_API Writer {
 public:
  /// Throws Busy if another writer or a load holds the database for longer than `options.wait`.
  explicit Writer(const std::filesystem::path& directory, const WriterOptions& options = {});
  Writer(Writer&&) noexcept;
  Writer& operator=(Writer&&) noexcept;
  /// Gives up a compaction that is under way. No commit is lost.
  ~Writer();

  /// When it returns, the transaction survives a power cut, and whoever opens or refreshes sees it.
  Commit commit(const Transaction& transaction);
  /// Commits each on its own, in order, with as few syncs as can be.
  std::vector<CommitOutcome> commit_each(std::span<const Transaction> transactions);

  /// Builds the database afresh from all commits so far, and leaves no trace of what they removed.
  /// Returns what there is to warn of.
  std::vector<std::string> compact(const CompactOptions& options = {});

  /// Derives the database anew under other rules, while commits go on. If it fails, nothing has
  /// changed. For new roads, see alter_with_map() in kith/loader.h.
  LoadReport alter(const Alteration& alteration, const CompactOptions& options = {});

  uint64_t sequence() const;
  /// It waits for no commit and no compaction.
  WriterStatus status() const;
  /// Opens the newest commit, as any reader would.
  Database open_database() const;
  /// Waits for a compaction that is under way, and lets the next writer in. Later calls throw.
  void close();

 private:
  friend struct WriterAccess;
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace kith
