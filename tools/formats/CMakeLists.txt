kith_add_layer(kith_formats)
target_link_libraries(kith_formats PUBLIC kith_engine PRIVATE kith_import
  nlohmann_json::nlohmann_json PkgConfig::utf8proc)

# Joins files, named from the calling folder, into one text. The build follows their changes.
function(kith_read_page_files variable)
  set(joined "")
  foreach(name IN LISTS ARGN)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${name})
    file(READ ${name} text)
    string(APPEND joined "${text}")
  endforeach()
  set(${variable} "${joined}" PARENT_SCOPE)
endfunction()

# The server's page shares all of page/ but page.html and start.js.
set(drawing common.js members.js common_ground.js map.js community_map.js overview.js ties.js
  heat_map.js histogram.js views.js)
list(TRANSFORM drawing PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/page/)
set(kith_drawing_scripts ${drawing} PARENT_SCOPE)

# The page becomes one string literal, which src/page/page.cpp includes.
kith_read_page_files(style page/page.css)
kith_read_page_files(view page/view.html)
kith_read_page_files(script ${drawing} page/start.js)
kith_read_page_files(page page/page.html)
string(CONFIGURE "${page}" page @ONLY)
file(CONFIGURE OUTPUT page.inc CONTENT "R\"page(@page@)page\"\n" @ONLY)
target_include_directories(kith_formats PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
