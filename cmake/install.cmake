# What cmake --install and CPack deliver: libraries, headers, the command, and the files that find them.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

foreach(name core fast reference verify)
  install(TARGETS epsqcd_${name} EXPORT epsqcd INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(DIRECTORY ${name}/include/ TYPE INCLUDE)
endforeach()
if(EPSQCD_COMMAND)
  install(TARGETS epsqcd)
endif()
install(FILES LICENSE CITATION.cff README.md TYPE DOC OPTIONAL)
install(DIRECTORY docs examples TYPE DOC PATTERN __pycache__ EXCLUDE)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/epsqcd)
install(EXPORT epsqcd NAMESPACE epsqcd:: FILE epsqcd-targets.cmake DESTINATION ${package_folder})
write_basic_package_version_file(epsqcd-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/epsqcd-config.cmake ${PROJECT_BINARY_DIR}/epsqcd-config-version.cmake
        DESTINATION ${package_folder})

# Its paths are relative to the file itself, so that the installed tree can be moved.
file(RELATIVE_PATH include_from_pkgconfig ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/epsqcd.pc.in epsqcd.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/epsqcd.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_SOURCE_GENERATOR TGZ)
  set(CPACK_SOURCE_IGNORE_FILES "^${PROJECT_SOURCE_DIR}/(build[^/]*|[.]git)/")
  set(CPACK_VERBATIM_VARIABLES ON)
  set(CPACK_PACKAGE_CONTACT "The epsqcd developers")
  set(CPACK_PACKAGE_DESCRIPTION "The epsqcd command, and the headers and static libraries for C++20.")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  # OpenBLAS is loaded at run time, where dpkg-shlibdeps does not see it.
  set(CPACK_DEBIAN_PACKAGE_DEPENDS libopenblas0)
  # What a program needs in order to link the libraries.
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libboost-dev, libfmt-dev, libhwy-dev, libmpfr-dev, libssl-dev, zlib1g-dev")
  include(CPack)
endif()
