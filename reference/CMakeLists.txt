find_package(Boost 1.74 REQUIRED)
find_library(MPFR_LIBRARY mpfr REQUIRED)
find_library(GMP_LIBRARY gmp REQUIRED)

# The algorithms of core, compiled for MPFR numbers. Their time is spent in the backend, so -O1 loses nothing.
get_target_property(generic_sources epsqcd_core EPSQCD_GENERIC_SOURCES)
set(double_double_sources double_double/arithmetic.cpp double_double/wilson.cpp)
epsqcd_library(reference ${generic_sources} backend.cpp digits.cpp terms.cpp wide_backend.cpp mpfr/arithmetic.cpp
               mpfr/wilson.cpp ${double_double_sources})
target_compile_definitions(epsqcd_reference PRIVATE EPSQCD_MULTIPRECISION)
target_compile_options(epsqcd_reference PRIVATE -O1)
set_source_files_properties(${double_double_sources} PROPERTIES COMPILE_OPTIONS -O2)
target_link_libraries(epsqcd_reference
  PUBLIC epsqcd::core Boost::headers ${MPFR_LIBRARY} ${GMP_LIBRARY}
  PRIVATE epsqcd::fast $<BUILD_INTERFACE:Eigen3::Eigen> OpenMP::OpenMP_CXX)
