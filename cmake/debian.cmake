# `cpack` in the build folder writes one .deb: the command, the libraries and their headers.

# Its maintainer is whoever builds it, unless CPACK_PACKAGE_CONTACT names another.
if(NOT CPACK_PACKAGE_CONTACT)
  execute_process(COMMAND git var GIT_COMMITTER_IDENT WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
                  OUTPUT_VARIABLE builder ERROR_QUIET)
  if(NOT builder)  # git knows no one on this machine
    execute_process(COMMAND git log -1 "--format=%cn <%ce>" WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
                    OUTPUT_VARIABLE builder ERROR_QUIET)
  endif()
  string(REGEX MATCH "^[^>]*>" CPACK_PACKAGE_CONTACT "${builder}")
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_SOURCE_GENERATOR "")
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_DESCRIPTION
  "Kith is a paged storage engine that finds the largest close-knit group around
one person. This package holds the command, and the libraries for C and C++.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION database)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
include(CPack)
