// Commits go to the current generation's editor. A compaction builds the next generation from a
// snapshot meanwhile, and then applies the backlog: the transactions that came after that snapshot.
// Only for the last of them, and to publish, does it keep commits waiting.
#pragma once

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <exception>
#include <filesystem>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <thread>
#include <vector>

#include "engine/src/common/usable_state.h"
#include "engine/src/database/database_state.h"
#include "engine/src/ingest/refuse.h"
#include "engine/src/write/editor.h"
#include "engine/src/write/reload.h"
#include "kith/writer.h"
#include "storage/src/base/home_process.h"
#include "storage/src/generations/database_lock.h"

namespace kith {

// When a writer compacts. docs/limits.md states these caps.

/// Past any of these, commits wait for a compaction. They bound what readers and the writer hold.
inline constexpr uint64_t kMostListedUsers = uint64_t{1} << 20;
inline constexpr uint64_t kMostLayerBytes = uint64_t{128} << 20;
inline constexpr uint64_t kMostBacklogBytes = uint64_t{64} << 20;

/// How near the layers are to their caps, where 1 is at them.
inline double fullness(const Overlay& overlay) {
  return std::max(static_cast<double>(overlay.listed_users()) / kMostListedUsers,
                  static_cast<double>(overlay.layer_bytes()) / kMostLayerBytes);
}

/// A compaction costs in proportion to the generation, so it pays once the changes are a fair share
/// of that. Its cost for each change is then the same at any size, until the caps come near.
inline bool compaction_pays(const DatabaseAccess::State& state, uint64_t log_bytes) {
  const Overlay& overlay = state.overlay;
  const storage::PageFile& pages = state.generation.pages();
  const uint64_t loaded_bytes = uint64_t{pages.page_count()} * pages.page_size();
  const uint64_t loaded_users = state.base->manifest.social.users;
  return overlay.layer_bytes() > std::max(loaded_bytes / 8, 4 * log_bytes) ||
         overlay.listed_users() > std::max(loaded_users / 2, log_bytes / 32) ||
         fullness(overlay) >= 0.5;
}

/// A load holds about twice what it writes, so this is room to spare. Actions take more, since
/// the catalog compresses them and the learner copies them.
inline uint64_t usual_compaction_memory(const DatabaseAccess::State& state) {
  const storage::PageFile& pages = state.generation.pages();
  const uint64_t bytes = uint64_t{pages.page_count()} * pages.page_size() +
                         3 * state.generation.catalog().file_size() + state.overlay.layer_bytes() +
                         16 * state.manifest.model.tally.actions;
  return std::max(uint64_t{2} << 30, 4 * bytes);
}

/// Writes the generation that follows a snapshot under the same rules. Returns its warnings.
std::vector<std::string> compact_into(DatabaseAccess::State& snapshot, LoadOptions options,
                                      storage::Staging& staging);

struct [[gnu::visibility("hidden")]] Writer::State {
 public:
  State(const std::filesystem::path& directory, const WriterOptions& options);
  ~State();
  template <class Owner>
  static State& of(Owner& writer) {
    return usable_state(writer.state_, "writer");
  }

  std::vector<CommitOutcome> commit_each(std::span<const Transaction> transactions);
  std::vector<std::string> compact(const CompactOptions& options);
  /// A `memory` of 0 is that of the writer's options.
  LoadReport reload(Reload changes, const CompactOptions& options, uint64_t memory,
                    LoadReport report);
  uint64_t sequence() const { return sequence_; }
  WriterStatus status();
  const WriterOptions& options() const { return options_; }
  Database open_database() const;
  void close();

  const HomeProcess home;

 private:
  using Lock = std::unique_lock<std::mutex>;
  using Snapshot = std::shared_ptr<DatabaseAccess::State>;

  struct Request {
    std::span<const Transaction> transactions;
    std::vector<CommitOutcome> outcomes;
  };

  /// How the next generation is built. By default it is a plain compaction.
  struct Job {
    using Build = std::function<std::vector<std::string>(DatabaseAccess::State&, LoadOptions,
                                                         storage::Staging&)>;

