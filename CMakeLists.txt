cmake_minimum_required(VERSION 3.25)
project(kith VERSION 0.1.0 LANGUAGES CXX C
        DESCRIPTION "Exact community search over spatial-social networks")

option(KITH_BUILD_TOOLS "Build the kith command" ${PROJECT_IS_TOP_LEVEL})
option(KITH_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(KITH_BUILD_BENCHMARKS "Build the benchmarks" OFF)

include(cmake/settings.cmake)
include(cmake/dependencies.cmake)

add_subdirectory(storage)
add_subdirectory(query)
add_subdirectory(engine)
add_subdirectory(tools)

if(KITH_BUILD_TESTS)
  enable_testing()
  add_subdirectory(examples)
  add_subdirectory(tests)
endif()
if(KITH_BUILD_BENCHMARKS)
  add_subdirectory(bench)
endif()
