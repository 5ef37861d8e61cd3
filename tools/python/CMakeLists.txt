# Debian's own interpreter is the one that sees its pandas, NetworkX and Dask.
if(NOT Python_EXECUTABLE AND EXISTS /usr/bin/python3)
  set(Python_EXECUTABLE /usr/bin/python3 CACHE FILEPATH "The interpreter to build the package for")
endif()
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

# The layers are linked in, so the package needs no installed Kith.
file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
pybind11_add_module(kith_python NO_EXTRAS ${sources})
target_include_directories(kith_python PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(kith_python PRIVATE kith_bindings)
target_link_options(kith_python PRIVATE LINKER:--exclude-libs=ALL)
# It only passes calls on, and optimising pybind11's templates takes longer than a layer does.
set_source_files_properties(src/module.cpp PROPERTIES COMPILE_OPTIONS -O1)

# With PYTHONPATH=build/python, `import kith` works without installing.
set(package ${PROJECT_BINARY_DIR}/python/kith)
set_target_properties(kith_python PROPERTIES OUTPUT_NAME _native LIBRARY_OUTPUT_DIRECTORY ${package})
file(MAKE_DIRECTORY ${package})
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/kith kith/*.py*)
foreach(module IN LISTS modules)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/kith/${module} ${package}/${module} SYMBOLIC)
endforeach()

install(TARGETS kith_python DESTINATION kith COMPONENT wheel EXCLUDE_FROM_ALL)
install(DIRECTORY kith DESTINATION . COMPONENT wheel EXCLUDE_FROM_ALL PATTERN __pycache__ EXCLUDE)
kith_install_notices(kith/notices COMPONENT wheel EXCLUDE_FROM_ALL)
