// What the catalog's writer and reader agree on.
#pragma once

#include <rocksdb/status.h>
#include <rocksdb/table.h>

#include <cstdint>
#include <filesystem>

#include "kith/error.h"
#include "storage/src/failures.h"

namespace kith::storage {

inline constexpr uint32_t kSstVersion = 5;
inline constexpr rocksdb::ChecksumType kSstChecksum = rocksdb::kXXH3;

// The first entry has the empty key. Its value is the format version (4 bytes) and the load id (8).

inline void check_status(const rocksdb::Status& status, const std::filesystem::path& file) {
  if (status.ok()) return;
  const char* const message = status.getState() != nullptr ? status.getState() : "it is unreadable";
  if (status.IsIOError()) throw Error(ErrorKind::Io, message);
  throw_damaged(file, message);
}

}  // namespace kith::storage
