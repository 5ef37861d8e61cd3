#pragma once

#include <filesystem>
#include <new>

#include "engine/src/database/turns.h"
#include "kith/database.h"
#include "layout/src/reader.h"
#include "storage/src/generations/generation.h"

namespace kith {

/// An open database: both stores, and their caches.
struct Database::State {
  // Hidden by name, or it would be exported like the class that it is in.
  [[gnu::visibility("hidden")]] State(const std::filesystem::path& directory,
                                      const OpenOptions& options);

  /// Returns work(reader) with a new Reader. A cold one starts from empty caches and runs alone.
  /// `work` may start another read only while its own Reader holds no page.
  template <class Work>
  auto read(Work work, bool cold = false) {
    const Turn turn(turns, cold);
    if (cold) {
      pool.clear();
      generation.catalog().clear_cache();
    }
    try {
      Reader reader{manifest, storage::PageReader(pool),
                    storage::CatalogReader(generation.catalog(), generation.pages().page_size())};
      return work(reader);
    } catch (const std::bad_alloc&) {
      throw Error(ErrorKind::LimitExceeded, "out of memory: use a smaller pool or fewer threads");
    }
  }

  storage::Generation generation;
  Manifest manifest;
  storage::BufferPool pool;
  Turns turns;
};

/// How the engine's other public functions reach an open database.
struct DatabaseAccess {
  using State = Database::State;
  static State& state(const Database& database) { return *database.state_; }
};

}  // namespace kith
