// Database::query_batch. Threads take queries in order, and whoever finishes the next one due
// delivers it, so outcomes stream out in order and few wait in memory.
#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <utility>

#include "engine/src/database/database_state.h"
#include "query/src/filter_together.h"
#include "storage/src/base/workers.h"

namespace kith {
namespace {

using Deliver = std::function<void(size_t, Outcome)>;

/// Roughly, and only what can be large.
size_t bytes_of(const Outcome& outcome) {
  const Answer* answer = std::get_if<Answer>(&outcome);
  if (answer == nullptr) return 0;
  const size_t members = answer->members.size() * sizeof(std::string);
  if (!answer->details) return members;
  const size_t rows = answer->details->hops.size();
  return 2 * members + answer->details->ties.size() * sizeof(Details::Tie) + 20 * rows * rows;
}

class InOrder {
 public:
  InOrder(const Deliver& deliver, size_t window) : deliver_(deliver), waiting_(window) {}

  /// Waits until there is room for this outcome. False if the batch has failed.
  bool wait_for_room(size_t index) {
    std::unique_lock lock(mutex_);
    room_.wait(lock, [&] {
      const bool fits = index < due_ + waiting_.size() && bytes_waiting_ < kMostBytesWaiting;
      return failed_ || index == due_ || fits;
    });
    return !failed_;
  }

  void add(size_t index, Outcome outcome) {
    std::unique_lock lock(mutex_);
    bytes_waiting_ += bytes_of(outcome);
    slot(index) = std::move(outcome);
    if (std::exchange(delivering_, true)) return;
    while (!failed_ && slot(due_)) {
      Outcome next = *std::exchange(slot(due_), std::nullopt);
      bytes_waiting_ -= bytes_of(next);
      const size_t delivered = due_++;
      lock.unlock();
      room_.notify_all();
      deliver_(delivered, std::move(next));
      lock.lock();
    }
    delivering_ = false;
  }

  void fail() {
    const std::scoped_lock lock(mutex_);
    failed_ = true;
    room_.notify_all();
  }

 private:
  static constexpr size_t kMostBytesWaiting = size_t{32} << 20;

  std::optional<Outcome>& slot(size_t index) { return waiting_[index % waiting_.size()]; }

  const Deliver& deliver_;
  std::mutex mutex_;
  std::condition_variable room_;
  std::vector<std::optional<Outcome>> waiting_;
  size_t due_ = 0;
  size_t bytes_waiting_ = 0;
  bool delivering_ = false;
  bool failed_ = false;
};

Outcome outcome_of(DatabaseAccess::State& state, const Query& query, const QueryOptions& options,
                   std::optional<Filtered> filtered, const ThreadAllowance& threads) {
  try {
    return state.read(
        [&](Reader& reader) {
          return run_query(reader, query, options, std::move(filtered), usual_tuning(), threads);
        },
        options.cold);
  } catch (const Error& error) {
    return error;
  }
}

/// As many queries share a walk of the index as can all have every user as a candidate in 256 MiB.
size_t queries_per_walk(uint32_t users) {
  return std::max<size_t>((size_t{1} << 26) / (users + 1), 16);
}

}  // namespace

void Database::query_batch(std::span<const Query> queries, const Deliver& deliver,
                           const QueryOptions& options, unsigned threads) const {
  const Workers workers(options.cold || Turn::is_held(state_->turns) ? 1 : threads);
  std::atomic<unsigned> running = 0;
  const ThreadAllowance allowance = [&running, all = Workers(threads).threads()] {
    return std::max(all / std::max(running.load(), 1U), 1U);
  };
  const bool shares = options.method == Method::Index && options.filter == nullptr &&
                      !options.cold && queries.size() > 1;
  const size_t group = shares ? queries_per_walk(state_->manifest.social.users) : queries.size();
  InOrder in_order(deliver, std::min<size_t>(queries.size(), size_t{256} * workers.threads()));
  for (size_t first = 0; first < queries.size(); first += group) {
    const auto some = queries.subspan(first, std::min(group, queries.size() - first));
    std::vector<std::optional<Filtered>> filtered;
    if (shares) {
      filtered =
          state_->read([&](Reader& reader) { return filter_together(reader, some, options); });
    }
    workers.run(some.size(), [&](size_t i, unsigned /*thread*/) {
      try {
        if (!in_order.wait_for_room(first + i)) return;
        ++running;
        Outcome outcome = outcome_of(*state_, some[i], options,
                                     shares ? std::move(filtered[i]) : std::nullopt, allowance);
        --running;
        in_order.add(first + i, std::move(outcome));
      } catch (...) {
        in_order.fail();
        throw;
      }
    });
  }
}

}  // namespace kith
