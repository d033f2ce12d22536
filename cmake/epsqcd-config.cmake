# Defines epsqcd::core, epsqcd::fast, epsqcd::reference and epsqcd::verify.
include(CMakeFindDependencyMacro)

# The libraries are static, so a program also links what they use.
find_dependency(Boost 1.74)
find_dependency(fmt)
find_dependency(hwy 1.0)
find_dependency(OpenMP COMPONENTS CXX)
find_dependency(OpenSSL COMPONENTS Crypto)
find_dependency(ZLIB)

include(${CMAKE_CURRENT_LIST_DIR}/epsqcd-targets.cmake)

foreach(epsqcd_component IN LISTS epsqcd_FIND_COMPONENTS)
  if(epsqcd_FIND_REQUIRED_${epsqcd_component} AND NOT TARGET epsqcd::${epsqcd_component})
    set(epsqcd_FOUND FALSE)
    set(epsqcd_NOT_FOUND_MESSAGE "epsqcd has no component ${epsqcd_component}")
  endif()
endforeach()
unset(epsqcd_component)
