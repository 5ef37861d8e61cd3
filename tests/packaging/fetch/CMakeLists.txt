# Someone else's project, which fetches Kith from KITH_URL and builds the program PROGRAM.
cmake_minimum_required(VERSION 3.25)
project(app CXX)

include(FetchContent)
FetchContent_Declare(kith GIT_REPOSITORY ${KITH_URL} GIT_TAG main)
FetchContent_MakeAvailable(kith)

add_executable(app ${PROGRAM})
target_link_libraries(app PRIVATE kith::kith)
