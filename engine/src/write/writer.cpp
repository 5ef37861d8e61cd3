// Opening, closing and committing.
#include "kith/writer.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "engine/src/ingest/refuse.h"
#include "engine/src/write/writer_state.h"

namespace kith {
namespace {

/// A group of transactions syncs after so many changes, so that few wait in memory.
constexpr uint64_t kMostUnsyncedChanges = 16'384;

WriterOptions checked_options(WriterOptions options) {
  require_option(options.log_bytes >= 1024 && options.log_bytes <= (uint64_t{16} << 20),
                 "`log_bytes` must be from 1 KiB to 16 MiB");
  if (options.file_system == nullptr) options.file_system = &storage::FileSystem::real();
  return options;
}

/// A failed read is the fault of the disk, and not of the transaction that was being checked.
bool is_failed_read(const Error& error) {
  return error.kind() == ErrorKind::Io || error.kind() == ErrorKind::Corrupt;
}

/// An estimate, for the cap on the backlog.
uint64_t bytes_held_by(const Transaction& transaction) {
  uint64_t bytes = (1 + transaction.size()) * (sizeof(Change) + 32);
  for (const Change& change : transaction) {
    if (const auto* arc = std::get_if<SetArc>(&change)) bytes += 48 * arc->influence.size();
    if (const auto* item = std::get_if<SetItem>(&change); item && item->text)
      bytes += item->text->size();
    if (const auto* attribute = std::get_if<SetAttribute>(&change))
      bytes += attribute->value.size();
  }
  return bytes;
}

}  // namespace

Writer::State::State(const std::filesystem::path& directory, const WriterOptions& options)
    : options_(checked_options(options)),
      lock_(storage::DatabaseLock::wait_for(directory, *options_.file_system,
                                            {options_.wait, options_.stop})),
      editor_(std::make_unique<Editor>(
          DatabaseAccess::State::open(directory,
                                      {.pool = options_.pool, .file_system = &lock_->files()}),
          options_.log_bytes)) {
  directory_ = editor_->state().generation.directory();
  sequence_ = editor_->totals().sequence;
  lock_->keep_file();
  storage::remove_old_generations(directory_, lock_->files());
  editor_->take_over_log();
}

Writer::State::~State() {
  background_.request_stop();
  try {
    close();
  } catch (const std::exception&) {
    return;  // every commit is durable already
  }
}

void Writer::State::close() {
  Lock lock(mutex_);
  compaction_moved_.wait(lock, [&] { return !is_compacting_; });
  const bool was_running = !stopped_;
  const std::unique_ptr<storage::DatabaseLock> held = std::move(lock_);
  const std::unique_ptr<Editor> editor = std::move(editor_);
  stop(Error(ErrorKind::InvalidArgument, "this writer is closed: open another"));
  if (was_running) editor->flush_if_long();
}

void Writer::State::stop(const Error& cause) {
  stopped_ = cause;
  report([&](WriterStatus& status) { status.stopped = cause; });
  job_stop_.request_stop();
  let_go_if_stopped();
  compaction_moved_.notify_all();
}

void Writer::State::let_go_if_stopped() {
  if (!stopped_ || is_compacting_) return;
  editor_.reset();
  lock_.reset();
}

WriterStatus Writer::State::status() {
  const std::scoped_lock held(queue_mutex_);
  return status_;
}

void Writer::State::require_running() const {
  if (stopped_) throw Error(*stopped_);
}

Database Writer::State::open_database() const {
  return Database(directory_, {.file_system = options_.file_system});
}

void Writer::State::make_room(Lock& lock) {
  for (;;) {
    require_running();
    const bool is_full = fullness(editor_->state().overlay) >= 1;
    const bool is_old = editor_->needs_upgrade();
    if (is_compacting_) {
      if (!is_full && !is_old && !is_exclusive_ && backlog_bytes_ < kMostBacklogBytes) return;
      compaction_moved_.wait(lock);
    } else if (is_full || is_old) {
      std::vector<std::string> warnings = compact_now(lock, {.is_exclusive = true});
      const std::scoped_lock held(queue_mutex_);
      pending_warnings_ = std::move(warnings);
    } else {
      return;
    }
  }
}

std::vector<CommitOutcome> Writer::State::commit_each(std::span<const Transaction> transactions) {
  Request request{transactions, {}};
  request.outcomes.reserve(transactions.size());
  {
    const std::scoped_lock held(queue_mutex_);
    queue_.push_back(&request);
  }
  Lock lock(mutex_);
  const auto is_done = [&] { return request.outcomes.size() == transactions.size(); };
  try {
    while (!is_done()) {
      make_room(lock);
      std::vector<Request*> group;
      {
        const std::scoped_lock held(queue_mutex_);
        group = queue_;
      }
      commit_group(group);
      compact_in_background();
    }
  } catch (const Error& error) {
    request.outcomes.resize(transactions.size(), error);
  } catch (const std::exception& error) {
    request.outcomes.resize(transactions.size(), Error(ErrorKind::LimitExceeded, error.what()));
  }
  // The error says to open another writer, so by then this one must have let go. A caller's own
  // compaction is not waited for, since this commit may come from its callback.
  compaction_moved_.wait(lock, [&] { return !stopped_ || !is_in_background_; });
  const std::scoped_lock held(queue_mutex_);
  std::erase(queue_, &request);
  return std::move(request.outcomes);
}

/// Commits some of the requests' open transactions, with one sync.
void Writer::State::commit_group(std::span<Request* const> requests) {
  std::vector<CommitOutcome*> unsynced;
  try {
    or_stop([&] {
      for (Request* request : requests) {
        std::vector<CommitOutcome>& outcomes = request->outcomes;
        while (outcomes.size() < request->transactions.size() &&
               editor_->unsynced_changes() < kMostUnsyncedChanges) {
          std::optional<Transaction> valid;
          try {
            valid = editor_->validate(request->transactions[outcomes.size()]);
          } catch (const Error& error) {
            if (is_failed_read(error)) throw;
            outcomes.emplace_back(error);
            continue;
          }
          unsynced.push_back(&outcomes.emplace_back());
          outcomes.back() = valid ? apply(std::move(*valid))
                                  : Commit{.sequence = editor_->totals().sequence, .skipped = true};
        }
      }
      editor_->sync();
    });
  } catch (const Error& error) {
    for (CommitOutcome* outcome : unsynced) *outcome = error;
    throw;
  }
  sequence_ = editor_->totals().sequence;
}

Commit Writer::State::apply(Transaction transaction) {
  Commit commit{.warnings = editor_->apply(transaction)};
  commit.sequence = editor_->totals().sequence;
  {
    const std::scoped_lock held(queue_mutex_);
    for (std::string& warning : std::exchange(pending_warnings_, {}))
      commit.warnings.push_back(std::move(warning));
  }
  if (backlog_is_wanted_) {
    backlog_bytes_ += bytes_held_by(transaction);
    backlog_.push_back(std::move(transaction));
  }
  return commit;
}

Writer::Writer(const std::filesystem::path& directory, const WriterOptions& options)
    : state_(std::make_unique<State>(directory, options)) {}
Writer::Writer(Writer&&) noexcept = default;
Writer::~Writer() { abandon_if_inherited(state_); }

Writer& Writer::operator=(Writer&& other) noexcept {
  abandon_if_inherited(state_);
  state_ = std::move(other.state_);
  return *this;
}

Commit Writer::commit(const Transaction& transaction) {
  CommitOutcome outcome = std::move(commit_each({&transaction, 1}).front());
  if (const Error* error = std::get_if<Error>(&outcome)) throw Error(*error);
  return std::get<Commit>(std::move(outcome));
}

std::vector<CommitOutcome> Writer::commit_each(std::span<const Transaction> transactions) {
  return State::of(*this).commit_each(transactions);
}

std::vector<std::string> Writer::compact(const CompactOptions& options) {
  return State::of(*this).compact(options);
}

LoadReport Writer::alter(const Alteration& alteration, const CompactOptions& options) {
  return WriterAccess::reload(*this, {.alteration = alteration}, options);
}

WriterStatus Writer::status() const { return State::of(*this).status(); }

uint64_t Writer::sequence() const { return State::of(*this).sequence(); }

Database Writer::open_database() const { return State::of(*this).open_database(); }

void Writer::close() {
  if (state_ && state_->home.is_inherited()) return;
  State::of(*this).close();
}

}  // namespace kith
