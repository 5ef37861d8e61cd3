// What the catalog's writer and reader agree on.
#pragma once

#include <rocksdb/status.h>
#include <rocksdb/table.h>

#include <cstdint>
#include <filesystem>

#include "kith/storage/file_system.h"

namespace kith::storage {

inline constexpr uint32_t kSstVersion = 5;
inline constexpr rocksdb::ChecksumType kSstChecksum = rocksdb::kXXH3;

// The first entry has the empty key. Its value is the format version (4 bytes) and the load id (8).

/// Throws ErrorKind::Io or ErrorKind::Corrupt unless `status` is good.
void check_status(const rocksdb::Status& status, const std::filesystem::path& file);

/// Checks the end of a table file, which RocksDB must not see damaged: no checksum covers the
/// footer, and it parses the block of properties even when that fails its checksum, and may abort.
bool has_sound_tail(File& file);

}  // namespace kith::storage
