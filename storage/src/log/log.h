// The log of a generation's changes: one file of a fixed size, filled with zeros and then with
// records. Each record is synced, and only then sealed.
//
//   file   = magic, load id, log id, size of the file, checksum (8 bytes each), record...
//   record = size, checksum (8 bytes each), payload padded to 8 bytes, seal (8 bytes)
//
// Invariants:
//  1. A record that is sealed, or followed by a whole record, is durable.
//  2. So a broken record with a seal somewhere after it is damage, and with none it is a torn end.
//  3. A log takes its name only when its first record is synced. That record says all that the log
//     before it said, so a reader needs one file.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "kith/storage/file_system.h"
#include "storage/src/base/bytes.h"
#include "storage/src/log/log_names.h"

namespace kith::storage {

struct LogPosition {
  /// 0 where there is no log.
  uint64_t log_id = 0;
  uint64_t offset = 0;

  bool operator==(const LogPosition&) const = default;
};

struct LogRecords {
  LogPosition end;
  /// Those after the position asked for or, if that was in another log, all of them.
  std::vector<std::string> records;
};

/// Reads the durable records of the log in `folder`, of which there are none if it never had one.
/// Throws NotFound if the log is lost, and Corrupt if it is damaged.
LogRecords read_log(const std::filesystem::path& folder, uint64_t load_id, LogPosition known,
                    FileSystem& files);

/// A random number other than 0, to name a log or a layer.
uint64_t random_id();

/// After any of its calls has failed, nothing more may be appended.
class LogWriter {
 public:
  /// Durably replaces the folder's log by one that holds `first`, and has `room` for more.
  LogWriter(const std::filesystem::path& folder, uint64_t load_id, Bytes first, uint64_t room,
            FileSystem& files);

  bool has_room_for(size_t payload) const;
  /// The record is durable when this returns, and readers find it.
  void append(Bytes payload);
  LogPosition end() const { return end_; }

 private:
  void seal(size_t payload);

  std::unique_ptr<File> file_;
  uint64_t size_ = 0;
  LogPosition end_;
};

}  // namespace kith::storage
