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

/// Makes the two friends, and replaces the influence of this one direction. After a load with
/// LoadOptions::symmetric, the arc that makes a friendship sets both directions.
struct SetArc {
  std::string from;
  std::string to;
  /// Topics and their probabilities. One that is left out is 0.
  std::vector<std::pair<std::string, double>> influence{};
  /// Lowers no probability, as a repeated arc in a load does not.
  bool keep_highest = false;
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
  /// A known venue keeps its name and category, unless others are given.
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

/// With their friendships, check-ins, keywords and metadata. The id may be used again.
struct RemoveUser {
  std::string user;
};

using Change = std::variant<SetArc, RemoveFriendship, AddCheckin, RemoveCheckins, AddKeyword,
                            RemoveKeyword, SetAttribute, RemoveUser>;
/// Applied in order, whole or not at all.
using Transaction = std::vector<Change>;
inline constexpr size_t kMaxChanges = 1'000'000;

struct Commit {
  /// The number of transactions since the load, this one included.
  uint64_t sequence = 0;
  std::vector<std::string> warnings;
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
};

struct CompactOptions {
  /// Scores influence anew from the check-ins, as LoadOptions does. Commits wait meanwhile.
  bool learn_influence = false;
  /// 0 means one for each core.
  unsigned threads = 0;
  /// A stopped compaction throws Cancelled and changes nothing.
  std::stop_token stop{};
  std::function<void(std::string_view stage, double done)> progress{};
};

/// The one writer of a database. Any number of threads may call it, and those that commit at the
/// same time share a sync.
///
/// A transaction that is refused changes nothing, and the writer goes on. After a failed read or
/// write it stops: open another, whose sequence() tells whether that transaction was kept.
class KITH_API Writer {
 public:
  /// Throws Busy at once if another writer or a load holds the database.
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

  uint64_t sequence() const;
  /// Opens the newest commit, as any reader would.
  Database open_database() const;
  /// Waits for a compaction that is under way, and lets the next writer in. Later calls throw.
  void close();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace kith
