# `cmake --install` and `cpack`. Everything installed finds the rest by relative paths.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(TARGETS kith_shared kith_storage_shared EXPORT kith
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY storage/include/ query/include/ engine/include/ tools/import/include/
                  tools/formats/include/ tools/bindings/include/ TYPE INCLUDE)

# The libraries' dependencies are all private, so the package has none to find.
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/kith)
install(EXPORT kith FILE kith-targets.cmake NAMESPACE kith:: DESTINATION ${package_folder})
write_basic_package_version_file(kith-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/kith-config.cmake ${PROJECT_BINARY_DIR}/kith-config-version.cmake
        DESTINATION ${package_folder})

function(kith_install_pkg_config name description)
  file(RELATIVE_PATH to_headers
       ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
  configure_file(cmake/library.pc.in ${name}.pc @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/${name}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()
kith_install_pkg_config(kith "${PROJECT_DESCRIPTION}")
kith_install_pkg_config(kith-storage "Kith's page file and counting buffer pool")

if(KITH_BUILD_TOOLS)
  set(write_manual ${PROJECT_SOURCE_DIR}/tools/manual.sh)
  add_custom_command(OUTPUT kith.1.gz DEPENDS kith ${write_manual} VERBATIM
    COMMAND ${write_manual} $<TARGET_FILE:kith> > kith.1
    COMMAND gzip -9nf kith.1)
  add_custom_target(kith_manual ALL DEPENDS kith.1.gz)
  install(TARGETS kith)
  install(FILES ${PROJECT_BINARY_DIR}/kith.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES tools/completion.bash RENAME kith
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endif()
kith_install_notices(${CMAKE_INSTALL_DOCDIR}/notices)
install(FILES README.md CHANGELOG.md TYPE DOC OPTIONAL)
install(DIRECTORY docs examples TYPE DOC PATTERN __pycache__ EXCLUDE)

if(PROJECT_IS_TOP_LEVEL)
  include(cmake/debian.cmake)
endif()
