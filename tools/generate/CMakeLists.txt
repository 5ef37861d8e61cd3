# Made-up networks, for the command, the tests and the benchmarks.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(kith_generate STATIC ${sources})
target_include_directories(kith_generate PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(kith_generate PUBLIC kith_formats PRIVATE fmt::fmt)
