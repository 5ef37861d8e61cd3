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

#include "engine/src/database/database_state.h"
#include "engine/src/write/editor.h"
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

/// A load holds about twice what it writes, so this is room to spare.
inline uint64_t usual_compaction_memory(const DatabaseAccess::State& state) {
  const storage::PageFile& pages = state.generation.pages();
  const uint64_t bytes = uint64_t{pages.page_count()} * pages.page_size() +
                         state.generation.catalog().file_size() + state.overlay.layer_bytes();
  return std::max(uint64_t{2} << 30, 4 * bytes);
}

struct [[gnu::visibility("hidden")]] Writer::State {
 public:
  State(const std::filesystem::path& directory, const WriterOptions& options);
  ~State();
  static State& of(const Writer& writer);

  std::vector<CommitOutcome> commit_each(std::span<const Transaction> transactions);
  std::vector<std::string> compact(const CompactOptions& options);
  uint64_t sequence() const { return sequence_; }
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

  // Those below that take a Lock may release it for a while. All but finish_compaction() are called
  // with `mutex_` held.

  void require_running() const;
  /// Runs work that leaves the editor or the disk in doubt if it fails, and so stops the writer.
  template <class Work>
  auto or_stop(Work work);

  /// Waits until commits are allowed, and compacts first where they are not.
  void make_room(Lock& lock);
  void commit_group(std::span<Request* const> requests);
  Commit apply(Transaction transaction);
  void warn_once(const Transaction& transaction, std::vector<std::string>& warnings);

  Snapshot begin_compaction(bool exclusive);
  std::vector<std::string> finish_compaction(Snapshot snapshot, const CompactOptions& options);
  std::vector<std::string> compact_now(Lock& lock, const CompactOptions& options, bool exclusive);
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

  std::mutex mutex_;
  std::condition_variable compaction_moved_;
  std::unique_ptr<Editor> editor_;
  /// Why no call can succeed any more.
  std::optional<Error> stopped_;
  bool is_compacting_ = false;
  /// Set while a compaction changes what a transaction means, as learning topics does. Commits then
  /// wait, since a backlog could not be applied to the new generation.
  bool is_exclusive_ = false;
  bool backlog_is_wanted_ = false;
  unsigned waiting_to_compact_ = 0;
  std::vector<Transaction> backlog_;
  uint64_t backlog_bytes_ = 0;
  /// After a compaction in the background has failed, the next waits for twice as many changes.
  uint64_t changes_for_next_try_ = 0;
  bool warned_of_checkins_ = false;
  std::jthread background_;  // last, so that it ends before the rest goes
};

template <class Work>
auto Writer::State::or_stop(Work work) {
  const auto stop = [&](ErrorKind kind, const char* cause) {
    stopped_.emplace(kind, std::string(cause) +
                               ". The writer has stopped. Open another, whose sequence tells "
                               "whether the last transaction was kept");
    compaction_moved_.notify_all();
    return *stopped_;
  };
  try {
    return work();
  } catch (const Error& error) {
    throw stop(error.kind(), error.what());
  } catch (const std::bad_alloc&) {
    throw stop(ErrorKind::LimitExceeded, "out of memory");
  } catch (const std::exception& error) {
    throw stop(ErrorKind::Io, error.what());
  }
}

}  // namespace kith
