// A sorter's spilled rows: sorted runs, in zstd-compressed blocks, in a file that has no name.
#pragma once

#include <zstd.h>

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <vector>

#include "kith/storage/file_system.h"

namespace kith::storage {

/// The bytes of a file from `begin` up to `end`.
struct Run {
  uint64_t begin = 0;
  uint64_t end = 0;
};

class RunFile {
 public:
  static constexpr size_t kBlockSize = size_t{64} << 10;

  RunFile(const std::filesystem::path& folder, size_t row_size, FileSystem& files);

  size_t row_size() const { return row_size_; }
  /// The bytes of a full block's rows.
  size_t block_size() const { return block_size_; }
  uint64_t size() const { return size_; }

  /// Adds up to a block of sorted rows, and overwrites their keys.
  void append(std::span<std::byte> rows);
  /// Takes the first block off `run`, and leaves its rows in `rows`.
  void read(Run& run, std::vector<std::byte>& rows);

 private:
  std::filesystem::path path_;
  std::unique_ptr<File> file_;
  size_t row_size_;
  size_t block_size_;
  uint64_t size_ = 0;
  std::vector<std::byte> packed_;
  std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> packer_;
  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> unpacker_;
};

/// The rows of several runs in order of key, and of run where keys are equal.
class RunMerger {
 public:
  RunMerger(RunFile& file, std::span<const Run> runs);

  /// Null after the last row. Valid until the next call.
  const std::byte* next();

 private:
  struct Source {
    Run rest;
    std::vector<std::byte> rows;
    size_t offset = 0;
  };
  struct Head {
    uint64_t key = 0;
    size_t source = 0;
    auto operator<=>(const Head&) const = default;
  };

  void advance_least();

  RunFile& file_;
  std::vector<Source> sources_;
  std::vector<Head> heap_;  // the least first
  bool started_ = false;
};

}  // namespace kith::storage
