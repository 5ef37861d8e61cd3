kith_add_layer(kith_bindings)
target_compile_definitions(kith_bindings PRIVATE KITH_VERSION="${PROJECT_VERSION}")
target_link_libraries(kith_bindings PUBLIC kith_service)
