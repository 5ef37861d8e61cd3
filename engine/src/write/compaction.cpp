// A writer's compactions. writer_state.h says how they run beside its commits.
#include <fmt/format.h>

#include <algorithm>
#include <system_error>
#include <utility>

#include "engine/src/ingest/refuse.h"
#include "engine/src/write/rebuild.h"
#include "engine/src/write/writer_state.h"
#include "storage/src/base/failures.h"
#include "storage/src/base/workers.h"

namespace kith {
namespace {

/// A backlog this short is applied while commits wait.
constexpr size_t kShortBacklog = 16;
/// Commits may come as fast as the backlog shrinks, so after this many rounds they wait anyway.
constexpr int kMostRounds = 8;
constexpr uint64_t kChangesPerCatchUpSync = 16'384;

void apply_backlog(Editor& next, const std::vector<Transaction>& backlog) {
  for (const Transaction& transaction : backlog) {
    next.apply(transaction);
    if (next.unsynced_changes() >= kChangesPerCatchUpSync) next.sync();
  }
  next.sync();
}

}  // namespace

Writer::State::Snapshot Writer::State::begin_compaction(bool exclusive) {
  Snapshot snapshot = or_stop([&] { return editor_->snapshot(); });
  is_compacting_ = backlog_is_wanted_ = true;
  is_exclusive_ = exclusive;
  return snapshot;
}

/// Returns with the lock held, and no backlog.
void Writer::State::catch_up(Editor& next, Lock& lock) {
  for (int round = 0;; ++round) {
    lock.lock();
    require_running();
    const std::vector<Transaction> backlog = std::exchange(backlog_, {});
    backlog_bytes_ = 0;
    const bool is_last = backlog.size() <= kShortBacklog || round == kMostRounds;
    if (!is_last) {
      lock.unlock();
      compaction_moved_.notify_all();
    }
    apply_backlog(next, backlog);
    if (is_last) return;
  }
}

std::vector<std::string> Writer::State::finish_compaction(Snapshot snapshot,
                                                          const CompactOptions& options) {
  Lock lock(mutex_, std::defer_lock);
  const auto end = [&] {
    if (!lock.owns_lock()) lock.lock();
    is_compacting_ = is_exclusive_ = backlog_is_wanted_ = false;
    backlog_ = {};
    backlog_bytes_ = 0;
    compaction_moved_.notify_all();
  };
  storage::FileSystem& files = lock_->files();
  try {
    storage::Staging staging(
        directory_, {.overwrite = true, .discard_changes = true, .is_locked = true}, files);
    LoadOptions load = options_of(*snapshot);
    load.learn_influence = options.learn_influence;
    load.memory = options_.memory != 0 ? options_.memory : usual_compaction_memory(*snapshot);
    load.threads = options.threads;
    load.stop = options.stop;
    load.progress = options.progress;
    std::vector<std::string> warnings = rebuild(*snapshot, std::move(load), staging);
    storage::check_stop(options.stop);
    auto next = std::make_unique<Editor>(
        std::make_shared<DatabaseAccess::State>(
            std::make_shared<OpenGeneration>(staging, snapshot->base->options)),
        options_.log_bytes);
    next->continue_from(snapshot->overlay.totals);
    next->sync();

    catch_up(*next, lock);
    // If this fails, there is no telling which generation a power cut would leave.
    or_stop([&] { staging.publish(); });
    editor_.swap(next);
    changes_for_next_try_ = 0;
    is_exclusive_ = false;
    backlog_is_wanted_ = false;
    lock.unlock();
    compaction_moved_.notify_all();

    // Closing the last handle of a large file frees its blocks, which takes a while.
    next.reset();
    snapshot.reset();
    storage::remove_old_generations(directory_, files);
    end();
    return warnings;
  } catch (...) {
    end();
    throw;
  }
}

std::vector<std::string> Writer::State::compact_now(Lock& lock, const CompactOptions& options,
                                                    bool exclusive) {
  Snapshot snapshot = begin_compaction(exclusive);
  lock.unlock();
  try {
    std::vector<std::string> warnings = finish_compaction(std::move(snapshot), options);
    lock.lock();
    return warnings;
  } catch (...) {
    lock.lock();
    throw;
  }
}

std::vector<std::string> Writer::State::compact(const CompactOptions& options) {
  require_option(options.threads <= 1024, "`threads` must be at most 1024");
  Lock lock(mutex_);
  // A compaction that is under way would keep rows that later commits have removed.
  background_.request_stop();
  ++waiting_to_compact_;
  compaction_moved_.wait(lock, [&] { return !is_compacting_; });
  --waiting_to_compact_;
  require_running();
  return compact_now(lock, options, options.learn_influence);
}

void Writer::State::compact_in_background() {
  const uint64_t changes = editor_->totals().changes;
  if (!options_.auto_compact || is_compacting_ || waiting_to_compact_ > 0 ||
      changes < changes_for_next_try_ || !compaction_pays(editor_->state(), options_.log_bytes)) {
    return;
  }
  changes_for_next_try_ = 2 * changes;  // unless this one succeeds
  const auto work = [this](const std::stop_token& stop, Snapshot snapshot) {
    try {
      // Half of the cores, so that queries keep the rest.
      const unsigned threads = std::max(usable_cores() / 2, 1U);
      finish_compaction(std::move(snapshot), {.threads = threads, .stop = stop});
    } catch (const std::exception& error) {
      if (stop.stop_requested()) return;
      const std::scoped_lock held(queue_mutex_);
      pending_warnings_ = {
          fmt::format("A compaction failed, and will be tried again: {}", error.what())};
    }
  };
  Snapshot snapshot = begin_compaction(false);
  try {
    background_ = std::jthread(work, std::move(snapshot));
  } catch (const std::system_error&) {
    is_compacting_ = backlog_is_wanted_ = false;  // the system has no thread to spare
  }
}

}  // namespace kith
