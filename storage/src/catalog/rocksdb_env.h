// Lets RocksDB read or write one File of ours, and nothing else.
#pragma once

#include <rocksdb/env.h>

#include <cstdint>
#include <memory>

#include "kith/storage/file_system.h"

namespace kith::storage {

struct ReadTally {
  uint64_t reads = 0;
  uint64_t bytes = 0;
};

/// All that RocksDB has read on this thread, through any such environment.
ReadTally rocksdb_reads_on_this_thread();

/// Whatever name RocksDB opens, it gets `file`, which must outlive the result.
std::unique_ptr<rocksdb::Env> rocksdb_env_for(File& file);

}  // namespace kith::storage
