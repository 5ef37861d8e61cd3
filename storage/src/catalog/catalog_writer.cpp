#include <rocksdb/sst_file_writer.h>

#include "kith/storage/page_file.h"
#include "storage/src/base/bytes.h"
#include "storage/src/catalog/catalog.h"
#include "storage/src/catalog/catalog_format.h"
#include "storage/src/catalog/rocksdb_env.h"

namespace kith::storage {
namespace {

/// Up to this many bytes of entries, an index in one block is the cheaper to read cold.
constexpr size_t kSmallCatalog = size_t{8} << 20;

rocksdb::Options options_for_writing(rocksdb::Env& env, bool partition_index) {
  rocksdb::BlockBasedTableOptions table;
  table.format_version = kSstVersion;
  table.checksum = kSstChecksum;
  table.no_block_cache = true;
  table.block_size = 4096;
  table.block_restart_interval = 8;
  table.index_block_restart_interval = 4;
  table.metadata_block_size = 8192;
  if (partition_index) table.index_type = rocksdb::BlockBasedTableOptions::kTwoLevelIndexSearch;

  rocksdb::Options options;
  options.env = &env;
  options.db_host_id.clear();
  // LZ4 gives a larger file than Zstandard, but a query decompresses a block much faster.
  options.compression = rocksdb::kLZ4HCCompression;
  options.table_factory.reset(rocksdb::NewBlockBasedTableFactory(table));
  return options;
}

}  // namespace

struct CatalogWriter::State {
  std::filesystem::path path;
  std::unique_ptr<File> file;
  std::unique_ptr<rocksdb::Env> env;
  /// The first entries wait here until it is known whether the catalog is small.
  ByteWriter waiting;
  std::unique_ptr<rocksdb::SstFileWriter> table;
  std::string last_key;

  void start_table(bool partition_index) {
    table = std::make_unique<rocksdb::SstFileWriter>(
        rocksdb::EnvOptions(), options_for_writing(*env, partition_index), nullptr, false);
    check_status(table->Open(path), path);
    for (ByteReader in(waiting.bytes()); !in.done();) {
      const std::string_view key = in.text();
      check_status(table->Put(key, in.text()), path);
    }
    waiting = {};
  }

  void put(std::string_view key, std::string_view value) {
    if (table) {
      check_status(table->Put(key, value), path);
      return;
    }
    waiting.text(key);
    waiting.text(value);
    if (waiting.size() > kSmallCatalog) start_table(true);
  }
};

CatalogWriter::CatalogWriter(const std::filesystem::path& path, uint64_t load_id, FileSystem& files)
    : state_(std::make_unique<State>()) {
  state_->path = path;
  state_->file = files.create(path);
  state_->env = rocksdb_env_for(*state_->file);
  ByteWriter stamp;
  stamp.fixed(kDatabaseVersion);
  stamp.fixed(load_id);
  state_->put("", text_of(stamp.bytes()));
}

CatalogWriter::~CatalogWriter() = default;

void CatalogWriter::put(std::string_view key, std::string_view value) {
  if (key <= state_->last_key) {
    throw Error(ErrorKind::InvalidArgument, "a catalog's keys must ascend, and none may be empty");
  }
  state_->last_key = key;
  state_->put(key, value);
}

void CatalogWriter::finish() {
  if (!state_->table) state_->start_table(false);
  check_status(state_->table->Finish(), state_->path);
}

}  // namespace kith::storage
