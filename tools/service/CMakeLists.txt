# Typed requests and replies, under the command, C and Python. Nothing here prints.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(kith_service STATIC ${sources})
target_include_directories(kith_service PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(kith_service PUBLIC kith_formats kith_import PRIVATE fmt::fmt)
