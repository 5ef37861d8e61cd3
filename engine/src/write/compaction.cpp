// A writer's compactions. writer_state.h says how they run beside its commits.
#include <fmt/format.h>

#include <algorithm>
#include <system_error>
#include <tuple>
#include <utility>

#include "engine/src/common/rules.h"
#include "engine/src/ingest/refuse.h"
#include "engine/src/load/options.h"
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

/// A load keeps its bad rows beside the database, and they may be those of anyone who was removed.
void erase_bad_rows(const std::filesystem::path& directory, storage::FileSystem& files,
                    std::vector<std::string>& warnings) {
  const std::filesystem::path path = with_bad_rows_file({}, directory).bad_rows_file;
  try {
    if (!remove_bad_rows_file(path, files)) return;
    warnings.push_back(fmt::format("{} was deleted, since it may have held rows of a removed user.",
                                   path.string()));
  } catch (const Error& error) {
    warnings.push_back(fmt::format("Delete {}, since it may hold rows of a removed user: {}",
                                   path.string(), error.what()));
  }
}

}  // namespace

std::vector<std::string> compact_into(DatabaseAccess::State& snapshot, LoadOptions options,
                                      storage::Staging& staging) {
  // In format 2, commits' check-ins counted however far from home they were.
  const bool is_old = snapshot.generation.catalog().format_version() < storage::kDatabaseVersion;
  if (is_old && home_radius_of(rules_of(snapshot.manifest)))
    return reload(snapshot, options, staging, {}, {}).warnings;
  return rebuild(snapshot, std::move(options), staging);
}

