kith_add_layer(kith_engine)
target_link_libraries(kith_engine PUBLIC kith_query PRIVATE
  absl::time
  Boost::headers Boost::iostreams LibArchive::LibArchive LibLZMA::LibLZMA
  BZip2::BZip2 EXPAT::EXPAT FastFloat::fast_float PkgConfig::utf8proc
  PkgConfig::liblz4 PkgConfig::xxhash Threads::Threads ZLIB::ZLIB zstd::libzstd_shared)
