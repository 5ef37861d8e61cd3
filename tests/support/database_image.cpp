#include "tests/support/database_image.h"

#include "storage/src/base/bytes.h"
#include "storage/src/generations/generation.h"

namespace kith::testing {

DatabaseImage::DatabaseImage(const std::filesystem::path& directory, storage::FileSystem& files) {
  const storage::Generation generation(directory, {}, files);
  const storage::PageFile& file = generation.pages();
  page_size = file.page_size();
  manifest = storage::text_of(file.metadata());
  std::vector<std::byte> frame(page_size);
  for (uint32_t id = 1; id < file.page_count(); ++id) {
    const auto [kind, payload] = file.read(storage::PageId{id}, frame);
    if (kind != storage::PageKind::Header)
      pages.push_back({kind, std::string(storage::text_of(payload))});
  }
  storage::CatalogReader reader(generation.catalog(), page_size);
  for (auto entry = reader.seek(""); entry; entry = reader.next()) {
    catalog.emplace(entry->key, entry->value);
  }
}

void DatabaseImage::publish(const std::filesystem::path& directory,
                            storage::FileSystem& files) const {
  storage::Staging staging(directory, {.overwrite = true}, files);
  storage::PageWriter file(staging.pages_path(), {page_size, staging.load_id()}, files);
  for (const auto& [kind, payload] : pages) file.append(kind, storage::bytes_of(payload));
  file.finish(storage::bytes_of(manifest));
  storage::CatalogWriter entries(staging.catalog_path(), staging.load_id(), files);
  for (const auto& [key, value] : catalog) entries.put(key, value);
  entries.finish();
  staging.publish();
}

}  // namespace kith::testing
