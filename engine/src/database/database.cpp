#include "kith/database.h"

#include <fmt/format.h>

#include <mutex>
#include <utility>

#include "engine/src/common/describe.h"
#include "engine/src/database/database_state.h"
#include "query/src/run_query.h"

namespace kith {

Database::Database(const std::filesystem::path& directory, const OpenOptions& options)
    : state_(State::open(directory, options)) {
  if (options.sequence.value_or(sequence()) == sequence()) return;
  throw Error(ErrorKind::NotFound,
              fmt::format("{} is at sequence {}, and cannot be opened as of {}", directory.string(),
                          sequence(), *options.sequence));
}

Answer Database::query(const Query& query, const QueryOptions& options) const {
  return state_->read([&](Reader& reader) { return run_query(reader, query, options); },
                      options.cold);
}

uint64_t Database::sequence() const { return state_->overlay.totals.sequence; }

Database Database::latest() const {
  return Database(std::in_place,
                  State::open(state_->generation.directory(), state_->base->options, state_));
}

bool Database::is_current() const {
  const storage::Generation& generation = state_->generation;
  if (!generation.is_current()) return false;
  try {
    const storage::LogRecords later = storage::read_log(
        generation.folder(), generation.pages().load_id(), state_->log, state_->files());
    Totals totals = state_->overlay.totals;
    Delta ignored;
    if (!later.records.empty()) {
      replay_record(storage::bytes_of(later.records.back()), generation.catalog().format_version(),
                    totals, ignored);
    }
    return totals.sequence == sequence();
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::NotFound) throw;
    return false;
  }
}

Query Database::in_own_units(Query query) const {
  const RoadLayout& roads = state_->manifest.roads;
  query.max_distance = in_own_unit("max_distance", query.max_distance,
                                   std::exchange(query.max_distance_measure, {}), roads);
  query.within =
      in_own_unit("within", query.within, std::exchange(query.within_measure, {}), roads);
  return query;
}

Info Database::info() const {
  Info info = state_->read([&](Reader& reader) {
    return describe(reader, state_->generation.pages(), state_->generation.catalog());
  });
  const Overlay& overlay = state_->overlay;
  info.users -= overlay.totals.removed_users;
  info.keywords -= overlay.totals.removed_keywords;
  info.sequence = overlay.totals.sequence;
  info.uncompacted_changes = overlay.totals.changes;
  info.uncompacted_bytes = overlay.layer_bytes() + state_->log.offset;
  return info;
}

Counters Database::counters() const {
  const OpenGeneration& base = *state_->base;
  const uint64_t reads = base.tally->reads;
  return {.pool_hits = base.tally->accesses - reads,
          .page_reads = reads,
          .evictions = base.earlier_evictions + base.pool.evictions(),
          .commits = sequence(),
          .log_bytes = state_->log.offset,
          .layers = state_->overlay.layers.size(),
          .compactions = state_->overlay.totals.compactions};
}

struct LiveDatabase::Shared {
  std::mutex mutex;
  Database newest;
};

LiveDatabase::LiveDatabase(const std::filesystem::path& directory, const OpenOptions& options)
    : shared_(new Shared{{}, Database(directory, options)}) {}

Database LiveDatabase::snapshot() const {
  // The mutex is released while files are read, so that no thread waits for another's I/O.
  std::unique_lock held(shared_->mutex);
  const Database known = shared_->newest;
  held.unlock();
  Database latest = known.latest();
  held.lock();
  if (&DatabaseAccess::state(shared_->newest) == &DatabaseAccess::state(known)) {
    shared_->newest = latest;
  }
  held.unlock();
  return latest;
}

}  // namespace kith
