kith_add_layer(kith_storage)
target_link_libraries(kith_storage PRIVATE RocksDB::rocksdb-shared
  PkgConfig::xxhash PkgConfig::liburing PkgConfig::utf8proc zstd::libzstd_shared Threads::Threads)

# Clang 18 and later mangle one of fmt 9's names differently from the compiler that built it.
if(CMAKE_CXX_COMPILER_ID MATCHES "Clang" AND fmt_VERSION VERSION_LESS 10)
  target_sources(kith_storage PRIVATE ${PROJECT_SOURCE_DIR}/cmake/static_fmt.cpp)
  set_source_files_properties(${PROJECT_SOURCE_DIR}/cmake/static_fmt.cpp PROPERTIES
    SKIP_UNITY_BUILD_INCLUSION ON)
endif()
