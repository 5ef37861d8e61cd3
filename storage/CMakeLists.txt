kith_add_layer(kith_storage)
target_link_libraries(kith_storage PRIVATE
  RocksDB::rocksdb-shared PkgConfig::xxhash zstd::libzstd_shared Threads::Threads)