    CompactOptions options;
    /// Commits wait for it, since they could not be applied to what it builds.
    bool is_exclusive = false;
    /// It adds rows, and so is a transaction of its own.
    bool is_commit = false;
    uint64_t memory = 0;
    /// Returns its warnings.
    Build build;
  };

  // Those below that take a Lock may release it for a while. All but finish_compaction() are called
  // with `mutex_` held.

  void require_running() const;
  /// Calls change(status).
  template <class Change>
  void report(Change change);
  void stop(const Error& cause);
  /// A stopped writer lets the next one in as soon as no compaction uses its files.
  void let_go_if_stopped();
  /// Runs work that leaves the editor or the disk in doubt if it fails, and so stops the writer.
  template <class Work>
  auto or_stop(Work work);

  /// Waits until commits are allowed, and compacts first where they are not.
  void make_room(Lock& lock);
  void commit_group(std::span<Request* const> requests);
  Commit apply(Transaction transaction);

  Snapshot begin_compaction(bool exclusive);
  std::vector<std::string> finish_compaction(Snapshot snapshot, const Job& job);
  std::vector<std::string> build_and_publish(Snapshot snapshot, const Job& job, Lock& lock);
  std::vector<std::string> compact_now(Lock& lock, const Job& job);
  /// Takes the mutex, and runs the job as soon as no other is under way.
  std::vector<std::string> run(const Job& job);
  void compact_in_background();
  void catch_up(Editor& next, Lock& lock);

  const WriterOptions options_;
  std::filesystem::path directory_;
  std::unique_ptr<storage::DatabaseLock> lock_;
  std::atomic<uint64_t> sequence_ = 0;

  /// Guards the requests that wait for `mutex_`. The first caller to get that commits them all.
  std::mutex queue_mutex_;
  std::vector<Request*> queue_;
  /// Warnings from the background, for the next commit.
  std::vector<std::string> pending_warnings_;
  WriterStatus status_;

  std::mutex mutex_;
  std::condition_variable compaction_moved_;
  std::unique_ptr<Editor> editor_;
  /// Why no call can succeed any more.
  std::optional<Error> stopped_;
  bool is_compacting_ = false;
  bool is_in_background_ = false;
  /// Ends the job that is under way, when its caller or a failed commit says so.
  std::stop_source job_stop_;
  bool is_exclusive_ = false;
  bool backlog_is_wanted_ = false;
  unsigned waiting_to_compact_ = 0;
  std::vector<Transaction> backlog_;
  uint64_t backlog_bytes_ = 0;
  /// After a compaction in the background has failed, the next waits for twice as many changes.
  uint64_t changes_for_next_try_ = 0;
  std::jthread background_;  // last, so that it ends before the rest goes
};

/// How an append and the importer reach a writer.
struct WriterAccess {
  static const WriterOptions& options(const Writer& writer) {
    return Writer::State::of(writer).options();
  }
  static LoadReport reload(Writer& writer, Reload changes, const CompactOptions& options,
                           uint64_t memory = 0, LoadReport report = {}) {
    return Writer::State::of(writer).reload(std::move(changes), options, memory, std::move(report));
  }
};

template <class Change>
void Writer::State::report(Change change) {
  const std::scoped_lock held(queue_mutex_);
  change(status_);
}

template <class Work>
auto Writer::State::or_stop(Work work) {
  const auto stop_for = [&](ErrorKind kind, const char* cause) {
    Error error(kind, std::string(cause) +
                          ". The writer has stopped. Open another, whose sequence tells "
                          "whether the last transaction was kept");
    stop(error);
    return error;
  };
  try {
    return work();
  } catch (const Error& error) {
    throw stop_for(error.kind(), error.what());
  } catch (const std::bad_alloc&) {
    throw stop_for(ErrorKind::LimitExceeded, "out of memory");
  } catch (const std::exception& error) {
    throw stop_for(ErrorKind::Io, error.what());
  }
}

}  // namespace kith
