#include "storage/src/catalog/catalog.h"

#include <rocksdb/cache.h>
#include <rocksdb/sst_file_reader.h>
#if __has_include(<rocksdb/advanced_cache.h>)
#include <rocksdb/advanced_cache.h>  // where RocksDB 8 and later define Cache
#endif

#include <algorithm>
#include <deque>

#include "storage/src/base/bytes.h"
#include "storage/src/base/failures.h"
#include "storage/src/catalog/catalog_format.h"
#include "storage/src/catalog/rocksdb_env.h"

namespace kith::storage {
namespace {

rocksdb::Options options_for_reading(rocksdb::Env& env, std::shared_ptr<rocksdb::Cache> cache) {
  rocksdb::BlockBasedTableOptions table;
  table.block_cache = std::move(cache);
  table.cache_index_and_filter_blocks = true;
  table.pin_top_level_index_and_filter = false;
  table.max_auto_readahead_size = 0;

  rocksdb::Options options;
  options.env = &env;
  options.table_factory.reset(rocksdb::NewBlockBasedTableFactory(table));
  return options;
}

class OpenTable {
 public:
  OpenTable(const std::filesystem::path& path, File& file, size_t cache_bytes)
      : env_(rocksdb_env_for(file)),
        cache_(rocksdb::NewLRUCache(cache_bytes, cache_bytes >= (size_t{4} << 20) ? 3 : 0)),
        reader_(options_for_reading(*env_, cache_)) {
    if (!has_sound_tail(file)) throw_damaged(path, "it is cut short, or its last blocks are wrong");
    check_status(reader_.Open(path), path);
  }

  std::unique_ptr<rocksdb::Iterator> iterator() {
    return std::unique_ptr<rocksdb::Iterator>(reader_.NewIterator(read_options_));
  }
  void clear_cache() { cache_->EraseUnRefEntries(); }

 private:
  std::unique_ptr<rocksdb::Env> env_;
  std::shared_ptr<rocksdb::Cache> cache_;
  rocksdb::ReadOptions read_options_;  // iterators refer to it
  rocksdb::SstFileReader reader_;
};

}  // namespace

struct Catalog::State {
  State(const std::filesystem::path& file_path, size_t cache_bytes, FileSystem& files, bool direct)
      : path(file_path),
        file(files.open(path, direct)),
        file_size(file->size()),
        table(path, *file, cache_bytes) {}

  std::filesystem::path path;
  std::unique_ptr<File> file;
  uint64_t file_size;
  OpenTable table;
  uint32_t format_version = 0;
  uint64_t load_id = 0;
};

Catalog::Catalog(const std::filesystem::path& path, size_t cache_bytes, FileSystem& files,
                 bool direct)
    : state_(std::make_unique<State>(path, cache_bytes, files, direct)) {
  const auto first = state_->table.iterator();
  first->SeekToFirst();
  check_status(first->status(), path);
  if (!first->Valid() || !first->key().empty() || first->value().size() < 12) {
    throw_damaged(path, "it is not a catalog of Kith's");
  }
  ByteReader stamp(bytes_of(first->value().ToStringView()));
  state_->format_version = stamp.fixed<uint32_t>();
  check_format_version(path, state_->format_version, kDatabaseVersion);
  state_->load_id = stamp.fixed<uint64_t>();
}

Catalog::~Catalog() = default;

uint64_t Catalog::load_id() const { return state_->load_id; }
uint32_t Catalog::format_version() const { return state_->format_version; }
uint64_t Catalog::file_size() const { return state_->file_size; }
void Catalog::clear_cache() { state_->table.clear_cache(); }

void Catalog::verify(const std::stop_token& stop) const {
  OpenTable fresh(state_->path, *state_->file, size_t{1} << 20);  // so that no block is cached
  const auto entries = fresh.iterator();
  for (entries->SeekToFirst(); entries->Valid(); entries->Next()) check_stop(stop);
  check_status(entries->status(), state_->path);
}

void Catalog::copy_to(File& copy, const std::stop_token& stop) const {
  std::vector<std::byte> buffer(size_t{256} << 10);
  for (uint64_t offset = 0; offset < file_size(); offset += buffer.size()) {
    check_stop(stop);
    copy.write(offset, std::span(buffer).first(state_->file->read(offset, buffer)));
  }
}

struct CatalogReader::Scan {
  std::unique_ptr<rocksdb::Iterator> entries;
  ReadTally tally;

