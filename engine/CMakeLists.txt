kith_add_layer(kith_engine)
target_link_libraries(kith_engine PUBLIC kith_query PRIVATE
  absl::time Boost::headers Boost::iostreams PkgConfig::utf8proc PkgConfig::xxhash Threads::Threads)
