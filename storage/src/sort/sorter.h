// Sorts rows of one length by a 64-bit key, within a cap on memory. What does not fit is spilled in
// compressed runs to a temporary file, which has no name and so cannot be left behind.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <stop_token>

#include "kith/storage/file_system.h"
#include "storage/src/base/anonymous_memory.h"
#include "storage/src/base/bytes.h"
#include "storage/src/sort/run_file.h"

namespace kith::storage {

struct SorterOptions {
  size_t payload_size = 0;
  /// In bytes. It is taken as rows arrive, and a cap under 1 MiB or so is not kept.
  size_t memory = size_t{256} << 20;
  /// Where to spill. It must exist by the first spill.
  std::filesystem::path folder;
  /// Makes any call throw ErrorKind::Cancelled.
  std::stop_token stop;
};

/// Stable: rows with equal keys come out in the order in which they went in. Not thread-safe.
class Sorter {
 public:
  struct Row {
    uint64_t key = 0;
    Bytes payload;
  };

  Sorter(SorterOptions options, FileSystem& files);

  /// `payload` has payload_size bytes. No row may be added after the first next().
  void add(uint64_t key, Bytes payload = {});
  /// The next row in order of key, valid until the next call. After the last, all memory is freed.
  std::optional<Row> next();
  uint64_t rows() const { return rows_; }
  uint64_t spilled_bytes() const { return spilled_bytes_; }

 private:
  void make_room();
  void sort_buffer() const;
  void write_run();
  /// Merges each `fan_in` neighbouring runs into one, in a new file.
  void merge_runs(size_t fan_in);
  void start_reading();
  const std::byte* next_row();

  SorterOptions options_;
  FileSystem& files_;
  size_t row_size_;
  size_t run_size_;
  uint64_t rows_ = 0;
  uint64_t spilled_bytes_ = 0;
  bool reading_ = false;
  AnonymousMemory buffer_;
  size_t filled_ = 0;
  size_t handed_out_ = 0;
  std::unique_ptr<RunFile> file_;
  std::vector<Run> runs_;
  std::optional<RunMerger> merger_;
};

}  // namespace kith::storage
