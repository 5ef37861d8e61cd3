#include "engine/src/database/database_state.h"

#include <algorithm>
#include <optional>

#include "storage/src/base/failures.h"
#include "storage/src/generations/directory.h"

namespace kith {
namespace {

OpenOptions with_file_system(OpenOptions options) {
  if (options.file_system == nullptr) options.file_system = &storage::FileSystem::real();
  return options;
}

}  // namespace

OpenGeneration::OpenGeneration(const std::filesystem::path& directory,
                               const OpenOptions& open_options, const OpenGeneration* earlier)
    : options(with_file_system(open_options)),
      generation(directory, {.direct = options.direct}, *options.file_system) {
  if (earlier == nullptr) return;
  tally = earlier->tally;
  earlier_evictions = earlier->earlier_evictions + earlier->pool.evictions();
}

OpenGeneration::OpenGeneration(const storage::Staging& staging, const OpenOptions& open_options)
    : options(with_file_system(open_options)), generation(staging, {.direct = options.direct}) {}

Database::State::State(const std::shared_ptr<OpenGeneration>& opened)
    : State(opened,
            {.totals = Totals::of(opened->manifest),
             .loaded_influence = opened->manifest.social.influence},
            {}) {}

Database::State::State(std::shared_ptr<OpenGeneration> opened, Overlay changes,
                       storage::LogPosition position)
    : base(std::move(opened)), overlay(std::move(changes)), log(position) {
  adopt_overlay();
}

void Database::State::adopt_overlay() {
  if (overlay.totals.changes > 0) overlay.totals.apply_to(manifest);
  catalog_overlay = {&overlay.recent.catalog, {}};
  for (const auto& layer : overlay.layers) {
    if (layer->catalog) catalog_overlay.layers.push_back(layer->catalog.get());
  }
}

std::shared_ptr<const Layer> Database::State::open_layer(uint64_t id) const {
  const auto is_it = [&](const auto& layer) { return layer->id() == id; };
  const auto known = std::ranges::find_if(overlay.layers, is_it);
  if (known != overlay.layers.end()) return *known;
  return std::make_shared<Layer>(generation.folder(), id, pool, base->options.direct, files());
}

std::shared_ptr<Database::State> Database::State::replay(
    const std::shared_ptr<OpenGeneration>& opened, const storage::LogRecords& log,
    const State* known, std::optional<uint64_t> sequence) {
  auto state = std::make_shared<State>(opened);
  state->log = log.end;
  Overlay& overlay = state->overlay;
  if (known != nullptr && known->log.log_id == log.end.log_id) overlay = known->overlay;
  for (const std::string& record : log.records) {
    if (&record != log.records.data() && overlay.totals.sequence == sequence) {
      state->log = {};  // so that latest() reads the log from its start
      break;
    }
    for (const uint64_t layer :
         replay_record(storage::bytes_of(record), opened->generation.catalog().format_version(),
                       overlay.totals, overlay.recent)) {
      overlay.layers.push_back((known != nullptr ? known : state.get())->open_layer(layer));
    }
  }
  state->adopt_overlay();
  return state;
}

// Readers lock no file, so a writer may remove any file between two steps. It does that only once
// a newer log or generation has taken its place, and then the next try finds that one.
std::shared_ptr<Database::State> Database::State::open(const std::filesystem::path& directory,
                                                       const OpenOptions& options,
                                                       const std::shared_ptr<State>& known) {
  for (std::optional<std::pair<uint64_t, uint64_t>> incomplete;;) {
    const bool stays = known && known->generation.is_current();
    const auto base = stays ? known->base
                            : std::make_shared<OpenGeneration>(directory, options,
                                                               known ? known->base.get() : nullptr);
    const storage::Generation& generation = base->generation;
    const uint64_t load_id = generation.pages().load_id();
    storage::LogRecords log;
    try {
      log = storage::read_log(generation.folder(), load_id,
                              stays ? known->log : storage::LogPosition{},
                              *base->options.file_system);
      if (log.end.log_id == 0 && !generation.is_current()) continue;
      if (stays) return log.records.empty() ? known : replay(base, log, known.get());
      if (log.end.log_id != 0)
        storage::settle_current(generation.directory(), *base->options.file_system);
      return replay(base, log, nullptr, known ? std::nullopt : options.sequence);
    } catch (const Error& error) {
      if (error.kind() != ErrorKind::NotFound) throw;
      const std::pair attempt(load_id, log.end.log_id);
      if (incomplete == attempt) storage::throw_damaged(generation.folder(), error.what());
      incomplete = attempt;
    }
  }
}

void Database::State::clear_caches() {
  pool.clear();
  generation.catalog().clear_cache();
  for (const auto& layer : overlay.layers) {
    if (layer->catalog) layer->catalog->clear_cache();
  }
}

Database::State::Tallied::~Tallied() {
  storage::PageCount sum;
  for (const storage::PageCount& count : pages.counts()) {
    sum.accesses += count.accesses;
    sum.reads += count.reads;
  }
  sum.accesses += pages.unused_reads();  // so that accesses less reads are still the hits
  // counters() loads these in the opposite order, so it never sees more reads than accesses.
  if (sum.accesses > 0) tally.accesses += sum.accesses;
  if (sum.reads > 0) tally.reads += sum.reads;
}

}  // namespace kith
