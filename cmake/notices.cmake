# The command and the Python module hold other projects' code, linked statically or taken from
# headers, so each package carries their notices. They are copied from the Debian packages that
# this build used.
set(kith_embedded_packages
  librocksdb-dev libsnappy-dev liblz4-dev libzstd-dev zlib1g-dev libbz2-dev liblzma-dev
  libboost${Boost_VERSION_MAJOR}.${Boost_VERSION_MINOR}-dev libexpat1-dev libutf8proc-dev libfmt-dev
  nlohmann-json3-dev libfast-float-dev libosmium2-dev libprotozero-dev libabsl-dev libarchive-dev
  libboost-iostreams${Boost_VERSION_MAJOR}.${Boost_VERSION_MINOR}-dev liburing-dev pybind11-dev
  libstdc++6)

# kith_install_notices(FOLDER [further arguments of install()])
function(kith_install_notices folder)
  set(licences "")
  foreach(package IN LISTS kith_embedded_packages)
    file(REAL_PATH /usr/share/doc/${package}/copyright notice)
    if(NOT EXISTS ${notice})
      message(STATUS "No notice of ${package} was found: add it before you pass a package on")
      continue()
    endif()
    install(FILES ${notice} DESTINATION ${folder} RENAME ${package}.txt ${ARGN})
    # A notice names the common licences by their path, and does not repeat them.
    file(READ ${notice} text)
    string(REGEX MATCHALL "/usr/share/common-licenses/[A-Za-z0-9.-]*[A-Za-z0-9]" named "${text}")
    list(APPEND licences ${named})
  endforeach()
  list(REMOVE_DUPLICATES licences)
  foreach(licence IN LISTS licences)
    file(REAL_PATH ${licence} text)
    cmake_path(GET licence FILENAME name)
    if(EXISTS ${text})
      install(FILES ${text} DESTINATION ${folder}/common-licenses RENAME ${name} ${ARGN})
    endif()
  endforeach()
endfunction()
