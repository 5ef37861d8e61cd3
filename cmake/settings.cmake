option(KITH_WERROR "Treat warnings as errors" OFF)
set(KITH_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

# Compiling files in groups halves a clean build. -DCMAKE_UNITY_BUILD=OFF makes a small edit quicker.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()
if(NOT DEFINED CMAKE_UNITY_BUILD_BATCH_SIZE)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 16)
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
  find_program(KITH_CCACHE ccache)
  if(KITH_CCACHE AND NOT DEFINED CMAKE_CXX_COMPILER_LAUNCHER)
    # With a base directory, other checkouts and the wheel share what this build compiles.
    set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${KITH_CCACHE})
  endif()
elseif(NOT CMAKE_BUILD_TYPE)
  # A project that fetches Kith and names no build type still wants it fast.
  add_compile_options($<$<CONFIG:>:-O2>)
endif()

# Structs of options are filled in by name, and the rest keep their defaults.
add_compile_options(-Wall -Wextra -Wno-missing-field-initializers)
# Fused multiply-adds would make a result depend on the processor.
add_compile_options(-ffp-contract=off)
if(CMAKE_CXX_COMPILER_ID MATCHES "Clang")
  # Clang objects to these in Debian 12's Boost and libstdc++.
  add_compile_options(-Wno-enum-constexpr-conversion -Wno-deprecated-declarations)
else()
  # GCC takes a joined source file for a header, and objects to its private types.
  add_compile_options($<$<COMPILE_LANGUAGE:CXX>:-Wno-subobject-linkage>)
  if(CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 13)
    # It takes a span that a temporary returns for a reference into that temporary.
    add_compile_options($<$<COMPILE_LANGUAGE:CXX>:-Wno-dangling-reference>)
  endif()
endif()
if(KITH_WERROR)
  add_compile_options(-Werror)
endif()
if(KITH_SANITIZE)
  add_compile_options(-fsanitize=${KITH_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${KITH_SANITIZE})
endif()

# An include against the layers stops the build before anything is compiled.
add_custom_target(kith_check_includes VERBATIM COMMENT "Checking the layers' includes"
  COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -P ${CMAKE_CURRENT_LIST_DIR}/layers.cmake)

# Joins a target's files folder by folder, so that a new file changes one compilation alone.
function(kith_join_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS ARGN)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(RELATIVE_PATH folder BASE_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
    string(MAKE_C_IDENTIFIER ${folder} group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

# A layer's public headers are in include/. Its private ones are included by their path from the
# project's root, which shows at a glance what reaches into which layer.
function(kith_add_layer name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
  add_library(${name} STATIC ${sources})
  kith_join_by_folder(${name} ${sources})
  target_compile_features(${name} PUBLIC cxx_std_20)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/include)
    target_include_directories(${name} PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
  endif()
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR})
  add_dependencies(${name} kith_check_includes)
  target_link_libraries(${name} PRIVATE fmt::fmt)
endfunction()
