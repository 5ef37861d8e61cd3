file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(kith ${sources})
kith_join_by_folder(kith ${sources})
set_target_properties(kith PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_include_directories(kith PRIVATE ${PROJECT_SOURCE_DIR})
set_source_files_properties(main.cpp PROPERTIES
  COMPILE_DEFINITIONS KITH_VERSION="${PROJECT_VERSION}")
target_link_libraries(kith PRIVATE kith_server kith_service kith_generate Threads::Threads)
include(${PROJECT_SOURCE_DIR}/cmake/static_command.cmake)
kith_link_statically(kith)
target_link_libraries(kith PRIVATE fmt::fmt)

# pip puts what a wheel has in this folder on the PATH.
install(TARGETS kith DESTINATION kith-${PROJECT_VERSION}.data/scripts COMPONENT wheel EXCLUDE_FROM_ALL)
