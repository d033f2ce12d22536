# Defines epsqcd::core, epsqcd::fast, epsqcd::reference and epsqcd::verify; epsqcd::ensemble if it was built with
# HDF5; and with COMPONENTS mpi also epsqcd::mpi.
include(CMakeFindDependencyMacro)

# The libraries are static, so a program also links what they use.
find_dependency(Boost 1.74)
find_dependency(fmt)
find_dependency(hwy 1.0)
find_dependency(OpenMP COMPONENTS CXX)
find_dependency(OpenSSL COMPONENTS Crypto)
find_dependency(ZLIB)

include(${CMAKE_CURRENT_LIST_DIR}/epsqcd-targets.cmake)

# Only a program that asks for it needs MPI.
if("mpi" IN_LIST epsqcd_FIND_COMPONENTS AND EXISTS ${CMAKE_CURRENT_LIST_DIR}/epsqcd-mpi-targets.cmake)
  find_package(MPI 3.0 QUIET COMPONENTS CXX)
  if(MPI_CXX_FOUND)
    include(${CMAKE_CURRENT_LIST_DIR}/epsqcd-mpi-targets.cmake)
  endif()
endif()

foreach(epsqcd_component IN LISTS epsqcd_FIND_COMPONENTS)
  if(epsqcd_FIND_REQUIRED_${epsqcd_component} AND NOT TARGET epsqcd::${epsqcd_component})
    set(epsqcd_FOUND FALSE)
    set(epsqcd_NOT_FOUND_MESSAGE "epsqcd has no component ${epsqcd_component}")
    if(epsqcd_component STREQUAL "mpi")
      string(APPEND epsqcd_NOT_FOUND_MESSAGE ": it was built without MPI, or MPI is not found")
    elseif(epsqcd_component STREQUAL "ensemble")
      string(APPEND epsqcd_NOT_FOUND_MESSAGE ": it was built without HDF5")
    endif()
  endif()
endforeach()
unset(epsqcd_component)
