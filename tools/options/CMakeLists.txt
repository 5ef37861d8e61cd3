# The command's flags, which are also the options of C and Python. Nothing here prints.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(kith_options STATIC ${sources})
target_include_directories(kith_options PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(kith_options PUBLIC kith_formats PRIVATE fmt::fmt)
