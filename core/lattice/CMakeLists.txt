find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)
target_include_directories(epsqcd_core SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
target_sources(epsqcd_core PRIVATE backend_checks.cpp digest.cpp gauge_field.cpp kernel_bounds.cpp kernel_terms.cpp
                                   random.cpp)
epsqcd_generic_sources(algebra.cpp block_algebra.cpp gamma_basis.cpp)
