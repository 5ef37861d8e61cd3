// A writer's work on one generation. Transactions become patches in memory, then a record of the
// log, and, when the log is full, a layer that a new log names.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/src/database/database_state.h"
#include "engine/src/write/friendships.h"
#include "engine/src/write/patcher.h"
#include "kith/writer.h"
#include "storage/src/layout/reader.h"
#include "storage/src/log/log.h"

namespace kith {

/// Throws whatever is wrong with a transaction, so that applying it can fail only as a read does.
///
/// The result names users and places by id and point, so it means the same after a compaction.
/// Its text is trimmed, its keywords are folded, each arc spells its topics as stored and in order,
/// and each check-in has its point, and all that is known of its time and its venue. An instant
/// with no clock keeps its `timestamp`, which tells it from a Unix time.
Transaction validated(const Transaction& transaction, Reader& reader, uint64_t sequence);
/// Whether one of its sources has been advanced so far already.
bool is_skipped(const Transaction& transaction, Reader& reader);
/// Letter case does not matter. Throws UnknownTopic.
size_t find_topic(const std::vector<std::string>& topics, const std::string& name);

/// Turns a validated transaction into patches, and returns its warnings. `reader` sees each patch
/// at once. If this throws, the overlay holds part of the transaction and must be given up.
std::vector<std::string> apply_changes(const Transaction& transaction, Reader& reader,
                                       Patcher& patcher, Friendships& friendships);

struct Flushed {
  uint64_t layer = 0;
  /// The new layer takes the place of the recent changes, and of so many of the newest layers.
  size_t merged = 0;
};

/// Writes the recent changes as a layer, and syncs it. No log names it yet.
Flushed write_layer(DatabaseAccess::State& state, uint64_t log_bytes);

/// For one thread at a time. If any call but validate() throws, the editor must be given up.
class Editor {
 public:
  /// Takes a state that nobody else has.
  Editor(std::shared_ptr<DatabaseAccess::State> state, uint64_t log_bytes);

  /// Replaces an earlier writer's log. Its last record may lack a seal, which followers
  /// would expect of this writer, or may have failed to sync.
  void take_over_log();

  /// Whether the generation is of an earlier format. It then takes no change before a compaction,
  /// since the release that wrote it would overlook or misread what this one adds.
  bool needs_upgrade() const;
  /// Gives none for a transaction that is to be skipped.
  std::optional<Transaction> validate(const Transaction& transaction);
  /// Takes a validated transaction and returns its warnings. It is not durable yet.
  std::vector<std::string> apply(const Transaction& transaction);
  /// Carries the sequence, the count of compactions and `has_erasures` on from the generation that
  /// this one was compacted from.
  void continue_from(const Totals& totals);

  /// Makes all that was applied durable.
  void sync();
  /// Syncs, and leaves nothing in the log for a reader to replay.
  void flush();
  /// Flushes if replaying the log would slow every reader that opens the database.
  void flush_if_long();
  /// Flushes, and returns a state that later changes leave alone.
  std::shared_ptr<DatabaseAccess::State> snapshot();

  const DatabaseAccess::State& state() const { return *state_; }
  const Totals& totals() const { return state_->overlay.totals; }
  uint64_t unsynced_changes() const { return unsynced_changes_; }

 private:
  void replace_log(bool must_flush);
  void remove_unused_layers();

  std::shared_ptr<DatabaseAccess::State> state_;
  uint64_t log_bytes_;
  Patcher patcher_;
  Friendships friendships_;
  /// None until the database has a commit.
  std::optional<storage::LogWriter> log_;
  bool is_synced_ = true;
  uint64_t unsynced_changes_ = 0;
};

}  // namespace kith
