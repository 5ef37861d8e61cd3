kith_add_layer(kith_formats)
target_link_libraries(kith_formats PUBLIC kith_engine PRIVATE
  nlohmann_json::nlohmann_json PkgConfig::utf8proc)
