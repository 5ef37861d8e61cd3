kith_add_layer(kith_formats)
target_link_libraries(kith_formats PUBLIC kith_engine PRIVATE kith_import
  nlohmann_json::nlohmann_json PkgConfig::utf8proc)

# The files of page/ become one string literal, which src/page/page.cpp includes.
function(kith_read_page_files variable)
  set(joined "")
  foreach(name IN LISTS ARGN)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS page/${name})
    file(READ page/${name} text)
    string(APPEND joined "${text}")
  endforeach()
  set(${variable} "${joined}" PARENT_SCOPE)
endfunction()

kith_read_page_files(style page.css)
kith_read_page_files(script common.js members.js common_ground.js map.js community_map.js
  overview.js ties.js heat_map.js histogram.js main.js)
kith_read_page_files(page page.html)
string(CONFIGURE "${page}" page @ONLY)
file(CONFIGURE OUTPUT page.inc CONTENT "R\"page(@page@)page\"\n" @ONLY)
target_include_directories(kith_formats PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
