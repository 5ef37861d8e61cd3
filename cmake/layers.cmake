# Fails if a file includes what its folder may not. docs/architecture.md shows the same table.
#
#   cmake -DROOT=. -P cmake/layers.cmake
cmake_minimum_required(VERSION 3.25)
cmake_path(ABSOLUTE_PATH ROOT NORMALIZE)

# folder(FOLDER PATH...): its files may include one another, and whatever begins with one of these
# paths. A file goes by the innermost folder that is listed.
macro(folder name)
  list(APPEND folders ${name})
  set(may_include_${name} ${name}/ ${ARGN})
endmacro()

set(base storage/include/ storage/src/base/)
folder(storage/include)
folder(storage/src/base ${base})
folder(storage/src/files ${base})
folder(storage/src/pages ${base})
folder(storage/src/pool ${base})
folder(storage/src/tables ${base})
folder(storage/src/catalog ${base})
folder(storage/src/sort ${base})
folder(storage/src/log ${base})
folder(storage/src/generations ${base} storage/src/catalog/ storage/src/log/log_names.h)
# The layouts' other folders include one another, since each reader applies the overlay of changes.
folder(storage/src/layout storage/)
folder(storage/src/layout/model ${base})
folder(storage/src/layout/catalog ${base} storage/src/catalog/ storage/src/layout/model/)

set(below_query storage/ query/include/)
folder(query ${below_query})
folder(query/include storage/include/)

set(public storage/include/ query/include/ engine/include/)
set(below_engine storage/ query/ engine/include/ engine/src/common/)
folder(engine/include ${public})
folder(engine/src/common ${below_engine})
folder(engine/src/frames ${public})
folder(engine/src/ingest ${below_engine})
folder(engine/src/learn ${below_engine})
folder(engine/src/load ${below_engine} engine/src/ingest/ engine/src/learn/)
folder(engine/src/database ${below_engine} engine/src/ingest/degrees.h engine/src/learn/action_log.h)
folder(engine/src/write ${below_engine} engine/src/ingest/ engine/src/database/ engine/src/load/
       engine/src/check/read_network.h)
folder(engine/src/check ${below_engine} engine/src/database/ engine/src/load/)
folder(engine/src/export ${below_engine} engine/src/database/ engine/src/ingest/time_rules.h
       engine/src/learn/corpus.h)
folder(engine/src/guide ${below_engine} engine/src/database/)
folder(engine/src/watch ${below_engine} engine/src/database/ engine/src/guide/)
folder(engine/src/laboratory ${below_engine} engine/src/database/ engine/src/write/rebuild.h)

# The importer hands typed rows to the engine. No folder of the engine may include it.
set(import tools/import/src)
set(below_import storage/ ${public} engine/src/common/ engine/src/ingest/ tools/import/include/)
set(below_readers ${below_import} ${import}/bytes/ ${import}/cells/ ${import}/table/)
folder(tools/import/include ${public})
folder(${import} ${below_import} engine/src/load/load.h engine/src/load/options.h
       engine/src/write/append.h engine/src/write/writer_state.h)
folder(${import}/bytes ${below_import})
folder(${import}/cells ${below_import})
folder(${import}/table ${below_readers})
folder(${import}/readers ${below_readers})
folder(${import}/roads ${below_readers})

set(formats ${public} tools/import/include/ tools/formats/include/ tools/formats/command_formats.h)
folder(tools/formats ${public} tools/import/include/ storage/src/base/parse_number.h)
folder(tools/service ${formats} tools/formats/src/text/ tools/formats/src/query/query_reader.h
       tools/formats/src/guide/earlier_groups.h)
folder(tools/generate ${formats})
set(doors ${formats} tools/service/ tools/formats/src/text/)
folder(tools/bindings ${doors})
folder(tools/python ${doors} tools/bindings/include/)
folder(tools/server ${doors} tools/formats/src/query/recipes.h)
folder(tools/server/http storage/include/)
folder(tools/cli ${doors} tools/generate/ tools/server/server.h)

# A public header is included by its installed name.
file(GLOB_RECURSE files RELATIVE ${ROOT} ${ROOT}/storage/* ${ROOT}/query/*
     ${ROOT}/engine/* ${ROOT}/tools/*)
list(FILTER files INCLUDE REGEX "\\.(h|cpp)$")
foreach(file IN LISTS files)
  if(file MATCHES "/include/(kith/.*)")
    set(path_of_${CMAKE_MATCH_1} ${file})
  endif()
endforeach()

foreach(file IN LISTS files)
  cmake_path(GET file PARENT_PATH home)
  while(home AND NOT home IN_LIST folders)
    cmake_path(GET home PARENT_PATH home)
  endwhile()
  if(NOT home)
    message(SEND_ERROR "${file} is in no folder that cmake/layers.cmake lists")
    continue()
  endif()
  list(JOIN may_include_${home} "|" allowed)
  file(STRINGS ${ROOT}/${file} lines
       REGEX "^ *# *include *(\"[^\"]*/|<(kith|storage|query|engine|tools)/)")
  foreach(line IN LISTS lines)
    string(REGEX REPLACE "^[^\"<]*[\"<]([^\">]*).*" "\\1" path "${line}")
    if(DEFINED path_of_${path})
      set(path ${path_of_${path}})
    endif()
    if(NOT path MATCHES "^(${allowed})" OR path MATCHES "\\.\\./")
      message(SEND_ERROR "${file} includes ${path}, which cmake/layers.cmake forbids in ${home}/")
    endif()
  endforeach()
endforeach()
