# The HTTP door, which only the command links. Beast is all headers, and http/ alone includes them.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(kith_server STATIC ${sources})
kith_join_by_folder(kith_server ${sources})
target_include_directories(kith_server PRIVATE ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(kith_server PUBLIC kith_service PRIVATE Boost::headers fmt::fmt Threads::Threads)
set_source_files_properties(openapi.cpp PROPERTIES
  COMPILE_DEFINITIONS KITH_VERSION="${PROJECT_VERSION}")

# The page's three files become string literals, which assets.cpp includes.
set(shared ${PROJECT_SOURCE_DIR}/tools/formats/page)
set(scripts api.js question.js words.js sliders.js when.js about.js controls.js search.js roads.js
  advice.js people.js opening.js share.js commits.js main.js)
list(TRANSFORM scripts PREPEND page/)
kith_read_page_files(script ${kith_drawing_scripts} ${scripts})
kith_read_page_files(style ${shared}/page.css page/live.css)
kith_read_page_files(view ${shared}/view.html)
kith_read_page_files(html page/live.html)
string(CONFIGURE "${html}" html @ONLY)
file(CONFIGURE OUTPUT assets.inc @ONLY CONTENT [[
constexpr std::string_view kHtml = R"page(@html@)page";
constexpr std::string_view kStyle = R"page(@style@)page";
constexpr std::string_view kScript = R"page("use strict";
@script@)page";
]])
set_source_files_properties(assets.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
