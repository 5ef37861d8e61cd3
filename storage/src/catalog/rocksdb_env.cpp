#include "storage/src/catalog/rocksdb_env.h"

#include <rocksdb/file_system.h>

#include <exception>

#include "storage/src/base/bytes.h"

namespace kith::storage {
namespace {

using rocksdb::IODebugContext;
using rocksdb::IOOptions;
using rocksdb::IOStatus;

thread_local ReadTally thread_tally;

/// No exception may pass through RocksDB.
template <class Work>
IOStatus status_of(Work work) {
  try {
    work();
    return IOStatus::OK();
  } catch (const std::exception& error) {
    return IOStatus::IOError(error.what());
  }
}

class RocksReadable final : public rocksdb::FSRandomAccessFile {
 public:
  explicit RocksReadable(File& file) : file_(file) {}

  IOStatus Read(uint64_t offset, size_t size, const IOOptions&, rocksdb::Slice* result,
                char* scratch, IODebugContext*) const override {
    *result = {};
    return status_of([&] {
      *result = {scratch, file_.read(offset, std::as_writable_bytes(std::span(scratch, size)))};
      ++thread_tally.reads;
      thread_tally.bytes += result->size();
    });
  }

  /// Accepted and ignored. If it were refused, RocksDB would read ahead, outside its cache.
  IOStatus Prefetch(uint64_t, size_t, const IOOptions&, IODebugContext*) override {
    return IOStatus::OK();
  }

 private:
  File& file_;
};

class RocksWritable final : public rocksdb::FSWritableFile {
 public:
  explicit RocksWritable(File& file) : file_(file) {}

  using FSWritableFile::Append;
  IOStatus Append(const rocksdb::Slice& data, const IOOptions&, IODebugContext*) override {
    return status_of([&] {
      file_.write(size_, bytes_of(data.ToStringView()));
      size_ += data.size();
    });
  }
  IOStatus Sync(const IOOptions&, IODebugContext*) override {
    return status_of([&] { file_.sync(); });
  }
  IOStatus Flush(const IOOptions&, IODebugContext*) override { return IOStatus::OK(); }
  IOStatus Close(const IOOptions&, IODebugContext*) override { return IOStatus::OK(); }
  uint64_t GetFileSize(const IOOptions&, IODebugContext*) override { return size_; }

 private:
  File& file_;
  uint64_t size_ = 0;
};

class RocksFileSystem final : public rocksdb::FileSystemWrapper {
 public:
  explicit RocksFileSystem(File& file) : FileSystemWrapper(Default()), file_(file) {}

  const char* Name() const override { return "Kith"; }

  IOStatus NewRandomAccessFile(const std::string&, const rocksdb::FileOptions&,
                               std::unique_ptr<rocksdb::FSRandomAccessFile>* result,
                               IODebugContext*) override {
    return status_of([&] { *result = std::make_unique<RocksReadable>(file_); });
  }
  IOStatus NewWritableFile(const std::string&, const rocksdb::FileOptions&,
                           std::unique_ptr<rocksdb::FSWritableFile>* result,
                           IODebugContext*) override {
    return status_of([&] { *result = std::make_unique<RocksWritable>(file_); });
  }
  IOStatus GetFileSize(const std::string&, const IOOptions&, uint64_t* size,
                       IODebugContext*) override {
    return status_of([&] { *size = file_.size(); });
  }
  /// RocksDB calls this after a failed write. The file's owner removes it instead.
  IOStatus DeleteFile(const std::string&, const IOOptions&, IODebugContext*) override {
    return IOStatus::OK();
  }

 private:
  File& file_;
};

}  // namespace

ReadTally rocksdb_reads_on_this_thread() { return thread_tally; }

std::unique_ptr<rocksdb::Env> rocksdb_env_for(File& file) {
  return rocksdb::NewCompositeEnv(std::make_shared<RocksFileSystem>(file));
}

}  // namespace kith::storage
