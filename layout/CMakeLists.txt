kith_add_layer(kith_layout)
# Point and quote() are public, so they are declared with the query.
target_include_directories(kith_layout PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/query/include>)
target_link_libraries(kith_layout PUBLIC kith_storage PRIVATE PkgConfig::utf8proc)
