// What all requests share.
#pragma once

#include <memory>
#include <mutex>
#include <optional>

#include "tools/server/http/listener.h"
#include "tools/server/quota.h"
#include "tools/server/scheduler.h"
#include "tools/server/server.h"
#include "tools/service/writing.h"

namespace kith::server {

struct Resources {
  /// A page's stream costs only its connection, so this leaves room for other requests.
  static constexpr uint64_t kMostPages = Listener::kMostConnections / 4;

  const Settings settings;
  const LiveDatabase database{settings.directory, settings.open};
  std::unique_ptr<Listener> listener;
  /// Unset without Settings::write.
  std::optional<service::JsonCommitter> committer;
  std::optional<Scheduler> scheduler;
  Quota commits{settings.max_waiting, "waiting commits"};
  Quota streams{settings.max_streams, "streams"};
  Quota standing{settings.max_standing, "standing queries"};
  Quota pages{kMostPages, "live pages"};

  /// For callers outside the scheduler. After a compaction, each would open a generation at once.
  Database snapshot_in_turn() {
    const std::scoped_lock held(opening);
    return database.snapshot();
  }
  std::mutex opening;
};

}  // namespace kith::server
