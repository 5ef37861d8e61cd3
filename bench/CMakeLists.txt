find_package(benchmark REQUIRED)
pkg_check_modules(igraph REQUIRED IMPORTED_TARGET igraph)
if(NOT KITH_BUILD_TOOLS)
  message(FATAL_ERROR "The benchmarks run the kith command: set KITH_BUILD_TOOLS=ON")
endif()

add_library(kith_bench_support STATIC towns.cpp)
target_include_directories(kith_bench_support PUBLIC ${PROJECT_SOURCE_DIR})
target_compile_definitions(kith_bench_support PRIVATE
  KITH_COMMAND="$<TARGET_FILE:kith>" KITH_BENCH_DATA="${CMAKE_CURRENT_BINARY_DIR}/data")
target_link_libraries(kith_bench_support PUBLIC
  kith_formats kith_import kith_generate fmt::fmt benchmark::benchmark_main)
add_dependencies(kith_bench_support kith)

# Each NAME_bench.cpp is a program of that name.
file(GLOB sources CONFIGURE_DEPENDS *_bench.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE kith_bench_support)
endforeach()
target_compile_definitions(serve_bench PRIVATE KITH_COMMAND="$<TARGET_FILE:kith>")
target_link_libraries(truss_bench PRIVATE PkgConfig::igraph)
