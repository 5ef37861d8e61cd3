# What users link. The layers are static, so the command starts fast and the tests reach inside
# them; these two libraries hold the same objects, and export only the public API.

function(kith_add_library target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "NAME;FILE;LEAVE_OUT" "LAYERS")
  add_library(${target} SHARED)
  add_library(kith::${arg_NAME} ALIAS ${target})
  foreach(layer IN LISTS arg_LAYERS)
    set(objects $<TARGET_OBJECTS:${layer}>)
    if(arg_LEAVE_OUT)
      set(objects "$<FILTER:${objects},EXCLUDE,${arg_LEAVE_OUT}>")
    endif()
    target_sources(${target} PRIVATE "${objects}")
    target_link_libraries(${target} PRIVATE ${layer})
    get_target_property(folder ${layer} SOURCE_DIR)
    if(EXISTS ${folder}/include)
      target_include_directories(${target} INTERFACE $<BUILD_INTERFACE:${folder}/include>)
    endif()
  endforeach()
  target_compile_features(${target} INTERFACE cxx_std_20)

  set(exports ${CMAKE_CURRENT_LIST_DIR}/exports.map)
  # Structs of options may grow in a minor release, so each of those has a soname of its own.
  set_target_properties(${target} PROPERTIES
    EXPORT_NAME ${arg_NAME} OUTPUT_NAME ${arg_FILE} LINKER_LANGUAGE CXX LINK_DEPENDS ${exports}
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
  target_link_options(${target} PRIVATE
    LINKER:--version-script=${exports} LINKER:--as-needed LINKER:-Bsymbolic-functions)
  if(NOT KITH_SANITIZE)  # whose runtime comes with the program
    target_link_options(${target} PRIVATE LINKER:--no-undefined)
  endif()
endfunction()

kith_add_library(kith_shared NAME kith FILE kith
  LAYERS kith_storage kith_query kith_engine kith_import kith_formats kith_bindings)

# Without the catalog, the layouts and the sorter, which are private, it needs neither RocksDB nor zstd.
kith_add_library(kith_storage_shared NAME storage FILE kith-storage LAYERS kith_storage
  LEAVE_OUT "src[/_](catalog|generations|layout|log|sort)[/_]")
