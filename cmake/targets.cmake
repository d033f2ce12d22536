find_package(fmt REQUIRED)
# Eigen 5 does not answer a request for 3.4.
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "epsqcd needs Eigen 3.4 or later, but ${Eigen3_DIR} has ${Eigen3_VERSION}")
endif()
find_package(OpenMP REQUIRED)

# Gives a target the project's warnings and access to the private headers ("core/...").
function(epsqcd_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  # The error analysis counts each rounding, so the compiler must not fuse or reorder any.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wno-sign-compare -ffp-contract=off
                                           $<$<BOOL:${EPSQCD_WERROR}>:-Werror>)
  target_compile_definitions(${target} PRIVATE EIGEN_DONT_PARALLELIZE)
  target_link_libraries(${target} PRIVATE fmt::fmt)
endfunction()

# Defines the library epsqcd::NAME, whose public headers are in include/ of the calling directory.
function(epsqcd_library name)
  add_library(epsqcd_${name} STATIC ${ARGN})
  add_library(epsqcd::${name} ALIAS epsqcd_${name})
  target_include_directories(epsqcd_${name} PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
  set_target_properties(epsqcd_${name} PROPERTIES EXPORT_NAME ${name})
  epsqcd_configure(epsqcd_${name})
endfunction()

# Adds algorithms that are templates on the scalar type. epsqcd::core compiles them for double and
# epsqcd::reference for MPFR numbers; core/numerics/real.hpp selects the type.
function(epsqcd_generic_sources)
  list(TRANSFORM ARGN PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
  target_sources(epsqcd_core PRIVATE ${ARGN})
  set_property(TARGET epsqcd_core APPEND PROPERTY EPSQCD_GENERIC_SOURCES ${ARGN})
endfunction()
