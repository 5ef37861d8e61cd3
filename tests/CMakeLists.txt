find_package(GTest REQUIRED)

# Each folder is one test program, named after it: tests/storage builds storage_tests.
file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(kith_test_support STATIC ${support_sources})
target_include_directories(kith_test_support PUBLIC ${PROJECT_SOURCE_DIR}
  PRIVATE $<TARGET_PROPERTY:kith_import,INTERFACE_INCLUDE_DIRECTORIES>)
target_link_libraries(kith_test_support PUBLIC kith_storage fmt::fmt GTest::gmock GTest::gtest_main)

function(kith_add_tests folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*_test.cpp)
  if(sources)
    add_executable(${folder}_tests ${sources})
    target_link_libraries(${folder}_tests PRIVATE kith_test_support kith_import ${ARGN})
    target_compile_options(${folder}_tests PRIVATE -O1)  # more takes longer to build than it saves
    if(KITH_SANITIZE MATCHES "fuzzer")
      target_compile_options(${folder}_tests PRIVATE -fno-sanitize=fuzzer-no-link)
    endif()
    add_test(NAME ${folder} COMMAND ${folder}_tests)
  endif()
endfunction()

kith_add_tests(storage kith_engine)
kith_add_tests(query kith_engine)
kith_add_tests(roads kith_engine)
kith_add_tests(index kith_engine kith_generate)
find_package(Boost CONFIG REQUIRED COMPONENTS iostreams)
kith_add_tests(input kith_engine Boost::iostreams LibArchive::LibArchive ZLIB::ZLIB zstd::libzstd_shared)
kith_add_tests(reliability kith_engine)
kith_add_tests(load kith_engine)
kith_add_tests(learn kith_formats)
kith_add_tests(bindings kith_bindings)
kith_add_tests(tools kith_service)
kith_add_tests(watch kith_engine)
kith_add_tests(changes kith_formats)
target_compile_definitions(changes_tests PRIVATE
  KITH_GOLDEN="${CMAKE_CURRENT_SOURCE_DIR}/reliability/golden")

if(KITH_BUILD_TOOLS)
  add_subdirectory(fuzz)
  foreach(name golden process)
    add_test(NAME ${name} COMMAND /usr/bin/python3
      ${CMAKE_CURRENT_SOURCE_DIR}/reliability/${name}_test.py $<TARGET_FILE:kith>)
  endforeach()
  file(GLOB scripts CONFIGURE_DEPENDS tools/*_test.py)
  foreach(script IN LISTS scripts)
    cmake_path(GET script STEM name)
    add_test(NAME command_${name} COMMAND /usr/bin/python3 -B -m pytest -q -p no:cacheprovider ${script})
    set_tests_properties(command_${name} PROPERTIES
      ENVIRONMENT "KITH=$<TARGET_FILE:kith>;PYTEST_DISABLE_PLUGIN_AUTOLOAD=1")
  endforeach()
  kith_add_tests(guide kith_formats)
  kith_add_tests(server kith_server)
  add_test(NAME experiments COMMAND /usr/bin/python3
    ${CMAKE_CURRENT_SOURCE_DIR}/index/experiments_test.py
    $<TARGET_FILE:kith> $<TARGET_FILE:own_filter> $<TARGET_FILE:own_policy>)
endif()

if(TARGET kith_python)
  add_test(NAME python COMMAND ${Python_EXECUTABLE} -B -m pytest -q -p no:cacheprovider
    ${CMAKE_CURRENT_SOURCE_DIR}/python)
  set_tests_properties(python PROPERTIES ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python)
endif()

if(KITH_BUILD_TOOLS AND TARGET kith_python)
  add_test(NAME docs COMMAND ${Python_EXECUTABLE} -B -m pytest -q -p no:cacheprovider
    ${CMAKE_CURRENT_SOURCE_DIR}/docs)
  set(docs_environment
    KITH=$<TARGET_FILE:kith> KITH_LIBRARY=$<TARGET_FILE:kith::kith>
    "KITH_INCLUDES=$<JOIN:$<TARGET_PROPERTY:kith::kith,INTERFACE_INCLUDE_DIRECTORIES>,:>"
    CC=${CMAKE_C_COMPILER} CXX=${CMAKE_CXX_COMPILER}
    PYTHONPATH=${PROJECT_BINARY_DIR}/python PYTEST_DISABLE_PLUGIN_AUTOLOAD=1)
  set_tests_properties(docs PROPERTIES ENVIRONMENT "${docs_environment}")
endif()

add_test(NAME exports COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/packaging/exports.sh
  $<TARGET_FILE:kith::kith> $<TARGET_FILE:kith::storage>)