  template <class Move>
  std::optional<Entry> move(Catalog::State& catalog, Move move_iterator) {
    const ReadTally before = rocksdb_reads_on_this_thread();
    if (!entries) entries = catalog.table.iterator();
    move_iterator(*entries);
    const ReadTally after = rocksdb_reads_on_this_thread();
    tally.reads += after.reads - before.reads;
    tally.bytes += after.bytes - before.bytes;

    if (entries->Valid())
      return Entry{entries->key().ToStringView(), entries->value().ToStringView()};
    const rocksdb::Status status = entries->status();
    entries.reset();  // an iterator that has failed stays failed
    check_status(status, catalog.path);
    return std::nullopt;
  }
};

CatalogReader::CatalogReader(const Catalog& catalog, uint32_t page_size,
                             const CatalogOverlay* overlay)
    : catalog_(catalog), page_size_(page_size), overlay_(overlay) {}

CatalogReader::~CatalogReader() = default;

std::optional<std::string_view> CatalogReader::find_edit(std::string_view key) {
  if (overlay_ == nullptr) return std::nullopt;
  if (const auto edit = overlay_->recent->find(key); edit != overlay_->recent->end()) {
    return edit->second;
  }
  for (size_t layer = 0; layer < overlay_->layers.size(); ++layer) {
    if (layer == layers_.size()) {
      layers_.push_back(std::make_unique<CatalogReader>(*overlay_->layers[layer], page_size_));
    }
    if (const auto edit = layers_[layer]->get(key)) return edit;
  }
  return std::nullopt;
}

std::optional<std::string_view> CatalogReader::get(std::string_view key) {
  if (const auto edit = find_edit(key)) {
    return edit->empty() ? std::nullopt : std::optional(edit->substr(1));
  }
  const auto entry = seek(key);
  if (!entry || entry->key != key) return std::nullopt;
  return entry->value;
}

std::optional<CatalogReader::Entry> CatalogReader::seek(std::string_view key) {
  if (!scan_) scan_ = std::make_unique<Scan>();
  ++lookups_;
  if (key.empty()) key = std::string_view("\0", 1);  // skips the entry with the format version
  return scan_->move(*catalog_.state_, [&](rocksdb::Iterator& entries) { entries.Seek(key); });
}

std::optional<CatalogReader::Entry> CatalogReader::next() {
  if (!scan_ || !scan_->entries) return std::nullopt;
  return scan_->move(*catalog_.state_, [](rocksdb::Iterator& entries) { entries.Next(); });
}

void CatalogReader::for_each(std::string_view prefix, std::string_view from,
                             const std::function<bool(const Entry&)>& visit) const {
  static const CatalogEdits kNoEdits;
  const CatalogEdits& recent = overlay_ != nullptr ? *overlay_->recent : kNoEdits;
  std::vector<const Catalog*> tables;
  if (overlay_ != nullptr) tables = overlay_->layers;
  tables.push_back(&catalog_);

  // Source 0 is the recent edits, and the tables follow. Of equal keys, the first source's counts.
  from = std::max(from, prefix);
  auto edit = recent.lower_bound(from);
  const auto next_edit = [&]() -> std::optional<Entry> {
    if (edit == recent.end()) return std::nullopt;
    const auto& [key, value] = *edit++;
    return Entry{key, value};
  };
  std::vector<std::optional<Entry>> fronts{next_edit()};
  std::deque<CatalogReader> readers;
  for (const Catalog* table : tables)
    fronts.push_back(readers.emplace_back(*table, page_size_).seek(from));

  for (std::string key;;) {
    const auto least = std::ranges::min_element(
        fronts, [](const auto& a, const auto& b) { return a && (!b || a->key < b->key); });
    if (!*least || !(*least)->key.starts_with(prefix)) return;
    key = (*least)->key;
    const std::string_view value = (*least)->value;
    const bool is_edit = least + 1 != fronts.end();
    const bool is_deleted = is_edit && value.empty();
    if (!is_deleted && !visit({key, value.substr(is_edit ? 1 : 0)})) return;
    for (size_t source = 0; source < fronts.size(); ++source) {
      if (!fronts[source] || fronts[source]->key != key) continue;
      fronts[source] = source == 0 ? next_edit() : readers[source - 1].next();
    }
  }
}

CatalogCounts CatalogReader::counts() const {
  CatalogCounts counts{.lookups = lookups_};
  if (scan_) {
    counts.reads = std::max(scan_->tally.reads, (scan_->tally.bytes + page_size_ - 1) / page_size_);
  }
  for (const auto& layer : layers_) {
    counts.lookups += layer->counts().lookups;
    counts.reads += layer->counts().reads;
  }
  return counts;
}

}  // namespace kith::storage
