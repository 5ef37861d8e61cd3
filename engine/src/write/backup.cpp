// Database::backup. It reads only files that the snapshot has open, so writers and loads may remove
// them meanwhile.
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "engine/src/database/database_state.h"
#include "engine/src/write/rebuild.h"
#include "engine/src/write/writer_state.h"
#include "storage/src/base/failures.h"

namespace kith {
namespace {

void copy_pages(const storage::PageFile& pages, const std::filesystem::path& to,
                storage::FileSystem& files, const std::stop_token& stop) {
  const size_t size = pages.page_size();
  std::vector<std::byte> buffer(size_t{256} << 10);
  const auto copy = files.create(to);
  for (uint32_t page = 0; page < pages.page_count();) {
    storage::check_stop(stop);
    const uint64_t offset = uint64_t{page} * size;
    size_t filled = 0;
    for (; filled < buffer.size() && page < pages.page_count(); filled += size) {
      pages.read(storage::PageId{page++}, std::span(buffer).subspan(filled, size));
    }
    copy->write(offset, std::span(buffer).first(filled));
  }
  copy->sync();
}

void copy_catalog(const storage::Catalog& catalog, const std::filesystem::path& to,
                  storage::FileSystem& files, const std::stop_token& stop) {
  const auto copy = files.create(to);
  catalog.copy_to(*copy, stop);
  copy->sync();
}

storage::Staging stage_copy(const std::filesystem::path& directory, std::optional<uint64_t> load_id,
                            storage::FileSystem& files) {
  try {
    return {directory, storage::StagingOptions{.load_id = load_id}, files};
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::AlreadyExists) throw;
    throw Error(error.kind(), directory.string() +
                                  " is taken, and a backup replaces nothing: choose a new or empty "
                                  "directory");
  }
}

void copy_generation(DatabaseAccess::State& snapshot, const storage::Staging& staging,
                     const std::stop_token& stop) {
  copy_pages(snapshot.generation.pages(), staging.pages_path(), snapshot.files(), stop);
  copy_catalog(snapshot.generation.catalog(), staging.catalog_path(), snapshot.files(), stop);
  if (snapshot.overlay.totals.sequence == 0) return;
  const storage::LogWriter log(staging.folder(), staging.load_id(),
                               encode_record({}, snapshot.overlay.totals, {}).bytes(), 0,
                               snapshot.files());
}

void copy_compacted(DatabaseAccess::State& snapshot, storage::Staging& staging,
                    const std::stop_token& stop) {
  LoadOptions options = options_of(snapshot);
  options.memory = usual_compaction_memory(snapshot);
  options.stop = stop;
  {
    // Unlike a writer's snapshot, this one may meet a cold query.
    const CacheLock::Guard guard(snapshot.base->cache_lock, false);
    compact_into(snapshot, std::move(options), staging);
  }
  Editor editor(std::make_shared<DatabaseAccess::State>(
                    std::make_shared<OpenGeneration>(staging, snapshot.base->options)),
                WriterOptions().log_bytes);
  editor.continue_from(snapshot.overlay.totals);
  editor.sync();
}

}  // namespace

void Database::backup(const std::filesystem::path& directory, const std::stop_token& stop) const {
  storage::FileSystem& files = state_->files();
  // The files of a changed generation still hold all that its changes removed or replaced.
  const bool is_changed = state_->overlay.totals.changes > 0;
  storage::Staging staging = stage_copy(
      directory, is_changed ? std::nullopt : std::optional(state_->generation.pages().load_id()),
      files);
  if (is_changed) {
    copy_compacted(*state_, staging, stop);
  } else {
    copy_generation(*state_, staging, stop);
  }

  auto copy = std::make_shared<OpenGeneration>(staging, OpenOptions{.file_system = &files});
  const storage::LogRecords log = storage::read_log(staging.folder(), staging.load_id(), {}, files);
  DatabaseAccess::wrap(State::replay(copy, log, nullptr)).check(stop);
  staging.publish();
}

}  // namespace kith
