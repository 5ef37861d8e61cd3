// Database::backup. It reads only files that the snapshot has open, so writers and loads may remove
// them meanwhile.
#include <vector>

#include "engine/src/database/database_state.h"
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

storage::Staging stage_copy(const std::filesystem::path& directory, uint64_t load_id,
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

}  // namespace

void Database::backup(const std::filesystem::path& directory, const std::stop_token& stop) const {
  storage::FileSystem& files = state_->files();
  const storage::Generation& generation = state_->generation;
  const Overlay& overlay = state_->overlay;
  const uint64_t load_id = generation.pages().load_id();
  storage::Staging staging = stage_copy(directory, load_id, files);
  const std::filesystem::path& folder = staging.folder();

  copy_pages(generation.pages(), staging.pages_path(), files, stop);
  copy_catalog(generation.catalog(), staging.catalog_path(), files, stop);
  for (const auto& layer : overlay.layers) {
    copy_pages(layer->file, layer_pages_path(folder, layer->id()), files, stop);
    if (layer->catalog) {
      copy_catalog(*layer->catalog, layer_catalog_path(folder, layer->id()), files, stop);
    }
  }
  if (sequence() > 0) {
    const storage::LogWriter log(
        folder, load_id, encode_record(overlay.layer_ids(), overlay.totals, overlay.recent).bytes(),
        0, files);
  }

  auto copy = std::make_shared<OpenGeneration>(staging, OpenOptions{.file_system = &files});
  DatabaseAccess::wrap(State::replay(copy, storage::read_log(folder, load_id, {}, files), nullptr))
      .check(stop);
  staging.publish();
}

}  // namespace kith
