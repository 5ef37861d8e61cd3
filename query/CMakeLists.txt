kith_add_layer(kith_query)
target_link_libraries(kith_query PUBLIC kith_storage PRIVATE absl::time)
