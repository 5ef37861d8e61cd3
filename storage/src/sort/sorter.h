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
#include "storage/src/base/bytes.h"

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
  ~Sorter();

  /// `payload` has payload_size bytes. No row may be added after the first next().
  void add(uint64_t key, Bytes payload = {});
  /// The next row in order of key, valid until the next call. After the last, all memory is freed.
  std::optional<Row> next();
  /// Moves the rows that are in memory to disk and frees it, for a sorter that has to wait.
  void spill();

  uint64_t rows() const;
  uint64_t spilled_bytes() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace kith::storage
