#include <fmt/core.h>

#include "engine/src/check/verify_index.h"
#include "engine/src/check/verify_roads.h"
#include "engine/src/check/verify_social.h"
#include "engine/src/database/database_state.h"

namespace kith {

void Database::check(const std::stop_token& stop) const {
  const storage::PageFile& pages = state_->generation.pages();
  pages.verify(stop);
  state_->generation.catalog().verify(stop);
  const Workers workers(1, stop);
  try {
    state_->read([&](Reader& reader) {
      Budget budget(UINT64_MAX, std::nullopt, stop);
      verify_catalog(reader, budget, verify_adjacency(reader, budget));
      verify_roads(reader, budget);
      verify_friend_distances(reader, budget);
      verify_index(reader, workers);
    });
  } catch (const Stopped&) {
    workers.check_stop();
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::Corrupt) throw;
    throw Error(ErrorKind::Corrupt, fmt::format("{} passes its checksums, but {}",
                                                pages.path().parent_path().string(), error.what()));
  }
}

}  // namespace kith
