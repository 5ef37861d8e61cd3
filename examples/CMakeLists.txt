# Builds as part of Kith, or on its own against an installed Kith.
cmake_minimum_required(VERSION 3.25)
project(kith_examples C CXX)

if(NOT TARGET kith::kith)
  find_package(kith 0.1 REQUIRED)
endif()

file(GLOB sources CONFIGURE_DEPENDS *.c *.cpp)
foreach(source IN LISTS sources)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  if(name STREQUAL "page_store")
    target_link_libraries(${name} PRIVATE kith::storage)
  else()
    target_link_libraries(${name} PRIVATE kith::kith)
  endif()
endforeach()
