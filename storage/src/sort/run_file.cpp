#include "storage/src/sort/run_file.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <new>

#include "storage/src/base/bytes.h"

namespace kith::storage {
namespace {

/// A block is its packed length, then a zstd frame with a checksum.
using PackedLength = uint32_t;

std::string unused_run_name() {
  static std::atomic<uint64_t> files_made = 0;
  return fmt::format("sort-{}-{}.tmp", ::getpid(), files_made++);
}

}  // namespace

RunFile::RunFile(const std::filesystem::path& folder, size_t row_size, FileSystem& files)
    : path_(folder / unused_run_name()),
      file_(files.create(path_)),
      row_size_(row_size),
      block_size_(std::max<size_t>(kBlockSize / row_size, 1) * row_size),
      packed_(sizeof(PackedLength) + ZSTD_compressBound(block_size_)),
      packer_(ZSTD_createCCtx(), ZSTD_freeCCtx),
      unpacker_(ZSTD_createDCtx(), ZSTD_freeDCtx) {
  files.remove(path_);
  if (!packer_ || !unpacker_) throw std::bad_alloc();
  ZSTD_CCtx_setParameter(packer_.get(), ZSTD_c_compressionLevel, -1);
  ZSTD_CCtx_setParameter(packer_.get(), ZSTD_c_checksumFlag, 1);
}

void RunFile::append(std::span<std::byte> rows) {
  uint64_t previous = 0;  // keys pack better as differences
  for (size_t offset = 0; offset < rows.size(); offset += row_size_) {
    const auto key = load_at<uint64_t>(&rows[offset]);
    store_at(&rows[offset], key - previous);
    previous = key;
  }
  const auto frame = std::span(packed_).subspan(sizeof(PackedLength));
  const size_t length =
      ZSTD_compress2(packer_.get(), frame.data(), frame.size(), rows.data(), rows.size());
  if (ZSTD_isError(length) != 0) throw std::bad_alloc();  // the frame has room for any block
  store_at(packed_.data(), static_cast<PackedLength>(length));
  file_->write(size_, std::span(packed_).first(sizeof(PackedLength) + length));
  size_ += sizeof(PackedLength) + length;
}

void RunFile::read(Run& run, std::vector<std::byte>& rows) {
  const auto require = [&](bool sound) {
    if (sound) return;
    throw Error(ErrorKind::Io, fmt::format("the temporary file {} does not hold what was written "
                                           "to it: check the disk",
                                           path_.string()));
  };
  const auto take = [&](size_t size) {
    require(size <= packed_.size() && size <= run.end - run.begin &&
            file_->read(run.begin, std::span(packed_).first(size)) == size);
    run.begin += size;
    return packed_.data();
  };
  const auto length = load_at<PackedLength>(take(sizeof(PackedLength)));
  rows.resize(block_size_);
  const size_t size =
      ZSTD_decompressDCtx(unpacker_.get(), rows.data(), rows.size(), take(length), length);
  require(ZSTD_isError(size) == 0 && size > 0 && size % row_size_ == 0);
  rows.resize(size);

  uint64_t key = 0;
  for (size_t offset = 0; offset < size; offset += row_size_) {
    key += load_at<uint64_t>(&rows[offset]);
    store_at(&rows[offset], key);
  }
}

RunMerger::RunMerger(RunFile& file, std::span<const Run> runs) : file_(file) {
  for (const Run& run : runs) {
    Source& source = sources_.emplace_back(Source{.rest = run});
    file.read(source.rest, source.rows);
    heap_.push_back({load_at<uint64_t>(source.rows.data()), heap_.size()});
  }
  std::ranges::sort(heap_);
}

const std::byte* RunMerger::next() {
  if (started_ && !heap_.empty()) advance_least();
  started_ = true;
  if (heap_.empty()) return nullptr;
  const Source& least = sources_[heap_.front().source];
  return &least.rows[least.offset];
}

void RunMerger::advance_least() {
  Head head = heap_.front();
  Source& source = sources_[head.source];
  source.offset += file_.row_size();
  if (source.offset == source.rows.size() && source.rest.begin < source.rest.end) {
    file_.read(source.rest, source.rows);
    source.offset = 0;
  }
  if (source.offset < source.rows.size()) {
    head.key = load_at<uint64_t>(&source.rows[source.offset]);
  } else {
    head = heap_.back();
    heap_.pop_back();
    if (heap_.empty()) return;
  }
  // One sift down, where the standard library would pop and then push.
  size_t hole = 0;
  for (size_t child = 1; child < heap_.size(); child = 2 * hole + 1) {
    if (child + 1 < heap_.size() && heap_[child + 1] < heap_[child]) ++child;
    if (head < heap_[child]) break;
    heap_[hole] = heap_[child];
    hole = child;
  }
  heap_[hole] = head;
}

}  // namespace kith::storage
