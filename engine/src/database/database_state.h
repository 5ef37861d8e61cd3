#pragma once

#include <atomic>
#include <filesystem>
#include <memory>
#include <new>
#include <utility>

#include "engine/src/database/cache_lock.h"
#include "kith/database.h"
#include "storage/src/generations/generation.h"
#include "storage/src/layout/changes/overlay.h"
#include "storage/src/layout/reader.h"
#include "storage/src/log/log.h"

namespace kith {

/// An open generation and its caches, which all of its snapshots share.
struct OpenGeneration {
  /// What all reads have cost, here and in the generations that this one follows.
  struct Tally {
    std::atomic<uint64_t> accesses = 0;
    std::atomic<uint64_t> reads = 0;
  };

  /// The current one. `earlier`, unless null, is the one whose counters it carries on.
  OpenGeneration(const std::filesystem::path& directory, const OpenOptions& open_options,
                 const OpenGeneration* earlier);
  OpenGeneration(const storage::Staging& staging, const OpenOptions& open_options);

  /// Its `file_system` is set.
  const OpenOptions options;
  storage::Generation generation;
  const Manifest manifest =
      Manifest::decode(generation.pages().metadata(), generation.catalog().format_version());
  /// It has spare frames for layers. A writer compacts before those grow much larger.
  storage::BufferPool pool{generation.pages(), options.pool,
                           generation.pages().page_count() / 4 + 64};
  CacheLock cache_lock;
  std::shared_ptr<Tally> tally = std::make_shared<Tally>();
  uint64_t earlier_evictions = 0;
};

/// A snapshot: a generation, and its changes up to one commit. It never changes, unless it is a
/// writer's own. Its members are hidden, or they would be exported like the class that it is in.
struct [[gnu::visibility("hidden")]] Database::State {
  /// With no changes.
  explicit State(const std::shared_ptr<OpenGeneration>& opened);
  State(std::shared_ptr<OpenGeneration> opened, Overlay changes, storage::LogPosition position);

  /// The newest commit. It shares all that it can with `known`, which may be null or the result.
  static std::shared_ptr<State> open(const std::filesystem::path& directory,
                                     const OpenOptions& options,
                                     const std::shared_ptr<State>& known = nullptr);
  /// What the records hold, or those up to `sequence`. The generation need not be published.
  static std::shared_ptr<State> replay(const std::shared_ptr<OpenGeneration>& opened,
                                       const storage::LogRecords& log, const State* known,
                                       std::optional<uint64_t> sequence = {});

  /// Returns work(reader) with a new Reader. A cold one starts from empty caches and runs alone.
  /// `work` may start another read only while its own Reader holds no page.
  template <class Work>
  auto read(Work work, bool cold = false) {
    const CacheLock::Guard guard(base->cache_lock, cold);
    if (cold) clear_caches();
    return read_unlocked(work);
  }

  /// For a compaction, whose callbacks may commit. A commit takes the writer's lock and then the
  /// cache lock, so taking them in the other order here could deadlock.
  template <class Work>
  auto read_unlocked(Work work) {
    try {
      const bool is_changed = overlay.totals.changes > 0;
      Reader reader{manifest, storage::PageReader(pool),
                    storage::CatalogReader(generation.catalog(), generation.pages().page_size(),
                                           is_changed ? &catalog_overlay : nullptr),
                    is_changed ? &overlay : nullptr, base->options.hide_private_venues};
      const Tallied tallied{reader.pages, *base->tally};
      return work(reader);
    } catch (const std::bad_alloc&) {
      throw Error(ErrorKind::LimitExceeded, "out of memory: use a smaller pool or fewer threads");
    }
  }

  storage::FileSystem& files() const { return *base->options.file_system; }
  std::shared_ptr<const Layer> open_layer(uint64_t id) const;
  /// Call after the overlay's layers have changed.
  void adopt_overlay();

  const std::shared_ptr<OpenGeneration> base;
  storage::Generation& generation = base->generation;
  storage::BufferPool& pool = base->pool;
  /// With the counts of the overlay.
  Manifest manifest = base->manifest;
  Overlay overlay;
  storage::CatalogOverlay catalog_overlay;
  storage::LogPosition log;

 private:
  /// Adds a reader's counts to the tally when it ends.
  struct Tallied {
    const storage::PageReader& pages;
    OpenGeneration::Tally& tally;
    ~Tallied();
  };

  void clear_caches();
};

/// How the engine's other public functions reach an open database.
struct DatabaseAccess {
  using State = Database::State;
  static State& state(const Database& database) { return *database.state_; }
  static Database wrap(std::shared_ptr<State> state) { return {std::in_place, std::move(state)}; }
};

}  // namespace kith
