find_package(CLI11 REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(kith ${sources})
kith_join_by_folder(kith ${sources})
set_target_properties(kith PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_include_directories(kith PRIVATE ${PROJECT_SOURCE_DIR})
set_source_files_properties(main.cpp PROPERTIES
  COMPILE_DEFINITIONS KITH_VERSION="${PROJECT_VERSION}")
# It runs once, on a few words, and optimising it takes longer than all the rest of the command.
set_source_files_properties(arguments_parser.cpp PROPERTIES COMPILE_OPTIONS -O1)
target_link_libraries(kith PRIVATE kith_options kith_generate CLI11::CLI11 Threads::Threads)
include(${PROJECT_SOURCE_DIR}/cmake/static_command.cmake)
kith_link_statically(kith)
target_link_libraries(kith PRIVATE fmt::fmt)
