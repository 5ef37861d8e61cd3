add_subdirectory(formats)
if(KITH_BUILD_TOOLS)
  add_subdirectory(cli)
endif()
