include("${CMAKE_CURRENT_LIST_DIR}/kith-targets.cmake")
