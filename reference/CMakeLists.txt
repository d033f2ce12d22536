find_package(Boost 1.74 REQUIRED)
find_library(MPFR_LIBRARY mpfr REQUIRED)
find_library(GMP_LIBRARY gmp REQUIRED)

# The algorithms of core, compiled for MPFR numbers. Their time is spent inside MPFR, so -O1 loses nothing.
get_target_property(generic_sources epsqcd_core EPSQCD_GENERIC_SOURCES)
epsqcd_library(reference backend.cpp digits.cpp terms.cpp wilson.cpp ${generic_sources})
target_compile_definitions(epsqcd_reference PRIVATE EPSQCD_MULTIPRECISION)
target_compile_options(epsqcd_reference PRIVATE -O1)
target_link_libraries(epsqcd_reference
  PUBLIC epsqcd::core Boost::headers ${MPFR_LIBRARY} ${GMP_LIBRARY}
  PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen> OpenMP::OpenMP_CXX)
