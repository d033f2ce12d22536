# What cmake --install and CPack deliver: libraries, headers, the command, and the files that find them.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

foreach(name core fast reference verify)
  install(TARGETS epsqcd_${name} EXPORT epsqcd INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(DIRECTORY ${name}/include/ TYPE INCLUDE)
endforeach()
if(TARGET epsqcd_ensemble)
  install(TARGETS epsqcd_ensemble EXPORT epsqcd INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(DIRECTORY ensemble/include/ TYPE INCLUDE)
  # A file of its own, so that only its users link HDF5.
  configure_file(cmake/epsqcd-ensemble.pc.in epsqcd-ensemble.pc @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/epsqcd-ensemble.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endif()
if(TARGET epsqcd_mpi)
  install(TARGETS epsqcd_mpi EXPORT epsqcd_mpi INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(DIRECTORY mpi/include/ TYPE INCLUDE)
endif()
if(EPSQCD_COMMAND)
  install(TARGETS epsqcd)
  # The command writes these itself, so a cross build has none.
  if(NOT CMAKE_CROSSCOMPILING)
    add_custom_command(OUTPUT share/epsqcd.1 share/epsqcd DEPENDS epsqcd
      COMMAND ${CMAKE_COMMAND} -E make_directory share
      COMMAND ${CMAKE_COMMAND} -E env EPSQCD_ALONE=1 $<TARGET_FILE:epsqcd> manual > share/epsqcd.1
      COMMAND ${CMAKE_COMMAND} -E env EPSQCD_ALONE=1 $<TARGET_FILE:epsqcd> completion > share/epsqcd)
    add_custom_target(epsqcd_shell_support ALL DEPENDS share/epsqcd.1 share/epsqcd)
    install(FILES ${PROJECT_BINARY_DIR}/share/epsqcd.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
    install(FILES ${PROJECT_BINARY_DIR}/share/epsqcd DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
  endif()
endif()
install(FILES LICENSE CITATION.cff README.md TYPE DOC OPTIONAL)
install(DIRECTORY docs examples TYPE DOC PATTERN __pycache__ EXCLUDE)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/epsqcd)
install(EXPORT epsqcd NAMESPACE epsqcd:: FILE epsqcd-targets.cmake DESTINATION ${package_folder})
if(TARGET epsqcd_mpi)
  install(EXPORT epsqcd_mpi NAMESPACE epsqcd:: FILE epsqcd-mpi-targets.cmake DESTINATION ${package_folder})
endif()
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
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
      "libboost-dev, libfmt-dev, libhdf5-dev, libhwy-dev, libmpfr-dev, libssl-dev, zlib1g-dev")
  if(TARGET epsqcd_mpi)
    set(CPACK_DEBIAN_PACKAGE_SUGGESTS "openmpi-bin, libopenmpi-dev")
  endif()
  include(CPack)
endif()
