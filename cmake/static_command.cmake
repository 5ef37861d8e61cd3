# Loading RocksDB and the C++ library as shared objects takes longer than a hundred small queries,
# so the command takes them from their archives where it finds them all.
option(KITH_STATIC_COMMAND "Link the command's libraries statically, for a quick start" ON)

function(kith_link_statically target)
  if(NOT KITH_STATIC_COMMAND OR KITH_SANITIZE)
    return()
  endif()
  set(archives "")
  # Debian's archive of xxHash lacks the functions that choose vector instructions at run time.
  foreach(name uring rocksdb snappy lz4 archive boost_iostreams bz2 lzma expat z zstd utf8proc
          absl_time absl_time_zone absl_strings absl_int128 absl_raw_logging_internal
          absl_throw_delegate absl_base absl_spinlock_wait)
    find_library(KITH_ARCHIVE_${name} lib${name}.a)
    mark_as_advanced(KITH_ARCHIVE_${name})
    if(NOT KITH_ARCHIVE_${name})
      message(STATUS "No lib${name}.a, so ${target} uses shared libraries")
      return()
    endif()
    list(APPEND archives ${KITH_ARCHIVE_${name}})
  endforeach()

  # libarchive's zip reader names nettle, which stays shared because its licence is the LGPL.
  find_library(KITH_NETTLE nettle REQUIRED)
  mark_as_advanced(KITH_NETTLE)
  list(APPEND archives ${KITH_NETTLE})

  # The archives come after our layers and before the shared libraries that those name, which are
  # then not needed and drop out.
  target_link_libraries(${target} PRIVATE
    kith_formats kith_import kith_engine kith_query kith_storage ${archives})
  target_link_options(${target} PRIVATE
    -static-libstdc++ -static-libgcc LINKER:--as-needed LINKER:--gc-sections)
  if(fmt_VERSION VERSION_LESS 10)
    target_sources(${target} PRIVATE ${PROJECT_SOURCE_DIR}/cmake/static_fmt.cpp)
    set_source_files_properties(${PROJECT_SOURCE_DIR}/cmake/static_fmt.cpp PROPERTIES
      SKIP_UNITY_BUILD_INCLUSION ON)
  endif()
endfunction()