Writer::State::Snapshot Writer::State::begin_compaction(bool exclusive) {
  Snapshot snapshot = or_stop([&] { return editor_->snapshot(); });
  is_compacting_ = backlog_is_wanted_ = true;
  is_exclusive_ = exclusive;
  job_stop_ = {};
  report([](WriterStatus& status) { status.is_compacting = true; });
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

/// It may return or throw with the lock held.
std::vector<std::string> Writer::State::build_and_publish(Snapshot snapshot, const Job& job,
                                                          Lock& lock) {
  storage::FileSystem& files = lock_->files();
  storage::Staging staging(directory_,
                           {.overwrite = true, .discard_changes = true, .is_locked = true}, files);
  const uint64_t memory = job.memory != 0 ? job.memory : options_.memory;
  LoadOptions load = options_of(*snapshot);
  load.learn_influence = job.options.learn_influence;
  load.memory = memory != 0 ? memory : usual_compaction_memory(*snapshot);
  load.threads = job.options.threads;
  const std::stop_callback on_stop(job.options.stop, [&] { job_stop_.request_stop(); });
  load.stop = job_stop_.get_token();
  load.progress = [&](std::string_view stage, double done) {
    report(
        [&](WriterStatus& status) { std::tie(status.stage, status.done) = std::tie(stage, done); });
    if (job.options.progress) job.options.progress(stage, done);
  };
  std::vector<std::string> warnings = job.build ? job.build(*snapshot, std::move(load), staging)
                                                : compact_into(*snapshot, std::move(load), staging);
  storage::check_stop(job.options.stop);

  Totals totals = snapshot->overlay.totals;
  // An append has only just written its own bad rows, so it leaves them to the next compaction.
  const bool erases = !job.is_commit && std::exchange(totals.has_erasures, false);
  if (job.is_commit) ++totals.sequence;
  auto next = std::make_unique<Editor>(
      std::make_shared<DatabaseAccess::State>(
          std::make_shared<OpenGeneration>(staging, snapshot->base->options)),
      options_.log_bytes);
  next->continue_from(totals);
  next->sync();
  catch_up(*next, lock);

  // After the publishing, nothing would remember that this is still to be done.
  if (erases) erase_bad_rows(directory_, *options_.file_system, warnings);
  // If this fails, there is no telling which generation a power cut would leave.
  or_stop([&] { staging.publish(); });
  editor_.swap(next);
  sequence_ = editor_->totals().sequence;
  changes_for_next_try_ = 0;
  is_exclusive_ = backlog_is_wanted_ = false;
  lock.unlock();
  compaction_moved_.notify_all();
  report([](WriterStatus& status) { status.failed_compaction.reset(); });

  // Closing the last handle of a large file frees its blocks, which takes a while.
  next.reset();
  snapshot.reset();
  try {
    storage::remove_old_generations(directory_, files);
  } catch (const Error& error) {
    // An erasure is not done until the old files are gone. But any other job has succeeded, and an
    // error would only make the caller do it twice.
    if (!job.build) throw;
    warnings.push_back(fmt::format("The old generation's files are still there: {}", error.what()));
  }
  return warnings;
}

std::vector<std::string> Writer::State::finish_compaction(Snapshot snapshot, const Job& job) {
  Lock lock(mutex_, std::defer_lock);
  const auto end = [&] {
    if (!lock.owns_lock()) lock.lock();
    is_compacting_ = is_in_background_ = is_exclusive_ = backlog_is_wanted_ = false;
    backlog_ = {};
    backlog_bytes_ = 0;
    report([](WriterStatus& status) {
      status = {.stopped = status.stopped, .failed_compaction = status.failed_compaction};
    });
    let_go_if_stopped();
    compaction_moved_.notify_all();
  };
  try {
    std::vector<std::string> warnings = build_and_publish(std::move(snapshot), job, lock);
    end();
    return warnings;
  } catch (...) {
    end();
    require_running();  // a failed commit may be what has ended the job
    throw;
  }
}

std::vector<std::string> Writer::State::compact_now(Lock& lock, const Job& job) {
  Snapshot snapshot = begin_compaction(job.is_exclusive);
  lock.unlock();
  try {
    std::vector<std::string> warnings = finish_compaction(std::move(snapshot), job);
    lock.lock();
    return warnings;
  } catch (...) {
    lock.lock();
    throw;
  }
}

std::vector<std::string> Writer::State::run(const Job& job) {
  require_option(job.options.threads <= 1024, "`threads` must be at most 1024");
  Lock lock(mutex_);
  // A compaction that is under way would keep rows that later commits have removed.
  background_.request_stop();
  ++waiting_to_compact_;
  compaction_moved_.wait(lock, [&] { return !is_compacting_; });
  --waiting_to_compact_;
  require_running();
  return compact_now(lock, job);
}

std::vector<std::string> Writer::State::compact(const CompactOptions& options) {
  return run({.options = options});
}

LoadReport Writer::State::reload(Reload changes, const CompactOptions& options, uint64_t memory,
                                 LoadReport report) {
  const bool is_append = changes.play_rows != nullptr;
  const auto build = [&](DatabaseAccess::State& snapshot, const LoadOptions& load,
                         storage::Staging& staging) {
    report = kith::reload(snapshot, load, staging, std::move(changes), std::move(report));
    report.database.sequence = snapshot.overlay.totals.sequence + (is_append ? 1 : 0);
    return std::move(report.warnings);
  };
  report.warnings = run({.options = options,
                         .is_exclusive = is_append,
                         .is_commit = is_append,
                         .memory = memory,
                         .build = build});
  return report;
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
      std::vector<std::string> warnings =
          finish_compaction(std::move(snapshot), {.options = {.threads = threads, .stop = stop}});
      const std::scoped_lock held(queue_mutex_);
      pending_warnings_ = std::move(warnings);
    } catch (const std::exception& failure) {
      if (stop.stop_requested()) return;
      const auto* error = dynamic_cast<const Error*>(&failure);
      const std::scoped_lock held(queue_mutex_);
      status_.failed_compaction =
          error != nullptr ? *error : Error(ErrorKind::LimitExceeded, failure.what());
      pending_warnings_ = {
          fmt::format("A compaction failed, and will be tried again: {}", failure.what())};
    }
  };
  Snapshot snapshot = begin_compaction(false);
  try {
    background_ = std::jthread(work, std::move(snapshot));
    is_in_background_ = true;
  } catch (const std::system_error&) {
    is_compacting_ = backlog_is_wanted_ = false;  // the system has no thread to spare
    report([](WriterStatus& status) { status.is_compacting = false; });
  }
}

}  // namespace kith
