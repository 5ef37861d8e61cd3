add_subdirectory(formats)

# The command's flags are also the options of C and Python. This part of it never prints.
add_library(kith_arguments STATIC cli/arguments.cpp cli/common_arguments.cpp cli/load_job.cpp)
target_include_directories(kith_arguments PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(kith_arguments PUBLIC kith_formats PRIVATE fmt::fmt)

add_subdirectory(bindings)
# The interpreter lacks a sanitizer's runtime.
if((KITH_BUILD_PYTHON OR KITH_BUILD_TESTS) AND NOT KITH_SANITIZE)
  add_subdirectory(python)
endif()
if(KITH_BUILD_TOOLS OR KITH_BUILD_TESTS OR KITH_BUILD_BENCHMARKS)
  add_subdirectory(generate)
endif()
if(KITH_BUILD_TOOLS)
  add_subdirectory(cli)
endif()
