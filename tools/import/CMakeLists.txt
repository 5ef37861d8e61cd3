kith_add_layer(kith_import)
target_link_libraries(kith_import PUBLIC kith_engine PRIVATE
  absl::time
  nlohmann_json::nlohmann_json
  Boost::headers LibArchive::LibArchive LibLZMA::LibLZMA
  BZip2::BZip2 EXPAT::EXPAT FastFloat::fast_float PkgConfig::utf8proc
  PkgConfig::liblz4 Threads::Threads ZLIB::ZLIB zstd::libzstd_shared)
